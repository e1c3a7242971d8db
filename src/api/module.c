/*
 * module.c
 *		Loading the library: the settings, and the choice of kernels.
 */
#include "postgres.h"

#include <limits.h>

#include "utils/guc.h"

#include "jobs/workers.h"
#include "engine/kernels/kernels.h"

#define LEAST_WORK_MEM (4 * 1024)

PG_MODULE_MAGIC;

PGDLLEXPORT void _PG_init(void); /* NOLINT: the server chose the name */

void
_PG_init(void)
{
	DefineCustomIntVariable(
		"viewshed.work_mem", "Sets the memory that one viewshed call may hold, workers included.",
		"What does not fit goes to temporary files.", &viewshed_work_mem, viewshed_work_mem,
		LEAST_WORK_MEM, MAX_KILOBYTES, PGC_USERSET, GUC_UNIT_KB, NULL, NULL, NULL);
	DefineCustomRealVariable("viewshed.max_cells", "Sets the largest window, in cells.",
							 "A larger one is refused before any pixel is read.",
							 &viewshed_max_cells, viewshed_max_cells, 1, 1e18, PGC_SUSET, 0, NULL,
							 NULL, NULL);
	DefineCustomIntVariable("viewshed.max_workers",
							"Sets the most parallel workers for one viewshed call.",
							"The server's own limits apply too.", &viewshed_max_workers,
							viewshed_max_workers, 0, 1024, PGC_USERSET, 0, NULL, NULL, NULL);
	DefineCustomBoolVariable("viewshed.progress", "Reports the progress of viewshed calls.", NULL,
							 &viewshed_progress, viewshed_progress, PGC_USERSET, 0, NULL, NULL,
							 NULL);
	MarkGUCPrefixReserved("viewshed");
	kernels_choose(VECTOR_AVX512);
}
