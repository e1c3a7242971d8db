/*
 * job.h
 *		Running a job's tasks on a loaded scene, alone or with workers.
 */
#ifndef VIEWSHED_JOB_H
#define VIEWSHED_JOB_H

#include "jobs/task.h"

/* The collector is only ever called in this process, in the caller's memory context. */
extern void job_run(Scene *scene, const Job *job, Collector *collector);

#endif
