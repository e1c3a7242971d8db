/*
 * workers.h
 *		Sharing tasks with parallel workers.
 *
 * Workers get the catalog and the stash, and so the TOAST pointers that the
 * leader's query returned: they run no query, and fetch and decompress for
 * themselves.  Their findings come back to the leader through a queue each.
 */
#ifndef VIEWSHED_WORKERS_H
#define VIEWSHED_WORKERS_H

#include "run/tasks.h"

typedef struct Workers Workers;

extern int viewshed_max_workers;

/* How many workers a sweep of this window may ask for, here and now. */
extern int workers_allowed(CellBox window);

/* Enters parallel mode until workers_wait().  None may be free; that changes nothing. */
extern Workers *workers_launch(Scene *scene, const TaskPlan *plan, int64 next_task);

/* The leader takes tasks from the same counter. */
extern int64 workers_take_task(Workers *workers);
extern void workers_finish_task(Workers *workers);
extern int64 workers_tasks_done(Workers *workers);

/* Passes on the findings that have arrived; returns whether there were any. */
extern bool workers_collect(Workers *workers, Collector *collector);

/* Collects until all have finished, and adds what they used to the scene's progress. */
extern void workers_wait(Workers *workers, Collector *collector);

#endif
