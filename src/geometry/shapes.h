/*
 * shapes.h
 *		The cells of a geometry in any SRID: those whose centres are in its polygons, and
 *		those that its lines and points fall in.
 *
 * No polygon is checked for validity.  Each is filled by the even-odd rule, as
 * ST_MakeValid would have it, and members that overlap do not cancel out.
 */
#ifndef VIEWSHED_SHAPES_H
#define VIEWSHED_SHAPES_H

#include "geometry/bulk_transform.h"

typedef struct ShapeTracer ShapeTracer;

struct ShapeTracer
{
	/* A run is one row high and within the clip.  A cell may come several times. */
	void (*accept)(ShapeTracer *self, CellBox run);

	const char *table; /* for errors */
	const Grid *grid;
	CellBox clip;
	double focus_longitude;
	BulkTransform *to_grid;
};

/* The geometry has no curves.  Its vertices are transformed, and its edges stay straight. */
extern void shapes_trace(ShapeTracer *tracer, const bytea *wkb);

#endif
