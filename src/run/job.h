/*
 * job.h
 *		Sweeping a scene for all its observers, alone or with workers.
 */
#ifndef VIEWSHED_JOB_H
#define VIEWSHED_JOB_H

#include "run/tasks.h"

/* The collector is only ever called in this process. */
extern void job_run(Scene *scene, Collector *collector);

#endif
