/*
 * budget.c
 *		Dividing the memory setting.
 */
#include "postgres.h"

#include "engine/common/elevations.h"
#include "server/spill/budget.h"

#define MEGABYTE ((size_t) 1024 * 1024)

/* With less than this to itself, a worker would spend its time on temporary files. */
#define LEAST_WORKER_SHARE (3 * MEGABYTE)

int viewshed_work_mem = 256 * 1024;

static size_t
eighth(void)
{
	return (size_t) viewshed_work_mem * (1024 / 8);
}

size_t
budget_for_stash(void)
{
	return eighth();
}

size_t
budget_for_result(void)
{
	return eighth();
}

size_t
budget_for_processes(void)
{
	return 6 * eighth();
}

size_t
budget_for_shapes(void)
{
	return eighth() / 4;
}

size_t
budget_for_snapshot(void)
{
	/* Containers often have little shared memory. */
	return Min(eighth() / 2, 8 * MEGABYTE);
}

Budget
budget_plan(int workers, size_t bookkeeping, size_t algorithm)
{
	size_t needed = bookkeeping + algorithm + 2 * elevation_page_size(true);
	size_t share = budget_for_processes();
	Budget budget = {0};

	if (needed > share)
		budget_refuse(needed);
	for (; workers > 0 && budget.workers == 0; workers--)
	{
		size_t each = (share - budget_for_snapshot()) / (workers + 1);

		if (each >= Max(needed + needed / 4, LEAST_WORKER_SHARE) + WORKER_QUEUE_SIZE)
		{
			budget.workers = workers;
			budget.worker_stash = (each - WORKER_QUEUE_SIZE) / 8;
			share = each - WORKER_QUEUE_SIZE - budget.worker_stash;
		}
	}
	if (algorithm > 0)
		budget.algorithm = Max(algorithm, Min(share / 2, share - (needed - algorithm)));
	budget.pages = share - budget.algorithm - bookkeeping;
	return budget;
}

void
budget_refuse(size_t needed)
{
	size_t megabytes = (needed / 6 * 8 + MEGABYTE) / MEGABYTE;

	megabytes = Max(megabytes, (size_t) viewshed_work_mem / 1024 + 1);
	ereport(ERROR, errcode(ERRCODE_CONFIGURATION_LIMIT_EXCEEDED),
			errmsg("this call needs viewshed.work_mem of at least %zuMB", megabytes),
			errdetail("The sweep's own state does not fit in %dkB.", viewshed_work_mem),
			errhint("Raise viewshed.work_mem to %zuMB, or set max_distance.", megabytes));
}
