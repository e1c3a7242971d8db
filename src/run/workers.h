/*
 * workers.h
 *		Sharing tasks with parallel workers.
 *
 * Each gets the terrain, the stash and the job's plan.  Its records come back to
 * the leader through a queue.
 */
#ifndef VIEWSHED_WORKERS_H
#define VIEWSHED_WORKERS_H

#include "storage/dsm.h"
#include "storage/shm_toc.h"

#include "run/task.h"

typedef struct Workers Workers;

extern int viewshed_max_workers;

/* How many workers a call may ask for, here and now. */
extern int workers_allowed(void);

/* Enters parallel mode until workers_wait().  None may be free; that changes nothing. */
extern Workers *workers_launch(Scene *scene, const Job *job, int64 next_task);

/* The leader takes tasks from the same counter. */
extern int64 workers_take_task(Workers *workers);
extern void workers_finish_task(Workers *workers);
extern int64 workers_tasks_done(Workers *workers);

/* Passes on the records that have arrived; returns whether there were any. */
extern bool workers_collect(Workers *workers, Collector *collector);

/* Collects until all have finished, and adds what they used to the scene's progress. */
extern void workers_wait(Workers *workers, Collector *collector);

/* Defines the function at which workers start for a kind of work, which they find by name. */
#define WORKER_ENTRY(name, work)                                                                   \
	extern PGDLLEXPORT void name(dsm_segment *segment, shm_toc *toc);                              \
	void name(dsm_segment *segment, shm_toc *toc)                                                  \
	{                                                                                              \
		workers_serve(&(work), segment, toc);                                                      \
	}

extern void workers_serve(const Work *work, dsm_segment *segment, shm_toc *toc);

#endif
