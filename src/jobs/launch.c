/*
 * launch.c
 *		One interface to both kinds of worker.
 */
#include "postgres.h"

#include "access/xact.h"
#include "miscadmin.h"

#include "jobs/build_stamp.h"
#include "jobs/launch.h"
#include "server/compat.h"

#define START_MS 10.0
#define LOAD_POSTGIS_MS 100.0

static bool
uses_light_workers(bool in_session)
{
	return !in_session && light_workers_are_allowed();
}

double
launch_delay_ms(bool in_session)
{
	bool preloaded = strstr(shared_preload_libraries_string, "postgis_raster") != NULL;

	return preloaded || uses_light_workers(in_session) ? START_MS : START_MS + LOAD_POSTGIS_MS;
}

/* A library from before 1.2.0 lacks the entry point, which the server reports as an error. */
static void
hint_at_older_library(void *argument UNUSED)
{
	if (geterrcode() == ERRCODE_UNDEFINED_FUNCTION)
		errhint("If the viewshed library has been replaced since this session began, reconnect.");
}

static ParallelContext *
prepare_parallel_workers(int count, const shm_toc_estimator *room)
{
	ErrorContextCallback *hint = palloc(sizeof(ErrorContextCallback));
	ParallelContext *context;

	/* The server raises the workers' errors in the error context that is current here. */
	*hint = (ErrorContextCallback){error_context_stack, hint_at_older_library, NULL};
	error_context_stack = hint;
	context = CreateParallelContext(WORKER_LIBRARY, "viewshed_parallel_worker", count);
	error_context_stack = hint->previous;

	shm_toc_estimate_chunk(&context->estimator, room->space_for_chunks);
	shm_toc_estimate_keys(&context->estimator, room->number_of_keys);
	InitializeParallelDSM(context);
	return context;
}

Launch
launch_prepare(int count, bool in_session, const shm_toc_estimator *room)
{
	Launch launch = {.count = count};
	shm_toc_estimator with_stamp = *room;

	build_stamp_estimate(&with_stamp);
	EnterParallelMode();
	if (uses_light_workers(in_session))
		launch.light = light_workers_prepare(count, &with_stamp, &launch.segment, &launch.toc);
	if (launch.light == NULL)
	{
		launch.parallel = prepare_parallel_workers(count, &with_stamp);
		launch.segment = launch.parallel->seg;
		launch.toc = launch.parallel->toc;
		launch.count = launch.parallel->nworkers;
	}
	build_stamp_write(launch.toc);
	return launch;
}

void
launch_start(Launch *launch)
{
	if (launch->light)
		launch->count = light_workers_start(launch->light);
	else
	{
		LaunchParallelWorkers(launch->parallel);
		launch->count = launch->parallel->nworkers_launched;
	}
}

BackgroundWorkerHandle *
launch_handle(const Launch *launch, int worker)
{
	return launch->light ? light_workers_handle(launch->light, worker)
						 : launch->parallel->worker[worker].bgwhandle;
}

void
launch_check(Launch *launch)
{
	CHECK_FOR_INTERRUPTS();
	if (launch->light)
		light_workers_check(launch->light);
}

bool
launch_dismiss(Launch *launch, int worker)
{
	return launch->light && light_workers_dismiss(launch->light, worker);
}

void
launch_wait(Launch *launch)
{
	if (launch->light)
		light_workers_wait(launch->light);
	else
		WaitForParallelWorkersToFinish(launch->parallel);
}

dsm_segment *
launch_end(Launch *launch)
{
	if (launch->parallel)
		DestroyParallelContext(launch->parallel);
	ExitParallelMode();
	return launch->light ? launch->segment : NULL;
}

int
launch_worker_number(void)
{
	return IsParallelWorker() ? ParallelWorkerNumber : light_worker_number();
}
