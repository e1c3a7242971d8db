/*
 * points.c
 *		The visible cells as rows.
 *
 * Findings are stashed as they come, at little more than eight bytes a cell, and
 * made into rows only when asked for.
 */
#include "postgres.h"

#include <math.h>

#include "output/output.h"
#include "run/job.h"

typedef struct PointStream
{
	RowStream stream;
	Scene *scene;
	Stash *stash;
	int64 position;

	int32 station_number;
	Station station;
	Finding finding; /* its cells are removed as they are returned */
	int row;
	int returned;
} PointStream;

typedef struct PointCollector
{
	Collector collector;
	Stash *stash;
} PointCollector;

static void
accept(Collector *self, int32 station, const Finding *finding)
{
	Stash *stash = ((PointCollector *) self)->stash;

	stash_append(stash, &station, sizeof(station));
	stash_append(stash, finding, finding_size(finding));
}

static void
take(PointStream *points, void *data, size_t size)
{
	stash_read(points->stash, points->position, data, size);
	points->position += (int64) size;
}

static bool
next_finding(PointStream *points)
{
	Scene *scene = points->scene;
	int32 station;

	if (points->position == stash_size(points->stash))
		return false;
	progress_report(&scene->progress, "returning points",
					(double) points->position / (double) stash_size(points->stash));
	take(points, &station, sizeof(station));
	take(points, &points->finding, offsetof(Finding, values));
	take(points, points->finding.values, points->finding.count * sizeof(double));
	if (station != points->station_number)
		points->station = station_read(scene->stash, scene->stations, station);
	points->station_number = station;
	points->row = points->returned = 0;
	return true;
}

static bool
next_point(RowStream *self, Datum *values, bool *nulls)
{
	PointStream *points = (PointStream *) self;
	Finding *finding = &points->finding;
	const View *view = &points->station.view;
	uint32 cells;
	double dx;
	double dy;
	double stored;
	double squared;

	if (points->returned == finding->count && !next_finding(points))
		return false;
	while (finding->cells.rows[points->row] == 0)
		points->row++;
	cells = finding->cells.rows[points->row];
	dx = finding->x + take_lowest_bit(&cells) - view->x;
	dy = finding->y + points->row - view->y;
	finding->cells.rows[points->row] = (uint16) cells;
	stored = finding->values[points->returned++];
	squared = metric_squared(&view->metric, dx, dy);

	values[0] = scene_point(points->scene, view, dx, dy);
	values[1] = Float8GetDatum(stored * view->z_factor);
	values[2] = Float8GetDatum(sqrt(fabs(squared)));
	values[3] = Float8GetDatum(metric_azimuth(&view->metric, dx, dy));
	values[4] =
		Float8GetDatum(view_pitch(view, view_relief(view, stored, squared), sqrt(fabs(squared))));
	values[5] = Int32GetDatum(points->station.place.index);
	memset(nulls, false, MOST_COLUMNS);
	return true;
}

RowStream *
output_points(Scene *scene)
{
	PointStream *points = palloc0(sizeof(PointStream));
	PointCollector collector = {{accept}, stash_create(scene->spill, budget_for_result(), NULL)};

	job_run(scene, &collector.collector);
	scene_close_terrain(scene);
	points->stream.next = next_point;
	points->scene = scene;
	points->stash = collector.stash;
	points->station_number = -1;
	return &points->stream;
}
