/*
 * catalog.h
 *		Which tiles lie under each page.
 *
 * Only pages with a tile are listed, so empty space costs nothing.  Each has a
 * chain of links to tile records, in the stash.  From here on, coordinates are
 * shifted so that none is negative and the largest tile starts a page.
 */
#ifndef VIEWSHED_CATALOG_H
#define VIEWSHED_CATALOG_H

#include "spill/page_cache.h"
#include "terrain/survey.h"
#include "terrain/values.h"

typedef enum PageFill
{
	FILL_UNREAD,
	FILL_VOID,
	FILL_MIXED,
	FILL_COMPLETE /* every cell within the catalog's bounds is valid */
} PageFill;

/* Any process that reads a page writes the same facts, so none locks. */
typedef struct PageEntry
{
	uint64 key;
	int64 chain;
	float top;
	float oddity; /* an elevation that looks like undeclared NODATA, or 0 */
	uint8 fill;
	bool has_void_block;
	bool resampled;	 /* some of its tiles are */
	bool summarised; /* all of its tiles are */
	char status;	 /* for the hash table that collects the entries */
} PageEntry;

typedef struct Catalog
{
	ValueRules values;
	Grid grid;
	int32 shift[2]; /* from the survey's coordinates */
	CellBox bounds; /* of all wanted cells */
	int64 tile_count;
	int32 page_count;
	int32 decoded_count;
	bool may_have_files;
	bool resamples;

	/* Each process has its own pointers. */
	Stash *stash;
	PageEntry *pages; /* row by row */
	int64 *decoded;	  /* where a tile's StoredPixels are, once it is decoded; else 0 */
} Catalog;

/*
 * With "every_page", those without a tile are listed too.  Raises an error if the
 * catalog alone would exceed "memory".
 */
extern Catalog *catalog_build(const Survey *survey, const ValueRules *values, bool every_page,
							  size_t memory);

/* What one process holds for it. */
extern size_t catalog_memory(const Catalog *catalog);

/* The number of the page that holds a cell, or NO_PAGE. */
extern int32 catalog_find(const Catalog *catalog, int32 x, int32 y);
extern CellBox catalog_page_box(const Catalog *catalog, int32 number);

/* Walks a page's chain from PageEntry.chain; returns false at its end. */
extern bool catalog_next_tile(const Catalog *catalog, int64 *position, Tile *tile);

/* Gets at the pixels for a part of a tile, fetching them into the context; false if all are void.
 */
extern bool catalog_open_tile(Catalog *catalog, const Tile *tile, CellBox part,
							  MemoryContext context, OpenTile *open);

/* Bounds the ground of a summarised tile. */
extern float catalog_tile_top(const Catalog *catalog, const Tile *tile);

extern bool catalog_covers(const Catalog *catalog, int32 x, int32 y);
extern int64 catalog_count_tiles_read(const Catalog *catalog);

/* Notes the lowest and highest of some of a page's cells, if either looks like NODATA. */
extern void catalog_note_oddity(PageEntry *page, float lowest, float highest);
extern void catalog_warn_of_oddity(const Catalog *catalog);

#endif
