/*
 * observers.h
 *		Turning the observers of a scene into viewpoints.
 */
#ifndef VIEWSHED_OBSERVERS_H
#define VIEWSHED_OBSERVERS_H

#include "scene/viewpoints.h"

/* Before the survey, this stores the viewpoints, with all of each view but its eye and window. */
extern void observers_place(Scene *scene);

/* After the survey, this fixes their cells and windows.  Returns the bytes that a sweep needs. */
extern size_t observers_settle(Scene *scene);

/*
 * Once the terrain is loaded, this puts the eyes above the ground, leaves out the observers that
 * have none, and sets the scene's window.
 */
extern void observers_raise(Scene *scene);

#endif
