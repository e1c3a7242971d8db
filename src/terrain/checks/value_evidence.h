/*
 * value_evidence.h
 *		What a DEM's stored values give away: undeclared NODATA, a wrong scale, padding, colours.
 */
#ifndef VIEWSHED_VALUE_EVIDENCE_H
#define VIEWSHED_VALUE_EVIDENCE_H

#include "storage/spin.h"

#include "terrain/checks/extreme_values.h"
#include "terrain/tiles/tile.h"
#include "terrain/values/values.h"

/* All of a call's processes add to one. */
typedef struct Oddities
{
	slock_t mutex;
	ExtremeValue ends[END_COUNT];
	bool declares_nodata; /* some tile that was read does */
	bool padded;
	bool coloured;

	/* Constant. */
	double least_gap;
	bool on_earth;
} Oddities;

/* "cell_size" is in metres. */
extern Oddities *oddities_create(double cell_size, bool on_earth);

/* Notes some cells that hold stored values, given their extremes as peaks would round them. */
extern void oddities_note_cells(Oddities *oddities, const ValueRules *rules,
								const ElevationPage *page, CellBox box, float lowest,
								float highest);

/* A value that would change nothing if it were NODATA passes for terrain. */
extern ValueDiagnosis oddities_judge(const Oddities *oddities, const ValueRules *rules,
									 ValueEnd end, const ExtremeValue *extreme);

/* Would padding at 0 change anything? */
extern bool oddities_mind_padding(const ValueRules *rules);

/* Has a tile three or four bands of eight bits?  It is fetched only if its size allows that. */
extern bool oddities_is_coloured(const SourceTile *tile);

#endif
