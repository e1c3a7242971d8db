/*
 * grid_choice.c
 *		Searching each of a DEM's SRIDs for the best tile.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"

#include "geometry/box_reprojection.h"
#include "geometry/lattice.h"
#include "geometry/longitudes.h"
#include "geometry/shape_cells.h"
#include "terrain/tiles/grid_choice.h"

/* The first anchor nearly always has a tile.  If not, the others are tried so many at a time. */
#define ANCHOR_BATCH 256

/* Ranks and cell sizes that differ by a smaller share are equal. */
#define TIE 1e-5

/* A tile that reaches fewer cells into an area only touches it. */
#define TOUCH 0.02

/* The nearest tile is sought within so many metres, so that an index can serve. */
static const double search_radii[] = {10e3, 300e3, INFINITY};

typedef struct GridCandidate
{
	GridChoice choice; /* its tile's width is 0 until there is a candidate */
	double rank;	   /* the lowest wins, and then the finest */
	double cell_area;
} GridCandidate;

typedef struct GridSearch
{
	DemSource *source;
	int32 given_srid; /* of the places or the area */
	GridCandidate best;

	/* For the SRID that is being searched. */
	Crs crs;
	double metres[2]; /* roughly, for a unit of x and of y */
	int count;
	double places[ANCHOR_BATCH][2];

	Datum area;
	Rectangle bounds;
	Reprojection to_area;
} GridSearch;

static int
compare_roughly(double a, double b)
{
	if (a == b || fabs(a - b) <= TIE * fmin(fabs(a), fabs(b)))
		return 0;
	return a < b ? -1 : 1;
}

/* Orders grids of one SRID and cell area, first by what all tiles of a grid have in common. */
static int
compare_grids(const Georeference *a, const Georeference *b)
{
	Lattice lattices[2] = {lattice_of_grid(&(Grid){.place = *a}),
						   lattice_of_grid(&(Grid){.place = *b})};
	int order = 0;

	for (int i = 0; i < 4 && order == 0; i++)
		order = compare_roughly(a->step[i / 2][i % 2], b->step[i / 2][i % 2]);
	for (int axis = 0; axis < 2 && order == 0; axis++)
		order = compare_roughly(lattices[0].fraction[axis], lattices[1].fraction[axis]);
	for (int axis = 0; axis < 2 && order == 0; axis++)
		order = (a->origin[axis] > b->origin[axis]) - (a->origin[axis] < b->origin[axis]);
	return order;
}

static bool
is_better(const GridSearch *search, const GridCandidate *other)
{
	const GridCandidate *best = &search->best;
	int32 srids[2] = {other->choice.tile.srid, best->choice.tile.srid};
	int order = compare_roughly(other->rank, best->rank);

	if (best->choice.tile.width == 0)
		return true;
	if (order == 0)
		order = compare_roughly(other->cell_area, best->cell_area);
	if (order == 0 && srids[0] != srids[1])
		return srids[0] == search->given_srid ||
			   (srids[1] != search->given_srid && srids[0] < srids[1]);
	return (order ? order : compare_grids(&other->choice.tile.place, &best->choice.tile.place)) < 0;
}

static GridCandidate
candidate(const GridSearch *search, const RasterHeader *tile, double rank)
{
	return (GridCandidate){{.tile = *tile, .crs = search->crs},
						   rank,
						   fabs(grid_cell_area(&tile->place)) * search->metres[0] *
							   search->metres[1]};
}

static void
consider(GridSearch *search, const RasterHeader *tile, double rank)
{
	GridCandidate other = candidate(search, tile, rank);

	if (is_better(search, &other))
		search->best = other;
}

/*
 * A tile of another SRID is met when that SRID is searched.  An unusable tile is refused later, if
 * it turns out to be in range.
 */
static bool
takes_part(const GridSearch *search, const RasterHeader *tile)
{
	return tile->srid == search->crs.srid && grid_is_usable(&tile->place);
}

/* The way from a place to a tile, in the units of the SRID. */
static void
way_to_tile(const GridSearch *search, const RasterHeader *tile, const double place[2],
			double way[2])
{
	Grid grid = {.place = tile->place, .full_circle = crs_full_circle(&search->crs)};
	double size[2] = {tile->width, tile->height};
	double xy[2];

	grid_from_world_near(&grid, place, size[0] / 2, xy);
	way[0] = way[1] = 0;
	for (int axis = 0; axis < 2; axis++)
	{
		double beyond = xy[axis] - fmax(fmin(xy[axis], size[axis]), 0);

		for (int i = 0; i < 2 && fabs(beyond) > EDGE_TOLERANCE; i++)
			way[i] -= beyond * tile->place.step[axis][i];
	}
}

static bool
visit_under(const SourceTile *tile, void *argument)
{
	GridSearch *search = argument;
	double way[2];

	for (int i = 0; i < search->count && takes_part(search, &tile->header); i++)
	{
		way_to_tile(search, &tile->header, search->places[i], way);
		if (way[0] == 0 && way[1] == 0)
		{
			consider(search, &tile->header, i);
			break;
		}
	}
	return true;
}

static bool
visit_near(const SourceTile *tile, void *argument)
{
	GridSearch *search = argument;
	double way[2];

	if (!takes_part(search, &tile->header))
		return true;
	way_to_tile(search, &tile->header, search->places[0], way);
	consider(search, &tile->header,
			 isnan(search->places[0][0])
				 ? INFINITY
				 : hypot(way[0] * search->metres[0], way[1] * search->metres[1]));
	return true;
}

/*
 * Turns to one of the DEM's SRIDs, and transforms the places into it.  Places that cannot be
 * transformed, even for an unknown SRID, are under no tile.  They are reported when they are
 * placed.
 */
static Reprojection
enter_srid(GridSearch *search, int32 srid, double (*places)[2], int count)
{
	const CrsFacts *facts = &search->crs.facts;
	Postgis *postgis = search->source->postgis;
	Reprojection reprojection;

	search->crs = crs_look_up(postgis, srid);
	reprojection =
		reprojection_try(postgis, search->given_srid, srid, crs_full_circle(&search->crs));
	search->count = count;
	memcpy(search->places, places, count * sizeof(places[0]));
	reprojection_apply(&reprojection, search->places, count);

	search->metres[0] = search->metres[1] = facts->unit;
	if (facts->kind == CRS_GEOGRAPHIC)
	{
		search->metres[1] *= facts->semi_major;
		search->metres[0] = search->metres[1] * fmax(cos(search->places[0][1] * facts->unit), 0.01);
	}
	return reprojection;
}

static void
scan_around_places(GridSearch *search, double radius, TileVisitor visit)
{
	Rectangles areas = {0, palloc(sizeof(Rectangle) * 3 * search->count)};

	for (int i = 0; i < search->count && isfinite(radius); i++)
	{
		Rectangle area;

		for (int axis = 0; axis < 2; axis++)
		{
			area.corners[0][axis] = search->places[i][axis] - radius / search->metres[axis];
			area.corners[1][axis] = search->places[i][axis] + radius / search->metres[axis];
		}
		if (isfinite(search->places[i][0] + search->places[i][1]))
			rectangles_add_turns(&areas, area, crs_full_circle(&search->crs));
	}
	if (areas.count > 0 || isinf(radius))
		source_scan_headers(search->source, areas, visit, search);
	pfree(areas.items);
}

static bool
search_srids(GridSearch *search, double (*places)[2], int count, double radius, TileVisitor visit)
{
	ListCell *cell;

	foreach (cell, search->source->srids)
	{
		enter_srid(search, lfirst_int(cell), places, count);
		scan_around_places(search, radius, visit);
	}
	return search->best.choice.tile.width > 0;
}

/* Takes any tile.  This also serves if none is usable, so that the fault of one is reported. */
static GridChoice
any_tile(const DemSource *source, const double likely[2])
{
	RasterHeader tile = source_sample(source, likely);

	return (GridChoice){.tile = tile, .crs = crs_look_up(source->postgis, tile.srid)};
}

static GridChoice
nearest_tile(GridSearch *search, double place[1][2])
{
	for (size_t i = 0; i < lengthof(search_radii); i++)
		if (search_srids(search, place, 1, search_radii[i], visit_near) &&
			search->best.rank <= search_radii[i])
			return search->best.choice;
	return any_tile(search->source, place[0]);
}

static GridChoice
choose_under(DemSource *source, Anchors *anchors, bool resample, int32 first_srid,
			 double first[1][2])
{
	GridSearch search = {.source = source};
	double batch[ANCHOR_BATCH][2];
	double next[2];
	int32 srid;

	if (source->value)
		return any_tile(source, first[0]);
	search.given_srid = first_srid;
	source_sample_srid(source, first[0]);
	if (!resample && !source->has_all_srids && search_srids(&search, first, 1, 0, visit_under))
		return search.best.choice;
	source_find_srids(source, first[0]);
	if (search_srids(&search, first, 1, 0, visit_under))
		return search.best.choice;

	for (bool more = anchors->next(anchors, &srid, next); more;)
	{
		int count = 0;

		CHECK_FOR_INTERRUPTS();
		for (search.given_srid = srid; more && srid == search.given_srid && count < ANCHOR_BATCH;
			 more = anchors->next(anchors, &srid, next))
			memcpy(batch[count++], next, sizeof(next));
		if (search_srids(&search, batch, count, 0, visit_under))
			return search.best.choice;
	}
	search.given_srid = first_srid;
	return nearest_tile(&search, first);
}

static GridChoice
looking_at(GridChoice choice, int32 srid, const double xy[2])
{
	choice.looks_at_srid = srid;
	memcpy(choice.looks_at, xy, sizeof(choice.looks_at));
	return choice;
}

GridChoice
grid_choice_under(DemSource *source, Anchors *anchors, bool resample)
{
	double first[1][2];
	int32 srid;

	anchors->next(anchors, &srid, first[0]);
	return looking_at(choose_under(source, anchors, resample, srid, first), srid, first[0]);
}

static bool
reaches_into_area(const GridSearch *search, const RasterHeader *tile)
{
	const double inner[2][2] = {{TOUCH, TOUCH}, {tile->width - TOUCH, tile->height - TOUCH}};
	double circle = search->to_area.full_circle;
	double ring[OUTLINE_PLACES][2];
	int count = reprojection_outline(&search->to_area, &(Grid){.place = tile->place}, inner, ring);
	Rectangle hull = rectangle_around(ring, count);
	double shift =
		longitude_shift((hull.corners[0][0] + hull.corners[1][0]) / 2,
						(search->bounds.corners[0][0] + search->bounds.corners[1][0]) / 2, circle);

	for (int i = 0; i < count; i++)
		ring[i][0] += shift;
	return count >= 3 && postgis_ring_intersects(search->source->postgis, search->given_srid, ring,
												 count, search->area);
}

static bool
visit_in_area(const SourceTile *tile, void *argument)
{
	GridSearch *search = argument;
	GridCandidate other = candidate(search, &tile->header, 0);

	if (takes_part(search, &tile->header) && is_better(search, &other) &&
		(search->area == 0 || reaches_into_area(search, &tile->header)))
		search->best = other;
	return true;
}

GridChoice
grid_choice_in(DemSource *source, Datum area)
{
	Postgis *postgis = source->postgis;
	GridSearch search = {.source = source};
	double middle[1][2] = {{0, 0}};
	ListCell *cell;

	if (area && postgis_bounds(postgis, area, &search.given_srid, search.bounds.corners))
		search.area = area;
	for (int axis = 0; axis < 2 && search.area; axis++)
		middle[0][axis] = (search.bounds.corners[0][axis] + search.bounds.corners[1][axis]) / 2;
	source_find_srids(source, middle[0]);
	if (source->value)
		return any_tile(source, middle[0]);

	foreach (cell, source->srids)
	{
		Reprojection to_tiles = enter_srid(&search, lfirst_int(cell), middle, 1);
		Crs given = reprojection_changes_nothing(&to_tiles)
						? search.crs
						: crs_describe(postgis, search.given_srid);
		Rectangles areas = EVERYWHERE;

		search.to_area =
			reprojection_open(postgis, search.crs.srid, search.given_srid, crs_full_circle(&given));
		if (search.area == 0 || reprojection_of_rectangle(&to_tiles, search.bounds, &areas))
			source_scan_headers(source, areas, visit_in_area, &search);
	}
	return looking_at(search.best.choice.tile.width > 0 ? search.best.choice
														: nearest_tile(&search, middle),
					  search.given_srid, search.area ? middle[0] : (const double[]){NAN, NAN});
}
