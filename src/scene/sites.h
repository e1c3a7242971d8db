/*
 * sites.h
 *		The observers or the targets of a call, as it gives them.
 */
#ifndef VIEWSHED_SITES_H
#define VIEWSHED_SITES_H

#include "utils/array.h"

#include "server/postgis.h"
#include "scene/limits.h"

#define DEFAULT_EYE_HEIGHT 1.75

typedef enum SiteRole
{
	SITE_OBSERVER,
	SITE_TARGET
} SiteRole;

/* What a Z coordinate says. */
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
	WkbPoint first;	 /* of its vertices */
	const void *wkb; /* of the simple types alone; lasts until the next site is read */
	size_t wkb_size;
} Site;

typedef struct Sites
{
	Postgis *postgis;
	SiteRole role;
	const char *noun; /* for messages */
	ObserverZ z;
	Site defaults; /* what the call says of all; an array's elements take only its max_distance */

	ArrayType *array; /* or else */
	bytea *wkb;
	int32 srid;

	int32 positions;
	int32 count;		/* of those that are not NULL or empty */
	int32 shapes;		/* how many of them are more than one point */
	double most_weight; /* either side of 0 */
	double least_weight;
} Sites;

/* Check the sites and fill in all from "array" on; the caller has set what comes before. */
extern void sites_from_geometry(Sites *sites, Datum geometry);
extern void sites_from_array(Sites *sites, Datum array);

typedef struct SiteReader SiteReader;

/* Reads those that are not NULL or empty, in order. */
extern SiteReader *sites_open(const Sites *sites);
extern bool sites_next(SiteReader *reader, Site *site);
extern void sites_close(SiteReader *reader);

/* "observer", or "observer 3" if there may be several. */
extern char *sites_name(const Sites *sites, int64 id);

#endif
