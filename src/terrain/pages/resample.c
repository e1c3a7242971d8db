/*
 * resample.c
 *		Bilinear interpolation in bounded memory.
 *
 * A square of cells may lie over any number of another grid's.  So those are put
 * together from their tiles a window at a time, and windows overlap by one cell.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"
#include "utils/memutils.h"

#include "geometry/longitudes.h"
#include "geometry/shape_cells.h"
#include "terrain/pages/mesh.h"
#include "terrain/pages/resample.h"

/* A window is the first rows of a wide page. */
#define WINDOW_ROWS 96
#define WINDOW_SIZE (sizeof(ElevationPage) + sizeof(double) * WINDOW_ROWS * PAGE_SIDE)

struct Resampler
{
	MemoryContext tile_context;
	Postgis *postgis; /* NULL until an SRID differs */
	Mesh mesh;
	int64 other_grid; /* where the stash has the grid that the mesh is for */

	Catalog *catalog;
	int32 number;
	bool reads_tiles;
	double factor;

	/* The cells of the square in hand: each lies so far past the centre of one of the other's. */
	int32 cells[MESH_CELLS][2];
	double places[MESH_CELLS][2];
	double values[MESH_CELLS];
	uint16 waiting[MESH_CELLS];
	ElevationPage *window;
};

size_t
resampler_size(void)
{
	return MAXALIGN(sizeof(Resampler)) + WINDOW_SIZE;
}

Resampler *
resampler_create(MemoryContext context, MemoryContext tile_context)
{
	Resampler *resampler = MemoryContextAlloc(context, resampler_size());

	memset(resampler, 0, offsetof(Resampler, cells));
	resampler->tile_context = tile_context;
	resampler->other_grid = NOWHERE;
	resampler->window = (ElevationPage *) ((char *) resampler + MAXALIGN(sizeof(Resampler)));
	resampler->window->wide = true;
	return resampler;
}

void
resampler_destroy(Resampler *resampler)
{
	pfree(resampler);
}

static void
fill_window(ElevationPage *window, CellBox part, double value)
{
	for (int32 y = part.y0; y < part.y1; y++)
		for (int32 x = part.x0; x < part.x1; x++)
			window->storage[cell_in_page(x, y)] = value;
}

/* The tile's cells are counted from the window's first. */
static void
paint_tile(Resampler *resampler, const Tile *tile, CellBox window)
{
	CellBox part = cells_intersect(tile->wanted, window);
	OpenTile open;

	if (cells_empty(part) || (tile->levels != NOWHERE && tile->highest == -INFINITY))
		return;
	if (!resampler->reads_tiles)
		fill_window(resampler->window, part, 0);
	else if (catalog_open_tile(resampler->catalog, tile, part, resampler->tile_context, &open))
		tile_paint(tile, &open, part, true, resampler->window);
	MemoryContextReset(resampler->tile_context);
}

static void
note_window(const Resampler *resampler, CellBox window)
{
	const TileInspector *inspector = &resampler->catalog->inspector;
	ValueRules rules = resampler->catalog->values;
	double lowest = INFINITY;
	double highest = -INFINITY;

	for (int32 y = 0; y < window.y1; y++)
		for (int32 x = 0; x < window.x1; x++)
		{
			double cell = resampler->window->storage[y * PAGE_SIDE + x];

			lowest = LESSER(cell, lowest);
			highest = GREATER(cell, highest);
		}
	rules.factor = resampler->factor;
	inspector->painted(inspector->state, &rules, resampler->window, window, float_at_least(lowest),
					   float_at_least(highest));
}

static void
paint_window(Resampler *resampler, CellBox box)
{
	const Catalog *catalog = resampler->catalog;
	CellBox window = cells_shift(box, -box.x0, -box.y0);
	int32 wrap = resampler->mesh.other.grid.wrap;
	int64 link = catalog->pages[resampler->number].chain;
	Tile tile;

	fill_window(resampler->window, window, NAN);
	while (catalog_next_tile(catalog, &link, &tile))
	{
		double shift = longitude_shift((tile.box.x0 + tile.box.x1) / 2.0, box.x0, wrap);
		int32 turns = wrap ? (int32) (shift / wrap) : 0;

		/* A tile that goes around the planet can be on both sides of the window. */
		for (int32 turn = turns - (wrap > 0);
			 tile.other_grid == resampler->other_grid && turn <= turns + (wrap > 0); turn++)
		{
			Tile copy = tile;

			copy.box = cells_shift(tile.box, turn * wrap - box.x0, -box.y0);
			copy.wanted = cells_shift(tile.wanted, turn * wrap - box.x0, -box.y0);
			paint_tile(resampler, &copy, window);
		}
	}
	if (resampler->reads_tiles)
		note_window(resampler, window);

	/* A height below 0 adds nothing, and must not drag its neighbours down either. */
	for (int32 y = 0; y < window.y1 && catalog->holds_heights; y++)
		for (int32 x = 0; x < window.x1; x++)
			if (resampler->window->storage[cell_in_page(x, y)] < 0)
				resampler->window->storage[cell_in_page(x, y)] = 0;
}

/* "past" is how far the place lies from the first of the four towards the last. */
static double
interpolate_among_voids(const double corners[4], const double past[2])
{
	double own = NAN;
	double sum = 0;
	double total = 0;

	for (int i = 0; i < 4 && isnan(own); i++)
		if (fmax(fabs(past[0] - (i & 1)), fabs(past[1] - (i >> 1))) <= 0.5 + EDGE_TOLERANCE)
			own = corners[i];
	for (int i = 0; i < 4; i++)
		if (!isnan(corners[i]))
		{
			double weight = (i & 1 ? past[0] : 1 - past[0]) * (i >> 1 ? past[1] : 1 - past[1]);

			sum += weight * (corners[i] - own);
			total += weight;
		}
	return own + sum / total;
}

/* Level ground stays level, and a corner without weight has no say even if it is void. */
static inline double
interpolate(const double *first, const double past[2])
{
	size_t across = past[0] > 0;
	size_t down = past[1] > 0 ? PAGE_SIDE : 0;
	const double corners[4] = {first[0], first[across], first[down], first[down + across]};
	double upper = corners[0] + (corners[1] - corners[0]) * past[0];
	double lower = corners[2] + (corners[3] - corners[2]) * past[0];
	double value = upper + (lower - upper) * past[1];

	return isnan(value) ? interpolate_among_voids(corners, past) : value;
}

/* Splits places into a cell and the way past it.  Returns the cells that they lie between. */
static CellBox
split_places(Resampler *resampler, const int32 base[2], int count, int *waiting)
{
	CellBox all = {PG_INT32_MAX, PG_INT32_MAX, PG_INT32_MIN, PG_INT32_MIN};

	*waiting = 0;
	for (int i = 0; i < count; i++)
	{
		double *place = resampler->places[i];
		int32 *cell = resampler->cells[i];

		resampler->values[i] = NAN;
		if (!(fabs(place[0]) + fabs(place[1]) < GRID_LIMIT))
			continue;
		for (int axis = 0; axis < 2; axis++)
		{
			double near = place[axis] + EDGE_TOLERANCE;
			int32 whole = (int32) near - (near < (int32) near);

			place[axis] = place[axis] - whole < EDGE_TOLERANCE ? 0 : place[axis] - whole;
			cell[axis] = base[axis] + whole;
		}
		all = (CellBox){Min(all.x0, cell[0]), Min(all.y0, cell[1]), Max(all.x1, cell[0] + 2),
						Max(all.y1, cell[1] + 2)};
		resampler->waiting[(*waiting)++] = (uint16) i;
	}
	return all;
}

/* Sets the values of a part of one square, as they would be stored. */
static void
interpolate_square(Resampler *resampler, CellBox part)
{
	int32 base[2];
	int waiting;
	CellBox all;

	mesh_place(&resampler->mesh, part, base, resampler->places);
	all = split_places(resampler, base, (int) cells_count(part), &waiting);
	while (waiting > 0)
	{
		const int32 *first = resampler->cells[resampler->waiting[0]];
		int32 x = first[0] - (first[0] - all.x0) % (PAGE_SIDE - 1);
		int32 y = first[1] - (first[1] - all.y0) % (WINDOW_ROWS - 1);
		CellBox box = cells_intersect(all, (CellBox){x, y, x + PAGE_SIDE, y + WINDOW_ROWS});
		CellBox inner = {x, y, box.x1 - 1, box.y1 - 1};
		int count = waiting;

		paint_window(resampler, box);
		waiting = 0;
		for (int k = 0; k < count; k++)
		{
			int i = resampler->waiting[k];
			const int32 *cell = resampler->cells[i];

			if (cells_contain(inner, cell[0], cell[1]))
				resampler->values[i] =
					interpolate(resampler->window->storage + cell_in_page(cell[0] - x, cell[1] - y),
								resampler->places[i]);
			else
				resampler->waiting[waiting++] = (uint16) i;
		}
	}
}

static void
aim_mesh(Resampler *resampler, int64 other_grid)
{
	const Catalog *catalog = resampler->catalog;
	Mesh *mesh = &resampler->mesh;
	bool first = resampler->other_grid == NOWHERE;
	int32 srid = mesh->other.grid.srid;

	stash_read(catalog->stash, other_grid, &mesh->other, sizeof(mesh->other));
	resampler->other_grid = other_grid;
	mesh->lattice = lattice_of_grid_finely(&catalog->grid);
	if (!first && mesh->other.grid.srid == srid)
		return;
	srid = mesh->other.grid.srid;
	if (resampler->postgis == NULL && srid != catalog->grid.srid)
	{
		MemoryContext caller = MemoryContextSwitchTo(GetMemoryChunkContext(resampler));

		resampler->postgis = postgis_find();
		MemoryContextSwitchTo(caller);
	}
	mesh->to_other = reprojection_open(resampler->postgis, catalog->grid.srid, srid,
									   mesh->other.grid.full_circle);
}

/* Turns to the page's next grid after "*other_grid"; returns the cells that its tiles reach. */
static CellBox
next_grid(Resampler *resampler, int64 *other_grid)
{
	const Catalog *catalog = resampler->catalog;
	int64 link = catalog->pages[resampler->number].chain;
	int64 next = PG_INT64_MAX;
	CellBox reach = {0};
	Tile tile;

	while (catalog_next_tile(catalog, &link, &tile))
		if (tile.other_grid > *other_grid && tile.other_grid <= next)
		{
			reach = tile.other_grid < next ? tile.reach : cells_enclose(reach, tile.reach);
			next = tile.other_grid;
			resampler->factor = tile.factor;
		}
	if (!cells_empty(reach))
		aim_mesh(resampler, *other_grid = next);
	return cells_intersect(reach, catalog_page_box(catalog, resampler->number));
}

static inline bool
mask_has(const PageMask *mask, int32 x, int32 y)
{
	return mask->blocks[block_in_page(x, y)].rows[y - block_start(y)] >> (x - block_start(x)) & 1;
}

static bool
mask_has_all(const PageMask *mask, CellBox box)
{
	for (int32 y = box.y0; y < box.y1; y++)
		for (int32 x = block_start(box.x0); x < box.x1; x += BLOCK_SIDE)
			if (bit_span(box.x0 - x, box.x1 - x) &
				~mask->blocks[block_in_page(x, y)].rows[y - block_start(y)])
				return false;
	return true;
}

/* With a page, sets its cells that are not in the mask.  Without, adds to the mask. */
static void
keep_values(const Resampler *resampler, CellBox part, PageMask *mask, ElevationPage *page)
{
	ValueRules rules = resampler->catalog->values;
	const double *value = resampler->values;

	rules.factor = resampler->factor;
	for (int32 y = part.y0; y < part.y1; y++)
		for (int32 x = part.x0; x < part.x1; x++, value++)
		{
			if (isnan(*value) || mask_has(mask, x, y))
				continue;
			if (page)
			{
				double *cell = &page->storage[cell_in_page(x, y)];
				double elevation = values_elevation(&rules, *value);

				*cell = *cell > elevation ? *cell : elevation;
			}
			else
				mask->blocks[block_in_page(x, y)].rows[y - block_start(y)] |=
					1U << (x - block_start(x));
		}
}

static void
resample(Resampler *resampler, Catalog *catalog, int32 number, PageMask *mask, ElevationPage *page)
{
	const Mesh *mesh = &resampler->mesh;
	int64 other_grid = NOWHERE;
	CellBox box;

	resampler->catalog = catalog;
	resampler->number = number;
	resampler->reads_tiles = page != NULL;
	while (!cells_empty(box = next_grid(resampler, &other_grid)))
		for (int32 y = mesh_start(mesh, 1, box.y0); y < box.y1; y += MESH_SIDE)
			for (int32 x = mesh_start(mesh, 0, box.x0); x < box.x1; x += MESH_SIDE)
			{
				CellBox part = cells_intersect(box, cells_square(x, y, MESH_SIDE));

				CHECK_FOR_INTERRUPTS();
				if (mask_has_all(mask, part))
					continue;
				interpolate_square(resampler, part);
				keep_values(resampler, part, mask, page);
			}
}

void
resample_page(Resampler *resampler, Catalog *catalog, int32 number, ElevationPage *page)
{
	PageMask on_grid;

	values_mask(page, &on_grid);
	resample(resampler, catalog, number, &on_grid, page);
}

void
resample_mask(Resampler *resampler, Catalog *catalog, int32 number, PageMask *mask)
{
	resample(resampler, catalog, number, mask, NULL);
}
