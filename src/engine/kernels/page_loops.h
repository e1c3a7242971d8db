/*
 * page_loops.h
 *		Kernels that convert pixels to a page's cells, and find the peaks of its blocks.
 *
 * These are plain loops without branches, which the compiler vectorises for each instruction set.
 */

/* Decodes an IEEE 754 float of 16 bits.  Infinities become NaN, as all voids do. */
static inline float
half_to_float(uint16_t half)
{
	int exponent = (half >> 10) & 0x1F;
	int fraction = half & 0x3FF;
	float size = exponent == 0 ? ldexpf((float) fraction, -24)
							   : ldexpf((float) (fraction + 0x400), exponent - 25);

	if (exponent == 0x1F)
		return NAN;
	return half & 0x8000 ? -size : size;
}

/* Infinities become voids, and what a float cannot hold is clamped, so no sum overflows. */
static inline double
tame_double(double value)
{
	double tame = LESSER(GREATER(value, -FLT_MAX), FLT_MAX);

	return fabs(value) <= DBL_MAX ? tame : NAN;
}

static inline float
tame_float(float value)
{
	return fabsf(value) <= FLT_MAX ? value : NAN;
}

/* The loop for one type of pixel and one type of cell.  "old != old" tests for a void. */
#define CONVERT_LOOP(Pixel, Cell, decode, tame)                                                    \
	{                                                                                              \
		typedef Pixel Source;                                                                      \
		typedef Cell Output;                                                                       \
		const Source *restrict source = pixels;                                                    \
		Output *restrict target = cells;                                                           \
		Output least_void = (Output) format->least_void;                                           \
		Output most_void = (Output) format->most_void;                                             \
                                                                                                   \
		for (size_t i = 0; i < count; i++)                                                         \
		{                                                                                          \
			Output raw = (Output) decode(source[i]);                                               \
			Output valid = tame(raw);                                                              \
			Output value = (raw >= least_void) & (raw <= most_void) ? NAN : valid;                 \
			Output old = merge ? target[i] : NAN;                                                  \
                                                                                                   \
			target[i] = (value > old) | (old != old) ? value : old;                                \
		}                                                                                          \
	}

#define AS_IS(value) (value)

/* For pixels that a float can hold, which may still go to a wide page. */
#define CONVERT_NARROW(Pixel, decode, tame)                                                        \
	if (wide)                                                                                      \
		CONVERT_LOOP(Pixel, double, decode, tame_double)                                           \
	else                                                                                           \
		CONVERT_LOOP(Pixel, float, decode, tame)

INLINE_KERNEL void
convert_pixels(const PixelFormat *format, const void *pixels, size_t count, bool wide, bool merge,
			   void *cells)
{
	switch (format->type)
	{
		case PIXEL_INT8:
			CONVERT_NARROW(int8_t, AS_IS, AS_IS)
			break;
		case PIXEL_UINT8:
			CONVERT_NARROW(uint8_t, AS_IS, AS_IS)
			break;
		case PIXEL_INT16:
			CONVERT_NARROW(int16_t, AS_IS, AS_IS)
			break;
		case PIXEL_UINT16:
			CONVERT_NARROW(uint16_t, AS_IS, AS_IS)
			break;
		case PIXEL_FLOAT16:
			CONVERT_NARROW(uint16_t, half_to_float, AS_IS)
			break;
		case PIXEL_FLOAT32:
			CONVERT_NARROW(float, AS_IS, tame_float)
			break;
		case PIXEL_INT32:
			CONVERT_LOOP(int32_t, double, AS_IS, AS_IS)
			break;
		case PIXEL_UINT32:
			CONVERT_LOOP(uint32_t, double, AS_IS, AS_IS)
			break;
		case PIXEL_FLOAT64:
			CONVERT_LOOP(double, double, AS_IS, tame_double)
			break;
	}
}

KERNEL void
convert(const PixelFormat *format, const void *pixels, size_t count, bool wide, bool merge,
		void *cells)
{
	/* Constant arguments give each case a loop of its own. */
	if (merge)
		convert_pixels(format, pixels, count, wide, true, cells);
	else
		convert_pixels(format, pixels, count, wide, false, cells);
}

/*
 * Goes over one row of blocks.  For each column it finds the highest cell there, and brings the
 * page's lowest cell and its count of valid cells in that column up to date.
 */
KERNEL inline void
scan_block_row(const ElevationPage *page, int first, float *restrict highest,
			   float *restrict lowest, int32_t *restrict valid)
{
	float narrowed[BLOCK_SIDE * PAGE_SIDE];
	const float *cells = page->wide ? narrowed : (const float *) page->storage + first;

	if (page->wide)
		for (int i = 0; i < BLOCK_SIDE * PAGE_SIDE; i++)
			narrowed[i] = float_at_least(page->storage[first + i]);

	for (int x = 0; x < PAGE_SIDE; x++)
	{
		float high = -INFINITY;
		float low = lowest[x];
		int32_t count = valid[x];

#pragma GCC unroll 16
		for (int y = 0; y < BLOCK_SIDE; y++)
		{
			float cell = cells[y * PAGE_SIDE + x];

			high = GREATER(cell, high);
			low = LESSER(cell, low);
			count += cell == cell;
		}
		highest[x] = high;
		lowest[x] = low;
		valid[x] = count;
	}
}

KERNEL PageFacts
find_peaks(ElevationPage *page)
{
	PageFacts facts = {0, INFINITY, -INFINITY};
	float lowest[PAGE_SIDE];
	int32_t valid[PAGE_SIDE] = {0};

	for (int x = 0; x < PAGE_SIDE; x++)
		lowest[x] = INFINITY;
	for (size_t row = 0; row < PAGE_SIDE_BLOCKS; row++)
	{
		float highest[PAGE_SIDE];

		scan_block_row(page, (int) row * BLOCK_SIDE * PAGE_SIDE, highest, lowest, valid);

		/* Halving by pairs vectorises, where a running maximum of floats does not. */
		for (size_t count = PAGE_SIDE / 2; count >= PAGE_SIDE_BLOCKS; count /= 2)
		{
			float pairs[PAGE_SIDE / 2];

			for (size_t i = 0; i < count; i++)
				pairs[i] = GREATER(highest[2 * i], highest[2 * i + 1]);
			memcpy(highest, pairs, count * sizeof(float));
		}
		memcpy(&page->peaks[row * PAGE_SIDE_BLOCKS], highest, PAGE_SIDE_BLOCKS * sizeof(float));
	}
	for (int i = 0; i < PAGE_SIDE; i++)
	{
		facts.valid_cells += valid[i];
		facts.lowest = LESSER(facts.lowest, lowest[i]);
	}
	for (int i = 0; i < PAGE_BLOCKS; i++)
		facts.highest = GREATER(facts.highest, page->peaks[i]);
	return facts;
}
