/*
 * launch.h
 *		Starting worker processes on a piece of shared memory, and seeing them off.
 *
 * The server's parallel workers take on the whole session, and for that load
 * every library that it has.  PostGIS and GDAL take longer to load than most
 * viewsheds take to sweep.  So workers that only read tiles and compute are
 * started as plain background workers, which background.h describes.
 */
#ifndef VIEWSHED_LAUNCH_H
#define VIEWSHED_LAUNCH_H

#include "access/parallel.h"

#include "jobs/light_workers.h"

typedef struct Launch
{
	dsm_segment *segment;
	shm_toc *toc;
	int count; /* of workers: those planned for, and then those started */

	/* One of these is set. */
	ParallelContext *parallel;
	Background *background;
} Launch;

/* Roughly how long a worker takes to get to its first task. */
extern double launch_delay_ms(bool in_session);

/*
 * Enters parallel mode, and makes the shared memory.  The workers will call the
 * named function of this library with the segment and its table of contents.
 */
extern Launch launch_prepare(const char *entry, int count, bool in_session,
							 const shm_toc_estimator *room);

/* Starts as many as the server has room for, which may be none. */
extern void launch_start(Launch *launch);
extern BackgroundWorkerHandle *launch_handle(const Launch *launch, int worker);

/* Raises the errors that workers have had. */
extern void launch_check(Launch *launch);

/* True if the worker has not called its function yet, and now never will. */
extern bool launch_dismiss(Launch *launch, int worker);

/* Waits until the others have returned from it. */
extern void launch_wait(Launch *launch);

/* Frees the shared memory, and leaves parallel mode. */
extern void launch_end(Launch *launch);

/* In a worker: which it is, from 0. */
extern int launch_worker_number(void);

#endif
