/*
 * light_workers.h
 *		Workers that load no library but this one, and so start in a few milliseconds.
 *
 * Each is a dynamic background worker with a transaction of its own, in which it reads nothing
 * but the TOAST values that the leader points it to.  That needs no snapshot of the leader's:
 * TOAST rows are read whoever wrote them, and the leader's snapshot keeps them from being
 * vacuumed.  It does need the TOAST table to be as other sessions see it, which
 * detoast_needs_session() checks.
 *
 * A worker joins the leader's lock group, so that no wait between them escapes the deadlock
 * detector, and its errors become the leader's.  As with the server's own workers, every one has
 * exited before the call goes on.  Some releases of the server corrupt their list of free
 * processes if a leader and a member of its group exit at the same moment.
 */
#ifndef VIEWSHED_LIGHT_WORKERS_H
#define VIEWSHED_LIGHT_WORKERS_H

#include "access/parallel.h"

#define WORKER_LIBRARY "$libdir/viewshed"

typedef struct LightWorkers LightWorkers;

/* Would the server let a light worker in, and hold it to the limits that the user has set? */
extern bool light_workers_are_allowed(void);

/*
 * The leader's side, as launch.h describes it.  The first returns NULL if the server has no
 * segment of shared memory left.  Detaching the segment stops the workers and frees the struct.
 */
extern LightWorkers *light_workers_prepare(int count, const shm_toc_estimator *room,
										   dsm_segment **segment, shm_toc **toc);
extern int light_workers_start(LightWorkers *workers);
extern BackgroundWorkerHandle *light_workers_handle(const LightWorkers *workers, int number);
extern void light_workers_check(LightWorkers *workers);
extern bool light_workers_dismiss(LightWorkers *workers, int number);
extern void light_workers_wait(LightWorkers *workers);

/* The life of a worker, from its start by the postmaster.  It calls "serve" in a transaction. */
extern void light_worker_run(Datum segment_handle, parallel_worker_main_type serve);
extern int light_worker_number(void);

#endif
