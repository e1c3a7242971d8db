/*
 * fuzz_summary.c
 *		Any bytes as a summary.  One that is accepted has a level for every block,
 *		and its levels rise from the lowest peak to the highest.
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "formats/summary.h"
#include "harness.h"

static void
check_scale(const SummaryHeader *header, uint8_t level)
{
	float peak = summary_peak(header->lowest_peak, header->highest, level);

	if (level == 0)
		REQUIRE(peak == -INFINITY);
	else if (isfinite(header->lowest_peak) && isfinite(header->highest) &&
			 header->lowest_peak <= header->highest)
	{
		REQUIRE(peak >= header->lowest_peak && peak <= header->highest);
		REQUIRE(peak >= summary_peak(header->lowest_peak, header->highest, level - 1));
	}
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	/* A value with a one-byte length word is not aligned. */
	uint8_t *room = malloc(size + 1);
	const uint8_t *bytes = memcpy(room + 1, data, size);
	SummaryHeader header;
	RasterHeader raster;

	if (summary_read(bytes, size, &header, &raster))
	{
		const uint8_t *level = bytes + sizeof(header);

		REQUIRE(bytes[0] == SUMMARY_VERSION);
		for (int32_t y = 0; y < raster.height; y += BLOCK_SIDE)
			for (int32_t x = 0; x < raster.width; x += BLOCK_SIDE)
				check_scale(&header, *level++);
		REQUIRE(level == bytes + size);
	}
	free(room);
	return 0;
}

void
make_seeds(void)
{
	static const uint16_t shapes[][2] = {{0, 0}, {1, 1}, {100, 17}, {256, 256}};

	for (size_t i = 0; i < LENGTH_OF(shapes); i++)
	{
		struct
		{
			SummaryHeader header;
			uint8_t levels[PAGE_BLOCKS];
		} seed = {.header = {.version = SUMMARY_VERSION,
							 .width = shapes[i][0],
							 .height = shapes[i][1],
							 .bands = 1,
							 .lowest_peak = -12.5F,
							 .highest = 8848}};

		fill_with_noise(seed.levels, sizeof(seed.levels));
		add_seed(&seed, sizeof(seed.header) + summary_block_count(shapes[i][0], shapes[i][1]));
	}
}
