/*
 * shared_job.h
 *		The layout of the shared memory through which a leader and its workers run one job.
 *
 * workers.c is the leader's end, and worker_main.c a worker's.
 */
#ifndef VIEWSHED_SHARED_JOB_H
#define VIEWSHED_SHARED_JOB_H

#include "port/atomics.h"
#include "storage/shm_mq.h"
#include "storage/shm_toc.h"

#include "jobs/task.h"

/* The parts of the shared memory, in its table of contents. */
typedef enum SharedKey
{
	KEY_JOB = 1,
	KEY_TASKS,
	KEY_PLAN,
	KEY_TERRAIN,
	KEY_STASH,
	KEY_QUERY,
	KEY_QUEUES,
	KEY_COUNT = KEY_QUEUES
} SharedKey;

/* A worker writes this when it has finished. */
typedef struct WorkerReport
{
	bool ran_a_task;
	Usage usage;
	SceneNotes notes;
} WorkerReport;

typedef struct SharedJob
{
	char work_symbol[NAMEDATALEN];
	Budget budget;
	bool keeps_pages;

	/* A worker counts itself once it has taken a task, and runs that when it may. */
	pg_atomic_uint32 workers_ready;
	pg_atomic_uint32 may_run;

	WorkerReport reports[FLEXIBLE_ARRAY_MEMBER];
} SharedJob;

/* A message in a queue holds records, each after its size and padded to a multiple of 8 bytes. */
typedef uint64 RecordSize;

static inline shm_mq *
shared_queue(shm_toc *toc, int worker)
{
	return (shm_mq *) ((char *) shm_toc_lookup(toc, KEY_QUEUES, false) +
					   worker * WORKER_QUEUE_SIZE);
}

#endif
