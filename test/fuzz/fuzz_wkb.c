/*
 * fuzz_wkb.c
 *		Any bytes as a geometry.  The reader stays within them, promises no more
 *		points than they can hold, and reads the same point from either byte order.
 */
#include <stdlib.h>
#include <string.h>

#include "formats/wkb.h"
#include "harness.h"

#define FLAG_Z 0x80000000U
#define FLAG_M 0x40000000U
#define FLAG_SRID 0x20000000U

typedef struct Writer
{
	uint8_t bytes[256];
	size_t size;
	bool little_endian;
} Writer;

static void
put(Writer *writer, uint64_t value, size_t size)
{
	for (size_t i = 0; i < size; i++)
		writer->bytes[writer->size++] =
			(uint8_t) (value >> 8 * (writer->little_endian ? i : size - 1 - i));
}

static void
put_header(Writer *writer, uint32_t type, int32_t srid)
{
	put(writer, writer->little_endian, 1);
	put(writer, type | (srid ? FLAG_SRID : 0), 4);
	if (srid)
		put(writer, (uint32_t) srid, 4);
}

static void
put_point(Writer *writer, const WkbPoint *point, bool has_m, int32_t srid)
{
	const double values[] = {point->xy[0], point->xy[1], point->z, 7};
	uint64_t bits[4];

	memcpy(bits, values, sizeof(bits));
	put_header(writer, WKB_POINT | (point->has_z ? FLAG_Z : 0) | (has_m ? FLAG_M : 0), srid);
	for (int i = 0; i < 4; i++)
		if (i < 2 || (i == 2 ? point->has_z : has_m))
			put(writer, bits[i], 8);
}

static void
check_rewriting(const WkbPoint *point, int32_t srid)
{
	for (int variant = 0; variant < 4; variant++)
	{
		Writer writer = {.little_endian = variant % 2};
		WkbReader reader;
		WkbPoint again;

		put_point(&writer, point, variant / 2, srid);
		REQUIRE(!wkb_open(&reader, writer.bytes, writer.size - 1) ||
				!wkb_next_point(&reader, &again));
		REQUIRE(wkb_open(&reader, writer.bytes, writer.size) && wkb_next_point(&reader, &again));
		REQUIRE(reader.srid == srid && reader.next == reader.end && again.has_z == point->has_z);
		REQUIRE(memcmp(&again, point, offsetof(WkbPoint, has_z)) == 0);
	}
}

static void
check_own_header(int32_t srid)
{
	uint8_t empty[WKB_MOST_HEADER_SIZE + sizeof(uint32_t)] = {0};
	size_t size = wkb_write_header(empty, WKB_MULTIPOINT, srid) + sizeof(uint32_t);
	WkbReader reader;

	REQUIRE(wkb_open(&reader, empty, size));
	REQUIRE(reader.type == WKB_MULTIPOINT && reader.srid == srid && reader.next == reader.end);
}

/* Returns how many vertices there are, having read the first and last of each path. */
static uint64_t
walk_through(WkbWalk *walk)
{
	PathKind before = PATH_POINT;
	uint64_t vertices = 0;
	WkbPath path;

	while (wkb_next_path(walk, &path))
	{
		REQUIRE(path.count > 0 && (path.kind != PATH_HOLE || before >= PATH_SHELL));
		REQUIRE(wkb_vertex(&path, 0).has_z == wkb_vertex(&path, path.count - 1).has_z);
		vertices += path.count;
		before = path.kind;
	}
	return vertices;
}

/* A sound geometry is its members, one after the other. */
static void
check_paths(const uint8_t *data, size_t size)
{
	WkbWalk whole = wkb_walk(data, size);
	uint64_t vertices = walk_through(&whole);
	const uint8_t *next;

	REQUIRE(whole.bytes.next <= data + size && vertices * 2 * sizeof(double) <= size);
	if (whole.fault != WKB_SOUND)
		return;
	for (uint32_t left = wkb_members(data, size, &next); left > 0; left--)
	{
		WkbWalk member = wkb_walk(next, data + size - next);

		vertices -= walk_through(&member);
		REQUIRE(member.fault == WKB_SOUND);
		next = member.bytes.next;
	}
	REQUIRE(vertices == 0 && next == whole.bytes.next);
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	WkbReader reader;
	WkbPoint point;

	check_paths(data, size);
	if (!wkb_open(&reader, data, size))
		return 0;
	REQUIRE(strlen(wkb_type_name(reader.type)) > 0);
	REQUIRE(reader.left * sizeof(point.xy) <= size);
	REQUIRE(reader.left == 0 || reader.type == WKB_POINT || reader.type == WKB_MULTIPOINT);
	check_own_header(reader.srid);
	for (uint32_t promised = reader.left; wkb_next_point(&reader, &point); promised--)
	{
		REQUIRE(promised > 0 && reader.next > data && reader.next <= data + size);
		REQUIRE(point.has_z || point.z == 0);
		check_rewriting(&point, reader.srid);
	}
	return 0;
}

static void
add_collection_seed(void)
{
	Writer writer = {.little_endian = true};

	put_header(&writer, WKB_COLLECTION, 0);
	put(&writer, 2, 4);
	put_header(&writer, WKB_POLYGON, 0);
	put(&writer, 2, 4);
	for (int path = 0; path < 3; path++)
	{
		if (path == 2)
			put_header(&writer, WKB_LINESTRING, 0);
		put(&writer, 3, 4);
		for (int coordinate = 0; coordinate < 6; coordinate++)
			put(&writer, coordinate, 8);
	}
	add_seed(writer.bytes, writer.size);
}

void
make_seeds(void)
{
	add_collection_seed();
	for (int variant = 0; variant < 16; variant++)
	{
		WkbPoint point = {{-84.25, 36.6}, 30, variant & 1};
		int32_t srid = variant & 2 ? 4326 : 0;
		Writer one = {.little_endian = variant & 4};
		Writer several = one;

		put_point(&one, &point, variant & 8, srid);
		add_seed(one.bytes, one.size);
		put_header(&several, WKB_MULTIPOINT, srid);
		put(&several, 3, 4);
		for (int i = 0; i < 3; i++)
			put_point(&several, &point, variant & 8, 0);
		add_seed(several.bytes, several.size);
	}
}
