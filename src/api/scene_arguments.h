/*
 * scene_arguments.h
 *		Reading the arguments that several features share.
 *
 * Each reader checks its arguments.  It also gives a NOTICE for one that is valid, but has no
 * effect or is probably a slip.
 */
#ifndef VIEWSHED_SCENE_ARGUMENTS_H
#define VIEWSHED_SCENE_ARGUMENTS_H

#include "api/arguments.h"
#include "scene/request.h"

/* The arguments of read_scene_request() for which NULL is a value, as a Feature lists them. */
#define SCENE_NULLABLES "max_distance z_factor model rast_column"

/* Reads the terrain, the heights, the limits, the earth's curve, the model and the algorithm. */
extern SceneRequest read_scene_request(Arguments *arguments);

/*
 * These add observers or targets from the named argument, which is a geometry or an array of
 * rows.  They return false if it holds none, and the result is then NULL or has no rows.
 */
extern bool read_observers(Arguments *arguments, const char *name, SceneRequest *request);
extern bool read_candidates(Arguments *arguments, const char *name, SceneRequest *request);
extern bool read_targets(Arguments *arguments, const char *name, SceneRequest *request);

/* Adds a geometry as observers that only mark out the range, and need nothing to stand on. */
extern bool read_place(Arguments *arguments, const char *name, SceneRequest *request);

/* Adds a map's area, if there is one.  Returns false if it is empty. */
extern bool read_area(Arguments *arguments, SceneRequest *request);

extern int32 read_tile_size(Arguments *arguments);

/* Returns the wavelength of "frequency" in metres, or 0 if that is NULL. */
extern double read_wavelength(Arguments *arguments);

#endif
