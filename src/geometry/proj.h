/*
 * proj.h
 *		Asking PROJ what a name such as EPSG:32611 stands for.
 *
 * PostGIS takes such names, but before version 3.4 has no function that spells
 * one out.  So the question goes to the PROJ that PostGIS has loaded.  To link
 * one of our own would slow every worker's start, and it might be another version.
 */
#ifndef VIEWSHED_PROJ_H
#define VIEWSHED_PROJ_H

#include "server/postgis.h"

typedef enum ProjNotation
{
	PROJ_WELL_KNOWN_TEXT,
	PROJ_STRING
} ProjNotation;

/* Takes a name or a definition; "" if PROJ does not know it.  The session keeps the answer. */
extern const char *proj_spell_out(const Postgis *postgis, const char *name, ProjNotation notation);

#endif
