/*
 * catalog.h
 *		Which tiles lie under each page.
 *
 * Only pages with a tile are listed, so empty space costs nothing.  Each has a
 * chain of links to tile records, in the stash.  From here on, coordinates are
 * shifted so that no ground is negative and its largest tile starts a page.
 *
 * The surface and the screens have catalogs of their own, over the ground's.
 */
#ifndef VIEWSHED_CATALOG_H
#define VIEWSHED_CATALOG_H

#include "server/spill/page_cache.h"
#include "terrain/checks/value_evidence.h"
#include "terrain/tiles/survey.h"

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
	uint8 fill;
	bool asked; /* for its top at least */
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
	bool needs_doubles; /* known before any page is made */

	/* Each process has its own pointers. */
	Stash *stash;
	Oddities *oddities;			/* NULL for screens */
	struct pages_hash *listing; /* holds the pages until they are all listed */
	PageEntry *pages;			/* row by row */
	int64 *decoded;				/* where a tile's StoredPixels are, once it is decoded; else 0 */
} Catalog;

/* These two start an empty catalog.  With "every_page", the ground lists those without a tile too.
 */
extern Catalog *catalog_of_ground(const Survey *survey, const ValueRules *values, bool every_page,
								  size_t memory);
extern Catalog *catalog_over(const Catalog *ground, CellBox bounds);

/* Lists a survey's tiles, and ends the listing.  Raises an error if it would exceed "memory". */
extern void catalog_list_tiles(Catalog *catalog, const Survey *survey, size_t memory);

/* The steps of that.  An entry stays where it is until another is asked for. */
extern PageEntry *catalog_list_page(Catalog *catalog, int32 x, int32 y);
extern size_t catalog_listing_memory(const Catalog *catalog);
extern void catalog_end_listing(Catalog *catalog);

/* What one process holds for it. */
extern size_t catalog_memory(const Catalog *catalog);

/* The number of the page that holds a cell, or NO_PAGE. */
extern int32 catalog_find(const Catalog *catalog, int32 x, int32 y);
extern CellBox catalog_page_box(const Catalog *catalog, int32 number);

/* Walks a page's chain from PageEntry.chain; returns false at its end. */
extern bool catalog_next_tile(const Catalog *catalog, int64 *position, Tile *tile);

/*
 * Gets at the pixels for a part of a tile, in the context if need be; false if all are void.
 * It may overwrite "page", which is NULL or the blank one that the part is for.
 */
extern bool catalog_open_tile(Catalog *catalog, const Tile *tile, CellBox part,
							  MemoryContext context, ElevationPage *page, OpenTile *open);

/* Bounds the ground of a summarised tile. */
extern float catalog_tile_top(const Catalog *catalog, const Tile *tile);

extern bool catalog_covers(const Catalog *catalog, int32 x, int32 y);
extern int64 catalog_count_tiles_read(const Catalog *catalog);

/* The catalogs of one terrain.  Those over the ground are NULL if they have no page. */
typedef enum CatalogRole
{
	CATALOG_GROUND,
	CATALOG_SURFACE,
	CATALOG_SCREENS,
	CATALOG_COUNT
} CatalogRole;

#endif
