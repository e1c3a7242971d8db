/*
 * check.c
 *		The test runner.
 *
 * "check [OPTION]... [NAME [SEED [LAST_SEED]]]" runs the tests whose name contains NAME.
 *
 *		--one-in=N	runs the first Nth of every test's seeds, rounded down, which leaves out
 *					the large scenes since those have few seeds
 *		--digests	prints, for each test and seed, a digest of the results that it recorded
 *
 * A test's random numbers follow from its name and seed alone, so a failure can
 * be repeated on its own, and any number of further seeds can be tried.
 */
#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "check.h"

#define MESSAGES_FOR_A_TEST 5
#define GOLDEN_STEP 0x9e3779b97f4a7c15

static const Test *running;
static int running_seed;
static int failures;
static char context[200];
static uint64_t random_state;
static uint64_t digest;
static size_t results_recorded;

void
check_failed(const char *file, int line, const char *format, ...)
{
	va_list arguments;

	if (++failures > MESSAGES_FOR_A_TEST)
		return;
	printf("FAILED %s %d (%s:%d) %s: ", running->name, running_seed, file, line, context);
	va_start(arguments, format);
	vprintf(format, arguments);
	va_end(arguments);
	printf("\n");
}

void
check_context(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	(void) vsnprintf(context, sizeof(context), format, arguments);
	va_end(arguments);
}

void *
allocate(size_t count, size_t size)
{
	void *memory = calloc(count > 0 ? count : 1, size);

	if (memory == NULL)
		abort();
	return memory;
}

void
random_seed(uint64_t seed)
{
	random_state = seed;
}

/* SplitMix64's mixer, under which no two numbers give the same result. */
static uint64_t
mix(uint64_t bits)
{
	bits += GOLDEN_STEP;
	bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
	bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
	return bits ^ bits >> 31;
}

static uint64_t
random_bits(void)
{
	uint64_t bits = mix(random_state);

	random_state += GOLDEN_STEP;
	return bits;
}

void
check_record(const double *results, size_t count)
{
	for (size_t i = 0; i < count; i++)
	{
		uint64_t bits = UINT64_MAX;

		/* Processors differ in the sign that they give to a NaN, which means nothing. */
		if (!isnan(results[i]))
			memcpy(&bits, &results[i], sizeof(bits));
		digest = mix(digest ^ bits);
	}
	results_recorded += count;
}

double
random_between(double least, double most)
{
	return least + (most - least) * ((double) (random_bits() >> 11) * 0x1p-53);
}

int
random_int(int least, int most)
{
	return least + (int) (random_bits() % ((uint64_t) (most - least) + 1));
}

bool
random_chance(double probability)
{
	return random_between(0, 1) < probability;
}

static const Test *lists[32];
static int list_count;

void
check_add_tests(const Test *list)
{
	lists[list_count++] = list;
}

static bool
run_test(const Test *test, int seed)
{
	uint64_t mixed = seed;

	for (const char *letter = test->name; *letter; letter++)
		mixed = mixed * 131 + (unsigned char) *letter;
	random_seed(mixed);
	running = test;
	running_seed = seed;
	failures = 0;
	context[0] = '\0';
	digest = 0;
	results_recorded = 0;
	test->run(seed);
	return failures == 0;
}

typedef struct RunnerOptions
{
	int one_in;
	bool digests;
	const char *name;
	int first_seed;
	int last_seed; /* 0 leaves it to each test */
} RunnerOptions;

static RunnerOptions
read_options(int count, char **words)
{
	RunnerOptions options = {.one_in = 1, .name = "", .first_seed = 1};

	for (; count > 0 && words[0][0] == '-'; count--, words++)
		if (strcmp(words[0], "--digests") == 0)
			options.digests = true;
		else if (sscanf(words[0], "--one-in=%d", &options.one_in) != 1 || options.one_in < 1)
		{
			printf("Cannot use the option %s.\n", words[0]);
			exit(2);
		}
	if (count > 0)
		options.name = words[0];
	if (count > 1)
	{
		options.first_seed = (int) strtol(words[1], NULL, 10);
		options.last_seed = (int) strtol(words[count - 1], NULL, 10);
	}
	return options;
}

int
main(int argc, char **argv)
{
	RunnerOptions options = read_options(argc - 1, argv + 1);
	int counts[2] = {0, 0};

	(void) setvbuf(stdout, NULL, _IOLBF, 0);
	for (int list = 0; list < list_count; list++)
		for (const Test *test = lists[list]; test->name; test++)
		{
			int last = options.last_seed > 0 ? options.last_seed : test->seeds / options.one_in;

			if (strstr(test->name, options.name) == NULL || last == 0)
				continue;
			printf("%s\n", test->name);
			for (int seed = options.first_seed; seed <= last; seed++)
			{
				counts[run_test(test, seed)]++;
				if (options.digests && results_recorded > 0)
					printf("digest %s %d: %zu results, %016" PRIx64 "\n", test->name, seed,
						   results_recorded, digest);
			}
		}
	printf("%d passed, %d failed\n", counts[true], counts[false]);
	return counts[false] > 0 || counts[true] == 0;
}
