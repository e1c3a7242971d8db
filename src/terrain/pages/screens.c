/*
 * screens.c
 *		Reading the rows of each SRID in a table of screens, and tracing their cells.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"

#include "geometry/box_reprojection.h"
#include "geometry/shape_reader.h"
#include "geometry/simple_wkb.h"
#include "terrain/pages/screen_runs.h"
#include "terrain/pages/screens.h"

/* Where no range cuts a screen short, it may be so many cells across. */
#define WIDEST_UNCUT_SCREEN 1000000

typedef struct ScreenSurvey
{
	const ScreenTable *table;
	const ScreenListing *listing;
	const Grid *grid;
	int32 srid;			 /* that is being sought */
	ShapeReader *shapes; /* for that SRID */
	ScreenCounts counts;

	/* The row in hand. */
	const TupleTableSlot *row;
	ScreenTop top;
	bool has_cells;
	double width; /* in cells, of its widest polygon that is wholly in range, or 0 */
	ScreenRunWriter writer;
} ScreenSurvey;

static char *
locate_screen(const ScreenSurvey *survey, CellBox run)
{
	double world[2];

	grid_to_world(survey->grid, run.x0 + 0.5, run.y0 + 0.5, world);
	return psprintf("It covers (%.12g, %.12g) in the DEM's SRID.", world[0], world[1]);
}

/* A row's height is looked at only if it has a cell in the region. */
static void
add_run(ScreenSurvey *survey, CellBox run)
{
	if (survey->top.is_valid)
		screen_runs_add(&survey->writer, run);
	else if (survey->has_cells || !region_touches(survey->writer.region, run))
		return;
	else if (survey->top.is_missing)
		survey->counts.without_height++;
	else
		screen_table_refuse_top(survey->table, survey->row, locate_screen(survey, run));
	survey->has_cells = true;
}

/*
 * Returns twice a polygon's area over its perimeter, which is the thickness of a wall and half the
 * side of a square.  It returns 0 unless the polygon lies wholly within the clip.
 */
static double
mean_width(const ShapeCopy *polygon, CellBox clip)
{
	const double *origin = polygon->edges[0].from;
	double twice_area = 0;
	double perimeter = 0;

	for (const Edge *edge = polygon->edges; edge < polygon->edges + polygon->shell_count; edge++)
	{
		double dx = edge->to[0] - edge->from[0];
		double dy = edge->to[1] - edge->from[1];

		if (!(edge->from[0] >= clip.x0 && edge->from[0] <= clip.x1 && edge->from[1] >= clip.y0 &&
			  edge->from[1] <= clip.y1))
			return 0;
		twice_area += (edge->from[0] - origin[0]) * dy - (edge->from[1] - origin[1]) * dx;
		perimeter += sqrt(dx * dx + dy * dy);
	}
	return perimeter > 0 ? fabs(twice_area) / perimeter : 0;
}

static void
add_polygon(ScreenSurvey *survey, const ShapeCopy *polygon, CellBox clip)
{
	int32 *crossings = palloc_extended(polygon->count * sizeof(int32), MCXT_ALLOC_HUGE);
	PolygonWalk walk;
	CellBox run;

	survey->width = fmax(survey->width, mean_width(polygon, clip));
	walk = polygon_walk(polygon->edges, polygon->count, crossings, clip);
	while (polygon_next_run(&walk, &run))
	{
		CHECK_FOR_INTERRUPTS();
		add_run(survey, run);
	}
	pfree(crossings);
}

/* Also serves for a point, which is an edge of no length. */
static void
add_line(ScreenSurvey *survey, const ShapeCopy *line, CellBox clip)
{
	for (size_t i = 0; i < line->count; i++)
	{
		EdgeWalk walk = edge_walk(line->edges[i], clip);
		double xy[2];
		double share;

		while (edge_next_cell(&walk, xy, &share))
		{
			CHECK_FOR_INTERRUPTS();
			add_run(survey, cells_square(cell_holding(xy[0]), cell_holding(xy[1]), 1));
		}
	}
}

/* Returns NULL, or a sentence that says why the part cannot be made into runs. */
static const char *
fault_of(const ScreenSurvey *survey, const ShapePart *part)
{
	for (int i = 0; i < part->copy_count && region_is_everything(survey->writer.region); i++)
	{
		CellBox box = polygon_box(part->copies[i].edges, part->copies[i].count);

		if (Max(box.x1 - box.x0, box.y1 - box.y0) > WIDEST_UNCUT_SCREEN)
			return "It is too large for an unlimited range";
	}
	return part->failure;
}

static void
add_screen(ScreenSurvey *survey, const bytea *wkb)
{
	const ShapePart *part;

	shape_reader_start(survey->shapes, VARDATA(wkb), VARSIZE(wkb) - VARHDRSZ);
	while ((part = shape_reader_next(survey->shapes)) != NULL)
	{
		const char *fault = fault_of(survey, part);

		if (fault)
			ereport(
				ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("a geometry in %s cannot be placed on the DEM: %c%s",
					   survey->table->relation.quoted_name, pg_ascii_tolower(fault[0]), fault + 1),
				errhint(
					"Check its coordinates and its SRID, or pass a view without it.  If it reaches far beyond a DEM whose voids are filled, set max_distance."));
		for (int i = 0; i < part->copy_count; i++)
			(part->kind == PATH_SHELL ? add_polygon : add_line)(survey, &part->copies[i],
																part->clip);
	}
}

static int32
srid_to_seek(const Grid *grid, int32 srid)
{
	return srid > 0 ? srid : grid->srid;
}

static bool
visit_row(TupleTableSlot *row, void *argument)
{
	ScreenSurvey *survey = argument;
	ScreenCounts *counts = &survey->counts;
	bytea *wkb;
	int32 srid;

	if (row->tts_isnull[0])
		return true;
	wkb = simple_wkb_of(survey->table->postgis, row->tts_values[0], &srid);
	if (srid_to_seek(survey->grid, srid) != survey->srid)
		return true;
	progress_report_listing(survey->listing->progress, ++counts->rows);
	survey->row = row;
	survey->top = screen_table_top(survey->table, row);
	if (survey->top.value == 0 && !survey->top.is_elevation)
		return true;

	survey->writer.catalog =
		survey->top.is_elevation ? survey->listing->roofs : survey->listing->screens;
	survey->writer.height = survey->top.value;
	survey->has_cells = false;
	survey->width = 0;
	add_screen(survey, wkb);
	screen_runs_flush(&survey->writer);
	if (survey->width > 0 && survey->top.is_valid)
	{
		counts->polygons++;
		counts->vanished += !survey->has_cells;
		counts->vanished_width += survey->has_cells ? 0 : survey->width;
	}
	return true;
}

static List *
srids_to_seek(const ScreenTable *table, const Grid *grid)
{
	List *found = table->declared_srid > 0 ? list_make1_int(table->declared_srid)
										   : srids_recall(&table->srids);
	List *srids = NIL;
	ListCell *cell;

	foreach (cell, found ? found : srids_find(&table->srids, NIL))
	{
		if (lfirst_int(cell) > 0 && grid->srid == 0)
			ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					errmsg("screens %s has SRID %d, but the DEM has none",
						   table->relation.quoted_name, lfirst_int(cell)),
					errhint("Give the DEM its SRID with UpdateRasterSRID."));
		srids = list_append_unique_int(srids, srid_to_seek(grid, lfirst_int(cell)));
	}
	return srids;
}

static void
name_the_table(void *table)
{
	errcontext("looking up the SRID of screens %s", ((ScreenTable *) table)->relation.quoted_name);
}

static Crs
look_up_system(const ScreenTable *table, int32 srid)
{
	ErrorContextCallback context = {error_context_stack, name_the_table, (void *) table};
	Crs crs;

	error_context_stack = &context;
	crs = crs_look_up(table->postgis, srid);
	error_context_stack = context.previous;
	return crs;
}

/* Visits at least the rows of one SRID whose boxes overlap a region. */
static void
visit_region(const ScreenTable *table, int32 srid, const Grid *grid, const Region *region,
			 RowVisitor visit, void *argument)
{
	Crs crs = look_up_system(table, srid);
	Reprojection from_grid =
		reprojection_open(table->postgis, grid->srid, crs.srid, crs_full_circle(&crs));
	Rectangles areas;

	if (reprojection_of_region(&from_grid, grid, region, &areas))
		area_query_run(&table->query, areas, visit, argument);
}

ScreenCounts
screens_survey(const ScreenTable *table, const ScreenListing *listing)
{
	const Grid *grid = &listing->screens->grid;
	const Region *region = listing->region;
	ShapeScope scope = {region->bounds, listing->focus_column, NULL};
	ScreenSurvey survey = {.table = table,
						   .listing = listing,
						   .grid = grid,
						   .writer = {.region = region, .memory = listing->memory}};
	ListCell *cell;

	foreach (cell, region->count > 0 ? srids_to_seek(table, grid) : NIL)
	{
		survey.srid = look_up_system(table, lfirst_int(cell)).srid;
		survey.shapes = shape_reader_create(table->postgis, survey.srid, grid, &scope, true);
		visit_region(table, survey.srid, grid, region, visit_row, &survey);
		shape_reader_destroy(survey.shapes);
	}
	return survey.counts;
}

typedef struct ScreenSample
{
	Postgis *postgis;
	bool is_found;
	int32 srid;
	WkbPoint vertex;
} ScreenSample;

static bool
keep_vertex(TupleTableSlot *row, void *argument)
{
	ScreenSample *sample = argument;
	bytea *wkb;
	WkbWalk walk;
	WkbPath path;

	if (row->tts_isnull[0])
		return true;
	wkb = simple_wkb_of(sample->postgis, row->tts_values[0], &sample->srid);
	walk = wkb_walk(VARDATA(wkb), VARSIZE(wkb) - VARHDRSZ);
	if (wkb_next_path(&walk, &path))
	{
		sample->vertex = wkb_vertex(&path, 0);
		sample->is_found = true;
	}
	return !sample->is_found;
}

bool
screens_any_in(const ScreenTable *table, const Grid *grid, const Region *region)
{
	ScreenSample sample = {.postgis = table->postgis};
	ListCell *cell;

	foreach (cell, srids_to_seek(table, grid))
		if (!sample.is_found)
			visit_region(table, lfirst_int(cell), grid, region, keep_vertex, &sample);
	return sample.is_found;
}

bool
screens_sample(const ScreenTable *table, int32 *srid, double xy[2])
{
	ScreenSample sample = {.postgis = table->postgis};

	area_query_run(&table->query, EVERYWHERE, keep_vertex, &sample);
	*srid = sample.srid;
	memcpy(xy, sample.vertex.xy, sizeof(sample.vertex.xy));
	return sample.is_found;
}
