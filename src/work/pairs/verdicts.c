/*
 * verdicts.c
 *		From a horizon to an answer, wherever the horizon came from.
 */
#include "postgres.h"

#include <math.h>

#include "work/pairs/verdicts.h"

double
verdict_footing(const View *view, Elevations *elevations, const Target *target)
{
	int32 dx = target->cell[0] - view->x;
	int32 dy = target->cell[1] - view->y;
	double squared = metric_squared(&view->metric, dx, dy);

	if (Max(abs(dx), abs(dy)) > MAX_LAYERS)
		return NAN;
	if (!isnan(target->elevation))
		return (target->elevation - view->eye) - view->sag * squared;
	return view_relief(view, elevations_at(elevations->ground, target->cell[0], target->cell[1]),
					   squared);
}

Verdict
verdict_of(const Viewpoint *viewpoint, const Target *target, double footing, double horizon)
{
	const View *view = &viewpoint->view;
	double dx = isnan(target->world[0]) ? NAN : target->cell[0] - (double) view->x;
	double dy = target->cell[1] - (double) view->y;
	double top = footing + target->height;
	Verdict verdict = {.observer_id = viewpoint->id,
					   .target_id = target->id,
					   .observer = viewpoint->first,
					   .target_position = target->position,
					   .visibility = TARGET_UNKNOWN,
					   .of_points = viewpoint->is_point && target->is_point,
					   .distance = metric_distance(&view->metric, dx, dy),
					   .azimuth = metric_azimuth(&view->metric, dx, dy),
					   .pitch = NAN,
					   .required_height = NAN,
					   .obstruction = {NAN, NAN}};

	if (isnan(footing))
		return verdict;
	verdict.pitch = view_pitch(view, top, verdict.distance);
	verdict.required_height = view_required_height(view, footing, horizon, verdict.distance);
	verdict.visibility = target_clears(footing, counted_height(target->height), horizon) &&
								 view_allows_pitch(view, verdict.pitch)
							 ? TARGET_VISIBLE
							 : TARGET_HIDDEN;
	return verdict;
}

Verdict
verdict_by_line(const Viewpoint *viewpoint, const SightLines *lines, const Target *target)
{
	const View *view = &viewpoint->view;
	bool in_range = view_has_in_range(view, target->cell[0], target->cell[1]);
	double footing = in_range ? verdict_footing(view, lines->elevations, target) : NAN;
	Crest crest = {0};
	double horizon =
		isnan(footing) ? NAN : sight_line_to(lines, target->cell[0], target->cell[1], &crest);
	Verdict verdict = verdict_of(viewpoint, target, footing, horizon);

	if (!in_range)
		verdict.visibility = TARGET_OUT_OF_RANGE;
	if (crest.found && !target_clears(footing, counted_height(target->height), horizon))
	{
		verdict.obstruction[0] = view->x + crest.dx;
		verdict.obstruction[1] = view->y + crest.dy;
	}
	return verdict;
}
