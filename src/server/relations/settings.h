/*
 * settings.h
 *		Telling whether the session's settings have changed.
 */
#ifndef VIEWSHED_SETTINGS_H
#define VIEWSHED_SETTINGS_H

#include "lib/stringinfo.h"

/* Appends the values of the server's and PostGIS's that a call heeds or, more slowly, of all. */
extern void settings_describe(StringInfo description, bool all);

#endif
