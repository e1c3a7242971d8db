/*
 * polygon.c
 *		Feeding the rows of a canvas to outline.c, and writing its rings as a geometry.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "results/outline.h"
#include "results/polygon.h"

#define WORD_BITS 64
#define PAGE_ROW_WORDS (PAGE_SIDE / WORD_BITS)

/* This leaves room for what PostGIS adds in storing the geometry. */
#define LARGEST_WKB (MaxAllocSize / 8 * 7)

/* Which cells of a page are visible. */
typedef struct PageBits
{
	int32 x;
	uint64 rows[PAGE_SIDE][PAGE_ROW_WORDS];
} PageBits;

typedef struct PolygonWriter
{
	OutlineSink sink;
	const Grid *grid;
	bool mirrored; /* the grid turns the other way round than the world does */
	StringInfoData wkb;
	uint32 polygons;
} PolygonWriter;

static void
pack_page(const void *cells, size_t cell_size, PageBits *bits)
{
	for (size_t word = 0; word < PAGE_CELLS / WORD_BITS; word++)
	{
		const uint8 *bytes = (const uint8 *) cells + word * WORD_BITS * cell_size;
		uint64 packed = 0;

		/* Most cells are hidden, so zeroes are skipped eight bytes at a time. */
		for (size_t start = 0; start < WORD_BITS * cell_size; start += sizeof(uint64))
		{
			uint64 eight;

			memcpy(&eight, bytes + start, sizeof(eight));
			for (size_t i = start; eight && i < start + sizeof(uint64); i++)
				packed |= (uint64) (bytes[i] != 0) << (i >> (cell_size / 2));
		}
		bits->rows[word / PAGE_ROW_WORDS][word % PAGE_ROW_WORDS] = packed;
	}
}

/* Lists where runs start and end in one row of a row of pages, and returns how many places. */
static size_t
find_edges(List *pages, int row, int32 *edges)
{
	size_t count = 0;
	ListCell *cell;

	foreach (cell, pages)
	{
		const PageBits *page = lfirst(cell);

		/* A run that ended with the page before may go on. */
		uint64 carry = count > 0 && edges[count - 1] == page->x;

		count -= carry;
		for (int word = 0; word < PAGE_ROW_WORDS; word++)
		{
			uint64 bits = page->rows[row][word];

			for (uint64 changes = bits ^ (bits << 1 | carry); changes; changes &= changes - 1)
				edges[count++] = page->x + word * WORD_BITS + __builtin_ctzll(changes);
			carry = bits >> (WORD_BITS - 1);
		}
		if (carry)
			edges[count++] = page->x + PAGE_SIDE;
	}
	return count;
}

static void
trace_page_row(Outline *outline, List *pages, int32 y)
{
	int32 *edges = palloc(((size_t) list_length(pages) * (PAGE_SIDE + 1) + 1) * sizeof(int32));

	for (int row = 0; row < PAGE_SIDE; row++)
	{
		size_t count = find_edges(pages, row, edges);

		CHECK_FOR_INTERRUPTS();
		if (count > 0)
			outline_add_row(outline, y + row, edges, count);
	}
	pfree(edges);
	list_free_deep(pages);
}

static void
trace(Scene *scene, Canvas *canvas, Outline *outline)
{
	const Catalog *catalog = scene->terrain->catalog;
	size_t cell_size = pixel_size(canvas_type(canvas));
	List *pages = NIL;

	for (int32 number = 0; number < catalog->page_count; number++)
	{
		CellBox box = catalog_page_box(catalog, number);
		const void *cells = canvas_page(canvas, number);

		progress_report(&scene->progress, "tracing", (double) number / catalog->page_count);
		if (cells)
		{
			PageBits *bits = palloc(sizeof(PageBits));

			bits->x = box.x0;
			pack_page(cells, cell_size, bits);
			pages = lappend(pages, bits);
		}
		if (pages != NIL && (number + 1 == catalog->page_count ||
							 catalog_page_box(catalog, number + 1).y0 > box.y0))
		{
			trace_page_row(outline, pages, box.y0);
			pages = NIL;
		}
	}
}

static void
write_polygon(OutlineSink *self, size_t rings)
{
	PolygonWriter *writer = (PolygonWriter *) self;

	postgis_start_wkb(&writer->wkb, WKB_POLYGON, 0);
	postgis_append_count(&writer->wkb, rings);
	writer->polygons++;
}

/* Shells run anticlockwise in the world, and holes clockwise. */
static void
write_ring(OutlineSink *self, const OutlineCorner *corners, size_t count)
{
	PolygonWriter *writer = (PolygonWriter *) self;
	double world[2];

	if (writer->wkb.len + (count + 2) * sizeof(world) > LARGEST_WKB)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("the result is too large for one geometry"),
				errhint("Use ST_ViewshedTiles, or set max_distance."));
	postgis_append_count(&writer->wkb, count + 1);
	for (size_t i = 0; i <= count; i++)
	{
		const OutlineCorner *corner = &corners[(writer->mirrored ? count - i : i) % count];

		CHECK_FOR_INTERRUPTS();
		grid_to_world(writer->grid, corner->x, corner->y, world);
		appendBinaryStringInfo(&writer->wkb, (const char *) world, sizeof(world));
	}
}

Datum
polygon_of_canvas(Scene *scene, Canvas *canvas, MemoryContext result_context)
{
	PolygonWriter writer = {.sink = {write_polygon, write_ring},
							.grid = &scene->terrain->grid,
							.mirrored = grid_cell_area(&scene->terrain->grid.place) < 0};
	MemoryContext caller = CurrentMemoryContext;
	ServerHost server = host_create(scene->spill, &scene->progress, SIZE_MAX);
	Outline *outline;
	int count_at;
	Datum polygon;

	/* The outline is the result in the making, and so outside the memory setting. */
	server.context =
		AllocSetContextCreate(result_context, "viewshed outline", ALLOCSET_DEFAULT_SIZES);
	outline = outline_begin(&server.host);
	trace(scene, canvas, outline);

	MemoryContextSwitchTo(server.context);
	initStringInfo(&writer.wkb);
	postgis_start_wkb(&writer.wkb, WKB_MULTIPOLYGON, scene->terrain->grid.srid);
	count_at = writer.wkb.len;
	postgis_append_count(&writer.wkb, 0);
	outline_finish(outline, &writer.sink);
	memcpy(writer.wkb.data + count_at, &writer.polygons, sizeof(writer.polygons));

	MemoryContextSwitchTo(result_context);
	polygon = postgis_from_wkb(scene->request.postgis, &writer.wkb);
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(server.context);
	return polygon;
}
