/*
 * void_messages.h
 *		Telling the user of voids in the DEM, and how to fill them.
 */
#ifndef VIEWSHED_VOID_MESSAGES_H
#define VIEWSHED_VOID_MESSAGES_H

#include "scene/sites.h"
#include "terrain/terrain.h"

/* Returns a sentence for a hint, with the call of ST_Terrain that would fill the voids. */
extern char *voids_cure(const Terrain *terrain);

extern void voids_report_wide(const Terrain *terrain);
extern void voids_report_target(const Terrain *terrain, const Sites *targets, int64 id);

#endif
