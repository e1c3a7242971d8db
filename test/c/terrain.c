/*
 * terrain.c
 *		Pages for tests.
 *
 * Every page but the one last asked for is poisoned, so AddressSanitizer stops
 * an algorithm that keeps a pointer for too long.
 */
#include <math.h>
#include <sanitizer/asan_interface.h>
#include <stdlib.h>
#include <string.h>

#include "check.h"
#include "terrain.h"

struct TestPage
{
	ElevationPage *page; /* NULL if void */
	size_t size;
	float top;
	bool read;
	bool released;
};

void
cache_model_touch(CacheModel *cache, int32_t x, int32_t y)
{
	int64_t page = (int64_t) page_start(y) * INT32_MAX + page_start(x);
	int place = 0;

	while (place < cache->count && cache->pages[place] != page)
		place++;
	if (place == cache->count)
	{
		cache->misses++;
		cache->count = LESSER(cache->count + 1, cache->size);
		place = cache->count - 1;
	}
	memmove(cache->pages + 1, cache->pages, place * sizeof(page));
	cache->pages[0] = page;
}

static int
page_columns(CellBox box)
{
	return (box.x1 - page_start(box.x0) + PAGE_SIDE - 1) / PAGE_SIDE;
}

static int
page_count(CellBox box)
{
	return page_columns(box) * page_columns((CellBox){box.y0, box.x0, box.y1, box.x1});
}

static TestPage *
find_page(TestTerrain *terrain, int32_t x, int32_t y)
{
	CellBox box = terrain->box;

	if (cells_empty(cells_intersect(box, cells_square(page_start(x), page_start(y), PAGE_SIDE))))
		return NULL;
	return &terrain->pages[(y - page_start(box.y0)) / PAGE_SIDE * page_columns(box) +
						   (x - page_start(box.x0)) / PAGE_SIDE];
}

static double
cell_at(const TestTerrain *terrain, int32_t x, int32_t y)
{
	CellBox box = terrain->box;

	return terrain->cells[(int64_t) (y - box.y0) * (box.x1 - box.x0) + (x - box.x0)];
}

static float
bound_of(double value)
{
	return (float) value >= value ? (float) value : nextafterf((float) value, INFINITY);
}

static void
fill_page(const TestTerrain *terrain, CellBox cells, ElevationPage *page)
{
	/* All ones is NaN in either width. */
	memset(page->storage, 0xff, elevation_page_size(page->wide) - sizeof(ElevationPage));
	for (int block = 0; block < PAGE_BLOCKS; block++)
		page->peaks[block] = -INFINITY;
	for (int32_t y = cells.y0; y < cells.y1; y++)
		for (int32_t x = cells.x0; x < cells.x1; x++)
		{
			double value = cell_at(terrain, x, y);
			float *peak = &page->peaks[block_in_page(x, y)];

			if (page->wide)
				page->storage[cell_in_page(x, y)] = value;
			else
				((float *) page->storage)[cell_in_page(x, y)] = (float) value;
			if (value > *peak)
				*peak = bound_of(value);
		}
}

static void
build_page(TestTerrain *terrain, int32_t page_x, int32_t page_y)
{
	CellBox cells = cells_intersect(terrain->box, cells_square(page_x, page_y, PAGE_SIDE));
	TestPage *test = find_page(terrain, page_x, page_y);
	bool wide = terrain->all_wide;

	test->top = -INFINITY;
	for (int32_t y = cells.y0; y < cells.y1; y++)
		for (int32_t x = cells.x0; x < cells.x1; x++)
		{
			double value = cell_at(terrain, x, y);

			wide |= !isnan(value) && (float) value != value;
			if (value > test->top)
				test->top = bound_of(value);
		}
	if (test->top > -INFINITY)
	{
		test->size = elevation_page_size(wide);
		test->page = allocate(1, test->size);
		test->page->wide = wide;
		fill_page(terrain, cells, test->page);
		ASAN_POISON_MEMORY_REGION(test->page, test->size);
	}
	if (terrain->loose)
		test->top = random_chance(0.5) ? INFINITY : test->top + 20;
}

static float
terrain_top(Elevations *self, int32_t x, int32_t y)
{
	const TestPage *test = find_page((TestTerrain *) self, x, y);

	((TestTerrain *) self)->tops_asked++;
	return test ? test->top : -INFINITY;
}

static const ElevationPage *
terrain_page(Elevations *self, int32_t x, int32_t y)
{
	TestTerrain *terrain = (TestTerrain *) self;
	TestPage *test = find_page(terrain, x, y);

	if (test != terrain->current && terrain->current)
		ASAN_POISON_MEMORY_REGION(terrain->current->page, terrain->current->size);
	if (test != terrain->current && test)
		ASAN_UNPOISON_MEMORY_REGION(test->page, test->size);
	terrain->current = test;
	if (test == NULL || test->page == NULL)
		return NULL;
	cache_model_touch(&terrain->cache, x, y);
	terrain->pages_read += !test->read;
	terrain->reads_after_release += test->released;
	test->read = true;
	test->released = false;
	return test->page;
}

static void
terrain_peaks(Elevations *self, int32_t x, int32_t y, float peaks[PAGE_BLOCKS])
{
	const ElevationPage *page = terrain_page(self, x, y);
	bool loose = ((TestTerrain *) self)->loose;

	for (int block = 0; block < PAGE_BLOCKS; block++)
		peaks[block] = page ? page->peaks[block] + (float) (loose * (block % 7)) : -INFINITY;
}

static void
terrain_release(Elevations *self, int32_t x, int32_t y)
{
	TestPage *test = find_page((TestTerrain *) self, x, y);

	if (test)
		test->released = true;
}

void
test_terrain_init(TestTerrain *terrain, const double *cells, CellBox box, bool all_wide, bool loose)
{
	*terrain = (TestTerrain){.elevations = {.top = terrain_top,
											.peaks = terrain_peaks,
											.page = terrain_page,
											.release = terrain_release,
											.ground = &terrain->elevations},
							 .cells = cells,
							 .box = box,
							 .all_wide = all_wide,
							 .loose = loose,
							 .pages = allocate(page_count(box), sizeof(TestPage))};
	for (int32_t y = page_start(box.y0); y < box.y1; y += PAGE_SIDE)
		for (int32_t x = page_start(box.x0); x < box.x1; x += PAGE_SIDE)
			build_page(terrain, x, y);
	test_terrain_reset(terrain);
}

void
test_terrain_reset(TestTerrain *terrain)
{
	terrain->cache = (CacheModel){.size = 3};
	terrain->pages_read = 0;
	terrain->reads_after_release = 0;
	terrain->tops_asked = 0;
	for (int i = 0; i < page_count(terrain->box); i++)
		terrain->pages[i].read = terrain->pages[i].released = false;
}

void
test_terrain_free(TestTerrain *terrain)
{
	for (int i = 0; i < page_count(terrain->box); i++)
		free(terrain->pages[i].page);
	free(terrain->pages);
}
