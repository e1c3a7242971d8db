/*
 * range.h
 *		Listing the tiles that observers and their targets need.
 */
#ifndef VIEWSHED_RANGE_H
#define VIEWSHED_RANGE_H

#include "scene/scene.h"

/* Surveys the terrain, once observers and targets are placed. */
extern void range_survey(Scene *scene);

#endif
