/*
 * extent.c
 *		Further passes over a DEM's headers, which end as soon as they can.
 */
#include "postgres.h"

#include <math.h>

#include "terrain/tiles/extent.h"

typedef struct ExtentSearch
{
	const Grid *grid;
	int32 focus_column;
	bool wraps;			/* false to leave the longitudes of "extent" as they are stored */
	OtherGrids *others; /* NULL if they do not count */
	CellBox extent;
	CellBox goal;	/* the search stops when the extent reaches as far */
	CellBox joined; /* the extent with each tile the way round that is nearest to the focus */
} ExtentSearch;

static bool
falls_short(const ExtentSearch *search)
{
	return cells_count(cells_enclose(search->extent, search->goal)) > cells_count(search->extent);
}

static bool
extend_search(const SourceTile *tile, void *argument)
{
	ExtentSearch *search = argument;
	const RasterHeader *header = &tile->header;
	CellBox box = {0};

	if (!grid_is_usable(&header->place))
		return true;
	if (grid_fit(search->grid, header) == GRID_FITS)
	{
		box = grid_tile_box(search->grid, header);
		if (search->wraps)
			box = grid_wrap_towards(search->grid, box, search->focus_column);
	}
	else if (search->others)
		box = other_grids_covered(search->others, header,
								  (CellBox){0, 0, header->width, header->height});
	search->extent = cells_enclose(search->extent, box);
	if (!cells_empty(box))
		search->joined = cells_enclose(search->joined,
									   grid_wrap_towards(search->grid, box, search->focus_column));
	return falls_short(search);
}

/* A gap of one cell leaves out the tiles already seen, and touches any beyond. */
static void
add_beyond(Region *beyond, CellBox seen, CellBox cells, CellBox all)
{
	if (seen.x0 > cells.x0)
		region_add(beyond, (CellBox){all.x0, all.y0, seen.x0 - 1, all.y1});
	if (seen.x1 < cells.x1)
		region_add(beyond, (CellBox){seen.x1 + 1, all.y0, all.x1, all.y1});
	if (seen.y0 > cells.y0)
		region_add(beyond, (CellBox){all.x0, all.y0, all.x1, seen.y0 - 1});
	if (seen.y1 < cells.y1)
		region_add(beyond, (CellBox){all.x0, seen.y1 + 1, all.x1, all.y1});
}

void
extent_complete(Survey *survey, CellBox cells)
{
	const Grid *grid = survey->grid;
	CellBox all = {-GRID_LIMIT, -GRID_LIMIT, GRID_LIMIT, GRID_LIMIT};
	ExtentSearch search = {grid,
						   survey->focus[0],
						   true,
						   survey->resamples ? &survey->others : NULL,
						   survey->extent,
						   cells,
						   {0}};
	Rectangles areas = EVERYWHERE;
	Region beyond = {0};

	if (region_is_everything(survey->region) || !falls_short(&search))
		return;
	if (grid->wrap)
	{
		all.x0 = survey->focus[0] - grid->wrap / 2;
		all.x1 = survey->focus[0] + grid->wrap / 2;
	}
	if (!cells_empty(survey->extent) && !survey->resamples)
	{
		add_beyond(&beyond, survey->extent, cells, all);
		areas = region_to_areas(&beyond, grid);
	}
	source_scan_headers(survey->source, areas, extend_search, &search);
	survey->extent = search.extent;
	survey_report_extent(survey);
}

CellBox
extent_of_all(const DemSource *source, const Grid *grid, int32 focus_column)
{
	OtherGrids others = {source, grid, focus_column, CurrentMemoryContext, NIL, NIL};
	ExtentSearch search = {grid, focus_column, false, &others, {0}, WHOLE_GRID, {0}};

	source_scan_headers(source, EVERYWHERE, extend_search, &search);

	/* A DEM that is stored on both sides of the antimeridian is narrower when it is joined. */
	return cells_count(search.joined) < cells_count(search.extent) ? search.joined : search.extent;
}

bool
extent_has_place(const DemSource *source, const Grid *grid, int32 srid, double xy[2])
{
	Reprojection to_grid = reprojection_try(source->postgis, srid, grid->srid, grid->full_circle);
	Rectangle there;
	RasterHeader tile;

	if (reprojection_apply(&to_grid, (double(*)[2]) xy, 1) || !isfinite(xy[0] + xy[1]))
		return false;
	there = (Rectangle){{{xy[0], xy[1]}, {xy[0], xy[1]}}};
	return source_any_tile(source, (Rectangles){1, &there}, &tile);
}
