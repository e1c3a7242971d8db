/*
 * profile.c
 *		ST_SightProfile: a row for each end of one sight line, and for each obstacle between them.
 */
#include "postgres.h"

#include <math.h>

#include "api/calls.h"
#include "scene/observer_messages.h"
#include "scene/void_messages.h"
#include "scene/voids.h"
#include "server/spill/host.h"
#include "work/pairs/verdicts.h"

typedef struct ProfilePoint
{
	double distance;
	double world[2];
	double ground;
	double top;
	double sight_line;
	double fresnel_radius;
} ProfilePoint;

typedef struct ProfileWriter
{
	ObstacleSink sink;
	RowStream *stream;
	View view;
	double wavelength; /* in metres, or 0 if there is no frequency */
	double length;
	double footing; /* the relief that the target stands on; NaN if it has no ground */
	double target_height;
} ProfileWriter;

static void
add_point(ProfileWriter *profile, const Obstacle *place, double sight_line)
{
	const Scene *scene = profile->stream->scene;
	double wavelength = profile->wavelength;
	ProfilePoint point = {
		place->share_of_way * profile->length, {0, 0}, place->ground, place->top, sight_line, NAN};

	scene_locate(scene, &profile->view, place->dx, place->dy, point.world);
	if (wavelength > 0)
		point.fresnel_radius =
			sqrt(wavelength) * sight_line_fresnel_radius(profile->length, place->share_of_way);
	stash_append(profile->stream->records, &point, sizeof(point));
}

/*
 * The clearance comes from the reliefs, which are what decides whether the target is visible.
 * A line that passes over the obstacle by too little to count is given as touching it, so that
 * the clearance is above 0 only where the target would be seen.
 */
static void
add_obstacle(ObstacleSink *self, const Obstacle *obstacle)
{
	ProfileWriter *profile = (ProfileWriter *) self;
	double clearance =
		obstacle->share_of_way * (profile->footing + profile->target_height) - obstacle->relief;

	if (clearance > 0 &&
		!target_clears(profile->footing, counted_height(profile->target_height), obstacle->horizon))
		clearance = 0;
	add_point(profile, obstacle, obstacle->top + clearance);
}

static Obstacle
end_at(const View *view, Elevations *elevations, int32 x, int32 y, double share_of_way)
{
	return (Obstacle){.dx = x - view->x,
					  .dy = y - view->y,
					  .share_of_way = share_of_way,
					  .top = elevations_at(elevations, x, y) * view->z_factor,
					  .ground = elevations_at(elevations->ground, x, y) * view->z_factor};
}

static bool
next_row(RowStream *self, Row *row)
{
	ProfilePoint point;

	if (!stream_take(self, &point, sizeof(point)))
		return false;
	row_add_number(row, point.distance);
	row_add_point(row, self->scene, point.world);
	row_add_number(row, point.ground);
	row_add_number(row, point.top);
	row_add_number(row, point.sight_line);
	row_add_number(row, point.sight_line - point.top);
	row_add_number(row, point.fresnel_radius);
	return true;
}

/* A geodesic is followed only within the window, which leaves out a target with no footing. */
static void
take_in_target(const Scene *scene, View *view, const Target *target)
{
	Viewpoint viewpoint = viewpoint_read(scene->stash, scene->viewpoints, 0);

	if (view->model != MODEL_GEODESIC || isnan(target->world[0]) ||
		cells_contain(view->window, target->cell[0], target->cell[1]))
		return;
	view->window = view_obstacle_cells(view, cells_square(target->cell[0], target->cell[1], 1));
	viewpoint.view = *view;
	observer_check_geodesics(scene, &viewpoint);
}

static RowStream *
follow_line(Scene *scene, double wavelength)
{
	ProfileWriter profile = {.sink = {add_obstacle},
							 .wavelength = wavelength,
							 .stream = stream_create(sizeof(RowStream), scene, next_row),
							 .view = viewpoint_read(scene->stash, scene->viewpoints, 0).view};
	ServerHost server = host_create(scene->spill, &scene->progress, 0);
	SightLines lines = {.view = &profile.view,
						.elevations = terrain_elevations(scene->terrain),
						.host = &server.host,
						.sink = &profile.sink};
	Target target = targets_as_given(scene, 0);
	Obstacle start = end_at(lines.view, lines.elevations, profile.view.x, profile.view.y, 0);
	Obstacle end = end_at(lines.view, lines.elevations, target.cell[0], target.cell[1], 1);
	Crest crest;

	take_in_target(scene, &profile.view, &target);
	profile.length = metric_distance(&profile.view.metric, end.dx, end.dy);
	profile.footing = verdict_footing(lines.view, lines.elevations, &target);
	profile.target_height = target.height;
	if (isnan(profile.footing))
		voids_report_target(scene->terrain, &scene->request.targets, target.id);
	else
		voids_probe_line(scene->terrain, lines.view, end.dx, end.dy, &scene->notes);
	add_point(&profile, &start, profile.view.eye);
	if (Max(fabs(end.dx), fabs(end.dy)) <= MAX_LAYERS)
		sight_line_to(&lines, target.cell[0], target.cell[1], &crest);
	add_point(&profile, &end, end.ground + target.height);
	return profile.stream;
}

static RowStream *
make_profile(Call *call)
{
	Arguments *arguments = &call->arguments;
	SceneRequest request = read_scene_request(arguments);
	double wavelength = read_wavelength(arguments);

	if (!read_observers(arguments, "observer", &request) ||
		!read_targets(arguments, "target", &request))
		return NULL;
	sites_require_one_point(&request.observers, "ST_SightProfile");
	sites_require_one_point(&request.targets, "ST_SightProfile");
	request.needs.keeps_order = request.needs.works_alone = true;
	return follow_line(call_set_up_scene(call, &request), wavelength);
}

const Feature profile_feature = {SCENE_NULLABLES " frequency", .make_rows = make_profile};
