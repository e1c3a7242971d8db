/*
 * pglz.h
 *		Decompressing PostgreSQL's pglz format, a stretch at a time.
 *
 * The server's own decoder cannot be interrupted, which for an untiled DEM means
 * seconds, and it calls memcpy for each of the very short matches that
 * elevations are made of, which is most of the time that a viewshed takes.
 *
 * A control byte, lowest bit first, announces eight items: a literal byte for a
 * 0, and for a 1 a match of 3 to 273 bytes from up to 4095 bytes back.
 */
#ifndef VIEWSHED_PGLZ_H
#define VIEWSHED_PGLZ_H

#include <stdbool.h>
#include <stddef.h>

/* False unless the source is used up by making exactly "size" bytes.  Polls every megabyte. */
extern bool pglz_expand(const void *source, size_t source_size, void *target, size_t size,
						void (*poll)(void));

#endif
