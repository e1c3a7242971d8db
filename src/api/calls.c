/*
 * calls.c
 *		The life of a call, from its arguments to its value or its last row.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "executor/executor.h"
#include "funcapi.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "api/calls.h"
#include "api/kept_results.h"
#include "scene/setup.h"
#include "server/query.h"

/* What a set-returning function keeps from one row to the next. */
typedef struct OpenStream
{
	Scene *scene;	 /* NULL if none was set up */
	RowStream *rows; /* NULL if there are none */
	Row row;
} OpenStream;

Scene *
call_set_up_scene(Call *call, const SceneRequest *request)
{
	ASSERT(call->scene == NULL && arguments_were_all_read(&call->arguments));
	call->scene = scene_set_up(request);
	return call->scene;
}

/* Gives the call a snapshot of its own, as snapshot.h needs.  Returns what end_reading() takes. */
static int
begin_reading(void)
{
	PushCopiedSnapshot(GetActiveSnapshot());
	return query_suspend_jit();
}

static void
end_reading(const Call *call, int jit)
{
	if (call->scene)
	{
		scene_stop_reading(call->scene);
		scene_await_workers(call->scene);
	}
	query_resume_jit(jit);
	PopActiveSnapshot();
}

static NullableDatum
compute_value(FunctionCallInfo fcinfo, const void *argument, RowDependence *dependence)
{
	const Feature *feature = argument;
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "viewshed", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	Call call = {.arguments = arguments_of(fcinfo), .result_context = caller};
	int jit = begin_reading();
	NullableDatum result = arguments_lack_one(&call.arguments, feature->may_be_null)
							   ? NULL_RESULT
							   : feature->make_value(&call);

	end_reading(&call, jit);
	if (call.scene)
		scene_close(call.scene);
	MemoryContextSwitchTo(caller);
	if (call.scene)
		*dependence = terrain_dependence(call.scene->terrain);
	MemoryContextDelete(context);
	return result;
}

/* Runs if the executor stops asking for rows.  After an error, the resource owner cleans up. */
static void
abandon_stream(Datum scene)
{
	spill_close(((Scene *) DatumGetPointer(scene))->spill);
}

static void
start_stream(FunctionCallInfo fcinfo, const Feature *feature)
{
	FuncCallContext *function = SRF_FIRSTCALL_INIT();
	MemoryContext caller = MemoryContextSwitchTo(function->multi_call_memory_ctx);
	OpenStream *stream = palloc0(sizeof(OpenStream));
	Call call = {.arguments = arguments_of(fcinfo)};
	int jit = begin_reading();
	TupleDesc columns;
	int width;

	if (get_call_result_type(fcinfo, NULL, &columns) == TYPEFUNC_COMPOSITE)
		function->tuple_desc = BlessTupleDesc(columns);
	width = function->tuple_desc ? function->tuple_desc->natts : 1;
	stream->row = (Row){palloc(width * sizeof(Datum)), palloc(width * sizeof(bool)), width, 0};
	function->user_fctx = stream;

	if (!arguments_lack_one(&call.arguments, feature->may_be_null))
		stream->rows = feature->make_rows(&call);
	end_reading(&call, jit);
	stream->scene = call.scene;
	if (stream->scene)
		RegisterExprContextCallback(((ReturnSetInfo *) fcinfo->resultinfo)->econtext,
									abandon_stream, PointerGetDatum(stream->scene));
	MemoryContextSwitchTo(caller);
}

static Datum
return_next_row(FunctionCallInfo fcinfo, const Feature *feature)
{
	FuncCallContext *function;
	OpenStream *stream;
	Row *row;

	if (SRF_IS_FIRSTCALL())
		start_stream(fcinfo, feature);
	function = SRF_PERCALL_SETUP();
	stream = function->user_fctx;
	row = &stream->row;
	row->filled = 0;

	if (stream->rows && stream->rows->next(stream->rows, row))
	{
		if (row->filled != row->width)
			elog(ERROR, "the function is declared with too many columns");
		SRF_RETURN_NEXT(function, function->tuple_desc
									  ? HeapTupleGetDatum(heap_form_tuple(function->tuple_desc,
																		  row->values, row->nulls))
									  : row->values[0]);
	}
	if (stream->scene)
	{
		UnregisterExprContextCallback(((ReturnSetInfo *) fcinfo->resultinfo)->econtext,
									  abandon_stream, PointerGetDatum(stream->scene));
		scene_close(stream->scene);
	}
	SRF_RETURN_DONE(function);
}

Datum
call_feature(FunctionCallInfo fcinfo, const Feature *feature)
{
	NullableDatum result;

	if (feature->make_rows)
		return return_next_row(fcinfo, feature);
	result = kept_result_or_compute(fcinfo, compute_value, feature);
	fcinfo->isnull = result.isnull;
	return result.value;
}
