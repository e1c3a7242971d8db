/*
 * skyline.c
 *		A row for each direction.
 */
#include "postgres.h"

#include <math.h>

#include "results/output.h"
#include "server/spill/host.h"
#include "scene/viewpoints.h"
#include "scene/observer_messages.h"
#include "scene/voids.h"
#include "engine/single_lines/sight_line.h"

typedef struct SkylinePoint
{
	double azimuth;
	bool found;
	double pitch;
	double distance;
	double world[2];
} SkylinePoint;

static SkylinePoint
look_towards(Scene *scene, const View *view, SweepHost *host, double azimuth)
{
	Crest crest = sight_line_towards(
		&(SightLines){.view = view, .elevations = terrain_elevations(scene->terrain), .host = host},
		azimuth);
	SkylinePoint point = {.azimuth = azimuth, .found = crest.found};

	if (crest.found && voids_lie_under(scene->terrain, view, crest.dx, crest.dy))
		voids_advise(scene->terrain);
	point.distance = metric_distance(&view->metric, crest.dx, crest.dy);
	point.pitch = view_pitch(view, crest.relief, point.distance);
	scene_locate(scene, view, crest.dx, crest.dy, point.world);
	return point;
}

/* Level ground stands highest at its own horizon or, if the DEM reaches past that, where it starts.
 */
static void
extend_over_level_ground(View *view, double level)
{
	double distance = view->limits.max_distance;

	if (view->sag > 0)
		distance = Min(distance, sqrt(Max(view->eye - level, 0) / view->sag));
	if (isinf(distance))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("the level ground beyond the DEM has no skyline unless it curves away"),
				errhint("Set max_distance."));
	view->window =
		cells_grow(cells_enclose(view->window, cells_shift(metric_reach(&view->metric, distance),
														   view->x, view->y)),
				   2);
}

static bool
next_row(RowStream *self, Datum *values, bool *nulls)
{
	SkylinePoint point;

	if (!stream_take(self, &point, sizeof(point)))
		return false;
	memset(nulls, !point.found, MOST_COLUMNS);
	nulls[0] = false;
	values[0] = Float8GetDatum(point.azimuth);
	values[1] = Float8GetDatum(point.pitch);
	values[2] = Float8GetDatum(point.distance);
	values[3] = scene_point(self->scene, point.world);
	return true;
}

RowStream *
output_skyline(Scene *scene)
{
	RowStream *stream = stream_create(sizeof(RowStream), scene, next_row);
	ServerHost server = host_create(scene->spill, &scene->progress, 0);
	Viewpoint viewpoint = viewpoint_read(scene->stash, scene->viewpoints, 0);
	View *view = &viewpoint.view;

	/* A step that rounding leaves just short of the sector's end is at its end. */
	int64 count = (int64) ceil(view->sector_width * (1 - 1e-12) / scene->request.step);

	if (!isnan(scene->terrain->void_elevation))
		extend_over_level_ground(view, scene->terrain->void_elevation);
	complaints_of_long_geodesics(scene, &viewpoint);
	for (int64 i = 0; i < count; i++)
	{
		double azimuth = fmod(view->limits.start_azimuth + (double) i * scene->request.step, 360);
		SkylinePoint point;

		progress_report(&scene->progress, "following the skyline", (double) i / (double) count);
		point = look_towards(scene, view, &server.host, azimuth);
		stash_append(stream->records, &point, sizeof(point));
	}
	return stream;
}
