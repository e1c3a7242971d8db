/*
 * screens.c
 *		Checking a table of screens, and reading the rows of each of its SRIDs.
 */
#include "postgres.h"

#include <math.h>

#include "access/relation.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/float.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

#include "geometry/box_reprojection.h"
#include "geometry/shape_reader.h"
#include "geometry/simple_wkb.h"
#include "server/messages.h"
#include "terrain/pages/screen_runs.h"
#include "terrain/pages/screens.h"
#include "terrain/tiles/srids.h"

#define GREATEST_HEIGHT 1e12

/* Where no range cuts a screen short, it may be so many cells across. */
#define WIDEST_UNCUT_SCREEN 1000000

struct ScreenTable
{
	Postgis *postgis;
	DemRelation relation;
	AreaQuery query;
	SridColumn srids;
	int32 declared_srid; /* by the column's type, or 0 */
};

typedef struct ScreenSurvey
{
	const Grid *grid;
	ShapeReader *shapes; /* for the SRID that is being sought */
	const ScreenTable *table;
	int32 srid; /* that is being sought */
	Progress *progress;
	int64 rows;
	int64 without_height;

	/* The row in hand. */
	bool lacks_height;
	bool has_cells;
	ScreenRunWriter writer;
} ScreenSurvey;

static const char *
geometry_column(const DemRelation *relation, const Postgis *postgis, int32 *typmod)
{
	Relation open = relation_open(relation->oid, NoLock);
	const char *name = NULL;
	int count = 0;

	for (int i = 0; i < RelationGetNumberOfAttributes(open); i++)
	{
		Form_pg_attribute column = TupleDescAttr(RelationGetDescr(open), i);
		int32 own = column->atttypmod;

		if (column->attisdropped ||
			getBaseTypeAndTypmod(column->atttypid, &own) != postgis->geometry_type)
			continue;
		name = pstrdup(NameStr(column->attname));
		*typmod = own;
		count++;
	}
	relation_close(open, NoLock);
	if (count != 1)
		ereport(ERROR, errcode(count ? ERRCODE_AMBIGUOUS_COLUMN : ERRCODE_UNDEFINED_COLUMN),
				count ? errmsg("screens %s has several geometry columns", relation->quoted_name)
					  : errmsg("screens %s has no geometry column", relation->quoted_name),
				errhint("Pass a view that has one column of type geometry, and one named height."));
	return name;
}

ScreenTable *
screens_open(Postgis *postgis, const char *name)
{
	ScreenTable *table = palloc0(sizeof(ScreenTable));
	const char *schema = postgis->quoted_schema;
	const char *geometry;
	int32 typmod = -1;

	table->postgis = postgis;
	table->relation = relation_find(name, AccessShareLock);
	geometry = quote_identifier(geometry_column(&table->relation, postgis, &typmod));
	if (get_attnum(table->relation.oid, "height") == InvalidAttrNumber)
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_COLUMN),
				errmsg("screens %s has no column \"height\"", table->relation.quoted_name),
				errhint("Add one with the metres above the ground, or pass a view such as SELECT "
						"%s, 15 AS height FROM %s.",
						geometry, table->relation.quoted_name));
	geometry = psprintf("%s::%s.geometry", geometry, schema);
	table->query = area_query(postgis, &table->relation,
							  psprintf("%s, height::pg_catalog.float8", geometry), geometry);
	table->query.has_many_rows = true;
	table->srids =
		(SridColumn){&table->relation, psprintf("%s.st_srid(%s)", schema, geometry), NULL};
	table->declared_srid = DatumGetInt32(OidFunctionCall1(
		find_function(postgis->schema, "postgis_typmod_srid", 1, (const Oid[]){INT4OID}),
		Int32GetDatum(typmod)));
	return table;
}

const DemRelation *
screens_relation(const ScreenTable *table)
{
	return &table->relation;
}

static char *
name_screen(const ScreenSurvey *survey, CellBox run)
{
	double world[2];

	grid_to_world(survey->grid, run.x0 + 0.5, run.y0 + 0.5, world);
	return psprintf("It covers (%.12g, %.12g) in the DEM's SRID.", world[0], world[1]);
}

/* A row's height is looked at only if it has a cell in the region. */
static void
add_run(ScreenSurvey *survey, CellBox run)
{
	double height = survey->writer.height;

	if (height > 0 && height <= GREATEST_HEIGHT)
		screen_runs_add(&survey->writer, run);
	else if (height == 0 || survey->has_cells || !region_touches(survey->writer.region, run))
		return;
	else if (survey->lacks_height)
		survey->without_height++;
	else
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("the height of a screen in %s is out of range: %s",
				   survey->table->relation.quoted_name, float8out_internal(height)),
			errdetail_internal("%s", name_screen(survey, run)),
			errhint("A height is in metres above the ground, from 0 to %g.  Correct it, or pass "
					"a view without such rows.",
					GREATEST_HEIGHT));
	survey->has_cells = true;
}

static void
add_polygon(ScreenSurvey *survey, const ShapeCopy *polygon, CellBox clip)
{
	int32 *crossings = palloc_extended(polygon->count * sizeof(int32), MCXT_ALLOC_HUGE);
	PolygonWalk walk = polygon_walk(polygon->edges, polygon->count, crossings, clip);
	CellBox run;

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
srid_to_seek(const ScreenSurvey *survey, int32 srid)
{
	return srid > 0 ? srid : survey->grid->srid;
}

static bool
visit_row(TupleTableSlot *row, void *argument)
{
	ScreenSurvey *survey = argument;
	bytea *wkb;
	int32 srid;

	if (row->tts_isnull[0])
		return true;
	wkb = simple_wkb_of(survey->table->postgis, row->tts_values[0], &srid);
	if (srid_to_seek(survey, srid) != survey->srid)
		return true;
	progress_report_listing(survey->progress, ++survey->rows);

	survey->lacks_height = row->tts_isnull[1];
	survey->writer.height = survey->lacks_height ? NAN : DatumGetFloat8(row->tts_values[1]);
	survey->has_cells = false;
	add_screen(survey, wkb);
	screen_runs_flush(&survey->writer);
	return true;
}

static List *
srids_to_seek(const ScreenSurvey *survey)
{
	const ScreenTable *table = survey->table;
	List *found = table->declared_srid > 0 ? list_make1_int(table->declared_srid)
										   : srids_recall(&table->srids);
	List *srids = NIL;
	ListCell *cell;

	foreach (cell, found ? found : srids_find(&table->srids, NIL))
	{
		if (lfirst_int(cell) > 0 && survey->grid->srid == 0)
			ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					errmsg("screens %s has SRID %d, but the DEM has none",
						   table->relation.quoted_name, lfirst_int(cell)),
					errhint("Give the DEM its SRID with UpdateRasterSRID."));
		srids = list_append_unique_int(srids, srid_to_seek(survey, lfirst_int(cell)));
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

Catalog *
screens_survey(const ScreenTable *table, const Catalog *ground, const Region *region,
			   int32 focus_column, size_t memory, Progress *progress)
{
	ScreenSurvey *survey = palloc0(sizeof(ScreenSurvey));
	Catalog *catalog = catalog_over(ground, region->bounds);
	const Grid *grid = &ground->grid;
	ShapeScope scope = {region->bounds, focus_column, NULL};
	ListCell *cell;

	survey->table = table;
	survey->grid = grid;
	survey->progress = progress;
	survey->writer.catalog = catalog;
	survey->writer.region = region;
	survey->writer.memory = memory;
	foreach (cell, region->count > 0 ? srids_to_seek(survey) : NIL)
	{
		Crs crs = look_up_system(table, survey->srid = lfirst_int(cell));
		Reprojection from_grid =
			reprojection_open(table->postgis, grid->srid, crs.srid, crs_full_circle(&crs));
		Rectangles areas;

		survey->shapes = shape_reader_create(table->postgis, crs.srid, grid, &scope, true);
		if (reprojection_of_region(&from_grid, grid, region, &areas))
			area_query_run(&table->query, areas, visit_row, survey);
		shape_reader_destroy(survey->shapes);
	}
	screen_runs_finish(catalog);
	if (survey->without_height > 0)
		report_once(table->relation.quoted_name, WARNING,
					errmsg_plural("%lld screen in %s has a NULL height, and blocks nothing",
								  "%lld screens in %s have a NULL height, and block nothing",
								  survey->without_height, (long long) survey->without_height,
								  table->relation.quoted_name),
					errhint("Set the heights, to 0 if that is meant, or pass a view that does."));
	pfree(survey);
	return catalog;
}
