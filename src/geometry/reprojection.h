/*
 * reprojection.h
 *		Transforming places from one SRID to another.  All of the extension does so through this.
 *
 * Not every place has a counterpart in every system: a UTM zone has none for the far side of the
 * equator.  That is seldom a reason to fail a call, so such a place becomes NaN, and the caller
 * decides what it means.
 */
#ifndef VIEWSHED_REPROJECTION_H
#define VIEWSHED_REPROJECTION_H

#include "geometry/proj.h"

/* It may be copied, and lasts as long as the Postgis that it was opened with. */
typedef struct Reprojection
{
	ProjOperation *operation; /* NULL if coordinates stay as they are */
	double full_circle;		  /* of longitude where the places arrive; 0 if not geographic */
	const char *failure;	  /* why no place at all can be transformed, or NULL */
} Reprojection;

/*
 * Between equal SRIDs, and from or to SRID 0, coordinates stay as they are, and "postgis" may be
 * NULL.  If an SRID is unknown or PROJ finds no way, the first function sets "failure" and the
 * second raises an error.
 */
extern Reprojection reprojection_try(Postgis *postgis, int32 from, int32 to, double full_circle);
extern Reprojection reprojection_open(Postgis *postgis, int32 from, int32 to, double full_circle);

static inline bool
reprojection_changes_nothing(const Reprojection *reprojection)
{
	return reprojection->operation == NULL && reprojection->failure == NULL;
}

/* Returns NULL, or else why some places became NaN.  That text lasts until the next call. */
extern const char *reprojection_apply(const Reprojection *reprojection, double (*places)[2],
									  size_t count);

#endif
