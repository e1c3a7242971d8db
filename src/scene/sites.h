/*
 * sites.h
 *		The observers or the targets of a call, as it gives them.
 */
#ifndef VIEWSHED_SITES_H
#define VIEWSHED_SITES_H

#include "utils/array.h"

#include "scene/limits.h"
#include "server/postgis.h"

#define DEFAULT_EYE_HEIGHT 1.75

typedef enum SiteRole
{
	SITE_OBSERVER,
	SITE_TARGET
} SiteRole;

/* What an observer's Z coordinate stands for. */
typedef enum ObserverZ
{
	OBSERVER_Z_IGNORE,
	OBSERVER_Z_HEIGHT,
	OBSERVER_Z_ELEVATION
} ObserverZ;

/* One observer or target: a member of a geometry, or an element of an array. */
typedef struct Site
{
	int64 id;
	int32 position; /* from 1 */
	double height;
	double elevation; /* that it stands on; NaN for the ground's */
	double weight;
	ViewLimits limits;

	int32 srid;
	bool is_point;
	WkbPoint first;	 /* its first vertex */
	const void *wkb; /* it has no curves, and lasts until the next site is read */
	size_t wkb_size;
} Site;

typedef struct Sites
{
	Postgis *postgis;
	SiteRole role;
	const char *noun; /* for messages */
	ObserverZ z;
	Site defaults; /* from the call's arguments; an array's rows take only max_distance from it */

	/* The sites are in an array of rows, or else in one geometry. */
	ArrayType *array;
	bytea *wkb;
	int32 srid;

	int32 positions;	/* how many there are, counting those that are NULL or empty */
	int32 count;		/* how many there are without those */
	int32 shapes;		/* how many are more than one point */
	double most_weight; /* the largest absolute value */
	double least_weight;
} Sites;

/* These check the sites and fill in the fields from "array" on.  The caller sets those before. */
extern void sites_from_geometry(Sites *sites, Datum geometry);
extern void sites_from_array(Sites *sites, Datum array);

/* These raise an error unless that is what the sites are.  "what" names the function or output. */
extern void sites_require_points(const Sites *sites, const char *what);
extern void sites_require_one_point(const Sites *sites, const char *what);

typedef struct SiteReader SiteReader;

/* Reads the sites that are not NULL or empty, in order. */
extern SiteReader *sites_open(const Sites *sites);
extern bool sites_next(SiteReader *reader, Site *site);
extern void sites_close(SiteReader *reader);

/* Names a site for a message: "observer", or "observer 3" if there may be several. */
extern char *sites_name(const Sites *sites, int64 id);

#endif
