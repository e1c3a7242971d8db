/*
 * pglz.h
 *		Decompressing PostgreSQL's pglz format, in which TOAST stores most tiles.
 *
 * The server's own decoder cannot be interrupted, which for an untiled DEM means seconds.  It also
 * calls memcpy() for each of the very short matches that elevations are made of, and that would be
 * most of the time that a viewshed takes.
 */
#ifndef VIEWSHED_PGLZ_H
#define VIEWSHED_PGLZ_H

#include <stdbool.h>
#include <stddef.h>

/*
 * Returns false unless the source is used up by making exactly "size" bytes.  The source need not
 * be trusted.  poll() is called for every megabyte made, and need not return.
 */
extern bool pglz_expand(const void *source, size_t source_size, void *target, size_t size,
						void (*poll)(void));

#endif
