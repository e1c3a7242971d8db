/*
 * wkb.h
 *		Points in PostGIS's extended well-known binary, which unlike its stored
 *		geometry format is a published interface.
 */
#ifndef VIEWSHED_WKB_H
#define VIEWSHED_WKB_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define WKB_POINT 1
#define WKB_POLYGON 3
#define WKB_MULTIPOINT 4
#define WKB_MULTIPOLYGON 6

/* The byte order, the type and an SRID. */
#define WKB_MOST_HEADER_SIZE 9

typedef struct WkbPoint
{
	double xy[2]; /* both NaN in an empty point */
	double z;
	bool has_z;
} WkbPoint;

/* Reads the members of a multipoint, or a point as its only member. */
typedef struct WkbReader
{
	const uint8_t *next;
	const uint8_t *end;
	uint32_t type;
	int32_t srid;
	uint32_t left; /* points not yet read; 0 for other types */
} WkbReader;

/* Both return false on bytes that are malformed or cut short. */
extern bool wkb_open(WkbReader *reader, const void *data, size_t size);
extern bool wkb_next_point(WkbReader *reader, WkbPoint *point);

extern const char *wkb_type_name(uint32_t type);

/* Writes a 2D geometry's header in the machine's byte order; returns its size. */
extern size_t wkb_write_header(void *data, uint32_t type, int32_t srid);

#endif
