/*
 * zones.c
 *		Halving a square until the ground in each part is nearly a plane.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"

#include "geometry/distances.h"
#include "geometry/wgs84.h"
#include "scene/map_range.h"
#include "work/maps/zones.h"

/* How much north may turn, and the scale may change, between a zone's middle and its edge. */
#define MOST_TURN (0.025 * RADIANS_IN_A_DEGREE)
#define MOST_STRETCH 1e-3

/* So many metres away, the sun's place in the sky differs by 0.05 degrees. */
#define MOST_SUN_DISTANCE 5500

/* A box this share of the planet's radius across is off the planet if its corners are. */
#define SMALL_BOX 0.01

typedef struct SquareDivision
{
	const Scene *scene;
	ZoneRules rules;
	const MapSquare *square;
	ZoneVisitor *visitor;
} SquareDivision;

static void
locate(const SquareDivision *division, int32 x, int32 y, double world[2])
{
	const Lattice *lattice = &division->square->lattice;

	lattice_to_world(lattice, (double) (x + lattice->shift[0]), (double) (y + lattice->shift[1]),
					 world);
}

static bool
measure_plane(const SquareDivision *division, int32 x, int32 y, Metric *metric)
{
	const Terrain *terrain = division->scene->terrain;
	double world[2];

	locate(division, x, y, world);
	return distances_nearby(&terrain->crs, &terrain->grid.place, world, metric);
}

/*
 * Measures how the zone's scale and north drift along an axis.  Returns the change out to its
 * edge as a share of what is allowed, or infinity if the edge is not on the planet.
 */
static double
measure_drift(const SquareDivision *division, Zone *zone, int axis)
{
	const Metric *own = &zone->metric;
	int32 steps = axis ? zone->y - zone->box.y0 : zone->x - zone->box.x0;
	double change[2][2]; /* metres east and north, for a metre east and north */
	double shear;
	double turn;
	double share;
	Metric edge;

	if (steps == 0)
		return 0;
	if (!measure_plane(division, axis ? zone->x : zone->box.x0, axis ? zone->box.y0 : zone->y,
					   &edge))
		return INFINITY;
	for (int i = 0; i < 2; i++)
	{
		zone->east_drift[axis][i] = (own->east[i] - edge.east[i]) / steps;
		zone->north_drift[axis][i] = (own->north[i] - edge.north[i]) / steps;
	}
	for (int compass = 0; compass < 2; compass++)
	{
		const double *east = zone->east_drift[axis];
		const double *north = zone->north_drift[axis];
		double step[2];

		metric_direction(own, compass ? 0 : 90, step);
		change[0][compass] = (east[0] * step[0] + east[1] * step[1]) * steps;
		change[1][compass] = (north[0] * step[0] + north[1] * step[1]) * steps;
	}
	shear = hypot(change[0][0] - change[1][1], change[0][1] + change[1][0]) / 2;
	turn = division->rules.ignores_north ? 0 : fabs(change[0][1] - change[1][0]) / 2;
	share = fmax((turn + shear) / MOST_TURN,
				 (fabs(change[0][0] + change[1][1]) / 2 + shear) / MOST_STRETCH);
	if (division->rules.has_sun)
		share = fmax(share, steps * hypot(own->east[axis], own->north[axis]) / MOST_SUN_DISTANCE);
	return isnan(share) ? INFINITY : share;
}

static bool
is_all_off_planet(const SquareDivision *division, CellBox box)
{
	const Terrain *terrain = division->scene->terrain;
	const CrsFacts *facts = &terrain->crs.facts;
	double size = sqrt((double) cells_count(box) * fabs(grid_cell_area(&terrain->grid.place))) *
				  facts->unit / (facts->kind == CRS_GEOGRAPHIC ? 1 : facts->semi_major);
	Metric metric;

	if (size > SMALL_BOX && cells_count(box) > BLOCK_CELLS)
		return false;
	for (int corner = 0; corner < 4; corner++)
		if (measure_plane(division, corner & 1 ? box.x1 - 1 : box.x0,
						  corner & 2 ? box.y1 - 1 : box.y0, &metric))
			return false;
	return true;
}

static void
finish_zone(const SquareDivision *division, Zone *zone)
{
	const Scene *scene = division->scene;
	CellBox wanted = cells_intersect(zone->box, division->square->wanted);
	double place[2];
	double checked_radius;
	bool on_planet;

	locate(division, zone->x, zone->y, place);
	checked_radius =
		distances_fit(&scene->terrain->crs, &scene->terrain->grid.place, place, &zone->metric);
	on_planet = checked_radius > 0;
	if (on_planet)
		map_check_pole(scene, wanted, &zone->metric, checked_radius);
	if (on_planet && division->rules.has_sun)
	{
		on_planet = wgs84_locate(&scene->terrain->crs, place);
		zone->longitude = place[0];
		zone->latitude = place[1];
	}
	division->visitor->visit(division->visitor, division->square, zone, on_planet);
}

static void
divide(const SquareDivision *division, CellBox box) /* NOLINT(misc-no-recursion) */
{
	int32 sides[2] = {box.x1 - box.x0, box.y1 - box.y0};
	Zone zone = {.box = box, .x = box.x0 + sides[0] / 2, .y = box.y0 + sides[1] / 2};
	double shares[2] = {INFINITY, INFINITY};
	CellBox halves[2] = {box, box};

	if (cells_empty(cells_intersect(box, division->square->wanted)))
		return;
	CHECK_FOR_INTERRUPTS();
	if (measure_plane(division, zone.x, zone.y, &zone.metric))
		for (int axis = 0; axis < 2; axis++)
			shares[axis] = measure_drift(division, &zone, axis);
	else if (is_all_off_planet(division, box))
	{
		division->visitor->visit(division->visitor, division->square, &zone, false);
		return;
	}
	if (shares[0] + shares[1] <= 1)
	{
		finish_zone(division, &zone);
		return;
	}

	/* Wide zones fill vectors better, so of two about equal ways the rows are halved. */
	if (isinf(shares[0]) && isinf(shares[1]) ? sides[0] > sides[1] : shares[0] > 1.5 * shares[1])
		halves[0].x1 = halves[1].x0 = zone.x;
	else
		halves[0].y1 = halves[1].y0 = zone.y;
	divide(division, halves[0]);
	divide(division, halves[1]);
}

void
zones_visit(const Scene *scene, ZoneRules rules, const MapSquare *square, ZoneVisitor *visitor)
{
	divide(&(SquareDivision){scene, rules, square, visitor}, square->box);
}
