/*
 * wkb.h
 *		Geometries in PostGIS's extended well-known binary, which unlike its stored
 *		geometry format is a published interface.
 */
#ifndef VIEWSHED_WKB_H
#define VIEWSHED_WKB_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define WKB_POINT 1
#define WKB_LINESTRING 2
#define WKB_POLYGON 3
#define WKB_MULTIPOINT 4
#define WKB_MULTIPOLYGON 6
#define WKB_COLLECTION 7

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

typedef enum PathKind
{
	PATH_POINT,
	PATH_LINE,
	PATH_SHELL, /* starts a polygon */
	PATH_HOLE
} PathKind;

/* A point, a line or a ring, with at least one vertex. */
typedef struct WkbPath
{
	PathKind kind;
	uint32_t count;
	const uint8_t *vertices;
	uint32_t flags;
	bool swap;
} WkbPath;

typedef enum WkbFault
{
	WKB_SOUND,
	WKB_MALFORMED,
	WKB_CURVED /* it has a type beyond the seven simple ones, which ST_ForceSFS would replace */
} WkbFault;

/* Goes through the paths of a geometry, however its collections are nested. */
typedef struct WkbWalk
{
	WkbReader bytes; /* once all paths are read, "next" is the geometry's end */
	uint64_t geometries_left;
	uint32_t rings_left;
	WkbPath last;
	WkbFault fault;
} WkbWalk;

extern WkbWalk wkb_walk(const void *data, size_t size);

/* Returns false after the last path, and at a fault.  Empty members are passed over. */
extern bool wkb_next_path(WkbWalk *walk, WkbPath *path);
extern WkbPoint wkb_vertex(const WkbPath *path, uint32_t index);

/* How many members a sound geometry has, and where the first starts; a single one is its own. */
extern uint32_t wkb_members(const void *data, size_t size, const uint8_t **first);

extern const char *wkb_type_name(uint32_t type);

/* Writes a 2D geometry's header in the machine's byte order; returns its size. */
extern size_t wkb_write_header(void *data, uint32_t type, int32_t srid);

#endif
