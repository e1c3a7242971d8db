/*
 * launch.h
 *		Starting worker processes on a piece of shared memory, and seeing them off.
 *
 * The server's parallel workers take on the whole session, and for that load
 * every library that it has.  PostGIS and GDAL take longer to load than most
 * viewsheds take to sweep.  So where workers only read tiles and compute, they
 * are the light ones that light_workers.h describes.
 */
#ifndef VIEWSHED_LAUNCH_H
#define VIEWSHED_LAUNCH_H

#include "jobs/light_workers.h"

typedef struct Launch
{
	dsm_segment *segment;
	shm_toc *toc;
	int count; /* how many workers were planned for, and later how many were started */

	/* One of these is set. */
	ParallelContext *parallel;
	LightWorkers *light;
} Launch;

/*
 * Roughly how long a worker takes to get to its first task.  With "in_session", workers need
 * PostGIS or this transaction's view of a table, and so have to be the server's own.
 */
extern double launch_delay_ms(bool in_session);

/* Enters parallel mode, and makes the shared memory.  Workers start in worker_main.c. */
extern Launch launch_prepare(int count, bool in_session, const shm_toc_estimator *room);

/* Starts as many as the server has room for, which may be none. */
extern void launch_start(Launch *launch);
extern BackgroundWorkerHandle *launch_handle(const Launch *launch, int worker);

/* Raises the errors that workers have had. */
extern void launch_check(Launch *launch);

/* Returns true if the worker has not joined in yet, and makes sure that it never will. */
extern bool launch_dismiss(Launch *launch, int worker);

/* Waits until the workers that joined in have finished. */
extern void launch_wait(Launch *launch);

/*
 * Leaves parallel mode.  Returns NULL if the workers have exited and the shared memory is freed.
 * Otherwise it returns that memory, and detaching from it waits for them.
 */
extern dsm_segment *launch_end(Launch *launch);

/* In a worker, returns its number, which counts from 0. */
extern int launch_worker_number(void);

#endif
