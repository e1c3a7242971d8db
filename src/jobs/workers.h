/*
 * workers.h
 *		The leader's dealings with the workers that help with a job.
 *
 * Each worker gets the terrain, the scene's stash and the job's plan.  It takes tasks from a list
 * that all share, and its records come back to the leader through a queue.
 */
#ifndef VIEWSHED_WORKERS_H
#define VIEWSHED_WORKERS_H

#include "jobs/task.h"

typedef struct Workers Workers;

extern int viewshed_max_workers;

/* How many workers a call may ask for, here and now. */
extern int workers_allowed(void);

/*
 * Asks for workers, and stays in parallel mode until workers_wait().  If none is free, the leader
 * simply does all the tasks.  Those before "first_left" are taken, and "done" of them finished.
 */
extern Workers *workers_launch(Scene *scene, const Job *job, Collector *collector, int64 done,
							   int64 first_left);

/* The list from which all take their tasks.  The leader is process 0 in it. */
extern SharedTasks *workers_tasks(const Workers *workers);

/* Passes on the records that have arrived, and returns whether there were any. */
extern bool workers_collect(Workers *workers);

/* Collects until all workers have finished, and adds their reports to the scene. */
extern void workers_wait(Workers *workers);

#endif
