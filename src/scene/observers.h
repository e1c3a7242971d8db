/*
 * observers.h
 *		A scene of observers, each with its view.
 */
#ifndef VIEWSHED_OBSERVERS_H
#define VIEWSHED_OBSERVERS_H

#include "scene/scene.h"

/* An observer.  They are kept in the stash, so that there can be any number. */
typedef struct Station
{
	View view;
	Place place;
	double checked_radius; /* of the view's metric */
} Station;

extern Scene *observers_open_scene(const Request *request);

/* Stations count from 0.  For a sweep they are ordered by position, not by index. */
extern Station station_read(const Stash *stash, int64 stations, int32 number);
extern Place scene_target(const Scene *scene, int32 number);

#endif
