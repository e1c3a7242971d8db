/*
 * extent.c
 *		Further passes over a DEM's headers, which end as soon as they can.
 */
#include "postgres.h"

#include "terrain/tiles/extent.h"

typedef struct ExtentSearch
{
	const Grid *grid;
	const int32 *focus; /* NULL to leave longitudes as stored */
	OtherGrids *others; /* NULL if they do not count */
	CellBox extent;
	CellBox goal; /* stop when the extent reaches as far */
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
		if (search->focus)
			box = grid_wrap_towards(search->grid, box, search->focus[0]);
	}
	else if (search->others)
		box = other_grids_covered(search->others, header,
								  (CellBox){0, 0, header->width, header->height});
	search->extent = cells_enclose(search->extent, box);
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
	ExtentSearch search = {grid, survey->focus, survey->resamples ? &survey->others : NULL,
						   survey->extent, cells};
	Areas areas = EVERYWHERE;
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
	ExtentSearch search = {grid, NULL, &others, {0}, WHOLE_GRID};

	source_scan_headers(source, EVERYWHERE, extend_search, &search);
	return search.extent;
}
