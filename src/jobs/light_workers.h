/*
 * light_workers.h
 *		Workers that load no library but this one, and so start in a few milliseconds.
 *
 * Each is a dynamic background worker with a transaction of its own, in which it
 * reads nothing but the TOAST values that the leader points it to.  That needs
 * no snapshot of the leader's: TOAST rows are read whoever wrote them, and the
 * leader's snapshot keeps them from being vacuumed.  It does need the TOAST
 * table to be as other sessions see it; see detoast_needs_session().
 *
 * A worker joins the leader's lock group, so that no wait between them escapes
 * the deadlock detector, and its errors become the leader's.  One that has
 * joined never outlives a failed call.  The leader waits neither for one that
 * has yet to start, nor for a finished one to exit.
 */
#ifndef VIEWSHED_LIGHT_WORKERS_H
#define VIEWSHED_LIGHT_WORKERS_H

#include "postmaster/bgworker.h"
#include "storage/dsm.h"
#include "storage/shm_toc.h"

#define WORKER_LIBRARY "$libdir/viewshed"

typedef struct Background Background;

/* These are as launch.h says.  Detaching the segment frees all; NULL if none is to be had. */
extern Background *background_prepare(const char *entry, int count, const shm_toc_estimator *room,
									  dsm_segment **segment, shm_toc **toc);
extern int background_start(Background *background);
extern BackgroundWorkerHandle *background_handle(const Background *background, int worker);
extern void background_check(Background *background);
extern bool background_dismiss(Background *background, int worker);
extern void background_wait(Background *background);
extern int background_worker_number(void);

#endif
