/*
 * fuzz_pglz.c
 *		Any bytes as pglz data, claiming their true size and others near it.  The
 *		decoder accepts what a byte-by-byte one does, and makes the same of it.
 */
#include <stdlib.h>
#include <string.h>

#include "formats/pglz.h"
#include "harness.h"
#include "simd/dispatch.h"

#define LONGEST_MATCH 273

/* Makes at most "room" bytes, and says how many; false if it does not use up the source. */
static bool
plain_expand(const uint8_t *source, size_t size, uint8_t *target, size_t room, size_t *made)
{
	size_t at = 0;
	uint8_t control = 0;

	*made = 0;
	for (int item = 0; at < size && *made < room; item++)
	{
		size_t length = source[at] % 16 + 3;
		size_t tag_size = length == 18 ? 3 : 2;
		size_t distance;

		if (item % 9 == 0)
			control = source[at++];
		else if (!(control >> (item % 9 - 1) & 1))
			target[(*made)++] = source[at++];
		else
		{
			if (at + tag_size > size)
				return false;
			distance = source[at] / 16 * 256 + source[at + 1];
			length += tag_size == 3 ? source[at + 2] : 0;
			at += tag_size;
			if (distance == 0 || distance > *made)
				return false;
			for (; length > 0 && *made < room; length--, ++*made)
				target[*made] = target[*made - distance];
		}
	}
	return at == size;
}

static void
compare(const uint8_t *source, size_t size, size_t claimed)
{
	uint8_t *expected = malloc(claimed);
	uint8_t *target = malloc(claimed);
	size_t made;
	bool valid = plain_expand(source, size, expected, claimed, &made) && made == claimed;

	for (SimdLevel level = SIMD_PORTABLE; level <= SIMD_AVX2; level++)
	{
		simd_choose(level);
		memset(target, 0xA5, claimed);
		REQUIRE(pglz_expand(source, size, target, claimed, do_nothing) == valid);
		REQUIRE(!valid || memcmp(target, expected, claimed) == 0);
	}
	free(target);
	free(expected);
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	size_t room = size * LONGEST_MATCH / 3 + 1;
	uint8_t *scratch = malloc(room);
	size_t natural;

	plain_expand(data, size, scratch, room, &natural);
	free(scratch);
	compare(data, size, natural);
	compare(data, size, natural - (natural > 0));
	compare(data, size, natural / 2);
	compare(data, size, natural + 1);
	compare(data, size, natural + 16 * LONGEST_MATCH);
	return 0;
}

/* Adds a valid seed: noise, in which each match is changed to refer to a place that exists. */
static void
add_stream(int groups, size_t farthest, size_t lengths)
{
	uint8_t stream[8192];
	size_t at = 0;
	size_t made = 0;

	fill_with_noise(stream, sizeof(stream));
	stream[0] &= 0xFE;
	for (int group = 0; group < groups; group++)
		for (unsigned control = stream[at++] | 256; control > 1; control >>= 1)
		{
			size_t length = stream[at] % lengths + 3;
			size_t distance = stream[at] / 16 * 256 + stream[at + 1];

			if (control & 1)
			{
				distance = 1 + distance % (made < farthest ? made : farthest);
				stream[at++] = (uint8_t) (distance / 256 * 16 + length - 3);
				stream[at++] = (uint8_t) distance;
				made += length + (length == 18 ? stream[at++] : 0);
			}
			else
			{
				at++;
				made++;
			}
		}
	add_seed(stream, at);
}

void
make_seeds(void)
{
	for (int groups = 1; groups <= 256; groups *= 2)
	{
		add_stream(groups, 9, 16);
		add_stream(groups, 4095, 16);

		/* Without long matches, whole batches are taken at once. */
		add_stream(groups, 40, 15);
		add_stream(groups, 4095, 15);
	}
}
