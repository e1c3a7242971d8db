/*
 * points.c
 *		ST_ViewshedPoints: a row for each cell that an observer sees.
 *
 * Batches of cells are stashed as they come, at little more than eight bytes a cell, and are made
 * into rows only when those are asked for.
 */
#include "postgres.h"

#include <math.h>

#include "port/pg_bitutils.h"

#include "api/calls.h"
#include "work/sweeps/sweeps.h"

typedef struct PointStream
{
	RowStream stream;
	Collector collector;
	int32 viewpoint_number;
	Viewpoint viewpoint;
	CellBatch batch; /* its cells are removed as they are returned */
	int count;
	int returned;
	int row;
} PointStream;

static void
stash_batch(Collector *self, const void *batch, size_t size)
{
	stash_append(CONTAINER_OF(self, PointStream, collector)->stream.records, batch, size);
}

static bool
take_batch(PointStream *points)
{
	RowStream *stream = &points->stream;
	const Scene *scene = stream->scene;
	CellBatch *batch = &points->batch;

	if (!stream_take(stream, batch, offsetof(CellBatch, values)))
		return false;
	points->count = (int) pg_popcount((const char *) &batch->cells, sizeof(batch->cells));
	stream_take(stream, batch->values.doubles, points->count * sizeof(double));
	if (batch->viewpoint != points->viewpoint_number)
		points->viewpoint = viewpoint_read(scene->stash, scene->viewpoints, batch->viewpoint);
	points->viewpoint_number = batch->viewpoint;
	points->row = points->returned = 0;
	return true;
}

static bool
next_point(RowStream *self, Row *row)
{
	PointStream *points = (PointStream *) self;
	CellBatch *batch = &points->batch;
	const View *view = &points->viewpoint.view;
	uint32 cells;
	double dx;
	double dy;
	double stored;
	double squared;
	double world[2];

	if (points->returned == points->count && !take_batch(points))
		return false;
	while (batch->cells.rows[points->row] == 0)
		points->row++;
	cells = batch->cells.rows[points->row];
	dx = batch->x + take_lowest_bit(&cells) - view->x;
	dy = batch->y + points->row - view->y;
	batch->cells.rows[points->row] = (uint16) cells;
	stored = batch->values.doubles[points->returned++];
	squared = metric_squared(&view->metric, dx, dy);

	scene_locate(self->scene, view, dx, dy, world);
	row_add_point(row, self->scene, world);
	row_add_number(row, stored * view->z_factor);
	row_add_number(row, sqrt(fabs(squared)));
	row_add_number(row, metric_azimuth(&view->metric, dx, dy));
	row_add_number(row, view_pitch(view, view_relief(view, stored, squared), sqrt(fabs(squared))));
	row_add(row, Int32GetDatum(batch->position));
	return true;
}

static RowStream *
make_points(Call *call)
{
	SceneRequest request = read_scene_request(&call->arguments);
	Reducer as_found = {.reduction = REDUCE_ONLY, .type = PIXEL_FLOAT64};
	PointStream *points;

	if (!read_observers(&call->arguments, "observer", &request))
		return NULL;
	sites_require_points(&request.observers, "ST_ViewshedPoints");
	request.needs.answers_for_cells = true;
	points = stream_create(sizeof(PointStream), call_set_up_scene(call, &request), next_point);
	points->collector.accept = stash_batch;
	points->viewpoint_number = -1;
	sweeps_run(call->scene, MEASURE_GROUND, &as_found, &points->collector);
	return &points->stream;
}

const Feature points_feature = {SCENE_NULLABLES, .make_rows = make_points};
