/*
 * rings.h
 *		What the two radial algorithms share: all but how blocks reach the ray.
 */
#ifndef VIEWSHED_RINGS_H
#define VIEWSHED_RINGS_H

#include "engine/radial/rotating_ray.h"

/* The terrain comes page by page, and the ray wants it by direction.  A feeder reorders it. */
typedef struct RadialFeeder
{
	/* The memory that it needs for a ring of so many bands. */
	size_t (*memory)(int band_count);

	/* Gives the ray every block of the ring.  Its spools may draw on "spare". */
	void (*feed)(const BandRing *ring, RotatingRay *ray, size_t *spare);
} RadialFeeder;

extern size_t radial_least_memory(const RadialFeeder *feeder);
extern void radial_sweep_part(const RadialFeeder *feeder, Sweep *sweep, int number);

/* For feeders: a block to a list and back. */
extern void radial_write_block(Spool *list, const StoredBlock *block);
extern bool radial_read_block(Spool *list, StoredBlock *block);

/* For feeders: passes a block to the ray, and keeps track of progress. */
extern void radial_give_block(const BandRing *ring, RotatingRay *ray, const StoredBlock *block);

/* For feeders: all of the page's blocks are in lists. */
extern void radial_page_distributed(const BandRing *ring, CellBox page);

#endif
