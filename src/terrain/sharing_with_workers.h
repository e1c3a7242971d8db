/*
 * sharing_with_workers.h
 *		Handing a surveyed terrain to parallel workers, and getting back what they learn of it.
 *
 * If the leader fetched every tile, it would be the bottleneck.  If workers ran the query again,
 * they might not get the same rows.  So they get the catalogs and the stash, and with them the
 * TOAST pointers that the leader's query returned.  Each then fetches and decompresses tiles for
 * itself.
 *
 * The catalogs' page entries are shared, so that what one process learns of a page can spare the
 * others from reading it.  Everything else is copied.
 */
#ifndef VIEWSHED_SHARING_WITH_WORKERS_H
#define VIEWSHED_SHARING_WITH_WORKERS_H

#include "terrain/terrain.h"

typedef struct SharedTerrain SharedTerrain;

/*
 * Must the workers be the server's own parallel workers, rather than light ones?  Only those have
 * PostGIS loaded, and see the tables that this transaction has made.
 */
extern bool sharing_needs_session(const Terrain *terrain);

/*
 * Returns the bytes of shared memory that sharing_begin() needs for so many workers.  Call it
 * before entering parallel mode, since it may load a library that the workers have to inherit.
 */
extern size_t sharing_prepare(Terrain *terrain, int workers);

/* Fills the shared memory.  From here on the leader too uses the page entries that are there. */
extern void sharing_begin(Terrain *terrain, SharedTerrain *shared);

/*
 * In a worker, returns a terrain for terrain_load().  The stash must have inherited the leader's.
 */
extern Terrain *sharing_attach(SharedTerrain *shared, Spill *spill, Stash *stash,
							   Progress *progress);

/*
 * A worker calls this after its last task, with its number from 0.  It leaves the worker's evidence
 * about the DEM for the leader, which would otherwise miss warnings.
 */
extern void sharing_detach(Terrain *terrain, SharedTerrain *shared, int worker);

/* When all workers have finished, takes the page entries back and merges the workers' evidence. */
extern void sharing_end(Terrain *terrain, SharedTerrain *shared);

#endif
