/*
 * limits.h
 *		Checking numbers, and the limits of a view, whether a call or a row gives them.
 */
#ifndef VIEWSHED_LIMITS_H
#define VIEWSHED_LIMITS_H

#include "engine/common/view.h"

/* In metres; it keeps every sum and product in a sweep finite. */
#define GREATEST_LENGTH 1e12

extern double limits_check_number(const char *name, double value, double least, double most);

/* Where limits come from: sets the value and returns true if one of that name is given. */
typedef bool (*LimitSource)(const void *source, const char *name, double *value);

/* Azimuths may be any finite numbers, and come back as view_limit() takes them. */
extern ViewLimits limits_read(LimitSource get, const void *source, double max_distance);

#endif
