/*
 * sharing_with_workers.c
 *		The layout of a terrain in shared memory.
 */
#include "postgres.h"

#include "terrain/sharing_with_workers.h"

typedef struct SharedCatalog
{
	bool exists;
	Catalog catalog; /* with the leader's own pointers */
	Oddities oddities;
	size_t offset; /* of its pages, which a copy of Catalog.decoded follows */
} SharedCatalog;

struct SharedTerrain
{
	Terrain terrain;
	SharedCatalog catalogs[CATALOG_COUNT];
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
	size_t size = sizeof(SharedTerrain);

	for (CatalogRole role = 0; role < CATALOG_COUNT; role++)
	{
		const Catalog *catalog = terrain->catalogs[role];

		if (catalog && catalog->may_have_files)
			postgis_load_raster_library(terrain->source.postgis);
		size += catalog ? pages_size(catalog) + decoded_size(catalog) : 0;
	}
	return size;
}

static void
point_into(Catalog *catalog, SharedTerrain *shared, CatalogRole role)
{
	catalog->pages = (PageEntry *) ((char *) shared + shared->catalogs[role].offset);
	catalog->oddities = catalog->oddities ? &shared->catalogs[role].oddities : NULL;
}

void
sharing_begin(Terrain *terrain, SharedTerrain *shared)
{
	size_t offset = sizeof(SharedTerrain);

	*shared = (SharedTerrain){.terrain = {.grid = terrain->grid,
										  .z_factor = terrain->z_factor,
										  .void_elevation = terrain->void_elevation}};
	for (CatalogRole role = 0; role < CATALOG_COUNT; role++)
	{
		Catalog *catalog = terrain->catalogs[role];
		SharedCatalog *copy = &shared->catalogs[role];

		if (catalog == NULL)
			continue;
		*copy = (SharedCatalog){.exists = true, .catalog = *catalog, .offset = offset};
		if (catalog->oddities)
			copy->oddities = *catalog->oddities;
		point_into(catalog, shared, role);
		memcpy(catalog->pages, copy->catalog.pages, pages_size(catalog));
		memcpy(catalog->pages + catalog->page_count, catalog->decoded, decoded_size(catalog));
		offset += pages_size(catalog) + decoded_size(catalog);
	}
}

void
sharing_end(Terrain *terrain, SharedTerrain *shared)
{
	for (CatalogRole role = 0; role < CATALOG_COUNT; role++)
	{
		Catalog *catalog = terrain->catalogs[role];
		const Catalog *own = &shared->catalogs[role].catalog;

		if (catalog)
			catalog->pages = memcpy(own->pages, catalog->pages, pages_size(catalog));
		if (catalog && catalog->oddities)
			catalog->oddities = memcpy(own->oddities, catalog->oddities, sizeof(Oddities));
	}
}

static Catalog *
attach_catalog(SharedTerrain *shared, CatalogRole role, Stash *stash)
{
	Catalog *catalog = palloc(sizeof(Catalog));

	*catalog = shared->catalogs[role].catalog;
	catalog->stash = stash;
	point_into(catalog, shared, role);
	catalog->decoded = memcpy(palloc(decoded_size(catalog)), catalog->pages + catalog->page_count,
							  decoded_size(catalog));
	return catalog;
}

Terrain *
sharing_attach(SharedTerrain *shared, Spill *spill, Stash *stash, Progress *progress)
{
	Terrain *terrain = palloc(sizeof(Terrain));

	*terrain = shared->terrain;
	terrain->spill = spill;
	terrain->stash = stash;
	terrain->progress = progress;
	for (CatalogRole role = 0; role < CATALOG_COUNT; role++)
		if (shared->catalogs[role].exists)
			terrain->catalogs[role] = attach_catalog(shared, role, stash);
	terrain->catalog = terrain->catalogs[CATALOG_GROUND];
	return terrain;
}
