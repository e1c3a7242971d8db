/*
 * views.c
 *		Choosing a view's model and coordinate system, and fitting its distances.
 */
#include "postgres.h"

#include "geometry/datum.h"
#include "geometry/distances.h"
#include "scene/views.h"

double
view_sag(const Scene *scene)
{
	return scene->request.curvature / (2 * scene->terrain->crs.facts.semi_major);
}

ViewMaker
view_maker(const Scene *scene)
{
	const Terrain *terrain = scene->terrain;
	ViewMaker maker;

	/* Views are written to files and shared memory, so their padding is set too. */
	memset(&maker, 0, sizeof(maker));
	maker.scene = scene;
	maker.common.model = scene->request.model;
	maker.common.z_factor = terrain->z_factor;
	maker.common.sag = view_sag(scene);
	maker.common.target_height = scene->request.target_height;

	/* In a plane, geodesics are straight. */
	if (maker.common.model == MODEL_GEODESIC && terrain->crs.facts.kind == CRS_PLANE)
		maker.common.model = MODEL_GRIDLINES;
	maker.crs = maker.common.model == MODEL_GEODESIC ? datum_keep_own(&terrain->crs) : terrain->crs;
	return maker;
}

double
view_fit_metric(const ViewMaker *maker, int32 x, int32 y, Metric *metric)
{
	const Grid *grid = &maker->scene->terrain->grid;
	double centre[2];
	double radius = 0;

	grid_to_world(grid, x + 0.5, y + 0.5, centre);
	if (maker->common.model == MODEL_GEODESIC)
		radius = distances_fit_geodesics(&maker->crs, &grid->place, centre, metric);
	return radius > 0 ? radius : distances_fit(&maker->crs, &grid->place, centre, metric);
}

bool
view_reaches_pole(const Scene *scene, CellBox observers, CellBox window, const Metric *metric,
				  double checked_radius)
{
	const Terrain *terrain = scene->terrain;
	double bounds[2][2];
	bool beyond_fit =
		Max(observers.x0 - window.x0, window.x1 - observers.x1) * metric->u_scale > 1 ||
		Max(observers.y0 - window.y0, window.y1 - observers.y1) * metric->v_scale > 1 ||
		metric->u_scale == 0;

	if (terrain->crs.facts.kind != CRS_GEOGRAPHIC)
		return false;
	grid_world_bounds(&terrain->grid, window, bounds);
	return Max(-bounds[0][1], bounds[1][1]) >= terrain->grid.full_circle / 4 * (1 - 1e-9) ||
		   (checked_radius < PROMISED_RADIUS * terrain->crs.facts.semi_major / EARTH_SEMI_MAJOR &&
			beyond_fit);
}
