/*
 * limits.h
 *		Checking numbers, and the limits of a view, whether a call or a row gives them.
 */
#ifndef VIEWSHED_LIMITS_H
#define VIEWSHED_LIMITS_H

#include "engine/common/view.h"

/* No length may be more metres than this, which keeps every sum and product in a sweep finite. */
#define GREATEST_LENGTH 1e12

/* Returns the value, or raises an error that names it and its range. */
extern double limits_check_number(const char *name, double value, double least, double most);

/*
 * Looks a limit up among a call's arguments or a row's fields.  Returns false if it is not given.
 */
typedef bool (*LimitSource)(const void *source, const char *name, double *value);

/* Azimuths may be any finite numbers, and come back as view_limit() takes them. */
extern ViewLimits limits_read(LimitSource get, const void *source, double max_distance);

#endif
