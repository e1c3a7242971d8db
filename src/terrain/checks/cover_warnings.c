/*
 * cover_warnings.c
 *		When a cover gets a warning, and its words.
 */
#include "postgres.h"

#include <math.h>

#include "common/shortest_dec.h"
#include "utils/builtins.h"

#include "geometry/distances.h"
#include "server/messages.h"
#include "terrain/checks/cover_warnings.h"
#include "terrain/tiles/extent.h"

/* A fault is common if one in so many of a cover's rows in range has it. */
#define COMMON 4

/*
 * In a town near the sea most houses and trees are taller than the ground is high, and only one
 * height in twenty shows what it is.  A true surface has next to no such values.
 */
#define SHARE_BELOW_GROUND 0.02

/* A town or a wood has at least this share of open ground. */
#define SHARE_LIKE_GROUND 0.3

/* Where voids are filled, a cover may stand so many metres off the DEM, as out at sea. */
#define OFFSHORE 200e3

static double
cell_metres(const CoveredGround *ground)
{
	double focus[2];
	double sides[2];

	grid_to_world(ground->grid, ground->focus[0], ground->focus[1], focus);
	distances_of_cell(ground->crs, &ground->grid->place, focus, sides);
	return sqrt(sides[0] * sides[1]);
}

/*
 * A table with no row in range is mostly just elsewhere on the DEM.  Showing that may take a scan
 * of the DEM, so it is done once in a statement, and first for a single row.
 */
static bool
is_yet_to_be_sought(const CoveredGround *ground, const DemRelation *cover)
{
	return message_is_new(
		__FILE__, __LINE__,
		psprintf("%s %s", cover->quoted_name, ground->source->relation.quoted_name));
}

static Region *
whole_region(const CoveredGround *ground)
{
	Region *region = palloc0(sizeof(Region));
	CellBox cells = extent_of_all(ground->source, ground->grid, ground->focus[0]);
	double margin = ground->has_no_end ? fmin(OFFSHORE / cell_metres(ground), GRID_LIMIT / 4.0) : 0;

	region_add(region, cells_grow(cells, (int32) margin));
	return region;
}

static void
warn_of_stray(const CoveredGround *ground, const char *noun, const DemRelation *cover, int32 srid,
			  const double xy[2], const char *cure)
{
	ereport(
		WARNING,
		errmsg("%s %s has rows, but none lies on the DEM, so it blocks nothing", noun,
			   cover->quoted_name),
		errdetail("One is at (%.10g, %.10g) in SRID %d, and the DEM has (%.10g, %.10g) in SRID %d.",
				  xy[0], xy[1], srid, ground->grid->place.origin[0], ground->grid->place.origin[1],
				  ground->grid->srid),
		errhint("%s", cure));
}

static bool
place_is_on_dem(const CoveredGround *ground, int32 srid, const double xy[2])
{
	double place[2] = {xy[0], xy[1]};

	return extent_has_place(ground->source, ground->grid, srid, place);
}

static void
check_stray_screens(const CoveredGround *ground, const ScreenTable *table)
{
	double xy[2];
	int32 srid;

	if (is_yet_to_be_sought(ground, &table->relation) && screens_sample(table, &srid, xy) &&
		!place_is_on_dem(ground, srid, xy) &&
		!screens_any_in(table, ground->grid, whole_region(ground)))
		warn_of_stray(
			ground, "screens", &table->relation, srid, xy,
			"Give it the SRID that its coordinates are in with UpdateGeometrySRID. If x and y are swapped, use ST_FlipCoordinates.");
}

static bool
any_tile_in(const Survey *survey, const Region *region)
{
	OtherGrids others = survey->others;
	RasterHeader tile;
	ListCell *cell;

	source_find_srids(survey->source, survey->grid->place.origin);
	foreach (cell, survey->source->srids)
	{
		Rectangles areas;

		if (other_grids_areas(&others, lfirst_int(cell), region, &areas) &&
			source_any_tile(survey->source, areas, &tile))
			return true;
	}
	return false;
}

static void
check_stray_tiles(const CoveredGround *ground, const Survey *survey)
{
	const DemSource *source = survey->source;
	RasterHeader tile;

	if (is_yet_to_be_sought(ground, &source->relation) &&
		source_any_tile(source, EVERYWHERE, &tile) &&
		!place_is_on_dem(ground, tile.srid, tile.place.origin) &&
		!any_tile_in(survey, whole_region(ground)))
		warn_of_stray(ground, source_noun(source), &source->relation, tile.srid, tile.place.origin,
					  "Give it the SRID that its coordinates are in with UpdateRasterSRID.");
}

static int
hint_at_cell_size(const CoveredGround *ground, double cell_size)
{
	TerrainDescription cured = *ground->description;

	cured.cell_size = cell_size;
	return errhint("To keep the detail, pass %s as dem.", description_as_call(&cured));
}

void
cover_warnings_of_tiles(const CoveredGround *ground, const Survey *survey)
{
	const DemSource *source = survey->source;

	if (survey->tile_count == 0 && survey->region->count > 0)
		check_stray_tiles(ground, survey);

	/* Whoever sets a cell size has chosen how much detail to keep. */
	if (survey->finer_tiles > 0 && survey->finer_tiles * COMMON >= survey->tile_count &&
		isnan(ground->description->cell_size))
		report_once(
			source->relation.quoted_name, WARNING,
			errmsg(
				"%s %s has cells of %g m, but is sampled every %.3g m, so walls and trees may vanish",
				source_noun(source), source->relation.quoted_name, survey->finest_cell,
				cell_metres(ground)),
			hint_at_cell_size(ground, survey->finest_cell));
}

/* Returns 1, 2 or 5 times a power of ten. */
static double
round_size_down(double metres)
{
	double exponent = floor(log10(metres));
	double leading = metres / pow(10, exponent);

	leading = leading >= 5 ? 5 : leading >= 2 ? 2 : 1;
	return exponent < 0 ? leading / pow(10, -exponent) : leading * pow(10, exponent);
}

void
cover_warnings_of_screens(const CoveredGround *ground, const ScreenTable *table,
						  ScreenCounts counts)
{
	const char *name = table->relation.quoted_name;

	if (counts.rows == 0)
		check_stray_screens(ground, table);
	if (counts.without_height > 0)
		report_once(name, WARNING,
					errmsg_plural("%lld screen in %s has a NULL height, and blocks nothing",
								  "%lld screens in %s have a NULL height, and block nothing",
								  counts.without_height, (long long) counts.without_height, name),
					errhint("Set the heights, to 0 if that is meant, or pass a view that does."));
	if (counts.vanished > 0 && counts.vanished * COMMON >= counts.polygons)
		report_once(
			name, WARNING,
			errmsg(
				"%lld of the %lld polygons in range in %s lie between the centres of cells, and block nothing",
				(long long) counts.vanished, (long long) counts.polygons, name),
			errdetail("The cells are about %.3g m wide.", cell_metres(ground)),
			hint_at_cell_size(
				ground,
				round_size_down(fmin(counts.vanished_width / (double) counts.vanished, 0.5) *
								cell_metres(ground))));
}

static void
warn_of_mistaken_values(CatalogRole role, const char *name)
{
	if (role == CATALOG_SURFACE)
		report_once(
			name, WARNING,
			errmsg("much of surface %s lies far below the ground, where it blocks nothing", name),
			errdetail(
				"Its values look like heights above the ground, but were taken for elevations."),
			errhint("If so, leave out surface, and pass ST_AddCanopy(dem, %s).",
					quote_literal_cstr(name)));
	else if (role == CATALOG_ROOFS)
		report_once(name, WARNING,
					errmsg("many roofs lie far below the ground, where they block nothing"),
					errdetail("The values of elevation_column look like heights above the ground."),
					errhint("If so, give that column to ST_AddScreens as height_column."));
	else
		report_once(name, WARNING,
					errmsg("much of canopy %s is as tall as the ground is high", name),
					errdetail("Its values look like elevations, but were added to the ground."),
					errhint("If so, leave out ST_AddCanopy, and give ST_Terrain surface => %s.",
							quote_literal_cstr(name)));
}

void
cover_warnings_of_pages(const Catalog *catalog, CatalogRole role, const char *name)
{
	double filled = 0;
	double mistaken = 0;
	bool over_voids = false;

	for (int32 i = 0; i < catalog->page_count; i++)
	{
		CoverFacts facts = catalog->pages[i].cover;

		filled += facts.filled;
		mistaken += facts.filled * (facts.mistaken / (double) PG_UINT8_MAX);
		over_voids |= facts.over_voids;
	}
	if (mistaken > filled * (catalog->holds_heights ? SHARE_LIKE_GROUND : SHARE_BELOW_GROUND))
		warn_of_mistaken_values(role, name);
	if (over_voids)
		report_once(
			name, WARNING,
			role == CATALOG_SCREENS
				? errmsg("screens stand on voids in the DEM, where they block nothing")
				: errmsg("canopy %s stands on voids in the DEM, where it blocks nothing", name),
			errdetail("A height counts from the ground, and some DTMs have none under buildings."),
			errhint(
				"Give the roofs' elevations, as elevation_column of ST_AddScreens or as a surface. Or fill the voids: with void_elevation of ST_Terrain if the ground is level, and otherwise with gdal_fillnodata before loading."));
}
