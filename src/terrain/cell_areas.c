/*
 * cell_areas.c
 *		Areas by formula in degrees, and between measured nodes in a projection.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"

#include "geometry/distances.h"
#include "geometry/lattice.h"
#include "terrain/cell_areas.h"

/* Nodes lie at most this share of the planet's radius apart, which errs by 0.002%. */
#define NODE_SPACING 0.006
#define MOST_SPACING_BITS 24
#define MOST_NODES 4e6

struct CellAreas
{
	CrsFacts facts;
	Lattice lattice;
	double nominal; /* in squared metres, or radians if geographic */
	double most;

	/* In a projection, nodes are the lattice's cells whose numbers end in so many zero bits. */
	int spacing_bits[2];
	int64 first_node[2];
	int64 node_count[2];
	double nodes[FLEXIBLE_ARRAY_MEMBER]; /* 0 off the planet */
};

static double
area_at_latitude(const CellAreas *areas, double latitude)
{
	double eccentricity_squared = areas->facts.flattening * (2 - areas->facts.flattening);
	double radius = areas->facts.semi_major / (1 - eccentricity_squared * pow(sin(latitude), 2));

	if (!(fabs(latitude) < M_PI_2))
		return 0;
	return areas->nominal * radius * radius * (1 - eccentricity_squared) * cos(latitude);
}

static double
latitude_of(const CellAreas *areas, int32 x, int32 y)
{
	double world[2];

	lattice_to_world(&areas->lattice, (double) (x + areas->lattice.shift[0]),
					 (double) (y + areas->lattice.shift[1]), world);
	return world[1] * areas->facts.unit;
}

/* Cells grow towards the equator, unless the planet is far flatter than any. */
static double
largest_in_degrees(const CellAreas *areas, CellBox box)
{
	double least = INFINITY;
	double most = -INFINITY;
	double nearest;

	for (int corner = 0; corner < 4; corner++)
	{
		double latitude =
			latitude_of(areas, corner & 1 ? box.x1 - 1 : box.x0, corner & 2 ? box.y1 - 1 : box.y0);

		least = fmin(least, latitude);
		most = fmax(most, latitude);
	}
	nearest = fmax(fmax(least, -most), 0);
	if (areas->facts.flattening > 0.1)
		return areas->nominal * pow(areas->facts.semi_major / (1 - areas->facts.flattening), 2);
	return area_at_latitude(areas, nearest);
}

static void
place_nodes(CellAreas *areas, CellBox box)
{
	const int32 ends[2][2] = {{box.x0, box.x1 - 1}, {box.y0, box.y1 - 1}};

	for (int axis = 0; axis < 2; axis++)
	{
		const double *step = areas->lattice.step[axis];
		double cells =
			NODE_SPACING * areas->facts.semi_major / (hypot(step[0], step[1]) * areas->facts.unit);
		int bits = Min(ilogb(fmax(cells, 1)), MOST_SPACING_BITS);

		areas->spacing_bits[axis] = bits;
		areas->first_node[axis] = (ends[axis][0] + areas->lattice.shift[axis]) >> bits;
		areas->node_count[axis] =
			((ends[axis][1] + areas->lattice.shift[axis]) >> bits) - areas->first_node[axis] + 2;
	}
	if ((double) areas->node_count[0] * (double) areas->node_count[1] > MOST_NODES)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("the window is too large to measure areas in"),
				errhint("Set max_distance, or check the DEM's SRID and cell size."));
}

static double
measure_node(const CellAreas *areas, const Terrain *terrain, int64 column, int64 row)
{
	double world[2];
	Metric metric;

	lattice_to_world(&areas->lattice,
					 ldexp((double) (areas->first_node[0] + column), areas->spacing_bits[0]),
					 ldexp((double) (areas->first_node[1] + row), areas->spacing_bits[1]), world);
	if (!distances_nearby(&terrain->crs, &terrain->grid.place, world, &metric))
		return 0;
	return fabs(metric.east[0] * metric.north[1] - metric.east[1] * metric.north[0]);
}

CellAreas *
cell_areas_create(const Terrain *terrain, CellBox box)
{
	CellAreas *areas = palloc0(sizeof(CellAreas));

	areas->facts = terrain->crs.facts;
	areas->lattice = lattice_of_grid(&terrain->grid);
	areas->nominal =
		fabs(grid_cell_area(&terrain->grid.place)) * areas->facts.unit * areas->facts.unit;
	if (areas->facts.kind == CRS_PLANE)
		areas->most = areas->nominal;
	if (areas->facts.kind == CRS_PLANE || cells_empty(box))
		return areas;

	if (areas->facts.kind == CRS_GEOGRAPHIC)
		areas->most = largest_in_degrees(areas, box);
	else
		place_nodes(areas, box);
	areas = repalloc(areas, cell_areas_size(areas));
	for (int64 i = 0; i < areas->node_count[0] * areas->node_count[1]; i++)
	{
		CHECK_FOR_INTERRUPTS();
		areas->nodes[i] =
			measure_node(areas, terrain, i % areas->node_count[0], i / areas->node_count[0]);
		areas->most = fmax(areas->most, areas->nodes[i]);
	}

	/* This allows for the rounding of a single cell's area. */
	areas->most *= 1 + 1e-12;
	return areas;
}

size_t
cell_areas_size(const CellAreas *areas)
{
	return offsetof(CellAreas, nodes) +
		   areas->node_count[0] * areas->node_count[1] * sizeof(double);
}

/* Where a projection ends between two nodes, the one on the planet serves. */
static inline double
between(double first, double second, double share)
{
	return first > 0 && second > 0 ? first + (second - first) * share : Max(first, second);
}

/* The node at or before a cell, and the share of the way to the next. */
static inline int64
node_before(const CellAreas *areas, int axis, int32 coordinate, double *share)
{
	int64 number = coordinate + areas->lattice.shift[axis];
	int64 spacing = INT64CONST(1) << areas->spacing_bits[axis];

	*share = (double) (number & (spacing - 1)) * (1 / (double) spacing);
	return (number >> areas->spacing_bits[axis]) - areas->first_node[axis];
}

static void
row_in_projection(const CellAreas *areas, int32 x, int32 y, int32 count, double *out)
{
	double down;
	const double *above = areas->nodes + node_before(areas, 1, y, &down) * areas->node_count[0];
	const double *below = above + areas->node_count[0];
	int64 last_column = -1;
	double left = 0;
	double right = 0;

	for (int32 i = 0; i < count; i++)
	{
		double across;
		int64 column = node_before(areas, 0, x + i, &across);

		if (column != last_column)
		{
			left = between(above[column], below[column], down);
			right = between(above[column + 1], below[column + 1], down);
			last_column = column;
		}
		out[i] = between(left, right, across);
	}
}

void
cell_areas_row(const CellAreas *areas, int32 x, int32 y, int32 count, double *out)
{
	bool rotated = areas->lattice.step[0][1] != 0;

	if (areas->facts.kind == CRS_PROJECTED)
	{
		row_in_projection(areas, x, y, count, out);
		return;
	}
	for (int32 i = 0; i < count; i++)
		if (areas->facts.kind == CRS_PLANE)
			out[i] = areas->nominal;
		else
			out[i] =
				i > 0 && !rotated ? out[0] : area_at_latitude(areas, latitude_of(areas, x + i, y));
}

double
cell_areas_most(const CellAreas *areas)
{
	return areas->most;
}
