/*
 * wkb.c
 *		Reading points and writing headers.
 */
#include <string.h>

#include "format/wkb.h"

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

static bool
take(WkbReader *reader, bool swap, void *value, size_t size)
{
	if ((size_t) (reader->end - reader->next) < size)
		return false;
	for (size_t i = 0; i < size; i++)
		((uint8_t *) value)[i] = reader->next[swap ? size - 1 - i : i];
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

bool
wkb_next_point(WkbReader *reader, WkbPoint *point)
{
	bool swap;
	uint32_t type;
	int32_t srid;
	double measure;

	if (reader->left == 0 || !take_header(reader, &swap, &type, &srid) ||
		(type & TYPE_MASK) != WKB_POINT)
		return false;
	reader->left--;
	point->has_z = type & HAS_Z;
	point->z = 0;
	return take(reader, swap, &point->xy[0], sizeof(double)) &&
		   take(reader, swap, &point->xy[1], sizeof(double)) &&
		   (!point->has_z || take(reader, swap, &point->z, sizeof(double))) &&
		   (!(type & HAS_M) || take(reader, swap, &measure, sizeof(double)));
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
