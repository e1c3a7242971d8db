/*
 * progress.h
 *		What viewshed.progress reports.
 */
#ifndef VIEWSHED_PROGRESS_H
#define VIEWSHED_PROGRESS_H

#include "datatype/timestamp.h"

/* What one process used.  The leader adds its workers' to its own. */
typedef struct Usage
{
	int64 bytes_spilled;
	int64 peak_memory;
	int64 largest_horizon;
} Usage;

typedef struct Progress
{
	bool enabled;
	MemoryContext measured;
	MemoryContext exempt; /* a part of it, or NULL */
	TimestampTz started;
	TimestampTz last_notice;
	Usage own;
	Usage workers;
	int worker_count;
	int64 tiles_read;
	int64 tiles_skipped;
} Progress;

extern bool viewshed_progress;

/* Measures the current memory context. */
extern Progress progress_start(void);
extern void progress_measure(Progress *progress);

/* These also answer interrupts. */
extern void progress_report(Progress *progress, const char *phase, double done);
extern void progress_report_listing(Progress *progress, int64 tiles);

extern void progress_add_worker(Progress *progress, const Usage *usage);
extern void progress_finish(const Progress *progress);

#endif
