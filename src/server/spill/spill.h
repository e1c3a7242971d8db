/*
 * spill.h
 *		The temporary files of one call in one process.
 *
 * They are the server's own, so they obey temp_file_limit and temp_tablespaces,
 * and the resource owner removes them on an error.  They are used unbuffered,
 * because a page would take BufFile dozens of system calls.
 */
#ifndef VIEWSHED_SPILL_H
#define VIEWSHED_SPILL_H

#include "nodes/pg_list.h"
#include "storage/fd.h"
#include "utils/logtape.h"

typedef struct Spill
{
	MemoryContext context;
	List *files;
	LogicalTapeSet *tapes; /* NULL until the first list */
	int64 bytes_written;
} Spill;

extern Spill *spill_create(void);
extern void spill_close(Spill *spill);

extern File spill_open(Spill *spill);
extern void spill_discard(Spill *spill, File file);

/* Opens another process's file for reading; that process removes it. */
extern File spill_borrow(Spill *spill, const char *path);

extern void spill_write(Spill *spill, File file, int64 offset, const void *data, size_t size);
extern void spill_read(File file, int64 offset, void *data, size_t size);

/* One of many sequential lists that share a file. */
extern LogicalTape *spill_open_list(Spill *spill);
extern void spill_write_list(Spill *spill, LogicalTape *list, const void *data, size_t size);

#endif
