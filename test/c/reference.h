/*
 * reference.h
 *		Visibility by brute force: one sight line at a time, straight from the definition.
 *
 * This is what the algorithms are judged against, so it includes nothing of
 * theirs and works out distances, curvature and limits for itself.
 */
#ifndef VIEWSHED_REFERENCE_H
#define VIEWSHED_REFERENCE_H

#include <math.h>
#include <stdbool.h>

typedef enum ReferenceModel
{
	REFERENCE_GRIDLINES,
	REFERENCE_LAYERS,
	REFERENCE_CELLS
} ReferenceModel;

/* Lengths are metres and angles degrees. */
typedef struct ReferenceScene
{
	const double *cells;	 /* row by row; what is not finite is void */
	const double *tops;		 /* what blocks, if not the cells themselves; else NULL */
	const double *obstacles; /* from reference_obstacles(), or NULL */
	int width;
	int height;
	int x; /* the observer's column and row, which may be off the grid */
	int y;
	double eye; /* an elevation, not a height above the ground */
	double z_factor;
	double sag; /* a point d away is lowered by sag * d^2 */
	double target_height;
	double fresnel; /* obstacles are raised by this times sqrt(d1 * d2 / (d1 + d2)) */
	double east[2]; /* how far east a step of one column goes, and one of a row */
	double north[2];
	ReferenceModel model;
	double min_distance;
	double max_distance;
	double start_azimuth;
	double end_azimuth;
	double min_pitch;
	double max_pitch;
} ReferenceScene;

typedef struct ReferenceAnswer
{
	bool in_range; /* valid, and within the distance and azimuth limits */
	bool visible;
	double pitch;	/* to the target */
	double height;	/* that a target must exceed; NaN if out of range or none will do */
	double horizon; /* above the eye's level; NaN if out of range */
} ReferenceAnswer;

/* A north-up grid of 1 m cells on a flat earth, with no limits. */
extern ReferenceScene reference_scene(const double *cells, int width, int height);

/* The stored elevation; NaN for a void or off the grid. */
extern double reference_ground(const ReferenceScene *scene, int x, int y);

/* How far each cell blocks above the eye, so that many lines need not each work it out. */
extern void reference_obstacles(const ReferenceScene *scene, double *obstacles);

extern ReferenceAnswer reference_answer(const ReferenceScene *scene, int x, int y);

/* Equal but for rounding, or both void. */
static inline bool
is_close(double found, double expected)
{
	return found == expected || fabs(found - expected) <= 1e-9 * (1 + fabs(expected)) ||
		   (isnan(found) && isnan(expected));
}

#endif
