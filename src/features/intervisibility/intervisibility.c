/*
 * intervisibility.c
 *		Whether observers see targets: ST_Intervisibility, ST_LineOfSight and ST_IsVisible.
 */
#include "postgres.h"

#include <math.h>

#include "api/calls.h"
#include "scene/void_messages.h"
#include "server/messages.h"
#include "work/pairs/pairs.h"

#define DEFAULT_FRESNEL_SHARE 0.6

/* A share such as 60 would be a percentage. */
#define GREATEST_FRESNEL_SHARE 10

typedef struct VerdictStream
{
	RowStream stream;
	VerdictSink sink;
} VerdictStream;

/* What the verdicts on all pairs come to. */
typedef struct AnyVisible
{
	VerdictSink sink;
	bool any_visible;
	bool any_unknown;
	int64 unknown_id; /* of the first target that has nothing to stand on */
} AnyVisible;

static void
stash_verdict(VerdictSink *self, const Verdict *verdict)
{
	const RowStream *stream = &CONTAINER_OF(self, VerdictStream, sink)->stream;

	if (verdict->visibility == TARGET_UNKNOWN)
		voids_report_target(stream->scene->terrain, &stream->scene->request.targets,
							verdict->target_id);
	stash_append(stream->records, verdict, sizeof(*verdict));
}

static RowStream *
stream_verdicts(Scene *scene, PairOptions options, RowMaker next)
{
	VerdictStream *verdicts = stream_create(sizeof(VerdictStream), scene, next);

	verdicts->sink.accept = stash_verdict;
	pairs_run(scene, options, &verdicts->sink);
	return &verdicts->stream;
}

static void
add_visible(Row *row, const Verdict *verdict)
{
	if (verdict->visibility == TARGET_UNKNOWN)
		row_add_null(row);
	else
		row_add(row, BoolGetDatum(verdict->visibility == TARGET_VISIBLE));
}

static bool
next_pair(RowStream *self, Row *row)
{
	Verdict verdict;

	if (!stream_take(self, &verdict, sizeof(verdict)))
		return false;
	row_add(row, Int64GetDatum(verdict.observer_id));
	row_add(row, Int64GetDatum(verdict.target_id));
	add_visible(row, &verdict);
	row_add_number(row, verdict.distance);
	row_add_number(row, verdict.azimuth);
	row_add_number(row, verdict.pitch);
	row_add_number(row, verdict.required_height);
	return true;
}

static double
read_fresnel(Arguments *arguments)
{
	double wavelength = read_wavelength(arguments);
	double share = argument_number(arguments, "fresnel_share", 0, 0, GREATEST_FRESNEL_SHARE);

	if (wavelength == 0 && share != DEFAULT_FRESNEL_SHARE)
		report_once(NULL, NOTICE, errmsg("fresnel_share is ignored, because there is no frequency"),
					errhint("Give the link's frequency, in hertz."));
	return share * sqrt(wavelength);
}

static RowStream *
make_intervisibility(Call *call)
{
	Arguments *arguments = &call->arguments;
	SceneRequest request = read_scene_request(arguments);
	PairOptions options = {.fresnel = read_fresnel(arguments)};

	if (!read_observers(arguments, "observers", &request) ||
		!read_targets(arguments, "targets", &request))
		return NULL;
	return stream_verdicts(call_set_up_scene(call, &request), options, next_pair);
}

static bool
next_sight_line(RowStream *self, Row *row)
{
	Verdict verdict;
	double obstruction[2];

	if (!stream_take(self, &verdict, sizeof(verdict)))
		return false;
	grid_to_world(&self->scene->terrain->grid, verdict.obstruction[0] + 0.5,
				  verdict.obstruction[1] + 0.5, obstruction);
	row_add(row, Int32GetDatum((int32) verdict.observer_id));
	row_add(row, Int32GetDatum((int32) verdict.target_id));
	add_visible(row, &verdict);
	row_add_number(row, verdict.distance);
	row_add_number(row, verdict.required_height);
	row_add_point(row, self->scene, obstruction);
	return true;
}

static RowStream *
make_sight_lines(Call *call)
{
	Arguments *arguments = &call->arguments;
	SceneRequest request = read_scene_request(arguments);

	if (!read_observers(arguments, "observer", &request) ||
		!read_targets(arguments, "target", &request))
		return NULL;
	sites_require_points(&request.observers, "ST_LineOfSight");
	sites_require_points(&request.targets, "ST_LineOfSight");
	request.needs.keeps_order = request.needs.works_alone = true;
	return stream_verdicts(call_set_up_scene(call, &request),
						   (PairOptions){.includes_out_of_range = true}, next_sight_line);
}

static void
add_to_answer(VerdictSink *self, const Verdict *verdict)
{
	AnyVisible *answer = (AnyVisible *) self;

	answer->any_visible |= verdict->visibility == TARGET_VISIBLE;
	if (verdict->visibility == TARGET_UNKNOWN && !answer->any_unknown)
		answer->unknown_id = verdict->target_id;
	answer->any_unknown |= verdict->visibility == TARGET_UNKNOWN;
}

static NullableDatum
make_is_visible(Call *call)
{
	Arguments *arguments = &call->arguments;
	SceneRequest request = read_scene_request(arguments);
	AnyVisible answer = {.sink = {add_to_answer}};

	if (!read_observers(arguments, "observer", &request) ||
		!read_targets(arguments, "target", &request))
		return NULL_RESULT;
	request.needs.works_alone = true;
	pairs_run(call_set_up_scene(call, &request), (PairOptions){.stops_at_visible = true},
			  &answer.sink);
	if (answer.any_visible || !answer.any_unknown)
		return (NullableDatum){BoolGetDatum(answer.any_visible), false};
	voids_report_target(call->scene->terrain, &request.targets, answer.unknown_id);
	return NULL_RESULT;
}

const Feature intervisibility_feature = {SCENE_NULLABLES " frequency",
										 .make_rows = make_intervisibility};
const Feature line_of_sight_feature = {SCENE_NULLABLES, .make_rows = make_sight_lines};
const Feature is_visible_feature = {SCENE_NULLABLES, .make_value = make_is_visible};
