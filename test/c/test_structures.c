/*
 * test_structures.c
 *		The algorithms' building blocks, at sizes that no test scene reaches.
 */
#include <stdlib.h>
#include <string.h>

#include "check.h"
#include "host.h"
#include "engine/radial/rotating_ray.h"
#include "engine/centrifugal/slot_tree.h"

static void
spools_return_what_was_written(int seed)
{
	size_t allowance = (size_t) (seed % 4) * 3 * SPOOL_CHUNK_SIZE;
	size_t spare = allowance;
	size_t length = seed % 3 ? (size_t) random_int(0, 60000)
							 : (SPOOL_CHUNK_SIZE - sizeof(void *)) * random_int(1, 12);
	char *written = allocate(length, 1);
	char *read = allocate(length, 1);
	TestHost test;
	Spool spool = spool_empty(&test.host, &spare);

	test_host_init(&test, SPOOL_MEMORY + allowance);
	for (size_t i = 0; i < length; i++)
		written[i] = (char) random_int(0, 127);
	for (size_t at = 0, size; at < length; at += size)
	{
		size = random_int(0, 6000);
		size = LESSER(size, length - at);
		spool_write(&spool, written + at, size);
	}
	spool_rewind(&spool);
	for (size_t at = 0, size; at < length; at += size)
	{
		size = random_int(0, 6000);
		size = LESSER(size, length - at);
		CHECK(spool_read(&spool, read + at, size), "ends at %zu of %zu", at, length);
	}
	CHECK(memcmp(written, read, length) == 0, "returns other bytes");
	CHECK(!spool_read(&spool, read, 1), "does not end");
	spool_close(&spool);
	CHECK(test.held == 0 && spare == allowance, "keeps memory");
	CHECK(test.lists_opened == 0 || length > allowance, "spills %zu bytes that fit", length);
	free(written);
	free(read);
}

static void
directions_compare_exactly(int seed)
{
	int32_t layers = (int32_t) 1 << seed;
	int bits = direction_bits(layers);

	for (int i = 0; i < 2000; i++)
	{
		/* The second fraction is as near to the first as its denominator allows. */
		int64_t b = 2 * (int64_t) layers + 1 - random_int(0, 3);
		int64_t d = i % 2 ? b - 1 : random_int(1, 2 * layers + 1);
		int64_t a = i % 3 ? random_int(0, (int) b) : b - 1;
		int64_t c = (a * d + b / 2) / b;
		ExactDirection first = direction_of(bits, a, b);
		ExactDirection second = direction_of(bits, c, d);

		CHECK((first < second) == (a * d < c * b) && (first == second) == (a * d == c * b),
			  "%ld/%ld against %ld/%ld", (long) a, (long) b, (long) c, (long) d);
	}
}

static void
slots_double_in_place(int seed)
{
	int32_t coarse = 4096;
	int32_t fine = coarse << seed;
	int32_t first = random_int(0, fine - coarse);
	double *values = allocate(coarse, sizeof(double));
	TestHost test;
	SlotTree slots;

	test_host_init(&test, slots_memory(32768));
	slots = slots_begin(&test.host, test.host.memory);
	CHECK(slots_load(&slots, coarse, 0, coarse, values), "has no room to start");
	for (int i = 0; i < coarse; i++)
		values[i] = i;
	slots_store(&slots, coarse, 0, coarse, values);
	CHECK(slots_load(&slots, fine, first, first + coarse, values), "has no room for a narrow look");
	for (int i = 0; i < coarse; i++)
		CHECK(values[i] == (first + i) >> seed, "slot %d holds %g", first + i, values[i]);
	for (first = 0; first < fine && slots_load(&slots, fine, first, first + coarse, values);)
		first += coarse;
	CHECK((first == fine) == (fine <= 32768), "gets to slot %d of %d", first, fine);
	slots_end(&slots);
	CHECK(test.held == 0, "keeps memory");
	free(values);
}

static const Test structure_tests[] = {
	{"spools_return_what_was_written", spools_return_what_was_written, 48},
	{"directions_compare_exactly", directions_compare_exactly, 25},
	{"slots_double_in_place", slots_double_in_place, 12},
	{NULL, NULL, 0}};

ADD_TESTS(structure_tests)
