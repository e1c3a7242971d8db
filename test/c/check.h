/*
 * check.h
 *		Seeded tests, and the random numbers that they draw.
 */
#ifndef VIEWSHED_CHECK_H
#define VIEWSHED_CHECK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Runs once for each seed from 1 to "seeds".  A list of tests ends with a NULL name. */
typedef struct Test
{
	const char *name;
	void (*run)(int seed);
	int seeds;
} Test;

/* Each file of tests ends by adding its list to the run. */
#define ADD_TESTS(list)                                                                            \
	static __attribute__((constructor)) void add_##list(void)                                      \
	{                                                                                              \
		check_add_tests(list);                                                                     \
	}

extern void check_add_tests(const Test *list);

/* Fails the running test, which carries on.  Evaluates to the condition. */
#define CHECK(condition, ...)                                                                      \
	((condition) || (check_failed(__FILE__, __LINE__, __VA_ARGS__), false))

extern void check_failed(const char *file, int line, const char *format, ...)
	__attribute__((format(printf, 3, 4)));

/* Says what later failures are about. */
extern void check_context(const char *format, ...) __attribute__((format(printf, 1, 2)));

/*
 * Adds results of the product to the running test's digest, which has to be the same on every
 * processor.  So what a test records must not depend on which kernels the processor has.
 */
extern void check_record(const double *results, size_t count);

/* Zeroed, and never NULL. */
extern void *allocate(size_t count, size_t size);

extern void random_seed(uint64_t seed);
extern double random_between(double least, double most);
extern int random_int(int least, int most); /* both included */
extern bool random_chance(double probability);

#endif
