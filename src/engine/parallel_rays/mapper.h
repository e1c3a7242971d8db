/*
 * mapper.h
 *		Making any kind of TerrainMap, a zone at a time.  This is what the server calls.
 */
#ifndef VIEWSHED_MAPPER_H
#define VIEWSHED_MAPPER_H

#include "engine/parallel_rays/terrain_map.h"

/* The fewest bytes of host memory that will do, whatever the map and the terrain. */
extern size_t mapper_least_memory(void);

extern Mapper *mapper_create(const TerrainMap *map, Elevations *elevations, SweepHost *host);
extern void mapper_free(Mapper *mapper);

/* Reports a value for each wanted cell that has ground. */
extern void mapper_run(Mapper *mapper, const Zone *zone, const ZoneMask *wanted, FindingSink *sink);

#endif
