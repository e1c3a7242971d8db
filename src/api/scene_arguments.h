/*
 * scene_arguments.h
 *		From SQL arguments to a request.
 *
 * Arguments are found by name, so all functions share one reader; an option
 * that a function lacks gets its neutral value.
 */
#ifndef VIEWSHED_SCENE_ARGUMENTS_H
#define VIEWSHED_SCENE_ARGUMENTS_H

#include "fmgr.h"

#include "scene/request.h"

/* False if a NULL or an empty geometry makes the result NULL. */
extern bool arguments_read(FunctionCallInfo call, Request *request);

extern void arguments_check_band(int32 band);
extern void arguments_require_points(const Sites *sites, const char *what);
extern void arguments_require_one_point(const Sites *sites, const char *what);

#endif
