/*
 * views.h
 *		The View from a cell of a scene, whether an observer stands there or a map looks from it.
 *
 * Both get their distances and their model here, so that a map which sweeps from every cell
 * finds just what ST_Viewshed would.
 */
#ifndef VIEWSHED_VIEWS_H
#define VIEWSHED_VIEWS_H

#include "scene/scene.h"

typedef struct ViewMaker
{
	const Scene *scene;
	Crs crs;	 /* in which distances are measured */
	View common; /* what all the views share: the model, the scale, the curvature, the target */
} ViewMaker;

/* The scene's terrain has its grid. */
extern ViewMaker view_maker(const Scene *scene);

/*
 * Fits the distances around a cell.  Returns the radius in metres out to which they were checked,
 * or 0 if the cell is not on the planet.  Geodesics that cannot be fitted are not refused here,
 * since there may be none to follow.
 */
extern double view_fit_metric(const ViewMaker *maker, int32 x, int32 y, Metric *metric);

/* A point d metres away lies so much times d^2 below the eye's level. */
extern double view_sag(const Scene *scene);

/*
 * Near a pole, lines that are straight in degrees are nothing like sight lines.  This tells
 * whether that is so for observers in the first box who look over the second.  The metric is that
 * of one of them, and was checked out to the given radius.
 */
extern bool view_reaches_pole(const Scene *scene, CellBox observers, CellBox window,
							  const Metric *metric, double checked_radius);

#endif
