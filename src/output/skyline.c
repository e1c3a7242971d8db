/*
 * skyline.c
 *		A row for each direction.
 */
#include "postgres.h"

#include <math.h>

#include "output/output.h"
#include "run/host.h"
#include "sweep/sight_line.h"

typedef struct SkylineStream
{
	RowStream stream;
	Scene *scene;
	ServerHost server;
	Station station;
	int64 steps;
} SkylineStream;

static bool
next_direction(RowStream *self, Datum *values, bool *nulls)
{
	SkylineStream *skyline = (SkylineStream *) self;
	Scene *scene = skyline->scene;
	const View *view = &skyline->station.view;
	double turned = (double) skyline->steps++ * scene->request.step;
	double azimuth = fmod(view->limits.start_azimuth + turned, 360);
	Crest crest;
	double distance;

	if (turned >= view->sector_width * (1 - 1e-12))
		return false;
	progress_report(&scene->progress, "following the skyline", turned / view->sector_width);
	crest =
		sight_line_towards(view, mosaic_elevations(scene->mosaic), &skyline->server.host, azimuth);
	values[0] = Float8GetDatum(azimuth);
	memset(nulls, !crest.found, MOST_COLUMNS);
	nulls[0] = false;
	if (!crest.found)
		return true;

	distance = metric_distance(&view->metric, crest.dx, crest.dy);
	values[1] = Float8GetDatum(view_pitch(view, crest.relief, distance));
	values[2] = Float8GetDatum(distance);
	values[3] = scene_point(scene, view, crest.dx, crest.dy);
	return true;
}

RowStream *
output_skyline(Scene *scene)
{
	SkylineStream *skyline = palloc0(sizeof(SkylineStream));

	skyline->stream.next = next_direction;
	skyline->scene = scene;
	skyline->server = host_create(scene->spill, &scene->progress, 0);
	skyline->station = station_read(scene->stash, scene->stations, 0);
	return &skyline->stream;
}
