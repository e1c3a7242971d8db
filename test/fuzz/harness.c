/*
 * harness.c
 *		Writing the seeds before the fuzzer reads its corpus.
 */
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness.h"

int
LLVMFuzzerInitialize(int *argc __attribute__((unused)), char ***argv __attribute__((unused)))
{
	if (getenv("FUZZ_SEEDS"))
		make_seeds();
	return 0;
}

void
add_seed(const void *data, size_t size)
{
	static int count;
	char path[PATH_MAX];
	FILE *file;

	snprintf(path, sizeof(path), "%s/seed-%d", getenv("FUZZ_SEEDS"), count++);
	file = fopen(path, "wb");
	REQUIRE(file && fwrite(data, 1, size, file) == size && fclose(file) == 0);
}

void
fill_with_noise(void *data, size_t size)
{
	static unsigned state = 1;

	for (size_t i = 0; i < size; i++)
		((uint8_t *) data)[i] = (uint8_t) (rand_r(&state) >> 8);
}

void *
exact_copy(const void *data, size_t size)
{
	return memcpy(malloc(size), data, size);
}

void
do_nothing(void)
{
}

void
fail(const char *file, int line, const char *condition)
{
	fprintf(stderr, "%s:%d: not true: %s\n", file, line, condition);
	abort();
}
