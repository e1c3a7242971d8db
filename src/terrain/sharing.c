/*
 * sharing.c
 *		The layout of a terrain in shared memory.
 */
#include "postgres.h"

#include "terrain/sharing.h"

struct SharedTerrain
{
	Terrain terrain;
	Catalog catalog;						/* with the leader's own pointers */
	PageEntry pages[FLEXIBLE_ARRAY_MEMBER]; /* followed by a copy of Catalog.decoded */
};

static size_t
pages_size(const Catalog *catalog)
{
	return catalog->page_count * sizeof(PageEntry);
}

static size_t
decoded_size(const Catalog *catalog)
{
	return catalog->decoded_count * sizeof(int64);
}

bool
sharing_needs_session(const Terrain *terrain)
{
	return terrain->needs_session;
}

size_t
sharing_prepare(Terrain *terrain)
{
	const Catalog *catalog = terrain->catalog;

	if (catalog->may_have_files)
		postgis_load_raster_library(terrain->source.postgis);
	return offsetof(SharedTerrain, pages) + pages_size(catalog) + decoded_size(catalog);
}

void
sharing_begin(Terrain *terrain, SharedTerrain *shared)
{
	Catalog *catalog = terrain->catalog;

	shared->terrain = (Terrain){.grid = terrain->grid,
								.z_factor = terrain->z_factor,
								.void_elevation = terrain->void_elevation};
	shared->catalog = *catalog;
	memcpy(shared->pages + catalog->page_count, catalog->decoded, decoded_size(catalog));
	catalog->pages = memcpy(shared->pages, catalog->pages, pages_size(catalog));
}

void
sharing_end(Terrain *terrain, SharedTerrain *shared)
{
	Catalog *catalog = terrain->catalog;

	catalog->pages = memcpy(shared->catalog.pages, shared->pages, pages_size(catalog));
}

Terrain *
sharing_attach(SharedTerrain *shared, Spill *spill, Stash *stash, Progress *progress)
{
	Terrain *terrain = palloc(sizeof(Terrain));
	Catalog *catalog = palloc(sizeof(Catalog));

	*catalog = shared->catalog;
	catalog->stash = stash;
	catalog->pages = shared->pages;
	catalog->decoded = memcpy(palloc(decoded_size(catalog)), shared->pages + catalog->page_count,
							  decoded_size(catalog));
	*terrain = shared->terrain;
	terrain->spill = spill;
	terrain->stash = stash;
	terrain->progress = progress;
	terrain->catalog = catalog;
	return terrain;
}
