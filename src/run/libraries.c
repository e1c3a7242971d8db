/*
 * libraries.c
 *		Editing the list of libraries in a parallel context.
 *
 * The server has no call for this, and keeps the list under a private key.  So
 * the list is touched only if what lies there is exactly what the server says it
 * wrote; otherwise workers just start more slowly.
 */
#include "postgres.h"

#include "fmgr.h"

#include "run/libraries.h"

/* PARALLEL_KEY_LIBRARY in the server's parallel.c. */
#define LIBRARY_LIST_KEY UINT64CONST(0xFFFFFFFFFFFF0003)

static bool
is_postgis(const char *path)
{
	const char *separator = last_dir_separator(path);

	return strncmp(separator ? separator + 1 : path, "postgis", strlen("postgis")) == 0;
}

void
libraries_leave_out_postgis(ParallelContext *context)
{
	char *shared = shm_toc_lookup(context->toc, LIBRARY_LIST_KEY, true);
	Size size = EstimateLibraryStateSpace();
	char *paths = palloc(size);
	Size same = 0;

	/* Each path ends with a zero byte, and the list with another. */
	SerializeLibraryState(size, paths);
	while (shared && same < size && shared[same] == paths[same])
		same++;
	if (shared && same == size)
	{
		for (const char *path = paths; *path; path += strlen(path) + 1)
			if (!is_postgis(path))
				shared = stpcpy(shared, path) + 1;
		*shared = '\0';
	}
	pfree(paths);
}
