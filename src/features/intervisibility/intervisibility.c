/*
 * intervisibility.c
 *		A row for each observer and target, or one answer for all.
 */
#include "postgres.h"

#include <math.h>

#include "results/output.h"
#include "work/pairs/pairs.h"
#include "scene/voids.h"

typedef struct RowWriter
{
	VerdictSink sink;
	RowStream *stream;
} RowWriter;

typedef struct Answer
{
	VerdictSink sink;
	bool any_visible;
	bool any_unknown;
	int64 unknown_id;
} Answer;

static void
write_verdict(VerdictSink *self, const Verdict *verdict)
{
	RowStream *stream = ((RowWriter *) self)->stream;

	if (verdict->sight == SIGHT_UNKNOWN)
		voids_advise_of_target(stream->scene->terrain, &stream->scene->request.targets,
							   verdict->target_id);
	stash_append(stream->records, verdict, sizeof(*verdict));
}

static RowStream *
stream_verdicts(Scene *scene, RowMaker next)
{
	RowWriter writer = {{write_verdict}, stream_create(sizeof(RowStream), scene, next)};

	pairs_run(scene, PAIRS_ANY_ORDER, &writer.sink);
	return writer.stream;
}

/* Takes the next verdict, and sets the third and fourth columns, which both kinds of row share. */
static bool
start_row(RowStream *stream, Verdict *verdict, Datum *values, bool *nulls)
{
	if (!stream_take(stream, verdict, sizeof(*verdict)))
		return false;
	memset(nulls, false, MOST_COLUMNS);
	values[2] = BoolGetDatum(verdict->sight == SIGHT_VISIBLE);
	nulls[2] = verdict->sight == SIGHT_UNKNOWN;
	stream_set_number(values, nulls, 3, verdict->distance);
	return true;
}

static bool
next_sight_line(RowStream *self, Datum *values, bool *nulls)
{
	Verdict verdict;
	double world[2];

	if (!start_row(self, &verdict, values, nulls))
		return false;
	values[0] = Int32GetDatum((int32) verdict.observer_id);
	values[1] = Int32GetDatum((int32) verdict.target_id);
	stream_set_number(values, nulls, 4, verdict.required_height);
	grid_to_world(&self->scene->terrain->grid, verdict.obstruction[0] + 0.5,
				  verdict.obstruction[1] + 0.5, world);
	nulls[5] = isnan(verdict.obstruction[0]);
	values[5] = nulls[5] ? 0 : scene_point(self->scene, world);
	return true;
}

static bool
next_pair(RowStream *self, Datum *values, bool *nulls)
{
	Verdict verdict;

	if (!start_row(self, &verdict, values, nulls))
		return false;
	values[0] = Int64GetDatum(verdict.observer_id);
	values[1] = Int64GetDatum(verdict.target_id);
	stream_set_number(values, nulls, 4, verdict.azimuth);
	stream_set_number(values, nulls, 5, verdict.pitch);
	stream_set_number(values, nulls, 6, verdict.required_height);
	return true;
}

RowStream *
output_sight_lines(Scene *scene)
{
	return stream_verdicts(scene, next_sight_line);
}

RowStream *
output_intervisibility(Scene *scene)
{
	return stream_verdicts(scene, next_pair);
}

static void
add_to_answer(VerdictSink *self, const Verdict *verdict)
{
	Answer *answer = (Answer *) self;

	answer->any_visible |= verdict->sight == SIGHT_VISIBLE;
	if (verdict->sight == SIGHT_UNKNOWN && !answer->any_unknown)
		answer->unknown_id = verdict->target_id;
	answer->any_unknown |= verdict->sight == SIGHT_UNKNOWN;
}

NullableDatum
output_any_visible(Scene *scene, MemoryContext result_context UNUSED)
{
	Answer answer = {.sink = {add_to_answer}};
	bool unknown;

	pairs_run(scene, PAIRS_UNTIL_VISIBLE, &answer.sink);
	unknown = answer.any_unknown && !answer.any_visible;
	if (unknown)
		voids_advise_of_target(scene->terrain, &scene->request.targets, answer.unknown_id);
	return (NullableDatum){BoolGetDatum(answer.any_visible), unknown};
}
