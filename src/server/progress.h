/*
 * progress.h
 *		What viewshed.progress reports: how far a call has got, and at its end what it used.
 *
 * Long loops call these functions whatever the setting, because they also answer interrupts.
 */
#ifndef VIEWSHED_PROGRESS_H
#define VIEWSHED_PROGRESS_H

#include "datatype/timestamp.h"

/* What one process used.  The leader adds up its own and that of its workers. */
typedef struct Usage
{
	int64 bytes_spilled;
	int64 peak_memory;
	int64 largest_horizon;
} Usage;

typedef struct Progress
{
	bool enabled;
	MemoryContext measured; /* what this context and its children hold counts as the memory */
	MemoryContext exempt;	/* a child that does not count, or NULL */
	TimestampTz started;
	TimestampTz last_notice;
	Usage own;
	Usage workers;
	int worker_count; /* of those that ran a task */
	int64 tiles_read;
	int64 tiles_skipped;
} Progress;

extern bool viewshed_progress;

/* The current memory context is the one that will be measured. */
extern Progress progress_start(void);
extern void progress_measure(Progress *progress);

/* These give a NOTICE if one is due.  "done" is a share, from 0 to 1. */
extern void progress_report(Progress *progress, const char *phase, double done);
extern void progress_report_listing(Progress *progress, int64 tiles);

extern void progress_add_worker(Progress *progress, const Usage *usage);
extern void progress_finish(const Progress *progress);

#endif
