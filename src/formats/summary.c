/*
 * summary.c
 *		Making and reading tile summaries.
 */
#include <math.h>

#include "engine/kernels/kernels.h"
#include "formats/summary.h"

#define TOP_LEVEL 255

_Static_assert(sizeof(SummaryHeader) == 72, "the header has no padding");

float
summary_peak(float lowest_peak, float highest, uint8_t level)
{
	float between =
		(float) (lowest_peak + ((double) highest - lowest_peak) * (level - 1) / (TOP_LEVEL - 1));

	return level == 0 ? -INFINITY : level == TOP_LEVEL ? highest : between;
}

void
summary_raise_peaks(float lowest_peak, float highest, const uint8_t *levels, int32_t count,
					float *restrict peaks)
{
	for (int32_t i = 0; i < count; i++)
	{
		float peak = summary_peak(lowest_peak, highest, levels[i]);

		peaks[i] = GREATER(peaks[i], peak);
	}
}

/* The level for a block's peak: an estimate, raised until rounding leaves it no lower than that. */
static uint8_t
level_for(const SummaryHeader *header, float peak)
{
	double range = (double) header->highest - header->lowest_peak;
	int level = 1;

	if (peak == -INFINITY)
		return 0;
	if (range > 0)
		level += (int) (((double) peak - header->lowest_peak) / range * (TOP_LEVEL - 1));
	while (summary_peak(header->lowest_peak, header->highest, level) < peak)
		level++;
	ASSERT(level <= TOP_LEVEL);
	return (uint8_t) level;
}

/* Finds the peaks of a page-sized part of the tile, and adds its facts to the header. */
static void
survey_part(const RasterBand *band, CellBox part, const SummaryWorkspace *workspace,
			SummaryHeader *header)
{
	ElevationPage *page = workspace->page;
	PageFacts facts;

	ASSERT(page->wide || !pixel_is_wide(band->format.type));
	elevation_page_clear(page);
	for (int32_t y = part.y0; y < part.y1 && !band->all_void; y++)
	{
		size_t first = (size_t) y * header->width + part.x0;

		kernels()->convert(&band->format,
						   (const char *) band->pixels + first * pixel_size(band->format.type),
						   part.x1 - part.x0, page->wide, false,
						   elevation_page_cell(page, cell_in_page(part.x0, y)));
	}
	facts = kernels()->find_peaks(page);
	header->has_voids |= facts.valid_cells < cells_count(part);
	header->lowest = LESSER(header->lowest, facts.lowest);
	header->highest = GREATER(header->highest, facts.highest);

	for (int32_t y = part.y0; y < part.y1; y += BLOCK_SIDE)
		for (int32_t x = part.x0; x < part.x1; x += BLOCK_SIDE)
		{
			float peak = page->peaks[block_in_page(x, y)];
			size_t row = y / BLOCK_SIDE;

			workspace->peaks[row * summary_blocks(header->width) + x / BLOCK_SIDE] = peak;
			if (peak > -INFINITY)
				header->lowest_peak = LESSER(header->lowest_peak, peak);
		}
}

void
summary_write(const RasterHeader *raster, const RasterBand *band, const SummaryWorkspace *workspace,
			  SummaryHeader *header, uint8_t *levels)
{
	CellBox tile = {0, 0, raster->width, raster->height};

	*header = (SummaryHeader){
		.version = SUMMARY_VERSION,
		.width = (uint16_t) raster->width,
		.height = (uint16_t) raster->height,
		.bands = (uint16_t) raster->bands,
		.place = raster->place,
		.srid = raster->srid,
		.lowest = INFINITY,
		.lowest_peak = INFINITY,
		.highest = -INFINITY,
	};
	for (int32_t y = 0; y < tile.y1; y += PAGE_SIDE)
		for (int32_t x = 0; x < tile.x1; x += PAGE_SIDE)
		{
			workspace->poll();
			survey_part(band, cells_intersect(tile, cells_square(x, y, PAGE_SIDE)), workspace,
						header);
		}
	for (size_t i = 0; i < summary_block_count(tile.x1, tile.y1); i++)
		levels[i] = level_for(header, workspace->peaks[i]);
}

bool
summary_read(const void *data, size_t size, SummaryHeader *header, RasterHeader *raster)
{
	if (size < sizeof(*header))
		return false;
	memcpy(header, data, sizeof(*header));
	*raster =
		(RasterHeader){header->place, header->srid, header->width, header->height, header->bands};
	return header->version == SUMMARY_VERSION &&
		   size == sizeof(*header) + summary_block_count(header->width, header->height);
}
