/*
 * map_area.c
 *		From a geometry to polygons on the grid.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "geometry/shape_reader.h"
#include "geometry/simple_wkb.h"
#include "scene/map_area.h"

/* An area that has to be cut is cut to the DEM, beyond which a map has no cells. */
typedef struct AreaScope
{
	ShapeScope scope;
	const Terrain *terrain;
	CellBox extent; /* of the DEM; empty until it is needed */
} AreaScope;

static void
require_finite(const WkbPath *path)
{
	for (uint32 i = 0; i < path->count; i++)
	{
		WkbPoint vertex = wkb_vertex(path, i);

		if (!isfinite(vertex.xy[0]) || !isfinite(vertex.xy[1]))
			ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					errmsg("area has a coordinate that is not finite"),
					errhint("For the whole DEM, leave area out."));
	}
}

static Datum
mend(Postgis *postgis, const char *function, Datum geometry)
{
	return OidFunctionCall1(find_function(postgis->schema, function, 1, &postgis->geometry_type),
							geometry);
}

MapArea *
area_read(Postgis *postgis, Datum geometry)
{
	MapArea *area = palloc0(sizeof(MapArea));
	bytea *wkb = simple_wkb_of(postgis, geometry, &area->srid);
	WkbWalk walk = wkb_walk(VARDATA(wkb), VARSIZE(wkb) - VARHDRSZ);
	bool has_polygon = false;
	WkbPath path;

	if (postgis_is_empty(postgis, geometry))
		return NULL;
	area->wkb = wkb;
	while (wkb_next_path(&walk, &path))
	{
		require_finite(&path);
		has_polygon |= path.kind == PATH_SHELL;
	}
	if (walk.fault != WKB_SOUND || !has_polygon)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("area must be a polygon, or a collection that has one"),
				errhint("ST_Buffer or ST_Expand makes a polygon around a point or a line."));
	area->geometry = mend(postgis, "st_makevalid", mend(postgis, "st_forcesfs", geometry));
	return area;
}

static CellBox
extent_of_dem(ShapeScope *self)
{
	AreaScope *scope = (AreaScope *) self;

	if (cells_empty(scope->extent))
		scope->extent = terrain_whole_extent(scope->terrain);
	return scope->extent;
}

/* The area that closed rings enclose, in cells.  Rings that run opposite ways cancel out. */
static double
enclosed_cells(const Edge *edges, size_t count)
{
	double twice = 0;

	for (size_t i = 0; i < count; i++)
		twice += (edges[i].from[0] - edges[i].to[0]) * (edges[i].from[1] + edges[i].to[1]);
	return fabs(twice) / 2;
}

static void
add_polygon(MapArea *area, const ShapeCopy *copy, CellBox clip)
{
	CellBox box = cells_intersect(polygon_box(copy->edges, copy->count), clip);
	size_t size = copy->count * sizeof(Edge);
	AreaPolygon *polygon;

	if (cells_empty(box))
		return;
	polygon = palloc(sizeof(AreaPolygon));
	*polygon = (AreaPolygon){memcpy(palloc_extended(size, MCXT_ALLOC_HUGE), copy->edges, size),
							 copy->count, box};
	area->polygons = lappend(area->polygons, polygon);
	area->box = cells_enclose(area->box, box);
	area->cell_count +=
		enclosed_cells(copy->edges, copy->shell_count) -
		enclosed_cells(copy->edges + copy->shell_count, copy->count - copy->shell_count);
}

void
area_place(MapArea *area, const Terrain *terrain)
{
	AreaScope scope = {{WHOLE_GRID, terrain->focus_column, extent_of_dem}, terrain, {0}};
	size_t most_edges = 0;
	const ShapePart *part;
	ShapeReader *reader;

	if (area->srid != 0 && terrain->grid.srid == 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("area has SRID %d, but the DEM has none", area->srid),
				errhint("Give the DEM its SRID with UpdateRasterSRID or ST_SetSRID, or pass an "
						"area in SRID 0."));
	reader =
		shape_reader_create(terrain->crs.postgis, area->srid, &terrain->grid, &scope.scope, false);
	shape_reader_start(reader, VARDATA(area->wkb), VARSIZE(area->wkb) - VARHDRSZ);
	while ((part = shape_reader_next(reader)) != NULL)
	{
		if (part->kind != PATH_SHELL)
			continue;

		if (part->failure)
			ereport(
				ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("area cannot be transformed from SRID %d to the DEM's SRID %d", area->srid,
					   terrain->grid.srid),
				errdetail_internal("%s.", part->failure),
				errhint(
					"Check its SRID, and that x (longitude) comes first. If it reaches far beyond "
					"the DEM, cut it down with ST_Intersection, or give it in the DEM's SRID."));
		for (int i = 0; i < part->copy_count; i++)
		{
			add_polygon(area, &part->copies[i], part->clip);
			most_edges = Max(most_edges, part->copies[i].count);
		}
	}
	shape_reader_destroy(reader);
	area->crossings = palloc_extended(most_edges * sizeof(int32), MCXT_ALLOC_HUGE);
}

void
area_shift(MapArea *area, const int32 shift[2])
{
	ListCell *cell;

	area->box = cells_shift(area->box, shift[0], shift[1]);
	foreach (cell, area->polygons)
	{
		AreaPolygon *polygon = lfirst(cell);

		polygon->box = cells_shift(polygon->box, shift[0], shift[1]);
		for (size_t i = 0; i < polygon->edge_count; i++)
			for (int axis = 0; axis < 2; axis++)
			{
				polygon->edges[i].from[axis] += shift[axis];
				polygon->edges[i].to[axis] += shift[axis];
			}
	}
}

static void
set_bits(uint64 *row, int32 first, int32 end)
{
	while (first < end)
	{
		int count = Min(end - first, 64 - first % 64);

		row[first / 64] |= PG_UINT64_MAX >> (64 - count) << (first % 64);
		first += count;
	}
}

void
area_mark(MapArea *area, CellBox box, uint64 *bits, int words_in_row)
{
	ListCell *cell;

	foreach (cell, area->polygons)
	{
		AreaPolygon *polygon = lfirst(cell);
		CellBox clip = cells_intersect(polygon->box, box);
		PolygonWalk walk;
		CellBox run;

		if (cells_empty(clip))
			continue;
		walk = polygon_walk(polygon->edges, polygon->edge_count, area->crossings, clip);
		while (polygon_next_run(&walk, &run))
		{
			CHECK_FOR_INTERRUPTS();
			set_bits(bits + (ptrdiff_t) (run.y0 - box.y0) * words_in_row, run.x0 - box.x0,
					 run.x1 - box.x0);
		}
	}
}
