/*
 * progress.c
 *		Notices, at most one a second, and the closing figures.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/memutils.h"
#include "utils/timestamp.h"

#include "server/progress.h"

#define NOTICE_INTERVAL_MS 1000

bool viewshed_progress = false;

Progress
progress_start(void)
{
	return (Progress){.enabled = viewshed_progress,
					  .measured = CurrentMemoryContext,
					  .started = GetCurrentTimestamp()};
}

void
progress_measure(Progress *progress)
{
	if (progress->enabled)
	{
		int64 held = (int64) MemoryContextMemAllocated(progress->measured, true);

		if (progress->exempt)
			held -= (int64) MemoryContextMemAllocated(progress->exempt, true);
		progress->own.peak_memory = Max(progress->own.peak_memory, held);
	}
}

static bool
notice_is_due(Progress *progress, TimestampTz since)
{
	CHECK_FOR_INTERRUPTS();
	progress_measure(progress);
	if (!progress->enabled ||
		!TimestampDifferenceExceeds(since, GetCurrentTimestamp(), NOTICE_INTERVAL_MS))
		return false;
	progress->last_notice = GetCurrentTimestamp();
	return true;
}

void
progress_report(Progress *progress, const char *phase, double done)
{
	if (notice_is_due(progress, progress->last_notice))
		ereport(NOTICE, errmsg("viewshed: %s, %d%%", phase, (int) (100 * Min(done, 1))));
}

void
progress_report_listing(Progress *progress, int64 tiles)
{
	if (notice_is_due(progress, Max(progress->last_notice, progress->started)))
		ereport(NOTICE, errmsg("viewshed: listing tiles, %lld so far", (long long) tiles));
}

void
progress_add_worker(Progress *progress, const Usage *usage)
{
	progress->worker_count++;
	progress->workers.bytes_spilled += usage->bytes_spilled;
	progress->workers.peak_memory += usage->peak_memory;
	progress->workers.largest_horizon =
		Max(progress->workers.largest_horizon, usage->largest_horizon);
}

void
progress_finish(const Progress *progress)
{
	const Usage *own = &progress->own;
	const Usage *workers = &progress->workers;

	if (progress->enabled)
		ereport(NOTICE,
				errmsg("viewshed: %lld tiles read, %lld skipped, %lld bytes spilled, peak memory "
					   "%lld bytes",
					   (long long) progress->tiles_read, (long long) progress->tiles_skipped,
					   (long long) own->bytes_spilled + workers->bytes_spilled,
					   (long long) own->peak_memory + workers->peak_memory),
				errdetail("Parallel workers: %d. Largest horizon: %lld.", progress->worker_count,
						  (long long) Max(own->largest_horizon, workers->largest_horizon)));
}
