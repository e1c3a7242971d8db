/*
 * check.c
 *		The test runner: "check [NAME [SEED [LAST_SEED]]]" runs tests whose name contains NAME.
 *
 * A test's random numbers follow from its name and seed alone, so a failure can
 * be repeated on its own, and any number of further seeds can be tried.
 */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "check.h"

#define MESSAGES_FOR_A_TEST 5

static const Test *running;
static int running_seed;
static int failures;
static char context[200];
static uint64_t random_state;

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

/* SplitMix64. */
static uint64_t
random_bits(void)
{
	uint64_t bits = random_state += 0x9e3779b97f4a7c15;

	bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
	bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
	return bits ^ bits >> 31;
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
	test->run(seed);
	return failures == 0;
}

int
main(int argc, char **argv)
{
	int first = argc > 2 ? (int) strtol(argv[2], NULL, 10) : 1;
	int counts[2] = {0, 0};

	(void) setvbuf(stdout, NULL, _IOLBF, 0);
	for (int list = 0; list < list_count; list++)
		for (const Test *test = lists[list]; test->name; test++)
		{
			int last = argc > 2 ? (int) strtol(argv[argc - 1], NULL, 10) : test->seeds;

			if (argc > 1 && strstr(test->name, argv[1]) == NULL)
				continue;
			printf("%s\n", test->name);
			for (int seed = first; seed <= last; seed++)
				counts[run_test(test, seed)]++;
		}
	printf("%d passed, %d failed\n", counts[true], counts[false]);
	return counts[false] > 0 || counts[true] == 0;
}
