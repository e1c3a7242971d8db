/*
 * reprojection.c
 *		Setting up the way between two SRIDs, once in each call.
 */
#include "postgres.h"

#include <math.h>

#include "utils/memutils.h"

#include "geometry/reprojection.h"

typedef struct SridPair
{
	int32 from;
	int32 to;
	ProjOperation *operation;
	const char *failure;
} SridPair;

static SridPair *
open_pair(Postgis *postgis, int32 from, int32 to)
{
	const CrsDefinition *source = spatial_ref_sys_find(postgis, from);
	const CrsDefinition *target = spatial_ref_sys_find(postgis, to);
	SridPair *pair = palloc(sizeof(SridPair));

	*pair = (SridPair){from, to, NULL, NULL};
	if (source == NULL || target == NULL)
		pair->failure = psprintf("SRID %d is not in spatial_ref_sys", source ? to : from);
	else
	{
		pair->operation = proj_open_operation(postgis, source, target);
		if (pair->operation == NULL)
			pair->failure = psprintf("PROJ finds no way from SRID %d to SRID %d", from, to);
	}
	return pair;
}

Reprojection
reprojection_try(Postgis *postgis, int32 from, int32 to, double full_circle)
{
	MemoryContext caller;
	ListCell *cell;
	SridPair *pair;

	if (from == to || from == 0 || to == 0)
		return (Reprojection){NULL, full_circle, NULL};
	foreach (cell, postgis->srid_pairs)
	{
		pair = lfirst(cell);
		if (pair->from == from && pair->to == to)
			return (Reprojection){pair->operation, full_circle, pair->failure};
	}
	caller = MemoryContextSwitchTo(GetMemoryChunkContext(postgis));
	pair = open_pair(postgis, from, to);
	postgis->srid_pairs = lappend(postgis->srid_pairs, pair);
	MemoryContextSwitchTo(caller);
	return (Reprojection){pair->operation, full_circle, pair->failure};
}

Reprojection
reprojection_open(Postgis *postgis, int32 from, int32 to, double full_circle)
{
	Reprojection reprojection = reprojection_try(postgis, from, to, full_circle);

	if (reprojection.failure)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg_internal("%s", reprojection.failure),
				errhint("Correct the SRID, or its definition in spatial_ref_sys."));
	return reprojection;
}

const char *
reprojection_apply(const Reprojection *reprojection, double (*places)[2], size_t count)
{
	if (reprojection->operation)
		return proj_transform(reprojection->operation, places, count);
	for (size_t i = 0; i < count && reprojection->failure; i++)
		places[i][0] = places[i][1] = NAN;
	return reprojection->failure;
}
