/*
 * zone.h
 *		Cells that lie so close together that one set of rays serves them all.
 *
 * Across a zone north turns by too little to matter.  The scale changes by more
 * than a horizon's angle can bear, so it is corrected cell by cell.
 */
#ifndef VIEWSHED_ZONE_H
#define VIEWSHED_ZONE_H

#include "engine/common/metric.h"

/* The longest side of a zone. */
#define ZONE_SIDE 128
#define ZONE_CELLS 16384

typedef struct Zone
{
	CellBox box; /* whatever cells of it are wanted, and may reach beyond the terrain */
	int32_t x;	 /* the cell at which the rest is measured */
	int32_t y;
	Metric metric;
	double east_drift[2][2]; /* what the metric's "east" gains for a step in x and in y */
	double north_drift[2][2];
	double longitude; /* in radians, and only for maps that take a time */
	double latitude;
} Zone;

/* Something that changes evenly across a zone. */
typedef struct Ramp
{
	double middle; /* at the zone's own cell */
	double per_step[2];
} Ramp;

/* How far from its middle it gets anywhere in the zone. */
static inline double
ramp_spread(const Ramp *ramp, const Zone *zone)
{
	return GREATER(ramp->per_step[0], -ramp->per_step[0]) * (zone->x - zone->box.x0) +
		   GREATER(ramp->per_step[1], -ramp->per_step[1]) * (zone->y - zone->box.y0);
}

/* The same for loops over a zone's cells, which count from the corner of its box. */
typedef struct CellRamp
{
	float corner;
	float per_column;
	float per_row;
} CellRamp;

static inline CellRamp
ramp_for_cells(const Ramp *ramp, const Zone *zone)
{
	return (CellRamp){(float) (ramp->middle - ramp->per_step[0] * (zone->x - zone->box.x0) -
							   ramp->per_step[1] * (zone->y - zone->box.y0)),
					  (float) ramp->per_step[0], (float) ramp->per_step[1]};
}

/* A macro, for vectors of columns too. */
#define RAMP_AT(ramp, column, row)                                                                 \
	((ramp).corner + (ramp).per_row * (float) (row) + (ramp).per_column * (column))

#endif
