/*
 * wkb.c
 *		Reading points and paths, and writing headers.
 */
#include <math.h>
#include <string.h>

#include "formats/wkb.h"

#define HAS_Z 0x80000000U
#define HAS_M 0x40000000U
#define HAS_SRID 0x20000000U
#define TYPE_MASK 0x0FFFFFFFU

#define LEAST_POINT_SIZE (1 + sizeof(uint32_t) + 2 * sizeof(double))

static uint8_t
own_byte_order(void)
{
	const uint16_t one = 1;

	return *(const uint8_t *) &one;
}

static inline bool
take(WkbReader *reader, bool swap, void *value, size_t size)
{
	if ((size_t) (reader->end - reader->next) < size)
		return false;
	memcpy(value, reader->next, size);
	for (size_t i = 0; swap && i < size; i++)
		((uint8_t *) value)[i] = reader->next[size - 1 - i];
	reader->next += size;
	return true;
}

static bool
take_header(WkbReader *reader, bool *swap, uint32_t *type, int32_t *srid)
{
	uint8_t order;

	if (!take(reader, false, &order, 1) || order > 1)
		return false;
	*swap = order != own_byte_order();
	return take(reader, *swap, type, sizeof(*type)) &&
		   (!(*type & HAS_SRID) || take(reader, *swap, srid, sizeof(*srid)));
}

bool
wkb_open(WkbReader *reader, const void *data, size_t size)
{
	bool swap;

	*reader = (WkbReader){.next = data, .end = (const uint8_t *) data + size};
	if (!take_header(reader, &swap, &reader->type, &reader->srid))
		return false;
	reader->type &= TYPE_MASK;
	if (reader->type == WKB_POINT)
	{
		reader->next = data;
		reader->left = 1;
	}
	if (reader->type == WKB_MULTIPOINT && !take(reader, swap, &reader->left, sizeof(uint32_t)))
		return false;
	return reader->left <= size / LEAST_POINT_SIZE;
}

static size_t
vertex_size(uint32_t flags)
{
	return (2 + ((flags & HAS_Z) != 0) + ((flags & HAS_M) != 0)) * sizeof(double);
}

WkbPoint
wkb_vertex(const WkbPath *path, uint32_t index)
{
	const uint8_t *start = path->vertices + index * vertex_size(path->flags);
	WkbReader reader = {.next = start, .end = start + vertex_size(path->flags)};
	WkbPoint point = {.has_z = path->flags & HAS_Z};

	take(&reader, path->swap, &point.xy[0], sizeof(double));
	take(&reader, path->swap, &point.xy[1], sizeof(double));
	if (point.has_z)
		take(&reader, path->swap, &point.z, sizeof(double));
	return point;
}

/* Reads on over a path whose kind, flags and byte order are set. */
static bool
take_path(WkbReader *reader, WkbPath *path)
{
	path->count = 1;
	if (path->kind != PATH_POINT && !take(reader, path->swap, &path->count, sizeof(path->count)))
		return false;
	if (path->count > (size_t) (reader->end - reader->next) / vertex_size(path->flags))
		return false;
	path->vertices = reader->next;
	reader->next += path->count * vertex_size(path->flags);
	return true;
}

bool
wkb_next_point(WkbReader *reader, WkbPoint *point)
{
	WkbPath path = {.kind = PATH_POINT};
	int32_t srid;

	if (reader->left == 0 || !take_header(reader, &path.swap, &path.flags, &srid) ||
		(path.flags & TYPE_MASK) != WKB_POINT || !take_path(reader, &path))
		return false;
	reader->left--;
	*point = wkb_vertex(&path, 0);
	return true;
}

WkbWalk
wkb_walk(const void *data, size_t size)
{
	return (WkbWalk){.bytes = {.next = data, .end = (const uint8_t *) data + size},
					 .geometries_left = 1};
}

/* Reads a geometry's header, and its path if it has just one.  Else "last" gets no vertices. */
static WkbFault
enter_geometry(WkbWalk *walk)
{
	WkbPath *path = &walk->last;
	uint32_t type;
	uint32_t parts;

	walk->geometries_left--;
	if (!take_header(&walk->bytes, &path->swap, &path->flags, &walk->bytes.srid))
		return WKB_MALFORMED;
	type = path->flags & TYPE_MASK;
	path->kind = type == WKB_POINT ? PATH_POINT : PATH_LINE;
	path->count = 0;
	if (type == WKB_POINT || type == WKB_LINESTRING)
		return take_path(&walk->bytes, path) ? WKB_SOUND : WKB_MALFORMED;
	if (!take(&walk->bytes, path->swap, &parts, sizeof(parts)))
		return WKB_MALFORMED;

	/* An empty curve is sound: ST_ForceSFS would make up a vertex for it. */
	if (parts > 0 && (type < WKB_POINT || type > WKB_COLLECTION))
		return WKB_CURVED;
	if (type == WKB_POLYGON)
		walk->rings_left = parts;
	else
		walk->geometries_left += parts;
	return WKB_SOUND;
}

static bool
is_empty(const WkbPath *path)
{
	WkbPoint first;

	if (path->kind != PATH_POINT || path->count == 0)
		return path->count == 0;
	first = wkb_vertex(path, 0);
	return isnan(first.xy[0]) && isnan(first.xy[1]);
}

bool
wkb_next_path(WkbWalk *walk, WkbPath *path)
{
	while (walk->fault == WKB_SOUND && (walk->rings_left > 0 || walk->geometries_left > 0))
	{
		if (walk->rings_left > 0)
		{
			walk->rings_left--;
			walk->last.kind = walk->last.kind < PATH_SHELL ? PATH_SHELL : PATH_HOLE;
			walk->fault = take_path(&walk->bytes, &walk->last) ? WKB_SOUND : WKB_MALFORMED;
		}
		else
			walk->fault = enter_geometry(walk);
		*path = walk->last;
		if (walk->fault == WKB_SOUND && !is_empty(path))
			return true;

		/* Holes in nothing would be taken for holes in the polygon before. */
		if (path->kind == PATH_SHELL)
			walk->last.kind = PATH_LINE;
	}
	return false;
}

uint32_t
wkb_members(const void *data, size_t size, const uint8_t **first)
{
	WkbWalk walk = wkb_walk(data, size);

	*first = data;
	if (enter_geometry(&walk) != WKB_SOUND || (walk.last.flags & TYPE_MASK) < WKB_MULTIPOINT)
		return 1;
	*first = walk.bytes.next;
	return (uint32_t) walk.geometries_left;
}

const char *
wkb_type_name(uint32_t type)
{
	static const char *const names[] = {
		"POINT",		   "LINESTRING",   "POLYGON",			"MULTIPOINT",
		"MULTILINESTRING", "MULTIPOLYGON", "GEOMETRYCOLLECTION"};

	return type >= 1 && type <= sizeof(names) / sizeof(names[0]) ? names[type - 1]
																 : "curve or surface";
}

size_t
wkb_write_header(void *data, uint32_t type, int32_t srid)
{
	uint8_t *bytes = data;

	bytes[0] = own_byte_order();
	type |= srid ? HAS_SRID : 0;
	memcpy(bytes + 1, &type, sizeof(type));
	if (srid == 0)
		return 1 + sizeof(type);
	memcpy(bytes + 1 + sizeof(type), &srid, sizeof(srid));
	return WKB_MOST_HEADER_SIZE;
}
