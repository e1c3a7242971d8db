/*
 * fuzz_kernels.c
 *		Every version of the kernels that this processor runs converts pixels and
 *		finds peaks as the plain definitions do, and as the others do bit for bit.
 *
 * An input is a Recipe, then pixels.  They are painted on a page, and then merged
 * over it a little further on, so that they meet both voids and other values.
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "harness.h"
#include "plain_pixels.h"
#include "engine/kernels/kernels.h"

typedef struct Recipe
{
	uint8_t type;
	uint8_t wide;
	uint8_t void_pixels[2]; /* the two pixels whose values are the ends of the NODATA range */
	uint16_t first_cell;
	uint16_t shift;
} Recipe;

typedef struct Stroke
{
	PixelFormat format;
	const void *pixels;
	size_t count;
	size_t first[2]; /* the first cell that is painted, and the first that is merged */
} Stroke;

static ElevationPage *
paint(const Kernels *version, const Stroke *stroke, bool wide)
{
	ElevationPage *page = calloc(1, elevation_page_size(wide));

	page->wide = wide;
	elevation_page_clear(page);
	for (int merge = 0; merge < 2; merge++)
		version->convert(&stroke->format, stroke->pixels, stroke->count, wide, merge,
						 elevation_page_cell(page, (int) stroke->first[merge]));
	return page;
}

static double
expected_cell(const Stroke *stroke, size_t cell)
{
	double highest = NAN;

	for (int i = 0; i < 2; i++)
		if (cell >= stroke->first[i] && cell < stroke->first[i] + stroke->count)
			highest = fmax(
				highest, plain_elevation(&stroke->format, stroke->pixels, cell - stroke->first[i]));
	return highest;
}

static void
check_against_definitions(const Stroke *stroke, const ElevationPage *page, PageFacts facts)
{
	size_t end = LESSER(stroke->first[1] + stroke->count + PAGE_SIDE, PAGE_CELLS);
	PageFacts expected = {0, INFINITY, -INFINITY};
	float peaks[PAGE_BLOCKS];

	for (int i = 0; i < PAGE_BLOCKS; i++)
		peaks[i] = -INFINITY;
	for (size_t cell = stroke->first[0]; cell < end; cell++)
	{
		double value = expected_cell(stroke, cell);
		float *peak = &peaks[cell / PAGE_SIDE / BLOCK_SIDE * PAGE_SIDE_BLOCKS +
							 cell % PAGE_SIDE / BLOCK_SIDE];

		REQUIRE(same_elevation(elevation_in_page(page, (int) cell), value));
		if (isnan(value))
			continue;
		*peak = fmaxf(*peak, plain_float_above(value));
		expected.valid_cells++;
		expected.lowest = fminf(expected.lowest, plain_float_above(value));
		expected.highest = fmaxf(expected.highest, *peak);
	}
	for (int i = 0; i < PAGE_BLOCKS; i++)
		REQUIRE(page->peaks[i] == peaks[i]);
	REQUIRE(facts.valid_cells == expected.valid_cells);
	REQUIRE(facts.lowest == expected.lowest && facts.highest == expected.highest);
}

static void
compare_versions(const Stroke *stroke, bool wide)
{
	ElevationPage *portable = paint(&portable_kernels, stroke, wide);
	PageFacts portable_facts = portable_kernels.find_peaks(portable);

	check_against_definitions(stroke, portable, portable_facts);
	for (SimdLevel level = SIMD_AVX2; level <= SIMD_AVX512; level++)
		if (simd_choose(level) == level)
		{
			ElevationPage *page = paint(kernels(), stroke, wide);
			PageFacts facts = kernels()->find_peaks(page);

			REQUIRE(memcmp(page, portable, elevation_page_size(wide)) == 0);
			REQUIRE(memcmp(&facts, &portable_facts, sizeof(facts)) == 0);
			free(page);
		}
	free(portable);
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	Recipe recipe;
	Stroke stroke;
	PixelType type;
	void *pixels;

	if (size < sizeof(recipe) + sizeof(double) || size > PAGE_CELLS / 2)
		return 0;
	memcpy(&recipe, data, sizeof(recipe));
	type = recipe.type % PIXEL_TYPES;
	stroke.count = (size - sizeof(recipe)) / pixel_size(type);
	stroke.pixels = pixels = exact_copy(data + sizeof(recipe), stroke.count * pixel_size(type));
	stroke.format =
		(PixelFormat){type, plain_pixel(type, pixels, recipe.void_pixels[0] % stroke.count),
					  plain_pixel(type, pixels, recipe.void_pixels[1] % stroke.count)};
	stroke.first[0] = LESSER(recipe.first_cell, PAGE_CELLS - stroke.count);
	stroke.first[1] =
		LESSER(stroke.first[0] + recipe.shift % stroke.count, PAGE_CELLS - stroke.count);
	compare_versions(&stroke, recipe.wide % 2 || pixel_is_wide(type));
	free(pixels);
	return 0;
}

void
make_seeds(void)
{
	/* Infinities, NaNs and extremes, as halves, floats or doubles, which noise seldom holds. */
	static const uint64_t specials[] = {0x7C00FC0080000001, 0x7F800000FF800000, 0x7F7FFFFFFF7FFFFF,
										0x7FF0000000000000, 0xFFF0000000000000, 0x8000000000000000,
										0x7FEFFFFFFFFFFFFF, 0x7FF8000000000001};

	for (uint8_t variant = 0; variant < 2 * PIXEL_TYPES; variant++)
	{
		struct
		{
			Recipe recipe;
			uint64_t pixels[77];
		} seed;

		fill_with_noise(&seed, sizeof(seed));
		seed.recipe.type = variant / 2;
		seed.recipe.wide = variant % 2;
		memcpy(seed.pixels + 40, specials, sizeof(specials));
		add_seed(&seed, sizeof(seed));
	}
}
