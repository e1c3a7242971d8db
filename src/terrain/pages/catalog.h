/*
 * catalog.h
 *		Which tiles lie under each page.
 *
 * Tiles come in any size and order, with gaps and overlaps, while algorithms ask for pages of
 * 256 x 256 cells.  The catalog translates, so that nothing after it depends on the tiling.  It
 * lists only pages that have a tile, so empty space costs nothing.  Each page has a chain of links
 * to the records of its tiles.  Chains and records are in the stash, where they can spill.
 *
 * From here on, columns and rows are shifted from those of the survey, so that none of the ground
 * is negative, and its largest tile starts at the corner of a page.  Each cover, as covers.h calls
 * what stands on the ground, has a catalog of its own, on the same pages as the ground's.
 *
 * A catalog has two phases.  While it is being listed, pages can be added but have no numbers.
 * Afterwards the pages are fixed, and only what is known about each can change.
 */
#ifndef VIEWSHED_CATALOG_H
#define VIEWSHED_CATALOG_H

#include "server/spill/page_cache.h"
#include "terrain/tiles/survey.h"

/* How many of a page's cells are valid.  Only those within the catalog's bounds count. */
typedef enum PageFill
{
	FILL_UNREAD, /* it is not known */
	FILL_VOID,
	FILL_MIXED,
	FILL_COMPLETE
} PageFill;

/* How a page of a cover compares with the ground.  cover_facts.h finds this out. */
typedef struct CoverFacts
{
	bool over_voids; /* its heights count from ground that is missing */
	uint8 filled;	 /* the cells that have a value, in rows' worth, rounded up */
	uint8 mistaken;	 /* the share of those, in 255ths, that look like the wrong kind of value */
} CoverFacts;

/*
 * What is known about one page.  While workers run, the entries are in shared memory.  They need no
 * lock, because every process that reads a page writes the same values into its entry.
 */
typedef struct PageEntry
{
	uint64 key;			 /* the page's first row in the high half, and first column in the low */
	int64 chain;		 /* where its first link is in the stash, or NOWHERE */
	float top;			 /* no cell is higher; +infinity if nothing is known */
	uint8 fill;			 /* a PageFill */
	bool asked;			 /* an algorithm has asked about the page, if only for its top */
	bool has_void_block; /* false until the page is read */
	bool resampled;		 /* some of its tiles are on another grid */
	bool summarised;	 /* all of its tiles have a summary */
	char status;		 /* for the hash table that collects the entries */
	CoverFacts cover;	 /* zero until the page is read, and always for the ground */
} PageEntry;

typedef struct Catalog
{
	ValueRules values;
	Grid grid;
	int32 shift[2]; /* is added to the survey's columns and rows */
	CellBox bounds; /* around all cells that the call may read */
	int64 tile_count;
	int32 page_count;	 /* 0 while the catalog is being listed */
	int32 decoded_count; /* the length of "decoded" */
	bool holds_heights;	 /* its values are metres above the ground, and not elevations */
	bool may_have_files; /* some tile may be out-of-database */
	bool resamples;		 /* some tile is on another grid */
	bool needs_doubles;	 /* it is known beforehand that floats would round some page */

	/* The rest are pointers, which each process has to set for itself. */
	Stash *stash;
	TileInspector inspector;	/* unset for screens, which have no tiles */
	struct pages_hash *listing; /* the pages while they are being listed, and afterwards NULL */
	PageEntry *pages;			/* the pages row by row, but NULL while they are being listed */

	/*
	 * A tile under several pages is decompressed once by a process, which then keeps its pixels in
	 * the stash.  By Tile.decoded_index, this says where their StoredPixels are, or has 0.
	 */
	int64 *decoded;
} Catalog;

/*
 * Starts listing the ground's catalog, and chooses the shift.  With "every_page" it lists all pages
 * within its bounds, even those without a tile, and raises an error if they would exceed "memory".
 */
extern Catalog *catalog_of_ground(const Survey *survey, const ValueRules *values, bool every_page,
								  size_t memory);

/* Starts listing a catalog of what stands on the ground.  Its voids are never filled. */
extern Catalog *catalog_over(const Catalog *ground, CellBox bounds);

/* Lists a survey's tiles, and ends the listing.  Raises an error if it would exceed "memory". */
extern void catalog_list_tiles(Catalog *catalog, const Survey *survey, size_t memory);

/*
 * These three are for listing something other than tiles.  The first returns the entry of the page
 * that holds a cell, adding it if need be.  The pointer is good only until the next such call.
 */
extern PageEntry *catalog_list_page(Catalog *catalog, int32 x, int32 y);
extern size_t catalog_listing_memory(const Catalog *catalog);
extern void catalog_end_listing(Catalog *catalog);

/* All the functions below need a catalog whose listing has ended. */

/* Adds, without tiles, the pages that another catalog has and this one lacks. */
extern void catalog_add_pages_of(Catalog *catalog, const Catalog *other);

/* Returns the bytes that each process holds for the catalog, apart from the stash. */
extern size_t catalog_memory(const Catalog *catalog);

/* Returns the number of the page that holds a cell, or NO_PAGE if that is not listed. */
extern int32 catalog_find(const Catalog *catalog, int32 x, int32 y);
extern CellBox catalog_page_box(const Catalog *catalog, int32 number);

/* Gives a page's next tile, or returns false after its last.  "position" starts as its chain. */
extern bool catalog_next_tile(const Catalog *catalog, int64 *position, Tile *tile);

/*
 * Makes a part of a tile ready for tile_paint(), and returns false if the whole tile is void.  If
 * the tile has to be fetched, its pixels are allocated in "context".
 */
extern bool catalog_open_tile(Catalog *catalog, const Tile *tile, CellBox part,
							  MemoryContext context, OpenTile *open);

/* Returns an upper bound on the elevations of a tile that has a summary, in the pages' unit. */
extern float catalog_tile_top(const Catalog *catalog, const Tile *tile);

/* Does any tile lie over a cell?  It may still have NODATA there. */
extern bool catalog_covers(const Catalog *catalog, int32 x, int32 y);

/* Counts the tiles that lie under a page which has been read. */
extern int64 catalog_count_tiles_read(const Catalog *catalog);

/* The catalogs of one terrain.  Those of covers are NULL if they have no page. */
typedef enum CatalogRole
{
	CATALOG_GROUND,
	CATALOG_SURFACE,
	CATALOG_FIRST_CANOPY,
	CATALOG_SCREENS = CATALOG_FIRST_CANOPY + MOST_CANOPIES, /* of all tables, those with a height */
	CATALOG_ROOFS,											/* and those with an elevation */
	CATALOG_COUNT
} CatalogRole;

/* So many of the first roles are DEMs, which are made of tiles. */
#define DEM_COUNT CATALOG_SCREENS

#endif
