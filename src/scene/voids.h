/*
 * voids.h
 *		Noticing when voids are likely to have changed an answer.
 *
 * A sight line passes freely over a void.  That is harmless for the small ones
 * that most DEMs have, and wrong for a sea, whose bulge hides the far shore.
 */
#ifndef VIEWSHED_VOIDS_H
#define VIEWSHED_VOIDS_H

#include "scene/sites.h"
#include "terrain/terrain.h"

/* Does the line to a place, in cells from the observer, pass over a wide void? */
extern bool voids_lie_under(Terrain *terrain, const View *view, double dx, double dy);

extern void voids_advise(void);
extern void voids_advise_of_target(const Sites *targets, int64 id);

#endif
