/*
 * harness.h
 *		What every fuzz target has and needs.
 */
#ifndef FUZZ_HARNESS_H
#define FUZZ_HARNESS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define LENGTH_OF(array) (sizeof(array) / sizeof((array)[0]))
#define REQUIRE(condition) ((condition) ? (void) 0 : fail(__FILE__, __LINE__, #condition))

/* Each target defines these two. */
extern int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
extern void make_seeds(void);

/* Adds a valid input to the corpus that FUZZ_SEEDS names. */
extern void add_seed(const void *data, size_t size);

/* Fills memory with noise that is the same on every run. */
extern void fill_with_noise(void *data, size_t size);

/* An aligned copy with nothing after it, so that the sanitizer sees any read beyond. */
extern void *exact_copy(const void *data, size_t size);

/* Stands in for the server's check for a cancel. */
extern void do_nothing(void);

extern _Noreturn void fail(const char *file, int line, const char *condition);

#endif
