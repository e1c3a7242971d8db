/*
 * sun_time.h
 *		Dates and moments as the engine takes them: days since the start of 2000.
 */
#ifndef VIEWSHED_SUN_TIME_H
#define VIEWSHED_SUN_TIME_H

#include "api/arguments.h"

/* Both raise an error for a time at which the sun's position is not known. */
extern double read_moment(Arguments *arguments, const char *name);
extern double read_day(Arguments *arguments, const char *name);

#endif
