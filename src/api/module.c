/*
 * module.c
 *		Loading the library: the settings, and the choice of kernels.
 */
#include "postgres.h"

#include <limits.h>

#include "miscadmin.h"
#include "utils/guc.h"

#include "jobs/workers.h"
#include "simd/dispatch.h"

#define LEAST_WORK_MEM (4 * 1024)

PG_MODULE_MAGIC;

PGDLLEXPORT void _PG_init(void); /* NOLINT: the server chose the name */

/*
 * The server's environment may hold the kernels below what the processor offers, so that one
 * machine can test every version.  It is not a setting, because no result depends on it.
 */
static void
choose_kernels(void)
{
	const char *name = getenv("VIEWSHED_KERNELS");
	SimdLevel limit = SIMD_AVX512;
	SimdLevel chosen;

	/* A worker's leader has the same environment, and has already warned. */
	if (name && name[0] != '\0' && !simd_level_named(name, &limit) && !IsBackgroundWorker)
		ereport(WARNING, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("ignoring the unknown value \"%s\" of VIEWSHED_KERNELS", name),
				errhint("The values are portable, avx2 and avx512."));
	chosen = simd_choose(limit);
	elog(DEBUG1, "viewshed uses the %s kernels", simd_level_name(chosen));
}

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
	choose_kernels();
}
