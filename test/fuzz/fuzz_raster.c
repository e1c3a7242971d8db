/*
 * fuzz_raster.c
 *		Any bytes as a stored raster.  A band that is accepted lies within them, has
 *		the elevations and voids that it declares, is bounded by its summary, and
 *		comes back the same when written.
 */
#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "terrain/checks/padding.h"
#include "formats/summary.h"
#include "harness.h"
#include "plain_pixels.h"
#include "engine/kernels/kernels.h"

#define MOST_BANDS 3
#define BAND_COUNT_OFFSET 6
#define BAND_OUTSIDE 0x80

/* A huge NODATA value also voids its near neighbours, which the narrow pages round. */
static bool
may_be_void(const PixelFormat *format, double stored)
{
	return !isfinite(stored) || (format->least_void <= format->most_void &&
								 (stored == format->least_void || fabs(stored) > 9e29));
}

static double *
convert(const RasterBand *band, size_t count)
{
	double *cells = malloc(count * sizeof(double));
	float *narrow = malloc(count * sizeof(float));
	bool wide = pixel_is_wide(band->format.type);

	kernels()->convert(&band->format, band->pixels, count, wide, false,
					   wide ? (void *) cells : narrow);
	for (size_t i = 0; i < count; i++)
	{
		double stored = plain_pixel(band->format.type, band->pixels, i);
		double expected = plain_elevation(&band->format, band->pixels, i);

		if (!wide)
			cells[i] = narrow[i];
		REQUIRE(isnan(cells[i]) ? may_be_void(&band->format, stored) : cells[i] == expected);
		if (band->all_void)
			cells[i] = NAN;
	}
	free(narrow);
	return cells;
}

static void
check_levels(const SummaryHeader *summary, const uint8_t *levels, const double *cells)
{
	size_t blocks = summary_block_count(summary->width, summary->height);
	double step = ((double) summary->highest - summary->lowest_peak) / 254;
	double highest = -INFINITY;
	bool has_voids = false;

	for (size_t block = 0; block < blocks; block++)
	{
		int left = (int) (block % summary_blocks(summary->width)) * BLOCK_SIDE;
		int top = (int) (block / summary_blocks(summary->width)) * BLOCK_SIDE;
		float bound = summary_peak(summary->lowest_peak, summary->highest, levels[block]);
		double peak = -INFINITY;

		for (int y = top; y < LESSER(top + BLOCK_SIDE, summary->height); y++)
			for (int x = left; x < LESSER(left + BLOCK_SIDE, summary->width); x++)
			{
				has_voids |= isnan(cells[y * summary->width + x]);
				peak = fmax(peak, cells[y * summary->width + x]);
			}
		REQUIRE((levels[block] == 0) == (peak == -INFINITY));
		REQUIRE(bound >= peak && bound <= summary->highest);

		/* A loose bound would be right, but would skip nothing. */
		REQUIRE(levels[block] == 0 ||
				bound <= peak + 1.01 * step + 4 * (FLT_EPSILON * fabs(peak) + FLT_TRUE_MIN));
		highest = fmax(highest, peak);
	}
	REQUIRE(summary->highest == plain_float_above(highest));
	REQUIRE(summary->has_voids == has_voids);
}

static void
check_summary(const RasterHeader *header, const RasterBand *band, const double *cells)
{
	bool wide = pixel_is_wide(band->format.type);
	size_t blocks = summary_block_count(header->width, header->height);
	SummaryWorkspace workspace = {malloc(elevation_page_size(wide)), malloc(blocks * sizeof(float)),
								  do_nothing};
	SummaryHeader *stored = malloc(sizeof(SummaryHeader) + blocks);
	SummaryHeader summary;
	RasterHeader described;

	workspace.page->wide = wide;
	summary_write(header, band, &workspace, stored, (uint8_t *) (stored + 1));
	REQUIRE(summary_read(stored, sizeof(SummaryHeader) + blocks, &summary, &described));
	REQUIRE(memcmp(&described, header, sizeof(described)) == 0);
	check_levels(&summary, (uint8_t *) (stored + 1), cells);
	free(stored);
	free(workspace.peaks);
	free(workspace.page);
}

static void
check_rewriting(RasterHeader header, const RasterBand *band, const void *nodata)
{
	PixelType type = band->format.type;
	size_t size = raster_size(type, header.width, header.height);
	void *raster = malloc(size);
	void *pixels = raster_write(raster, &header, type, nodata);
	RasterHeader header_again;
	RasterBand again;

	memcpy(pixels, band->pixels, (size_t) header.width * header.height * pixel_size(type));
	header.bands = 1;
	REQUIRE(raster_read_header(raster, size, &header_again) == NULL);
	REQUIRE(memcmp(&header, &header_again, sizeof(header)) == 0);
	REQUIRE(raster_read_band(raster, size, 1, &again) == NULL);
	REQUIRE(again.pixels == pixels && again.format.type == type);
	REQUIRE(isnan(plain_elevation(&again.format, nodata, 0)));
	free(raster);
}

/* Nothing but zeroes is ever taken for padding. */
static void
check_padding(const RasterHeader *header, const RasterBand *band, const double *cells)
{
	CellBox data = padding_find_data(band, header->width, header->height);

	for (int32_t y = 0; y < header->height; y++)
		for (int32_t x = 0; x < header->width; x++)
			REQUIRE(cells_contain(data, x, y) || cells[(size_t) y * header->width + x] == 0);
}

static void
check_band(const char *raster, size_t size, const RasterHeader *header, const RasterBand *band)
{
	size_t count = (size_t) header->width * header->height;
	size_t each = pixel_size(band->format.type);
	size_t start = (const char *) band->pixels - raster;
	double *cells;

	REQUIRE(start > RASTER_HEADER_SIZE && start % each == 0 && start + count * each <= size);
	cells = convert(band, count);
	check_summary(header, band, cells);
	check_padding(header, band, cells);
	if (count > 0)
		check_rewriting(*header, band, raster + start - each);
	free(cells);
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char *raster = exact_copy(data, size);
	RasterHeader header;
	bool refused = raster_read_header(raster, size, &header) != NULL;

	simd_choose(SIMD_AVX512);
	for (int32_t number = 0; number <= MOST_BANDS; number++)
	{
		RasterBand band;

		if (raster_read_band(raster, size, number, &band) != NULL)
		{
			refused |= number > 0;
			continue;
		}
		REQUIRE(!refused && number >= 1 && number <= header.bands);
		if (band.pixels)
			check_band(raster, size, &header, &band);
	}
	free(raster);
	return 0;
}

/* Adds a seed with two bands: one of noise or in an outside file, and then one of noise. */
static void
add_raster(PixelType type, int32_t width, int32_t height, bool outside)
{
	RasterHeader header = {{{5e5, 4e6}, {{30, 0}, {0, -30}}}, 32611, width, height, 1};
	size_t size = raster_size(type, width, height);
	size_t band_size = size - RASTER_HEADER_SIZE;
	size_t first_size = outside ? 32 : band_size;
	char *raster = calloc(1, size + first_size);
	char *band = raster + RASTER_HEADER_SIZE;
	const uint16_t bands = 2;
	double nodata;
	char *pixels;

	fill_with_noise(&nodata, sizeof(nodata));
	pixels = raster_write(raster, &header, type, &nodata);
	fill_with_noise(pixels, raster + size - pixels);
	memcpy(pixels, &nodata, pixel_size(type));
	memmove(band + first_size, band, band_size);
	memcpy(raster + BAND_COUNT_OFFSET, &bands, sizeof(bands));
	if (outside)
	{
		*band = (char) (*band | BAND_OUTSIDE);
		memset(pixels, '/', band + first_size - pixels);
		band[first_size - 1] = '\0';
	}
	add_seed(raster, size + first_size);
	free(raster);
}

void
make_seeds(void)
{
	for (PixelType type = 0; type < PIXEL_TYPES; type++)
	{
		add_raster(type, 1, 1, false);
		add_raster(type, 19, 18, true);
		add_raster(type, PAGE_SIDE + 3, 1, false);
		add_raster(type, 1, PAGE_SIDE + 3, false);
	}
}
