/*
 * sharing_with_workers.h
 *		Handing a surveyed terrain to parallel workers.
 *
 * Workers get the catalog and the stash, and so the TOAST pointers that the
 * leader's query returned: they run no query, and fetch and decompress for
 * themselves.
 */
#ifndef VIEWSHED_SHARING_WITH_WORKERS_H
#define VIEWSHED_SHARING_WITH_WORKERS_H

#include "terrain/terrain.h"

typedef struct SharedTerrain SharedTerrain;

/* Must workers be the server's own, which have PostGIS and see this transaction's tables? */
extern bool sharing_needs_session(const Terrain *terrain);

/* Call before parallel mode.  Returns the size of shared memory to hand to sharing_begin(). */
extern size_t sharing_prepare(Terrain *terrain);

/* Until sharing_end(), the leader's catalog lives in the shared memory too. */
extern void sharing_begin(Terrain *terrain, SharedTerrain *shared);
extern void sharing_end(Terrain *terrain, SharedTerrain *shared);

/* In a worker: the terrain, ready for terrain_load().  The stash has inherited the leader's. */
extern Terrain *sharing_attach(SharedTerrain *shared, Spill *spill, Stash *stash,
							   Progress *progress);

#endif
