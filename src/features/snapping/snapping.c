/*
 * snapping.c
 *		ST_SnapToTerrain: moving a point to the best cell nearby.
 *
 * The point is the scene's only observer, which gives it a cell, a metric and the tiles in range.
 * Pages are searched in rings from there outwards, and one that cannot win is not read.
 */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_type.h"
#include "miscadmin.h"

#include "api/calls.h"
#include "geometry/longitudes.h"
#include "scene/viewpoints.h"

/* Distances are compared in whole multiples of this many metres, so that rounding breaks no tie. */
#define DISTANCE_STEP 1e-6

typedef enum SnapMethod
{
	SNAP_OPEN,
	SNAP_HIGHEST
} SnapMethod;

/* The highest rank wins, then the nearest cell, and then the first, row by row. */
typedef struct SnapCell
{
	double rank; /* its stored elevation, or 0 for every open cell; -infinity if there is no cell */
	double distance;
	int32 x;
	int32 y;
} SnapCell;

typedef struct SnapSearch
{
	SnapMethod method;
	double height;
	double max_distance;
	Elevations *elevations;
	View view;
	double offset[2]; /* from the centre of the view's cell to the point, in cells */
	double slack;	  /* the same in metres, and a little more */
	SnapCell best;
} SnapSearch;

static bool
beats(const SnapCell *cell, const SnapCell *best)
{
	if (cell->rank != best->rank)
		return cell->rank > best->rank;
	if (cell->distance != best->distance)
		return cell->distance < best->distance;
	return cell->y != best->y ? cell->y < best->y : cell->x < best->x;
}

/* May any cell of a box be the best, given that none is higher than "top"? */
static bool
may_win(const SnapSearch *search, CellBox box, float top)
{
	CellBox offsets = view_offsets(&search->view, box);
	double rank = search->method == SNAP_HIGHEST ? top : 0;
	MetricBounds bounds;
	double nearest;

	if (cells_empty(box) || top == -INFINITY || rank < search->best.rank)
		return false;
	bounds = metric_bounds(&search->view.metric, offsets);
	nearest = sqrt(fmax(metric_squared_span(&bounds, offsets).least, 0)) - search->slack;
	return nearest <= (rank > search->best.rank ? search->max_distance : search->best.distance);
}

static void
search_block(SnapSearch *search, CellBox box)
{
	const View *view = &search->view;
	bool seeks_open = search->method == SNAP_OPEN;
	double ground[BLOCK_CELLS];
	double tops[BLOCK_CELLS];

	elevations_read(search->elevations->ground, box, ground, BLOCK_SIDE);
	elevations_read(seeks_open ? search->elevations : search->elevations->ground, box, tops,
					BLOCK_SIDE);
	for (int32 y = box.y0; y < box.y1; y++)
		for (int32 x = box.x0; x < box.x1; x++)
		{
			int i = (y - box.y0) * BLOCK_SIDE + x - box.x0;
			double cover = (tops[i] - ground[i]) * view->z_factor;
			double distance = metric_distance(&view->metric, x - view->x - search->offset[0],
											  y - view->y - search->offset[1]);
			SnapCell cell = {seeks_open ? 0 : ground[i],
							 rint(distance / DISTANCE_STEP) * DISTANCE_STEP, x, y};

			if ((cover <= 0 || cover < search->height) &&
				distance <= search->max_distance + DISTANCE_STEP && beats(&cell, &search->best))
				search->best = cell;
		}
}

static void
search_page(SnapSearch *search, CellBox box)
{
	Elevations *ground = search->elevations->ground;
	float peaks[PAGE_BLOCKS];

	CHECK_FOR_INTERRUPTS();
	if (cells_empty(box) || !may_win(search, box, ground->top(ground, box.x0, box.y0)))
		return;
	ground->peaks(ground, box.x0, box.y0, peaks);
	for (int32 y = block_start(box.y0); y < box.y1; y += BLOCK_SIDE)
		for (int32 x = block_start(box.x0); x < box.x1; x += BLOCK_SIDE)
		{
			CellBox block = cells_intersect(box, cells_square(x, y, BLOCK_SIDE));

			if (may_win(search, block, peaks[block_in_page(x, y)]))
				search_block(search, block);
		}
	ground->release(ground, box.x0, box.y0);
}

static void
search_rings(SnapSearch *search, CellBox cells)
{
	CellBox inner = {0};
	CellBox ring = cells_square(page_start(search->view.x), page_start(search->view.y), PAGE_SIDE);

	for (; cells_count(inner) < cells_count(cells); ring = cells_grow(ring, PAGE_SIDE))
	{
		CellBox box = cells_intersect(ring, cells);

		for (int32 y = page_start(box.y0); y < box.y1 && !cells_empty(box); y += PAGE_SIDE)
		{
			bool is_whole_row = y == ring.y0 || y + PAGE_SIDE == ring.y1;
			int32 step = is_whole_row ? PAGE_SIDE : ring.x1 - ring.x0 - PAGE_SIDE;

			for (int32 x = is_whole_row ? page_start(box.x0) : ring.x0; x < box.x1; x += step)
				search_page(search, cells_intersect(cells, cells_square(x, y, PAGE_SIDE)));
		}
		inner = box;
	}
}

/* Returns false if no cell will do. */
static bool
find_cell(const Scene *scene, SnapSearch *search, double world[2])
{
	const Terrain *terrain = scene->terrain;
	Viewpoint viewpoint = viewpoint_read(scene->stash, scene->viewpoints, 0);
	const View *view = &viewpoint.view;
	CellBox cells = terrain->catalog->bounds;

	if (!viewpoint.stands)
		return false;
	search->view = *view;
	search->elevations = terrain_elevations(terrain);
	grid_from_world_near(&terrain->grid, viewpoint.world, view->x, search->offset);
	search->offset[0] -= view->x + 0.5;
	search->offset[1] -= view->y + 0.5;
	search->slack =
		1.01 * metric_distance(&view->metric, search->offset[0], search->offset[1]) + DISTANCE_STEP;

	/* Filled voids are ground beyond the DEM too, of which the point's own cell is the nearest. */
	if (!isnan(terrain->void_elevation))
		cells = cells_grow(cells_enclose(cells, cells_square(view->x, view->y, 1)), 1);
	search_rings(search, cells_intersect(cells, cells_grow(viewpoint.reach, 1)));
	grid_to_world(&terrain->grid, search->best.x + 0.5, search->best.y + 0.5, world);
	return search->best.rank > -INFINITY;
}

/* Returns a place of the DEM as a point that has the SRID, the Z and the turn of the given one. */
static Datum
point_like(const Call *call, const Site *given, const double world[2])
{
	Postgis *postgis = call->scene->request.postgis;
	int32 dem_srid = call->scene->terrain->grid.srid;
	Crs crs = crs_describe(postgis, given->srid ? given->srid : dem_srid);
	Reprojection back = reprojection_open(postgis, dem_srid, given->srid, crs_full_circle(&crs));
	double xy[1][2] = {{world[0], world[1]}};
	const char *failure = reprojection_apply(&back, xy, 1);
	MemoryContext caller;
	Datum point;

	if (failure)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("the cell that was found cannot be transformed to SRID %d", given->srid),
				errdetail_internal("%s", failure));
	xy[0][0] += longitude_shift(xy[0][0], given->first.xy[0], back.full_circle);
	caller = MemoryContextSwitchTo(call->result_context);
	point = postgis_point(postgis, given->srid, xy[0]);
	if (given->first.has_z)
		point = OidFunctionCall2(find_function(postgis->schema, "st_force3dz", 2,
											   (const Oid[]){postgis->geometry_type, FLOAT8OID}),
								 point, Float8GetDatum(given->first.z));
	MemoryContextSwitchTo(caller);
	return point;
}

static NullableDatum
make_snapped_point(Call *call)
{
	static const char *const methods[] = {"open", "highest"};
	Arguments *arguments = &call->arguments;
	SceneRequest request = read_scene_request(arguments);
	SnapSearch search = {.method =
							 argument_keyword(arguments, "method", methods, lengthof(methods)),
						 .height = argument_number(arguments, "height", 0, 0, GREATEST_LENGTH),
						 .max_distance = request.limits.max_distance,
						 .best = {.rank = -INFINITY}};
	double world[2];
	Site given;

	if (!read_place(arguments, "geom", &request))
		return NULL_RESULT;
	sites_require_one_point(&request.observers, "ST_SnapToTerrain");
	request.needs.works_alone = true;
	if (!find_cell(call_set_up_scene(call, &request), &search, world))
		return NULL_RESULT;
	(void) sites_next(sites_open(&request.observers), &given);
	return (NullableDatum){point_like(call, &given, world), false};
}

const Feature snap_feature = {"max_distance", .make_value = make_snapped_point};
