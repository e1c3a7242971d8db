/*
 * spill.h
 *		The temporary files of one call in one process.
 *
 * What does not fit in viewshed.work_mem goes to disk.  The files are the server's own temporary
 * files, so they obey temp_file_limit and temp_tablespaces, and the server removes them after an
 * error.  They are read and written directly and not through BufFile, whose buffer of 8 kB would
 * turn one page of terrain into dozens of system calls.
 */
#ifndef VIEWSHED_SPILL_H
#define VIEWSHED_SPILL_H

#include "nodes/pg_list.h"
#include "storage/fd.h"
#include "utils/logtape.h"

typedef struct Spill
{
	MemoryContext context; /* lasts as long as the call, so all that spills is allocated in it */
	List *files;		   /* those that are open, as integers */
	LogicalTapeSet *tapes; /* NULL until spill_open_list() is first called */
	int64 bytes_written;
} Spill;

/* The current memory context becomes that of the spill. */
extern Spill *spill_create(void);

/* Closes all files and lists that are still open.  It may be called again. */
extern void spill_close(Spill *spill);

/* The first makes an empty file, and the second closes and removes one. */
extern File spill_open(Spill *spill);
extern void spill_discard(Spill *spill, File file);

/* Opens another process's temporary file for reading.  That process is the one to remove it. */
extern File spill_borrow(Spill *spill, const char *path);

/* These transfer all the bytes or raise an error, and answer interrupts meanwhile. */
extern void spill_write(Spill *spill, File file, int64 offset, const void *data, size_t size);
extern void spill_read(File file, int64 offset, void *data, size_t size);

/*
 * Starts a list, which is written and then read in order.  Some algorithms need a great many at
 * once, so they are the server's logical tapes, and all share one file.
 */
extern LogicalTape *spill_open_list(Spill *spill);
extern void spill_write_list(Spill *spill, LogicalTape *list, const void *data, size_t size);

#endif
