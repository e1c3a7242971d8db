/*
 * observer_messages.c
 *		Errors and warnings about observers, with their cures.
 */
#include "postgres.h"

#include <math.h>

#include "scene/observer_messages.h"
#include "scene/views.h"
#include "scene/void_messages.h"
#include "server/messages.h"

static char *
name_of(const Scene *scene, const Viewpoint *viewpoint)
{
	return sites_name(&scene->request.observers, viewpoint->id);
}

void
observer_list_add(ObserverList *list, const Viewpoint *viewpoint)
{
	int place = Min(list->count, NAMED_OBSERVERS);

	for (; place > 0 && list->positions[place - 1] > viewpoint->position; place--)
		if (place < NAMED_OBSERVERS)
		{
			list->positions[place] = list->positions[place - 1];
			list->ids[place] = list->ids[place - 1];
		}
	if (place < NAMED_OBSERVERS)
	{
		list->positions[place] = viewpoint->position;
		list->ids[place] = viewpoint->id;
	}
	list->count++;
}

static char *
list_ids(const ObserverList *list)
{
	StringInfoData ids;

	initStringInfo(&ids);
	for (int i = 0; i < Min(list->count, NAMED_OBSERVERS); i++)
		appendStringInfo(&ids, "%s%lld", i ? ", " : "", (long long) list->ids[i]);
	if (list->count > NAMED_OBSERVERS)
		appendStringInfoString(&ids, ", ...");
	return ids.data;
}

void
observers_warn_covered(const Scene *scene, const ObserverList *covered)
{
	if (covered->count > 0)
		report_once(
			scene->terrain->source.relation.quoted_name, WARNING,
			errmsg_plural(
				"the eye of %d %s is inside a building or a canopy, so it sees almost nothing: id %s",
				"the eyes of %d %ss are inside buildings or canopies, so they see almost nothing: ids %s",
				covered->count, covered->count, scene->request.observers.noun, list_ids(covered)),
			errhint(
				"Move a camera on a wall into the open with ST_SnapToTerrain. To stand on the roof or the treetops, pass ST_StandOnTop(dem)."));
}

void
observers_warn_left_out(const Scene *scene, const ObserverList *left_out)
{
	const Sites *observers = &scene->request.observers;

	if (left_out->count == 0)
		return;

	/* This comes for every call in a statement, because each leaves out rows of its own. */
	ereport(WARNING,
			errmsg_plural("%d %s is left out, being off the DEM or on NODATA: id %s",
						  "%d %ss are left out, being off the DEM or on NODATA: ids %s",
						  left_out->count, left_out->count, observers->noun, list_ids(left_out)),
			errhint("Check the coordinates and the SRID. %s", voids_cure(scene->terrain)));
}

static NEVER_RETURNS void
refuse_outside(const Scene *scene, const Viewpoint *viewpoint, CellBox extent)
{
	const Terrain *terrain = scene->terrain;
	double bounds[2][2];

	grid_world_bounds(&terrain->grid, extent, bounds);
	ereport(
		ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		errmsg("%s is outside the DEM", name_of(scene, viewpoint)),
		errdetail(
			"It is at (%.12g, %.12g) in the DEM's SRID %d; the DEM covers (%.12g, %.12g) to (%.12g, %.12g).",
			viewpoint->world[0], viewpoint->world[1], terrain->grid.srid, bounds[0][0],
			bounds[0][1], bounds[1][0], bounds[1][1]),
		errhint(
			"Check that its coordinates are not swapped: x (longitude) comes first. %s %s",
			scene->request.observers.srid == 0 && terrain->grid.srid != 0
				? "It has no SRID, so it was taken to be in the DEM's; ST_SetSRID gives it one."
				: "Check its SRID too.",
			scene->request.terrain.text
				? voids_cure(terrain)
				: "If this raster is one tile of a table, pass the table's name instead of calling on each tile."));
}

void
observer_refuse_outside(const Scene *scene, const Viewpoint *viewpoint)
{
	refuse_outside(scene, viewpoint, terrain_whole_extent(scene->terrain));
}

void
observer_refuse_no_ground(const Scene *scene, const Viewpoint *viewpoint)
{
	const View *view = &viewpoint->view;

	if (!cells_contain(scene->terrain->catalog->bounds, view->x, view->y))
	{
		CellBox extent = terrain_whole_extent(scene->terrain);

		if (!cells_contain(extent, view->x, view->y))
			refuse_outside(scene, viewpoint, extent);
	}
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			viewpoint->is_point ? errmsg("%s is on a NODATA cell", name_of(scene, viewpoint))
								: errmsg("%s is on NODATA cells alone", name_of(scene, viewpoint)),
			errdetail("The DEM has no elevation at (%.12g, %.12g).", viewpoint->world[0],
					  viewpoint->world[1]),
			errhint("Move it onto the terrain. %s", voids_cure(scene->terrain)));
}

void
observer_check_pole(const Scene *scene, const Viewpoint *viewpoint)
{
	const View *view = &viewpoint->view;

	if (view_reaches_pole(scene, cells_square(view->x, view->y, 1), view->window, &view->metric,
						  viewpoint->checked_radius))
		ereport(
			ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
			errmsg("the window around %s reaches a pole, where a DEM in degrees cannot be used",
				   name_of(scene, viewpoint)),
			errhint(
				"Set max_distance, or project the DEM's file to a polar system with gdalwarp and load that."));
}

/* Returns the greatest max_distance, in two digits, at which geodesics can be placed, or 0. */
static double
geodesic_range(View view, double fitted_radius)
{
	double range = view.metric.bent ? fitted_radius : 0;

	while (range >= 1)
	{
		double unit = pow(10, floor(log10(range)) - 1);

		range = floor(range / unit) * unit;

		/* The margin is for the rim of obstacles, and that of a skyline over level ground. */
		view.window = cells_shift(cells_grow(metric_reach(&view.metric, range), 3), view.x, view.y);
		if (view_places_lines(&view))
			return range;
		range -= unit / 2;
	}
	return 0;
}

void
observer_check_geodesics(const Scene *scene, const Viewpoint *viewpoint)
{
	double range;

	if (view_places_lines(&viewpoint->view))
		return;
	range = geodesic_range(viewpoint->view, viewpoint->checked_radius);
	ereport(
		ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
		range > 0 ? errmsg("model 'geodesic' cannot follow sight lines beyond %.0f m from %s",
						   range, name_of(scene, viewpoint))
				  : errmsg("model 'geodesic' cannot follow sight lines from %s",
						   name_of(scene, viewpoint)),
		errdetail(
			"They could not be placed on this grid to within 0.01 cells. That range is shorter near a pole or the edge of a projection."),
		range > 0
			? errhint(
				  "Set max_distance to %.0f or less, or project the DEM's file with gdalwarp to a system made for that place, such as a polar one, and load that.",
				  range)
			: errhint(
				  "Project the DEM's file with gdalwarp to a system made for that place, such as a polar one, and load that."));
}

void
observer_check_buried_eye(const Scene *scene, const Viewpoint *viewpoint, double ground)
{
	if (viewpoint->view.eye < ground - CLEARANCE)
		report_once(scene->terrain->source.relation.quoted_name, WARNING,
					errmsg("the eye of %s is %.6g m under the ground, so it sees almost nothing",
						   name_of(scene, viewpoint), ground - viewpoint->view.eye),
					errdetail("Its elevation is %.10g m, and the ground's %.10g m.",
							  viewpoint->view.eye, ground),
					errhint("If that is a height above the ground, write %s.",
							scene->request.observers.array ? "height instead of elevation"
														   : "observer_z => 'height'"));
}
