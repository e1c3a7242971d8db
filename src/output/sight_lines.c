/*
 * sight_lines.c
 *		A row for each observer and target.
 */
#include "postgres.h"

#include <math.h>

#include "output/output.h"
#include "run/host.h"
#include "sweep/sight_line.h"

typedef struct PairStream
{
	RowStream stream;
	Scene *scene;
	ServerHost server;
	int64 next_pair;
	Station station;
} PairStream;

typedef struct Verdict
{
	Place target;
	double distance;
	bool known; /* false for a target in range that has no elevation */
	bool visible;
	double required_height; /* NaN if no height would do */
	Crest obstruction;
} Verdict;

static Verdict
judge(PairStream *pairs, Place target)
{
	const View *view = &pairs->station.view;
	Elevations *elevations = mosaic_elevations(pairs->scene->mosaic);
	int32 x = target.cell[0];
	int32 y = target.cell[1];
	double squared = metric_squared(&view->metric, x - view->x, y - view->y);
	Verdict verdict = {target, sqrt(fabs(squared)), true, false, NAN, {0}};
	double relief;
	double horizon;

	if (!view_has_in_range(view, x, y))
		return verdict;
	relief = view_relief(view, elevations_at(elevations, x, y), squared);
	verdict.known = !isnan(relief);
	if (!verdict.known)
		return verdict;

	horizon = sight_line_to(view, elevations, &pairs->server.host, x, y, &verdict.obstruction);
	verdict.obstruction.found = !view_clears(view, relief, horizon);
	verdict.visible = !verdict.obstruction.found &&
					  view_allows_pitch(view, view_pitch(view, relief, verdict.distance));
	verdict.required_height = view_required_height(view, relief, horizon, verdict.distance);
	return verdict;
}

static bool
next_verdict(PairStream *pairs, Verdict *verdict)
{
	Scene *scene = pairs->scene;
	int32 targets = scene->request.targets.count;
	int64 count = (int64) scene->request.observers.count * targets;
	int64 pair = pairs->next_pair++;

	if (pair >= count)
		return false;
	progress_report(&scene->progress, "following sight lines", (double) pair / (double) count);
	if (pair % targets == 0)
		pairs->station = station_read(scene->stash, scene->stations, (int32) (pair / targets));
	*verdict = judge(pairs, scene_target(scene, (int32) (pair % targets)));
	return true;
}

static bool
next_pair(RowStream *self, Datum *values, bool *nulls)
{
	PairStream *pairs = (PairStream *) self;
	Verdict verdict;

	if (!next_verdict(pairs, &verdict))
		return false;
	memset(nulls, false, MOST_COLUMNS);
	values[0] = Int32GetDatum(pairs->station.place.index);
	values[1] = Int32GetDatum(verdict.target.index);
	values[2] = BoolGetDatum(verdict.visible);
	nulls[2] = !verdict.known;
	values[3] = Float8GetDatum(verdict.distance);
	values[4] = Float8GetDatum(verdict.required_height);
	nulls[4] = isnan(verdict.required_height);
	nulls[5] = !verdict.obstruction.found;
	if (verdict.obstruction.found)
		values[5] = scene_point(pairs->scene, &pairs->station.view, verdict.obstruction.dx,
								verdict.obstruction.dy);
	return true;
}

RowStream *
output_sight_lines(Scene *scene)
{
	PairStream *pairs = palloc0(sizeof(PairStream));

	pairs->stream.next = next_pair;
	pairs->scene = scene;
	pairs->server = host_create(scene->spill, &scene->progress, 0);
	return &pairs->stream;
}

bool
output_any_visible(Scene *scene)
{
	PairStream *pairs = (PairStream *) output_sight_lines(scene);
	Verdict verdict;

	while (next_verdict(pairs, &verdict))
		if (verdict.visible)
			return true;
	return false;
}
