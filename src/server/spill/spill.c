/*
 * spill.c
 *		Opening, using and closing temporary files.
 */
#include "postgres.h"

#include <fcntl.h>

#include "commands/tablespace.h"
#include "miscadmin.h"
#include "utils/wait_event.h"

#include "server/spill/spill.h"

/* No system call transfers more than this, so that a cancel never waits long. */
#define LARGEST_TRANSFER ((size_t) 1024 * 1024)

Spill *
spill_create(void)
{
	Spill *spill = palloc0(sizeof(Spill));

	spill->context = CurrentMemoryContext;
	return spill;
}

void
spill_close(Spill *spill)
{
	ListCell *cell;

	foreach (cell, spill->files)
		FileClose(lfirst_int(cell));
	spill->files = NIL;
	if (spill->tapes)
		LogicalTapeSetClose(spill->tapes);
	spill->tapes = NULL;
}

static File
remember(Spill *spill, File file)
{
	MemoryContext caller = MemoryContextSwitchTo(spill->context);

	spill->files = lappend_int(spill->files, file);
	MemoryContextSwitchTo(caller);
	return file;
}

File
spill_open(Spill *spill)
{
	PrepareTempTablespaces();
	return remember(spill, OpenTemporaryFile(false));
}

void
spill_discard(Spill *spill, File file)
{
	spill->files = list_delete_int(spill->files, file);
	FileClose(file);
}

File
spill_borrow(Spill *spill, const char *path)
{
	File file = PathNameOpenTemporaryFile(path, O_RDONLY);

	if (file <= 0)
		ereport(ERROR, errcode_for_file_access(),
				errmsg("could not open temporary file \"%s\": %m", path));
	return remember(spill, file);
}

void
spill_write(Spill *spill, File file, int64 offset, const void *data, size_t size)
{
	for (size_t done = 0; done < size;)
	{
		int amount = (int) Min(size - done, LARGEST_TRANSFER);
		ssize_t written = FileWrite(file, (char *) data + done, amount, offset + (int64) done,
									WAIT_EVENT_BUFFILE_WRITE);

		if (written <= 0)
			ereport(ERROR, errcode_for_file_access(),
					errmsg("could not write to temporary file \"%s\": %m", FilePathName(file)),
					errhint("Free some space, or raise viewshed.work_mem."));
		done += written;
		CHECK_FOR_INTERRUPTS();
	}
	spill->bytes_written += (int64) size;
}

void
spill_read(File file, int64 offset, void *data, size_t size)
{
	for (size_t done = 0; done < size;)
	{
		int amount = (int) Min(size - done, LARGEST_TRANSFER);
		ssize_t got = FileRead(file, (char *) data + done, amount, offset + (int64) done,
							   WAIT_EVENT_BUFFILE_READ);

		/* Only bytes that were written are ever read, so the end of the file is an error too. */
		if (got == 0)
			errno = EIO;
		if (got <= 0)
			ereport(ERROR, errcode_for_file_access(),
					errmsg("could not read temporary file \"%s\": %m", FilePathName(file)));
		done += got;
		CHECK_FOR_INTERRUPTS();
	}
}

LogicalTape *
spill_open_list(Spill *spill)
{
	MemoryContext caller = MemoryContextSwitchTo(spill->context);
	LogicalTape *list;

	if (spill->tapes == NULL)
	{
		PrepareTempTablespaces();
		spill->tapes = LogicalTapeSetCreate(false, NULL, -1);
	}
	list = LogicalTapeCreate(spill->tapes);
	MemoryContextSwitchTo(caller);
	return list;
}

void
spill_write_list(Spill *spill, LogicalTape *list, const void *data, size_t size)
{
	LogicalTapeWrite(list, (void *) data, size);
	spill->bytes_written += (int64) size;
}
