/*
 * observers.h
 *		Turning the observers of a scene into viewpoints.
 */
#ifndef VIEWSHED_OBSERVERS_H
#define VIEWSHED_OBSERVERS_H

#include "scene/viewpoints.h"

/* Before the survey: stores them, and gives each all of its view but the eye and the window. */
extern void observers_place(Scene *scene);

/* After it: fixes each one's cell and window.  Returns the least memory for the algorithm. */
extern size_t observers_settle(Scene *scene);

/* With the terrain loaded: raises the eyes, leaves out who cannot stand, and sets the scene's
 * window. */
extern void observers_raise(Scene *scene);

#endif
