/*
 * huge_pages.c
 *		The call of madvise(), for the whole huge pages within an allocation.
 */
#include "postgres.h"

#include <sys/mman.h>

#include "server/compat.h"
#include "server/huge_pages.h"

#define HUGE_PAGE ((size_t) 2 * 1024 * 1024)

void
huge_pages_request(void *memory UNUSED, size_t size UNUSED)
{
#ifdef MADV_HUGEPAGE
	size_t head = TYPEALIGN(HUGE_PAGE, memory) - (uintptr_t) memory;

	if (size >= head + HUGE_PAGE)
		(void) madvise((char *) memory + head, TYPEALIGN_DOWN(HUGE_PAGE, size - head),
					   MADV_HUGEPAGE);
#endif
}
