/*
 * footprints.c
 *		Transforming sites, and tracing the cells under their lines and polygons.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"
#include "utils/memutils.h"

#include "server/compat.h"
#include "geometry/shape_cells.h"
#include "scene/footprints.h"

/* So many points are transformed at a time. */
#define BATCH 64

/* A polygon is scanned so many rows at a time, which may hold no cell to be interrupted at. */
#define ROWS_AT_ONCE 1024

typedef struct Tracer
{
	Terrain *terrain;
	const Sites *sites;
	SpotSink *sink;
	Transformation transformation; /* between equal SRIDs if there is none */
	int32 given_srid;
	CellBox extent; /* of the DEM; empty until needed */

	int waiting; /* points */
	Site points[BATCH];
} Tracer;

/* One pass over a site that is more than a point. */
typedef struct Trace
{
	Tracer *tracer;
	const Site *site;
	double (*vertices)[2]; /* all of its paths', in grid coordinates */
	CellBox clip;
	bool counts_only;
	int64 limit;
	int64 cells;

	/* A line may have many vertices in one cell, so the last spot waits for the next. */
	double last[2];
	double last_z;
} Trace;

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
prepare_for_srid(Tracer *tracer, const Site *site)
{
	int32 srid = tracer->terrain->grid.srid;

	if (site->srid != 0 && srid == 0)
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("%s has SRID %d, but the DEM has none",
				   tracer->sites->array ? sites_name(tracer->sites, site->id) : tracer->sites->noun,
				   site->srid),
			errhint(
				"Give the DEM its SRID with UpdateRasterSRID or ST_SetSRID, or pass a point in SRID 0."));
	tracer->given_srid = site->srid;
	tracer->transformation = (Transformation){site->srid ? site->srid : srid, srid, NULL, NULL};
	if (tracer->transformation.from_srid != srid)
		postgis_prepare_transform(tracer->sites->postgis, &tracer->transformation);
}

/* Returns NULL, or why the places stay as they are. */
static const char *
transform(const Tracer *tracer, double (*places)[2], int count)
{
	if (tracer->transformation.from_srid == tracer->transformation.to_srid)
		return NULL;
	return postgis_transform(tracer->sites->postgis, &tracer->transformation, places, count);
}

static void
require_transformed(const Tracer *tracer, const Site *site, const char *failure)
{
	if (failure)
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("%s at (%.12g, %.12g) cannot be transformed from SRID %d to the DEM's SRID %d",
				   sites_name(tracer->sites, site->id), site->first.xy[0], site->first.xy[1],
				   tracer->transformation.from_srid, tracer->transformation.to_srid),
			errdetail_internal("%s", failure),
			errhint(
				"Check the point's SRID, and that its coordinates are not swapped: x (longitude) comes first."));
}

static void
pass_on_points(Tracer *tracer)
{
	double world[BATCH][2];
	bool failed;

	for (int i = 0; i < tracer->waiting; i++)
		memcpy(world[i], tracer->points[i].first.xy, sizeof(world[i]));
	failed = tracer->waiting > 0 && transform(tracer, world, tracer->waiting);
	for (int i = 0; i < tracer->waiting; i++)
	{
		const Site *site = &tracer->points[i];

		/* PostGIS does not say which point it could not transform. */
		const char *failure = failed ? transform(tracer, &world[i], 1) : NULL;
		Spot spot = {{failure ? NAN : world[i][0], failure ? NAN : world[i][1]}, site->first.z};

		/* One row from the far side of the planet does not fail a whole table. */
		if (tracer->sites->array == NULL)
			require_transformed(tracer, site, failure);
		tracer->sink->accept(tracer->sink, site, &spot);
	}
	tracer->waiting = 0;
}

static void
to_grid(const Trace *trace, double (*places)[2], int count)
{
	const Terrain *terrain = trace->tracer->terrain;

	require_transformed(trace->tracer, trace->site, transform(trace->tracer, places, count));
	for (int i = 0; i < count; i++)
		grid_from_world_near(&terrain->grid, places[i], terrain->focus_column, places[i]);
}

static void
load_vertices(Trace *trace)
{
	WkbWalk walk = wkb_walk(trace->site->wkb, trace->site->wkb_size);
	size_t count = 0;
	WkbPath path;

	/* No vertex is smaller in WKB. */
	trace->vertices = palloc(trace->site->wkb_size);
	while (wkb_next_path(&walk, &path))
		for (uint32 i = 0; i < path.count; i++)
			memcpy(trace->vertices[count++], wkb_vertex(&path, i).xy, sizeof(trace->vertices[0]));
	for (size_t done = 0; done < count; done += BATCH)
	{
		CHECK_FOR_INTERRUPTS();
		to_grid(trace, trace->vertices + done, (int) Min(count - done, BATCH));
	}
}

static void
pass_on_last(const Trace *trace)
{
	Spot spot = {.z = trace->last_z};

	grid_to_world(&trace->tracer->terrain->grid, trace->last[0], trace->last[1], spot.world);
	if (!trace->counts_only)
		trace->tracer->sink->accept(trace->tracer->sink, trace->site, &spot);
}

static void
stand_at(Trace *trace, const double xy[2], double z)
{
	CHECK_FOR_INTERRUPTS();
	if (trace->cells > 0 && cell_holding(xy[0]) == cell_holding(trace->last[0]) &&
		cell_holding(xy[1]) == cell_holding(trace->last[1]))
	{
		trace->last_z = Max(trace->last_z, z);
		return;
	}
	if (trace->cells++ > 0)
		pass_on_last(trace);
	memcpy(trace->last, xy, sizeof(trace->last));
	trace->last_z = z;
}

static Edge
edge_between(const double from[2], const double to[2])
{
	return (Edge){{from[0], from[1]}, {to[0], to[1]}};
}

static void
trace_line(Trace *trace, const WkbPath *path, double (*vertices)[2])
{
	int64 before = trace->cells;

	for (uint32 i = 1; i < path->count && trace->cells <= trace->limit; i++)
	{
		EdgeWalk walk = edge_walk(edge_between(vertices[i - 1], vertices[i]), trace->clip);
		double from_z = wkb_vertex(path, i - 1).z;
		double to_z = wkb_vertex(path, i).z;
		double xy[2];
		double share;

		/* A repeated vertex on a cell's edge does not enter the cell beyond. */
		if (vertices[i - 1][0] == vertices[i][0] && vertices[i - 1][1] == vertices[i][1])
			continue;
		while (trace->cells <= trace->limit && edge_next_cell(&walk, xy, &share))
			stand_at(trace, xy, from_z + share * (to_z - from_z));
	}
	if (trace->cells == before && vertices[0][0] == vertices[path->count - 1][0] &&
		vertices[0][1] == vertices[path->count - 1][1])
		stand_at(trace, vertices[0], wkb_vertex(path, 0).z);
}

/* For a polygon that holds no cell's centre. */
static void
stand_on_surface(Trace *trace, const WkbPath *rings, int ring_count)
{
	Postgis *postgis = trace->tracer->sites->postgis;
	StringInfoData wkb;
	WkbReader reader;
	WkbPoint point;

	initStringInfo(&wkb);
	postgis_start_wkb(&wkb, WKB_POLYGON, 0);
	postgis_append_count(&wkb, ring_count);
	for (const WkbPath *ring = rings; ring < rings + ring_count; ring++)
	{
		postgis_append_count(&wkb, ring->count);
		for (uint32 i = 0; i < ring->count; i++)
			appendBinaryStringInfo(&wkb, (const char *) wkb_vertex(ring, i).xy, sizeof(point.xy));
	}
	reader = postgis_open_wkb(postgis,
							  OidFunctionCall1(find_function(postgis->schema, "st_pointonsurface",
															 1, &postgis->geometry_type),
											   postgis_from_wkb(postgis, &wkb)));
	point = postgis_next_point(&reader);
	if (isnan(point.xy[0]))
		point = wkb_vertex(rings, 0);
	to_grid(trace, &point.xy, 1);
	stand_at(trace, point.xy, wkb_vertex(rings, 0).z);
}

/* Returns whether any centre is inside. */
static bool
scan_polygon(Trace *trace, Edge *edges, size_t count, CellBox box, double z)
{
	int32 *crossings = palloc(count * sizeof(int32));
	bool any = false;

	for (int32 y = box.y0; y < box.y1 && trace->cells <= trace->limit; y += ROWS_AT_ONCE)
	{
		PolygonWalk walk = polygon_walk(
			edges, count, crossings, (CellBox){box.x0, y, box.x1, Min(y + ROWS_AT_ONCE, box.y1)});
		CellBox run;

		CHECK_FOR_INTERRUPTS();
		while (trace->cells <= trace->limit && polygon_next_run(&walk, &run))
			for (int32 x = run.x0; x < run.x1 && trace->cells <= trace->limit; x++)
			{
				stand_at(trace, (double[2]){x + 0.5, run.y0 + 0.5}, z);
				any = true;
			}
	}
	pfree(crossings);
	return any;
}

static void
trace_polygon(Trace *trace, const WkbPath *rings, int ring_count, double (*vertices)[2],
			  size_t count)
{
	Edge *edges = MemoryContextAllocHuge(CurrentMemoryContext, count * sizeof(Edge));
	Edge *edge = edges;
	CellBox box = {0};

	for (const WkbPath *ring = rings; ring < rings + ring_count; vertices += ring->count, ring++)
		for (uint32 i = 0; i < ring->count; i++)
		{
			*edge++ = edge_between(vertices[i], vertices[(i + 1) % ring->count]);
			box = cells_enclose(
				box, cells_square(cell_holding(vertices[i][0]), cell_holding(vertices[i][1]), 1));
		}
	if (!scan_polygon(trace, edges, count, cells_intersect(box, trace->clip),
					  wkb_vertex(rings, 0).z))
		stand_on_surface(trace, rings, ring_count);
	pfree(edges);
}

/* Counts the cells until they pass the limit, and unless it only counts, passes them on. */
static void
trace_paths(Trace *trace)
{
	WkbWalk walk = wkb_walk(trace->site->wkb, trace->site->wkb_size);
	double(*vertices)[2] = trace->vertices;
	int capacity = 1;
	WkbPath *paths = palloc(capacity * sizeof(WkbPath));
	WkbPath next;

	trace->cells = 0;
	for (bool more = wkb_next_path(&walk, &next); more && trace->cells <= trace->limit;)
	{
		size_t vertex_count = 0;
		int count = 0;

		do
		{
			if (count == capacity)
				paths = repalloc(paths, (capacity *= 2) * sizeof(WkbPath));
			paths[count++] = next;
			vertex_count += next.count;
			more = wkb_next_path(&walk, &next);
		} while (more && next.kind == PATH_HOLE);
		if (paths[0].kind == PATH_SHELL)
			trace_polygon(trace, paths, count, vertices, vertex_count);
		else
			trace_line(trace, paths, vertices);
		vertices += vertex_count;
	}
	if (trace->cells == 0)
		stand_at(trace, trace->vertices[0], trace->site->first.z);
	pass_on_last(trace);
}

static NEVER_RETURNS void
refuse_large(const Trace *trace)
{
	const Sites *sites = trace->tracer->sites;

	ereport(
		ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
		errmsg("%s stands on more than %lld cells", sites_name(sites, trace->site->id),
			   (long long) trace->limit),
		errdetail("That is the limit for one line or polygon."),
		errhint(
			"Use a sample of its points, such as ST_GeneratePoints gives for a polygon and ST_LineInterpolatePoints for a line, or a coarser DEM."));
}

static void
pass_on_shape(Tracer *tracer, const Site *site)
{
	Trace trace = {.tracer = tracer, .site = site, .clip = WHOLE_GRID, .counts_only = true};
	bool needs_tiles = isnan(site->elevation) && tracer->sites->z != OBSERVER_Z_ELEVATION &&
					   isnan(tracer->terrain->void_elevation);

	trace.limit = tracer->sites->role == SITE_OBSERVER ? MOST_OBSERVER_CELLS : MOST_TARGET_CELLS;
	load_vertices(&trace);
	trace_paths(&trace);

	/* Finding the DEM's extent takes a pass over its table, so it waits for a large site. */
	if (trace.cells > MOST_OBSERVER_CELLS && needs_tiles)
	{
		if (cells_empty(tracer->extent))
			tracer->extent = terrain_whole_extent(tracer->terrain);
		trace.clip = tracer->extent;
		trace_paths(&trace);
	}
	if (trace.cells > trace.limit)
		refuse_large(&trace);
	trace.counts_only = false;
	trace_paths(&trace);
}

void
footprints_each(Terrain *terrain, const Sites *sites, SpotSink *sink)
{
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "viewshed footprint", ALLOCSET_DEFAULT_SIZES);
	Tracer tracer = {.terrain = terrain, .sites = sites, .sink = sink, .given_srid = -1};
	SiteReader *reader = sites_open(sites);
	Site site;

	while (sites_next(reader, &site))
	{
		MemoryContext caller = MemoryContextSwitchTo(scratch);

		if (!site.is_point || site.srid != tracer.given_srid || tracer.waiting == BATCH)
			pass_on_points(&tracer);
		if (site.srid != tracer.given_srid)
			prepare_for_srid(&tracer, &site);
		if (site.is_point)
			tracer.points[tracer.waiting++] = site;
		else
			pass_on_shape(&tracer, &site);
		MemoryContextSwitchTo(caller);
		MemoryContextReset(scratch);
	}
	pass_on_points(&tracer);
	sites_close(reader);
	MemoryContextDelete(scratch);
}
