/*
 * sharing_with_workers.c
 *		The layout of a terrain in shared memory.
 *
 * A SharedTerrain comes first, with a slot for each worker.  Then each catalog has its page
 * entries, followed by a copy of Catalog.decoded for the workers to start from.
 */
#include "postgres.h"

#include "assertions.h"
#include "terrain/sharing_with_workers.h"

typedef struct SharedCatalog
{
	bool exists;
	Catalog catalog; /* still has the leader's pointers, which sharing_end() restores from here */
	size_t offset;	 /* of its page entries, from the start of the SharedTerrain */
} SharedCatalog;

/* Only its worker writes to a slot, and the leader reads it when that worker has finished. */
typedef struct EvidenceSlot
{
	bool filled; /* false if the worker never started */
	ValueEvidence evidence[DEM_COUNT];
} EvidenceSlot;

struct SharedTerrain
{
	Terrain terrain; /* as a worker's starts out, but without pointers */
	SharedCatalog catalogs[CATALOG_COUNT];
	int workers;
	EvidenceSlot slots[FLEXIBLE_ARRAY_MEMBER];
};

static size_t
header_size(int workers)
{
	return offsetof(SharedTerrain, slots) + workers * sizeof(EvidenceSlot);
}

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

static PageEntry *
shared_pages(SharedTerrain *shared, CatalogRole role)
{
	return (PageEntry *) ((char *) shared + shared->catalogs[role].offset);
}

bool
sharing_needs_session(const Terrain *terrain)
{
	ASSERT(terrain->phase >= TERRAIN_SURVEYED && !terrain->in_worker);
	return terrain->needs_session;
}

size_t
sharing_prepare(Terrain *terrain, int workers)
{
	size_t size = header_size(workers);

	ASSERT(terrain->phase == TERRAIN_LOADED && !terrain->in_worker);
	ASSERT(terrain->workers_can_read && terrain->sharing_workers == 0 && workers > 0);
	terrain->sharing_workers = workers;
	for (CatalogRole role = 0; role < CATALOG_COUNT; role++)
	{
		const Catalog *catalog = terrain->catalogs[role];

		if (catalog == NULL)
			continue;
		if (catalog->may_have_files)
			postgis_load_raster_library(terrain->source.postgis);
		size += pages_size(catalog) + decoded_size(catalog);
	}
	return size;
}

void
sharing_begin(Terrain *terrain, SharedTerrain *shared)
{
	size_t offset = header_size(terrain->sharing_workers);

	ASSERT(terrain->sharing_workers > 0);
	memset(shared, 0, offset);
	shared->workers = terrain->sharing_workers;
	shared->terrain = (Terrain){.phase = TERRAIN_SURVEYED,
								.in_worker = true,
								.void_elevation = terrain->void_elevation,
								.on_top = terrain->on_top,
								.grid = terrain->grid,
								.z_factor = terrain->z_factor};
	memcpy(shared->terrain.evidence, terrain->evidence, sizeof(terrain->evidence));
	for (CatalogRole role = 0; role < CATALOG_COUNT; role++)
	{
		Catalog *catalog = terrain->catalogs[role];

		if (catalog == NULL)
			continue;
		shared->catalogs[role] =
			(SharedCatalog){.exists = true, .catalog = *catalog, .offset = offset};
		catalog->pages = memcpy(shared_pages(shared, role), catalog->pages, pages_size(catalog));
		memcpy(catalog->pages + catalog->page_count, catalog->decoded, decoded_size(catalog));
		offset += pages_size(catalog) + decoded_size(catalog);
	}
}

static Catalog *
attach_catalog(Terrain *terrain, SharedTerrain *shared, CatalogRole role)
{
	Catalog *catalog = palloc(sizeof(Catalog));

	*catalog = shared->catalogs[role].catalog;
	catalog->stash = terrain->stash;
	if (role < DEM_COUNT)
		catalog->inspector = evidence_inspector(&terrain->evidence[role]);
	catalog->pages = shared_pages(shared, role);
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
			terrain->catalogs[role] = attach_catalog(terrain, shared, role);
	terrain->catalog = terrain->catalogs[CATALOG_GROUND];
	return terrain;
}

void
sharing_detach(Terrain *terrain, SharedTerrain *shared, int worker)
{
	ASSERT(terrain->phase == TERRAIN_LOADED && terrain->in_worker);
	ASSERT(worker >= 0 && worker < shared->workers && !shared->slots[worker].filled);
	memcpy(shared->slots[worker].evidence, terrain->evidence, sizeof(terrain->evidence));
	shared->slots[worker].filled = true;
}

void
sharing_end(Terrain *terrain, SharedTerrain *shared)
{
	ASSERT(terrain->phase == TERRAIN_LOADED && terrain->sharing_workers == shared->workers);
	for (CatalogRole role = 0; role < CATALOG_COUNT; role++)
	{
		Catalog *catalog = terrain->catalogs[role];
		PageEntry *own_pages = shared->catalogs[role].catalog.pages;

		if (catalog)
			catalog->pages = memcpy(own_pages, catalog->pages, pages_size(catalog));
	}
	for (int worker = 0; worker < shared->workers; worker++)
		for (CatalogRole role = 0; role < DEM_COUNT && shared->slots[worker].filled; role++)
			evidence_merge(&terrain->evidence[role], &shared->slots[worker].evidence[role]);
	terrain->sharing_workers = 0;
}
