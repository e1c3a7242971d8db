/*
 * assertions.h
 *		Checks of what the code relies on, for builds that are tested.
 *
 * The server's Assert() is compiled in only for a server that was configured with
 * --enable-cassert, which packaged ones are not, and the engine has no server at all.  So
 * ASSERT() is also turned on by -DVIEWSHED_ASSERTS, as the tests do.  A failure aborts the
 * process.  It is therefore for faults of this code, and never for bad input.
 */
#ifndef VIEWSHED_ASSERTIONS_H
#define VIEWSHED_ASSERTIONS_H

#if defined(VIEWSHED_ASSERTS) || defined(USE_ASSERT_CHECKING)
#include <assert.h>
#define ASSERT(condition) assert(condition)
#else
/* The condition is compiled but not evaluated, so that its variables count as used. */
#define ASSERT(condition) ((void) sizeof((condition) ? 1 : 0))
#endif

#endif
