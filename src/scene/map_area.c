/*
 * map_area.c
 *		From a geometry to polygons on the grid.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "geometry/simple_wkb.h"
#include "scene/map_area.h"

#define TRANSFORM_BATCH 1024

/* As a share of an edge's length. */
#define MOST_BEND 0.2

static bool
is_ring(const WkbPath *path)
{
	return path->kind == PATH_SHELL || path->kind == PATH_HOLE;
}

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
	WkbPath path;

	if (postgis_is_empty(postgis, geometry))
		return NULL;
	area->paths = walk;
	while (wkb_next_path(&walk, &path))
	{
		require_finite(&path);
		area->polygon_count += path.kind == PATH_SHELL;
		area->edge_count += is_ring(&path) ? path.count : 0;
	}
	if (walk.fault != WKB_SOUND || area->polygon_count == 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("area must be a polygon, or a collection that has one"),
				errhint("ST_Buffer or ST_Expand makes a polygon around a point or a line."));
	area->geometry = mend(postgis, "st_makevalid", mend(postgis, "st_forcesfs", geometry));
	return area;
}

static NEVER_RETURNS void
refuse_transformation(const Transformation *transformation, const char *reason)
{
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("area cannot be transformed from SRID %d to the DEM's SRID %d",
				   transformation->from_srid, transformation->to_srid),
			errdetail_internal("%s", reason),
			errhint("Check its SRID, and that x (longitude) comes first. If it reaches far beyond "
					"the DEM, cut it down with ST_Intersection, or give it in the DEM's SRID."));
}

/* Does the middle of an edge lie far to the side of the straight line between its ends? */
static bool
is_bent(const Grid *grid, double (*places)[2])
{
	double along[2] = {places[2][0] - places[0][0], places[2][1] - places[0][1]};
	double middle[2] = {places[1][0] - places[0][0], places[1][1] - places[0][1]};
	double length = hypot(along[0], along[1]);
	double cell = sqrt(fabs(grid_cell_area(&grid->place)));

	return hypot(middle[0], middle[1]) > length + cell ||
		   fabs(along[0] * middle[1] - along[1] * middle[0]) > length * (MOST_BEND * length + cell);
}

/*
 * As in ST_Transform, edges stay straight.  Their middles go along, to show which way round the
 * planet an edge leads, and whether a straight one is anything like it.
 */
static void
transform_ring(const Terrain *terrain, const Transformation *transformation, double (*places)[2],
			   uint32 count)
{
	double circle = terrain->grid.full_circle;
	double(*dense)[2] = palloc_extended(2 * (size_t) count * sizeof(*dense), MCXT_ALLOC_HUGE);
	size_t total = 2 * (size_t) count - 1;

	for (size_t i = 0; i < total; i++)
		for (int axis = 0; axis < 2; axis++)
			dense[i][axis] = (places[i / 2][axis] + places[(i + 1) / 2][axis]) / 2;
	for (size_t i = 0; i < total; i += TRANSFORM_BATCH)
	{
		const char *failure = postgis_transform(terrain->crs.postgis, transformation, dense + i,
												(int) Min(total - i, TRANSFORM_BATCH));

		CHECK_FOR_INTERRUPTS();
		if (failure)
			refuse_transformation(transformation, failure);
	}
	for (size_t i = 1; i < total && circle > 0; i++)
		dense[i][0] += circle * round((dense[i - 1][0] - dense[i][0]) / circle * (1 - 1e-6));
	if (circle > 0 && fabs(dense[total - 1][0] - dense[0][0]) > circle / 2)
		refuse_transformation(transformation, "It goes round a pole.");
	for (size_t i = 0; i < total; i += 2)
	{
		if (i + 2 < total && is_bent(&terrain->grid, dense + i))
			refuse_transformation(transformation, "An edge would be far from straight there.");
		memcpy(places[i / 2], dense[i], sizeof(dense[i]));
	}
	pfree(dense);
}

/* What to add to a ring's longitudes, so that it lies the way round that is nearest a column. */
static double
turn_towards(const Grid *grid, int32 column, double (*places)[2], uint32 count)
{
	double least = INFINITY;
	double most = -INFINITY;
	double near[2];

	if (grid->full_circle == 0)
		return 0;
	for (uint32 i = 0; i < count; i++)
	{
		least = fmin(least, places[i][0]);
		most = fmax(most, places[i][0]);
	}
	grid_to_world(grid, column, 0, near);
	return grid->full_circle * round((near[0] - (least + most) / 2) / grid->full_circle);
}

static void
add_ring(MapArea *area, AreaPolygon *polygon, double (*places)[2], uint32 count, bool is_shell)
{
	Edge *edges = area->edges + polygon->first_edge + polygon->edge_count;
	double bounds[2][2] = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
	double twice_area = 0;

	for (uint32 i = 0; i < count; i++)
	{
		const double *from = places[i];
		const double *to = places[(i + 1) % count];

		edges[i] = (Edge){{from[0], from[1]}, {to[0], to[1]}};
		twice_area += (from[0] - to[0]) * (from[1] + to[1]);
		for (int axis = 0; axis < 2; axis++)
		{
			bounds[0][axis] = fmin(bounds[0][axis], from[axis]);
			bounds[1][axis] = fmax(bounds[1][axis], from[axis]);
		}
	}
	polygon->edge_count += count;
	polygon->box = cells_enclose(
		polygon->box, (CellBox){first_centre_from(bounds[0][0]), first_centre_from(bounds[0][1]),
								first_centre_from(bounds[1][0]), first_centre_from(bounds[1][1])});
	area->box = cells_enclose(area->box, polygon->box);
	area->cell_count += fabs(twice_area) / (is_shell ? 2 : -2);
}

static const Transformation *
transformation_for(const MapArea *area, const Terrain *terrain, Transformation *space)
{
	int32 srid = terrain->grid.srid;

	if (area->srid == 0 || area->srid == srid)
		return NULL;
	if (srid == 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("area has SRID %d, but the DEM has none", area->srid),
				errhint("Give the DEM its SRID with UpdateRasterSRID or ST_SetSRID, or pass an "
						"area in SRID 0."));
	*space = (Transformation){area->srid, srid, NULL, NULL};
	postgis_prepare_transform(terrain->crs.postgis, space);
	return space;
}

void
area_place(MapArea *area, const Terrain *terrain)
{
	Transformation space;
	const Transformation *transformation = transformation_for(area, terrain, &space);
	size_t polygons = 0;
	size_t edges = 0;
	WkbPath ring;

	area->polygons = palloc_extended(area->polygon_count * sizeof(AreaPolygon), MCXT_ALLOC_HUGE);
	area->edges = palloc_extended(area->edge_count * sizeof(Edge), MCXT_ALLOC_HUGE);
	area->crossings = palloc_extended(area->edge_count * sizeof(int32), MCXT_ALLOC_HUGE);
	while (wkb_next_path(&area->paths, &ring))
	{
		double(*places)[2];
		CellBox shell;
		double turn;

		CHECK_FOR_INTERRUPTS();
		if (!is_ring(&ring) || (ring.kind == PATH_HOLE && polygons == 0))
			continue;
		places = palloc_extended(ring.count * sizeof(*places), MCXT_ALLOC_HUGE);
		for (uint32 i = 0; i < ring.count; i++)
			memcpy(places[i], wkb_vertex(&ring, i).xy, sizeof(places[i]));
		if (transformation)
			transform_ring(terrain, transformation, places, ring.count);
		if (ring.kind == PATH_SHELL)
			area->polygons[polygons++] = (AreaPolygon){.first_edge = edges};
		shell = area->polygons[polygons - 1].box;
		turn = turn_towards(&terrain->grid,
							ring.kind == PATH_SHELL ? terrain->focus_column
													: shell.x0 + (shell.x1 - shell.x0) / 2,
							places, ring.count);
		for (uint32 i = 0; i < ring.count; i++)
			grid_from_world(&terrain->grid, (double[]){places[i][0] + turn, places[i][1]},
							places[i]);
		add_ring(area, &area->polygons[polygons - 1], places, ring.count, ring.kind == PATH_SHELL);
		edges += ring.count;
		pfree(places);
	}
	area->edge_count = edges;
}

void
area_shift(MapArea *area, const int32 shift[2])
{
	area->box = cells_shift(area->box, shift[0], shift[1]);
	for (size_t i = 0; i < area->polygon_count; i++)
		area->polygons[i].box = cells_shift(area->polygons[i].box, shift[0], shift[1]);
	for (size_t i = 0; i < area->edge_count; i++)
		for (int axis = 0; axis < 2; axis++)
		{
			area->edges[i].from[axis] += shift[axis];
			area->edges[i].to[axis] += shift[axis];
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
	for (AreaPolygon *polygon = area->polygons; polygon < area->polygons + area->polygon_count;
		 polygon++)
	{
		PolygonWalk walk;
		CellBox run;

		if (cells_empty(cells_intersect(polygon->box, box)))
			continue;
		walk = polygon_walk(area->edges + polygon->first_edge, polygon->edge_count, area->crossings,
							box);
		while (polygon_next_run(&walk, &run))
		{
			CHECK_FOR_INTERRUPTS();
			set_bits(bits + (ptrdiff_t) (run.y0 - box.y0) * words_in_row, run.x0 - box.x0,
					 run.x1 - box.x0);
		}
	}
}
