/*
 * viewsheds.h
 *		Sweeping a scene for all its observers.
 */
#ifndef VIEWSHED_VIEWSHEDS_H
#define VIEWSHED_VIEWSHEDS_H

#include "run/task.h"
#include "scene/observers.h"

/* The records are Findings, cut to their size and tagged with their observer's number. */
extern void viewsheds_run(Scene *scene, Collector *collector);

#endif
