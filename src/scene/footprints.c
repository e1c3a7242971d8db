/*
 * footprints.c
 *		Transforming sites, and tracing the cells under their lines and polygons.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"
#include "utils/memutils.h"

#include "assertions.h"
#include "geometry/shape_reader.h"
#include "scene/footprints.h"
#include "server/compat.h"

/* A polygon is scanned so many rows at a time, which may hold no cell to be interrupted at. */
#define ROWS_AT_ONCE 1024

/* A WARNING gives the ids of so many targets. */
#define NAMED_TARGETS 5

/* The placing of all the observers, or all the targets, of a call. */
typedef struct SitePlacer
{
	ShapeScope scope;
	Terrain *terrain;
	const Sites *sites;
	SpotSink *sink;
	MemoryContext context;
	CellBox extent; /* of the DEM; empty until it is needed */

	/* For the SRID of the site in hand. */
	int32 srid;
	Reprojection to_grid;
	ShapeReader *shapes; /* NULL until there is a line or polygon */

	int32 lost_targets; /* how many could not be transformed */
	StringInfoData lost_ids;
} SitePlacer;

/* One pass over the cells of a site that is more than a point. */
typedef struct FootprintPass
{
	SitePlacer *placer;
	const Site *site;
	bool counts_only;
	int64 most_cells; /* the pass ends early if it goes beyond either limit */
	int64 most_rows;

	int64 cells;
	int64 empty_rows;	 /* of polygons, that were scanned without finding a cell */
	const char *failure; /* why the site cannot be transformed, or NULL */

	/* A line may have many vertices in one cell, so the last spot waits for the next. */
	double last[2];
	double last_z;
} FootprintPass;

void
footprints_locate(const Terrain *terrain, const double world[2], int32 near_column, int32 cell[2])
{
	double xy[2];
	int on_edge = 0;

	grid_from_world_near(&terrain->grid, world, near_column, xy);
	for (int axis = 0; axis < 2; axis++)
	{
		cell[axis] = cell_holding(xy[axis]);
		on_edge |= (xy[axis] - cell[axis] < EDGE_TOLERANCE) << axis;
	}
	for (int back = 0; terrain->catalog && on_edge && back < 4; back++)
	{
		int32 x = cell[0] - (back & 1);
		int32 y = cell[1] - (back >> 1);

		if ((back & on_edge) == back && catalog_covers(terrain->catalog, x, y))
		{
			cell[0] = x;
			cell[1] = y;
			return;
		}
	}
}

static void
turn_to_srid(SitePlacer *placer, const Site *site)
{
	const Sites *sites = placer->sites;
	const Grid *grid = &placer->terrain->grid;

	if (site->srid != 0 && grid->srid == 0)
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("%s has SRID %d, but the DEM has none",
				   sites->array ? sites_name(sites, site->id) : sites->noun, site->srid),
			errhint(
				"Give the DEM its SRID with UpdateRasterSRID or ST_SetSRID, or pass a point in SRID 0."));
	placer->srid = site->srid;
	placer->to_grid = reprojection_try(sites->postgis, site->srid, grid->srid, grid->full_circle);
	if (placer->shapes)
		shape_reader_destroy(placer->shapes);
	placer->shapes = NULL;
}

/*
 * Deals with a site that cannot be transformed.  One such row does not fail a whole array, and gets
 * a spot that is nowhere.  Observers there are reported with the others that have no ground.
 */
static void
pass_on_lost(SitePlacer *placer, const Site *site, const char *reason)
{
	if (placer->sites->array == NULL)
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("%s at (%.12g, %.12g) cannot be transformed from SRID %d to the DEM's SRID %d",
				   sites_name(placer->sites, site->id), site->first.xy[0], site->first.xy[1],
				   site->srid, placer->terrain->grid.srid),
			errdetail_internal("%s.", reason),
			errhint(
				"Check the point's SRID, and that its coordinates are not swapped: x (longitude) comes first."));
	if (placer->sites->role == SITE_TARGET && ++placer->lost_targets <= NAMED_TARGETS)
		appendStringInfo(&placer->lost_ids, "%s%lld", placer->lost_targets > 1 ? ", " : "",
						 (long long) site->id);
	placer->sink->accept(placer->sink, site, &(Spot){{NAN, NAN}, site->first.z});
}

/* This comes for every call in a statement, because each leaves out rows of its own. */
static void
warn_of_lost_targets(const SitePlacer *placer)
{
	if (placer->lost_targets > 0)
		ereport(
			WARNING,
			errmsg_plural(
				"%d target is left out, as it cannot be transformed to the DEM's SRID: id %s%s",
				"%d targets are left out, as they cannot be transformed to the DEM's SRID: ids %s%s",
				placer->lost_targets, placer->lost_targets, placer->lost_ids.data,
				placer->lost_targets > NAMED_TARGETS ? ", ..." : ""),
			errhint(
				"Check that the SRID is in spatial_ref_sys, and that x (longitude) comes first."));
}

static void
pass_on_point(SitePlacer *placer, const Site *site)
{
	Spot spot = {{site->first.xy[0], site->first.xy[1]}, site->first.z};
	const char *failure = reprojection_apply(&placer->to_grid, &spot.world, 1);

	if (failure)
		pass_on_lost(placer, site, failure);
	else
		placer->sink->accept(placer->sink, site, &spot);
}

static bool
is_beyond_limits(const FootprintPass *pass)
{
	return pass->cells > pass->most_cells || pass->empty_rows > pass->most_rows;
}

static void
pass_on_last(const FootprintPass *pass)
{
	Spot spot = {.z = pass->last_z};

	if (pass->counts_only)
		return;
	grid_to_world(&pass->placer->terrain->grid, pass->last[0], pass->last[1], spot.world);
	pass->placer->sink->accept(pass->placer->sink, pass->site, &spot);
}

static void
stand_at(FootprintPass *pass, const double xy[2], double z)
{
	CHECK_FOR_INTERRUPTS();
	if (pass->cells > 0 && cell_holding(xy[0]) == cell_holding(pass->last[0]) &&
		cell_holding(xy[1]) == cell_holding(pass->last[1]))
	{
		pass->last_z = Max(pass->last_z, z);
		return;
	}
	if (pass->cells++ > 0)
		pass_on_last(pass);
	memcpy(pass->last, xy, sizeof(pass->last));
	pass->last_z = z;
}

/* Also serves for a point in a collection, which is a line that ends where it starts. */
static void
stand_on_line(FootprintPass *pass, const ShapeCopy *line, CellBox clip)
{
	int64 before = pass->cells;

	for (size_t i = 0; i < line->count && !is_beyond_limits(pass); i++)
	{
		EdgeWalk walk = edge_walk(line->edges[i], clip);
		double xy[2];
		double share;

		/* A repeated vertex on a cell's edge does not enter the cell beyond. */
		if (is_same_place(line->edges[i].from, line->edges[i].to))
			continue;
		while (!is_beyond_limits(pass) && edge_next_cell(&walk, xy, &share))
			stand_at(pass, xy, line->z[i][0] + share * (line->z[i][1] - line->z[i][0]));
	}
	if (pass->cells == before &&
		is_same_place(line->edges[0].from, line->edges[line->count - 1].to))
		stand_at(pass, line->edges[0].from, line->z[0][0]);
}

/* Returns whether the polygon holds the centre of any cell. */
static bool
stand_on_polygon(FootprintPass *pass, const ShapeCopy *polygon, CellBox clip, double z)
{
	CellBox box = cells_intersect(polygon_box(polygon->edges, polygon->count), clip);
	int32 *crossings = palloc_extended(polygon->count * sizeof(int32), MCXT_ALLOC_HUGE);
	bool any = false;

	for (int32 y = box.y0; y < box.y1 && !cells_empty(box) && !is_beyond_limits(pass);
		 y += ROWS_AT_ONCE)
	{
		CellBox rows = {box.x0, y, box.x1, Min(y + ROWS_AT_ONCE, box.y1)};
		PolygonWalk walk = polygon_walk(polygon->edges, polygon->count, crossings, rows);
		int64 before = pass->cells;
		CellBox run;

		CHECK_FOR_INTERRUPTS();
		while (!is_beyond_limits(pass) && polygon_next_run(&walk, &run))
			for (int32 x = run.x0; x < run.x1 && !is_beyond_limits(pass); x++)
			{
				stand_at(pass, (double[2]){x + 0.5, run.y0 + 0.5}, z);
				any = true;
			}
		pass->empty_rows += Max(rows.y1 - rows.y0 - (pass->cells - before), 0);
	}
	pfree(crossings);
	return any;
}

/* Counts a site's cells, and unless the pass only counts, hands them to the sink. */
static void
run_pass(FootprintPass *pass)
{
	ShapeReader *shapes = pass->placer->shapes;
	const ShapePart *part;

	pass->cells = pass->empty_rows = 0;
	pass->failure = NULL;
	shape_reader_start(shapes, pass->site->wkb, pass->site->wkb_size);
	while (!is_beyond_limits(pass) && (part = shape_reader_next(shapes)) != NULL)
	{
		bool has_centre = false;
		double xy[2];

		pass->failure = part->failure;
		if (pass->failure)
			return;
		for (int i = 0; i < part->copy_count; i++)
			if (part->kind == PATH_SHELL)
				has_centre |= stand_on_polygon(pass, &part->copies[i], part->clip, part->z);
			else
				stand_on_line(pass, &part->copies[i], part->clip);
		if (part->kind == PATH_SHELL && !has_centre && shape_reader_inner_point(shapes, xy))
			stand_at(pass, xy, part->z);
	}
	if (pass->cells > 0)
		pass_on_last(pass);
}

static NEVER_RETURNS void
refuse_large(const FootprintPass *pass)
{
	const char *name = sites_name(pass->placer->sites, pass->site->id);

	ereport(
		ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
		pass->cells > pass->most_cells
			? errmsg("%s stands on more than %lld cells", name, (long long) pass->most_cells)
			: errmsg("%s spans more than %lld rows of cells", name, (long long) pass->most_rows),
		errdetail("That is the limit for one line or polygon."),
		errhint(
			"Use a sample of its points, such as ST_GeneratePoints gives for a polygon and ST_LineInterpolatePoints for a line, or a coarser DEM."));
}

/* Finding the DEM's extent takes a pass over its table, so it waits until a site is large. */
static CellBox
extent_of_dem(ShapeScope *scope)
{
	SitePlacer *placer = (SitePlacer *) scope;

	if (cells_empty(placer->extent))
		placer->extent = terrain_whole_extent(placer->terrain);
	return placer->extent;
}

static void
pass_on_shape(SitePlacer *placer, const Site *site)
{
	const Terrain *terrain = placer->terrain;
	int64 limit = placer->sites->role == SITE_OBSERVER ? MOST_OBSERVER_CELLS : MOST_TARGET_CELLS;
	FootprintPass pass = {.placer = placer, .site = site, .counts_only = true};

	/* A site that has nothing to stand on beyond the DEM may be cut to the DEM. */
	bool needs_tiles = isnan(site->elevation) && placer->sites->z != OBSERVER_Z_ELEVATION &&
					   isnan(terrain->void_elevation);

	if (placer->shapes == NULL)
	{
		MemoryContext caller = MemoryContextSwitchTo(placer->context);

		placer->shapes = shape_reader_create(placer->sites->postgis, site->srid, &terrain->grid,
											 &placer->scope, false);
		MemoryContextSwitchTo(caller);
	}
	placer->scope =
		(ShapeScope){WHOLE_GRID, terrain->focus_column, needs_tiles ? extent_of_dem : NULL};
	pass.most_cells = needs_tiles ? MOST_OBSERVER_CELLS : limit;
	pass.most_rows = needs_tiles ? MOST_OBSERVER_CELLS : MOST_TARGET_CELLS;
	run_pass(&pass);
	if (needs_tiles && (pass.failure || is_beyond_limits(&pass)))
	{
		placer->scope.cells = extent_of_dem(&placer->scope);
		pass.most_cells = limit;
		pass.most_rows = PG_INT64_MAX;
		run_pass(&pass);
	}
	if (is_beyond_limits(&pass))
		refuse_large(&pass);
	if (pass.failure)
		pass_on_lost(placer, site, pass.failure);
	else if (pass.cells == 0)
		pass_on_point(placer, site);
	else
	{
		pass.counts_only = false;
		run_pass(&pass);
		ASSERT(pass.failure == NULL && !is_beyond_limits(&pass));
	}
}

void
footprints_each(Terrain *terrain, const Sites *sites, SpotSink *sink)
{
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "viewshed footprint", ALLOCSET_DEFAULT_SIZES);
	SitePlacer placer = {.terrain = terrain,
						 .sites = sites,
						 .sink = sink,
						 .context = CurrentMemoryContext,
						 .srid = -1};
	SiteReader *reader = sites_open(sites);
	Site site;

	initStringInfo(&placer.lost_ids);
	while (sites_next(reader, &site))
	{
		MemoryContextSwitchTo(scratch);
		if (site.srid != placer.srid)
			turn_to_srid(&placer, &site);
		if (placer.to_grid.failure)
			pass_on_lost(&placer, &site, placer.to_grid.failure);
		else if (site.is_point)
			pass_on_point(&placer, &site);
		else
			pass_on_shape(&placer, &site);
		MemoryContextSwitchTo(placer.context);
		MemoryContextReset(scratch);
	}
	warn_of_lost_targets(&placer);
	if (placer.shapes)
		shape_reader_destroy(placer.shapes);
	sites_close(reader);
	MemoryContextDelete(scratch);
}
