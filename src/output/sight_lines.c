/*
 * sight_lines.c
 *		A row for each observer and target.
 */
#include "postgres.h"

#include <math.h>

#include "output/output.h"
#include "run/host.h"
#include "scene/observers.h"
#include "sweep/rays/sight_line.h"

typedef struct Verdict
{
	int32 observer_index;
	int32 target_index;
	bool known; /* false for a target in range that has no elevation */
	bool visible;
	bool obstructed;
	double obstruction[2];
	double distance;
	double required_height; /* NaN if no height would do */
} Verdict;

typedef struct Pairs
{
	Scene *scene;
	ServerHost server;
	int64 next;
	Station station;
} Pairs;

static Verdict
judge(Pairs *pairs, Place target)
{
	const View *view = &pairs->station.view;
	Elevations *elevations = terrain_elevations(pairs->scene->terrain);
	int32 x = target.cell[0];
	int32 y = target.cell[1];
	double squared = metric_squared(&view->metric, x - view->x, y - view->y);
	Verdict verdict = {.observer_index = pairs->station.place.index,
					   .target_index = target.index,
					   .known = true,
					   .distance = sqrt(fabs(squared)),
					   .required_height = NAN};
	Crest crest;
	double relief;
	double horizon;

	if (!view_has_in_range(view, x, y))
		return verdict;
	relief = view_relief(view, elevations_at(elevations, x, y), squared);
	verdict.known = !isnan(relief);
	if (!verdict.known)
		return verdict;

	horizon = sight_line_to(
		&(SightLines){.view = view, .elevations = elevations, .host = &pairs->server.host}, x, y,
		&crest);
	scene_locate(pairs->scene, view, crest.dx, crest.dy, verdict.obstruction);
	verdict.obstructed = !view_clears(view, relief, horizon);
	verdict.visible =
		!verdict.obstructed && view_allows_pitch(view, view_pitch(view, relief, verdict.distance));
	verdict.required_height = view_required_height(view, relief, horizon, verdict.distance);
	return verdict;
}

static bool
next_verdict(Pairs *pairs, Verdict *verdict)
{
	Scene *scene = pairs->scene;
	int32 targets = scene->request.targets.count;
	int64 count = (int64) scene->request.observers.count * targets;
	int64 pair = pairs->next++;

	if (pair >= count)
		return false;
	progress_report(&scene->progress, "following sight lines", (double) pair / (double) count);
	if (pair % targets == 0)
		pairs->station = station_read(scene->stash, scene->stations, (int32) (pair / targets));
	*verdict = judge(pairs, scene_target(scene, (int32) (pair % targets)));
	return true;
}

static Pairs
start_pairs(Scene *scene)
{
	return (Pairs){.scene = scene, .server = host_create(scene->spill, &scene->progress, 0)};
}

static bool
next_row(RowStream *self, Datum *values, bool *nulls)
{
	Verdict verdict;

	if (!stream_take(self, &verdict, sizeof(verdict)))
		return false;
	memset(nulls, false, MOST_COLUMNS);
	values[0] = Int32GetDatum(verdict.observer_index);
	values[1] = Int32GetDatum(verdict.target_index);
	values[2] = BoolGetDatum(verdict.visible);
	nulls[2] = !verdict.known;
	values[3] = Float8GetDatum(verdict.distance);
	values[4] = Float8GetDatum(verdict.required_height);
	nulls[4] = isnan(verdict.required_height);
	values[5] = verdict.obstructed ? scene_point(self->scene, verdict.obstruction) : 0;
	nulls[5] = !verdict.obstructed;
	return true;
}

RowStream *
output_sight_lines(Scene *scene)
{
	RowStream *stream = stream_create(sizeof(RowStream), scene, next_row);
	Pairs pairs = start_pairs(scene);
	Verdict verdict;

	while (next_verdict(&pairs, &verdict))
		stash_append(stream->records, &verdict, sizeof(verdict));
	return stream;
}

NullableDatum
output_any_visible(Scene *scene, MemoryContext result_context UNUSED)
{
	Pairs pairs = start_pairs(scene);
	Verdict verdict;

	while (next_verdict(&pairs, &verdict))
		if (verdict.visible)
			return (NullableDatum){BoolGetDatum(true), false};
	return (NullableDatum){BoolGetDatum(false), false};
}
