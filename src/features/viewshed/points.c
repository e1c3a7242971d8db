/*
 * points.c
 *		The visible cells as rows.
 *
 * Findings are stashed as they come, at little more than eight bytes a cell, and
 * made into rows only when asked for.
 */
#include "postgres.h"

#include <math.h>

#include "results/output.h"
#include "work/sweeps/sweeps.h"

typedef struct PointStream
{
	RowStream stream;
	int32 viewpoint_number;
	Viewpoint viewpoint;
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
stash_finding(Collector *self, int32 viewpoint, const void *finding, size_t size)
{
	Stash *stash = ((PointCollector *) self)->stash;

	stash_append(stash, &viewpoint, sizeof(viewpoint));
	stash_append(stash, finding, size);
}

static bool
next_finding(PointStream *points)
{
	RowStream *stream = &points->stream;
	const Scene *scene = stream->scene;
	int32 viewpoint;

	if (!stream_take(stream, &viewpoint, sizeof(viewpoint)))
		return false;
	stream_take(stream, &points->finding, offsetof(Finding, values));
	stream_take(stream, points->finding.values, points->finding.count * sizeof(double));
	if (viewpoint != points->viewpoint_number)
		points->viewpoint = viewpoint_read(scene->stash, scene->viewpoints, viewpoint);
	points->viewpoint_number = viewpoint;
	points->row = points->returned = 0;
	return true;
}

static bool
next_point(RowStream *self, Datum *values, bool *nulls)
{
	PointStream *points = (PointStream *) self;
	Finding *finding = &points->finding;
	const View *view = &points->viewpoint.view;
	uint32 cells;
	double dx;
	double dy;
	double stored;
	double squared;
	double world[2];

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

	scene_locate(self->scene, view, dx, dy, world);
	values[0] = scene_point(self->scene, world);
	values[1] = Float8GetDatum(stored * view->z_factor);
	values[2] = Float8GetDatum(sqrt(fabs(squared)));
	values[3] = Float8GetDatum(metric_azimuth(&view->metric, dx, dy));
	values[4] =
		Float8GetDatum(view_pitch(view, view_relief(view, stored, squared), sqrt(fabs(squared))));
	values[5] = Int32GetDatum(points->viewpoint.position);
	memset(nulls, false, MOST_COLUMNS);
	return true;
}

RowStream *
output_points(Scene *scene)
{
	PointStream *points = stream_create(sizeof(PointStream), scene, next_point);
	PointCollector collector = {{stash_finding}, points->stream.records};

	viewsheds_run(scene, &collector.collector);
	points->viewpoint_number = -1;
	return &points->stream;
}
