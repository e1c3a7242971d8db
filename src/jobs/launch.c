/*
 * launch.c
 *		One interface to both kinds of worker.
 */
#include "postgres.h"

#include "access/xact.h"
#include "miscadmin.h"

#include "jobs/launch.h"

#define START_MS 10.0
#define LOAD_POSTGIS_MS 100.0

static bool
uses_background(bool in_session)
{
	/* A lower max_parallel_workers is a limit that only the server's own workers count against. */
	return !in_session && max_parallel_workers >= max_worker_processes;
}

double
launch_delay_ms(bool in_session)
{
	bool preloaded = strstr(shared_preload_libraries_string, "postgis_raster") != NULL;

	return uses_background(in_session) || preloaded ? START_MS : START_MS + LOAD_POSTGIS_MS;
}

Launch
launch_prepare(const char *entry, int count, bool in_session, const shm_toc_estimator *room)
{
	Launch launch = {.count = count};

	EnterParallelMode();
	if (uses_background(in_session))
		launch.background = background_prepare(entry, count, room, &launch.segment, &launch.toc);
	if (launch.background)
		return launch;

	launch.parallel = CreateParallelContext(WORKER_LIBRARY, entry, count);
	shm_toc_estimate_chunk(&launch.parallel->estimator, room->space_for_chunks);
	shm_toc_estimate_keys(&launch.parallel->estimator, room->number_of_keys);
	InitializeParallelDSM(launch.parallel);
	launch.segment = launch.parallel->seg;
	launch.toc = launch.parallel->toc;
	launch.count = launch.parallel->nworkers;
	return launch;
}

void
launch_start(Launch *launch)
{
	if (launch->background)
		launch->count = background_start(launch->background);
	else
	{
		LaunchParallelWorkers(launch->parallel);
		launch->count = launch->parallel->nworkers_launched;
	}
}

BackgroundWorkerHandle *
launch_handle(const Launch *launch, int worker)
{
	return launch->background ? background_handle(launch->background, worker)
							  : launch->parallel->worker[worker].bgwhandle;
}

void
launch_check(Launch *launch)
{
	CHECK_FOR_INTERRUPTS();
	if (launch->background)
		background_check(launch->background);
}

bool
launch_dismiss(Launch *launch, int worker)
{
	return launch->background && background_dismiss(launch->background, worker);
}

void
launch_wait(Launch *launch)
{
	if (launch->background)
		background_wait(launch->background);
	else
		WaitForParallelWorkersToFinish(launch->parallel);
}

void
launch_end(Launch *launch)
{
	if (launch->background)
		dsm_detach(launch->segment);
	else
		DestroyParallelContext(launch->parallel);
	ExitParallelMode();
}

int
launch_worker_number(void)
{
	return IsParallelWorker() ? ParallelWorkerNumber : background_worker_number();
}
