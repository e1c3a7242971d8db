/*
 * rings.h
 *		What Haverkort and Toma's two radial algorithms share: all but how blocks reach the ray.
 */
#ifndef VIEWSHED_RINGS_H
#define VIEWSHED_RINGS_H

#include "engine/radial/rotating_ray.h"

/* The terrain comes page by page, and the ray wants it by direction.  A feeder reorders it. */
typedef struct RadialFeeder
{
	/* The bytes that the feeder needs for a ring of so many bands. */
	size_t (*memory)(int band_count);

	/*
	 * Gives the ray every block of the ring, in the order of ring_block_due().  Its spools may draw
	 * on the allowance *spare.
	 */
	void (*feed)(const BandRing *ring, RotatingRay *ray, size_t *spare);
} RadialFeeder;

/* With a feeder, these two serve as an Algorithm's least_memory() and sweep_part(). */
extern size_t radial_least_memory(const RadialFeeder *feeder);
extern void radial_sweep_part(const RadialFeeder *feeder, Sweep *sweep, int number);

/* For feeders: writes a block to a list, and reads the next one back; false if none is left. */
extern void radial_write_block(Spool *list, const StoredBlock *block);
extern bool radial_read_block(Spool *list, StoredBlock *block);

/* For feeders: passes a block to the ray, and keeps track of progress. */
extern void radial_give_block(const BandRing *ring, RotatingRay *ray, const StoredBlock *block);

/* For feeders: says that all of a page's blocks are in lists, so that it may be released. */
extern void radial_page_distributed(const BandRing *ring, CellBox page);

#endif
