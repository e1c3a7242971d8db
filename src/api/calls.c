/*
 * calls.c
 *		The life of a call's scene, from the first row to the last.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "executor/executor.h"
#include "funcapi.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "api/calls.h"
#include "api/kept_results.h"
#include "server/query.h"

typedef struct StreamState
{
	Scene *scene;
	RowStream *rows; /* NULL if there are none */
} StreamState;

typedef struct ValueCall
{
	SceneOpener open;
	ValueMaker make;
} ValueCall;

/* Gives the call a snapshot of its own, as snapshot.h needs.  Returns what end_reading() takes. */
static int
begin_reading(void)
{
	PushCopiedSnapshot(GetActiveSnapshot());
	return query_suspend_jit();
}

static void
end_reading(int jit)
{
	query_resume_jit(jit);
	PopActiveSnapshot();
}

static NullableDatum
compute_value(FunctionCallInfo fcinfo, const void *argument, RowDependence *dependence)
{
	const ValueCall *call = argument;
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "viewshed", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	int reading = begin_reading();
	Scene *scene = call->open(fcinfo);
	NullableDatum result = scene ? call->make(scene, caller) : (NullableDatum){0, true};

	if (scene)
		scene_close(scene);
	end_reading(reading);
	MemoryContextSwitchTo(caller);
	if (scene)
		*dependence = terrain_dependence(scene->terrain);
	MemoryContextDelete(context);
	return result;
}

Datum
call_for_value(FunctionCallInfo fcinfo, SceneOpener open, ValueMaker make)
{
	NullableDatum result = kept_result_or_compute(fcinfo, compute_value, &(ValueCall){open, make});

	fcinfo->isnull = result.isnull;
	return result.value;
}

/* Runs if the executor stops asking for rows; after an error, the resource owner cleans up. */
static void
abandon_stream(Datum argument)
{
	spill_close(((Scene *) DatumGetPointer(argument))->spill);
}

static void
start_stream(FunctionCallInfo fcinfo, SceneOpener open, StreamMaker make)
{
	FuncCallContext *stream = SRF_FIRSTCALL_INIT();
	MemoryContext caller = MemoryContextSwitchTo(stream->multi_call_memory_ctx);
	StreamState *state = palloc0(sizeof(StreamState));
	int reading = begin_reading();
	TupleDesc columns;

	stream->user_fctx = state;
	if (get_call_result_type(fcinfo, NULL, &columns) == TYPEFUNC_COMPOSITE)
		stream->tuple_desc = BlessTupleDesc(columns);
	state->scene = open(fcinfo);
	if (state->scene)
	{
		state->rows = make(state->scene);
		terrain_close(state->scene->terrain);
		RegisterExprContextCallback(((ReturnSetInfo *) fcinfo->resultinfo)->econtext,
									abandon_stream, PointerGetDatum(state->scene));
	}
	end_reading(reading);
	MemoryContextSwitchTo(caller);
}

Datum
call_for_rows(FunctionCallInfo fcinfo, SceneOpener open, StreamMaker make)
{
	FuncCallContext *stream;
	StreamState *state;
	Datum values[MOST_COLUMNS];
	bool nulls[MOST_COLUMNS];

	if (SRF_IS_FIRSTCALL())
		start_stream(fcinfo, open, make);
	stream = SRF_PERCALL_SETUP();
	state = stream->user_fctx;

	if (state->rows && state->rows->next(state->rows, values, nulls))
	{
		Datum row = stream->tuple_desc
						? HeapTupleGetDatum(heap_form_tuple(stream->tuple_desc, values, nulls))
						: values[0];

		SRF_RETURN_NEXT(stream, row);
	}
	if (state->scene)
	{
		UnregisterExprContextCallback(((ReturnSetInfo *) fcinfo->resultinfo)->econtext,
									  abandon_stream, PointerGetDatum(state->scene));
		scene_close(state->scene);
	}
	SRF_RETURN_DONE(stream);
}
