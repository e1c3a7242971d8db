/*
 * build_stamp.c
 *		The stamp, and the entry points that leaders from before the stamp ask for.
 *
 * The Makefile defines BUILD_STAMP as a checksum of all the library's other objects.
 */
#include "postgres.h"

#include "storage/dsm.h"

#include "jobs/build_stamp.h"
#include "server/compat.h"

static const char stamp[] = BUILD_STAMP;

void
build_stamp_estimate(shm_toc_estimator *room)
{
	shm_toc_estimate_chunk(room, sizeof(stamp));
	shm_toc_estimate_keys(room, 1);
}

void
build_stamp_write(shm_toc *toc)
{
	shm_toc_insert(toc, STAMP_KEY,
				   memcpy(shm_toc_allocate(toc, sizeof(stamp)), stamp, sizeof(stamp)));
}

bool
build_stamp_matches(shm_toc *toc)
{
	const char *leaders = shm_toc_lookup(toc, STAMP_KEY, true);

	return leaders && strcmp(leaders, stamp) == 0;
}

/*
 * Sessions that loaded 1.0.0 or 1.1.0 start their workers at these names.  Such a worker returns
 * without having taken a task, which those leaders take in their stride.
 */
#define RETIRED_ENTRY_POINT(name, ...)                                                             \
	extern PGDLLEXPORT void name(__VA_ARGS__);                                                     \
	void name(__VA_ARGS__)                                                                         \
	{                                                                                              \
	}

RETIRED_ENTRY_POINT(viewshed_worker_main, dsm_segment *segment UNUSED, shm_toc *toc UNUSED)
RETIRED_ENTRY_POINT(viewshed_sweep_worker, dsm_segment *segment UNUSED, shm_toc *toc UNUSED)
RETIRED_ENTRY_POINT(viewshed_pair_worker, dsm_segment *segment UNUSED, shm_toc *toc UNUSED)
RETIRED_ENTRY_POINT(viewshed_map_worker, dsm_segment *segment UNUSED, shm_toc *toc UNUSED)
RETIRED_ENTRY_POINT(viewshed_index_worker, dsm_segment *segment UNUSED, shm_toc *toc UNUSED)
RETIRED_ENTRY_POINT(viewshed_background_main, Datum handle UNUSED)
