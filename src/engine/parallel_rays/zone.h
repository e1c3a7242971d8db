/*
 * zone.h
 *		Cells that lie so close together that one set of rays serves them all.
 *
 * On a map projection, north and the scale change from place to place, so a ray towards one azimuth
 * does not take the same steps from everywhere.  A "zone" is a box so small that north turns by too
 * little to matter within it.  The scale still changes by more than a horizon's angle can bear, so
 * it is corrected cell by cell.
 */
#ifndef VIEWSHED_ZONE_H
#define VIEWSHED_ZONE_H

#include "engine/common/metric.h"

/* The longest side of a zone. */
#define ZONE_SIDE 128
#define ZONE_CELLS 16384

typedef struct Zone
{
	CellBox box; /* may reach beyond the terrain and beyond the cells that are wanted */
	int32_t x;	 /* the cell at which the metric and the rest are measured */
	int32_t y;
	Metric metric;
	double east_drift[2][2]; /* what the metric's "east" gains for a step in x and in y */
	double north_drift[2][2];
	double longitude; /* in radians, and only for maps that take a time */
	double latitude;
} Zone;

/* A quantity that changes linearly across a zone. */
typedef struct Ramp
{
	double middle; /* its value at the zone's cell (x, y) */
	double per_step[2];
} Ramp;

/* The most by which a ramp differs from its middle value anywhere in the zone. */
static inline double
ramp_spread(const Ramp *ramp, const Zone *zone)
{
	return GREATER(ramp->per_step[0], -ramp->per_step[0]) * (zone->x - zone->box.x0) +
		   GREATER(ramp->per_step[1], -ramp->per_step[1]) * (zone->y - zone->box.y0);
}

/* A Ramp in floats, for loops whose columns and rows count from the corner of the zone's box. */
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

/* The value of a CellRamp at a cell.  It is a macro so that "column" may also be a vector. */
#define RAMP_AT(ramp, column, row)                                                                 \
	((ramp).corner + (ramp).per_row * (float) (row) + (ramp).per_column * (column))

#endif
