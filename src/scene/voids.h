/*
 * voids.h
 *		Noticing when voids are likely to have changed an answer.
 *
 * A sight line passes freely over a void.  That is harmless for the small ones that most DEMs
 * have, and wrong for a sea, whose bulge hides the far shore.  Checking every line would take as
 * long as the call, so each kind of work probes a sample of its lines.  A wide void goes into the
 * scene's notes, and scene_stop_reading() tells the user.
 */
#ifndef VIEWSHED_VOIDS_H
#define VIEWSHED_VOIDS_H

#include "scene/scene.h"

#define PROBES_IN_OCTANT 4

/*
 * For each of some directions, the offset of the farthest cell that a sweep found.  Starts zeroed.
 */
typedef struct FarthestCells
{
	int32 offsets[8 * PROBES_IN_OCTANT][2];
} FarthestCells;

/* Probes the line to a place that lies so many cells from the view's observer. */
extern void voids_probe_line(Terrain *terrain, const View *view, double dx, double dy,
							 SceneNotes *notes);

/* A sweep passes each of its findings to the first.  The second probes, and starts afresh. */
extern void voids_note_finding(FarthestCells *farthest, const View *view, const Finding *finding);
extern void voids_probe_farthest(FarthestCells *farthest, Terrain *terrain, const View *view,
								 SceneNotes *notes);

/* Probes in eight directions from places all over a map's window. */
extern void voids_probe_map(Scene *scene);

#endif
