/*
 * setup.h
 *		From a request with observers to a scene that is ready to be looked at.
 */
#ifndef VIEWSHED_SETUP_H
#define VIEWSHED_SETUP_H

#include "scene/scene.h"

/* Allocates in the current context. */
extern Scene *staging_open(const Request *request);

/* What a process may hold to remember what a line or polygon has seen; it is set aside for that. */
static inline size_t
staging_memory_for_shapes(void)
{
	return budget_for_result() / 4;
}

#endif
