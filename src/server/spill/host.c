/*
 * host.c
 *		Memory from a context, and lists on logical tapes.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "server/spill/budget.h"
#include "server/spill/host.h"

static void *
host_alloc(SweepHost *self, size_t size)
{
	ServerHost *host = (ServerHost *) self;
	void *memory = MemoryContextAllocHuge(host->context, size);

	progress_measure(host->progress);
	return memory;
}

static void
host_free(SweepHost *self UNUSED, void *pointer)
{
	if (pointer)
		pfree(pointer);
}

static void
host_poll(SweepHost *self UNUSED, double done UNUSED)
{
	CHECK_FOR_INTERRUPTS();
}

static void
host_lack_memory(SweepHost *self, size_t needed)
{
	budget_refuse((size_t) ((double) budget_for_processes() * (double) needed /
							(double) Max(self->memory, 1)));
}

static SpillList *
list_open(SweepHost *self)
{
	return (SpillList *) spill_open_list(((ServerHost *) self)->spill);
}

static void
list_write(SweepHost *self, SpillList *list, const void *data, size_t size)
{
	spill_write_list(((ServerHost *) self)->spill, (LogicalTape *) list, data, size);
}

static void
list_rewind(SweepHost *self UNUSED, SpillList *list)
{
	LogicalTapeRewindForRead((LogicalTape *) list, BLCKSZ);
}

static size_t
list_read(SweepHost *self UNUSED, SpillList *list, void *data, size_t size)
{
	return LogicalTapeRead((LogicalTape *) list, data, size);
}

static void
list_close(SweepHost *self UNUSED, SpillList *list)
{
	LogicalTapeClose((LogicalTape *) list);
}

ServerHost
host_create(Spill *spill, Progress *progress, size_t memory)
{
	return (ServerHost){
		.host = {.memory = memory,
				 .alloc = host_alloc,
				 .free = host_free,
				 .poll = host_poll,
				 .lack_memory = host_lack_memory,
				 .list_open = list_open,
				 .list_write = list_write,
				 .list_rewind = list_rewind,
				 .list_read = list_read,
				 .list_close = list_close},
		.context = CurrentMemoryContext,
		.spill = spill,
		.progress = progress,
	};
}
