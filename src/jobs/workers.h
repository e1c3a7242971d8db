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

#include "jobs/task.h"

typedef struct Workers Workers;

extern int viewshed_max_workers;

/* How many workers a call may ask for, here and now. */
extern int workers_allowed(void);

/*
 * Enters parallel mode until workers_wait().  None may be free; that changes nothing.
 * The tasks before "first_left" are taken, and "done" of them finished.
 */
extern Workers *workers_launch(Scene *scene, const Job *job, bool in_session, int64 done,
							   int64 first_left);

/* The leader is process 0. */
extern Shares *workers_shares(const Workers *workers);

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
