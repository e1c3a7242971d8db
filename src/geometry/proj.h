/*
 * proj.h
 *		Calling the PROJ library that PostGIS has loaded.
 *
 * ST_Transform does not suit us.  It raises an error for a whole geometry if one place cannot be
 * transformed, and an error can be caught only in a subtransaction, which parallel mode forbids.
 * It also keeps its transformations for the session by SRID, and so overlooks a changed row of
 * spatial_ref_sys.  We therefore call PROJ's public C interface ourselves, and set transformations
 * up as PostGIS does, so that the coordinates are the same.  To link a PROJ of our own would slow
 * every worker's start, and it might be another version than PostGIS's.
 *
 * PROJ takes milliseconds to set anything up, so the session keeps the latest of its objects and
 * answers.  They are found by the full text of their definitions, and so cannot be out of date.
 */
#ifndef VIEWSHED_PROJ_H
#define VIEWSHED_PROJ_H

#include "server/spatial_ref_sys.h"

/*
 * Spells out a name such as EPSG:32611, or any other definition, as CRS_SRTEXT or CRS_PROJ4TEXT.
 * Returns "" if PROJ does not understand it.
 */
extern const char *proj_spell_out(const Postgis *postgis, const char *name, CrsNotation notation);

/* A transformation.  It is plain memory of the current context, and needs no closing. */
typedef struct ProjOperation ProjOperation;

/* Returns NULL if PROJ finds no way from the one system to the other. */
extern ProjOperation *proj_open_operation(const Postgis *postgis, const CrsDefinition *from,
										  const CrsDefinition *to);

/*
 * Transforms places where they are.  A place that cannot be transformed becomes NaN.  Returns NULL
 * if there is no such place, and otherwise PROJ's reason, which lasts until the next call.
 */
extern const char *proj_transform(ProjOperation *operation, double (*places)[2], size_t count);

#endif
