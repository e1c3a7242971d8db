/*
 * host.h
 *		A host that holds an algorithm to its side of the contract.
 */
#ifndef VIEWSHED_TEST_HOST_H
#define VIEWSHED_TEST_HOST_H

#include <setjmp.h>

#include "engine/common/sweep.h"

#define AMPLE_MEMORY ((size_t) 1 << 30)

typedef struct Allocation Allocation;

typedef struct TestHost
{
	SweepHost host;
	Allocation *allocations;
	size_t held; /* bytes in use, open lists included */
	size_t peak;
	int64_t lists_opened;
	int64_t bytes_spilled;
	int64_t polls;
	size_t lacked;	/* what lack_memory() asked for, or 0 */
	jmp_buf escape; /* where lack_memory() jumps to */
} TestHost;

extern void test_host_init(TestHost *test, size_t memory);

/* Frees what an interrupted call left behind. */
extern void test_host_clear(TestHost *test);

#endif
