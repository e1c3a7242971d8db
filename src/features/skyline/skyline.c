/*
 * skyline.c
 *		ST_Horizon: a row for each direction, with the highest thing that an observer sees there.
 */
#include "postgres.h"

#include <math.h>

#include "api/calls.h"
#include "engine/single_lines/sight_line.h"
#include "scene/observer_messages.h"
#include "scene/viewpoints.h"
#include "scene/voids.h"
#include "server/spill/host.h"

/* In degrees. */
#define LEAST_STEP 1e-6

/* All but the azimuth are NaN if there is no terrain in that direction. */
typedef struct SkylinePoint
{
	double azimuth;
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
	SkylinePoint point = {azimuth, NAN, NAN, {NAN, NAN}};

	if (!crest.found)
		return point;
	voids_probe_line(scene->terrain, view, crest.dx, crest.dy, &scene->notes);
	point.distance = metric_distance(&view->metric, crest.dx, crest.dy);
	point.pitch = view_pitch(view, crest.relief, point.distance);
	scene_locate(scene, view, crest.dx, crest.dy, point.world);
	return point;
}

/*
 * Widens the window over the level ground beyond the DEM.  That appears highest at its own
 * horizon or, if the DEM reaches past that, where it starts.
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
next_row(RowStream *self, Row *row)
{
	SkylinePoint point;

	if (!stream_take(self, &point, sizeof(point)))
		return false;
	row_add_number(row, point.azimuth);
	row_add_number(row, point.pitch);
	row_add_number(row, point.distance);
	row_add_point(row, self->scene, point.world);
	return true;
}

static RowStream *
follow_skyline(Scene *scene, double step)
{
	RowStream *stream = stream_create(sizeof(RowStream), scene, next_row);
	ServerHost server = host_create(scene->spill, &scene->progress, 0);
	Viewpoint viewpoint = viewpoint_read(scene->stash, scene->viewpoints, 0);
	View *view = &viewpoint.view;

	/* A step that rounding leaves just short of the sector's end is at its end. */
	int64 count = (int64) ceil(view->sector_width * (1 - 1e-12) / step);

	if (!isnan(scene->terrain->void_elevation))
		extend_over_level_ground(view, scene->terrain->void_elevation);
	observer_check_geodesics(scene, &viewpoint);
	for (int64 i = 0; i < count; i++)
	{
		double azimuth = fmod(view->limits.start_azimuth + (double) i * step, 360);
		SkylinePoint point;

		progress_report(&scene->progress, "following the skyline", (double) i / (double) count);
		point = look_towards(scene, view, &server.host, azimuth);
		stash_append(stream->records, &point, sizeof(point));
	}
	return stream;
}

static RowStream *
make_skyline(Call *call)
{
	SceneRequest request = read_scene_request(&call->arguments);
	double step = argument_number(&call->arguments, "step", 0, LEAST_STEP, 360);

	if (!read_observers(&call->arguments, "observer", &request))
		return NULL;
	sites_require_one_point(&request.observers, "ST_Horizon");
	request.needs.works_alone = true;
	return follow_skyline(call_set_up_scene(call, &request), step);
}

const Feature skyline_feature = {SCENE_NULLABLES, .make_rows = make_skyline};
