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

/* What to write instead, for a hint. */
extern char *voids_cure(const Terrain *terrain);

extern void voids_advise(const Terrain *terrain);
extern void voids_advise_of_target(const Terrain *terrain, const Sites *targets, int64 id);

#endif
