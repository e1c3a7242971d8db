/*
 * value_evidence.h
 *		What the pixels that a call has read say about faults in a DEM.
 *
 * Some DEMs give a plausible but wrong viewshed: those with a NODATA value that is not declared,
 * with elevations in centimetres, with zeroes that raster2pgsql added to fill up a tile, or with
 * colours in place of elevations.  No single tile proves such a fault, so evidence is collected
 * while the call runs, and value_warnings.h judges it at the end.
 *
 * Each process collects its own evidence, and so needs no lock.  The leader merges that of its
 * workers when they have finished.
 */
#ifndef VIEWSHED_VALUE_EVIDENCE_H
#define VIEWSHED_VALUE_EVIDENCE_H

#include "geometry/crs.h"
#include "geometry/grid.h"
#include "terrain/checks/extreme_values.h"
#include "terrain/tiles/inspector.h"

/* The evidence about one DEM.  It has no pointers, so it can be copied to another process. */
typedef struct ValueEvidence
{
	/* These follow from the grid, and never change. */
	double least_gap; /* as in ValueScale */
	bool on_earth;

	ExtremeValue ends[END_COUNT];
	bool declares_nodata; /* some tile that was read has a NODATA value */
	bool padded;		  /* some tile that was read seems to be padded within the call's range */
	bool coloured;		  /* the first tile that was listed has the bands of an image */
} ValueEvidence;

/* Returns the evidence about a DEM of which nothing has been read. */
extern ValueEvidence evidence_start(const Grid *grid, const Crs *crs);

/* Returns an inspector that adds to the evidence, which has to stay where it is. */
extern TileInspector evidence_inspector(ValueEvidence *evidence);

/* Adds another process's evidence about the same DEM.  It does no harm if the two overlap. */
extern void evidence_merge(ValueEvidence *evidence, const ValueEvidence *other);

/* Judges an extreme value, which may be the evidence's own or one that is only suspected. */
extern ValueDiagnosis evidence_judge(const ValueEvidence *evidence, const ValueRules *rules,
									 ValueEnd end, const ExtremeValue *extreme);

/* Would padding with zeroes change a result?  Not if the rules treat 0 as they treat a void. */
extern bool evidence_padding_matters(const ValueRules *rules);

#endif
