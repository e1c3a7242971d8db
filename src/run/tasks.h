/*
 * tasks.h
 *		A call's sweeps as numbered tasks, which any process can run.
 */
#ifndef VIEWSHED_TASKS_H
#define VIEWSHED_TASKS_H

#include "run/host.h"
#include "scene/scene.h"

typedef struct Collector Collector;

/* Takes findings, in no particular order. */
struct Collector
{
	void (*accept)(Collector *self, int32 station, const Finding *finding);
};

/* Holds no pointers, so that it can be copied to workers. */
typedef struct TaskPlan
{
	int algorithm;
	Measure measure;
	int64 stations;
	int32 station_count;
	int parts_per_task; /* one, or all of an observer's */
	int64 count;
	Budget budget;
} TaskPlan;

typedef struct TaskRunner
{
	ServerHost server; /* first, so that a poll can find the runner */
	FindingSink sink;
	const TaskPlan *plan;
	const Stash *stash;
	Mosaic *mosaic;
	Collector *collector;

	int64 next_in_order; /* the task after the last one run here */
	int32 station;		 /* being swept */
	int parts_done;		 /* of this task */
} TaskRunner;

extern TaskPlan tasks_plan(const Scene *scene);
extern void tasks_run(TaskRunner *runner, int64 task);

/* How much of the current task is done, given the share of its current part. */
static inline double
tasks_share_done(const TaskRunner *runner, double of_part)
{
	return (runner->parts_done + of_part) / runner->plan->parts_per_task;
}

static inline size_t
finding_size(const Finding *finding)
{
	return offsetof(Finding, values) + finding->count * sizeof(double);
}

#endif
