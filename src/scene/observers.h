/*
 * observers.h
 *		The three steps by which an observer becomes a view.
 */
#ifndef VIEWSHED_OBSERVERS_H
#define VIEWSHED_OBSERVERS_H

#include "scene/scene.h"

/*
 * Before the survey: stores observers and targets, and adds what they may need
 * to the region.  Returns the box of the cells that they can reach.
 */
extern CellBox stations_place(Scene *scene, Region *region, int32 focus[2]);

/*
 * With the catalog: fixes each one's cell and window, and the scene's window.
 * Returns the least memory that the algorithm needs.
 */
extern size_t stations_settle(Scene *scene);

/* With the mosaic: puts each eye at its elevation. */
extern void stations_raise_eyes(Scene *scene);

#endif
