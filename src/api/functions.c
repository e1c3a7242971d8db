/*
 * functions.c
 *		The SQL entry points that look at terrain.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "executor/executor.h"
#include "funcapi.h"
#include "utils/memutils.h"

#include "api/arguments.h"
#include "output/canvas.h"
#include "output/output.h"

/* Adds what a function needs in its request beyond its arguments; may be NULL. */
typedef void (*RequestHook)(Request *request);

typedef struct StreamState
{
	Scene *scene;
	RowStream *rows; /* NULL if there are none */
} StreamState;

SQL_FUNCTION(viewshed_raster);
SQL_FUNCTION(viewshed_polygon);
SQL_FUNCTION(viewshed_is_visible);
SQL_FUNCTION(viewshed_tiles);
SQL_FUNCTION(viewshed_points);
SQL_FUNCTION(viewshed_line_of_sight);
SQL_FUNCTION(viewshed_skyline);

/* NULL if the result is. */
static Scene *
open_scene(FunctionCallInfo fcinfo, RequestHook hook)
{
	Request request;

	if (!arguments_read(fcinfo, &request))
		return NULL;
	if (hook)
		hook(&request);
	return scene_open(&request);
}

static Datum
return_value(FunctionCallInfo fcinfo, RequestHook hook, Datum (*make)(Scene *, MemoryContext))
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "viewshed", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	Scene *scene = open_scene(fcinfo, hook);
	Datum result = scene ? make(scene, caller) : 0;

	fcinfo->isnull = scene == NULL;
	if (scene)
		scene_close(scene);
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(context);
	return result;
}

/* Runs if the executor stops asking for rows; after an error, the resource owner cleans up. */
static void
abandon_stream(Datum argument)
{
	spill_close(((Scene *) DatumGetPointer(argument))->spill);
}

static void
start_stream(FunctionCallInfo fcinfo, RequestHook hook, RowStream *(*make)(Scene *) )
{
	FuncCallContext *stream = SRF_FIRSTCALL_INIT();
	MemoryContext caller = MemoryContextSwitchTo(stream->multi_call_memory_ctx);
	StreamState *state = palloc0(sizeof(StreamState));
	TupleDesc columns;

	stream->user_fctx = state;
	if (get_call_result_type(fcinfo, NULL, &columns) == TYPEFUNC_COMPOSITE)
		stream->tuple_desc = BlessTupleDesc(columns);
	state->scene = open_scene(fcinfo, hook);
	if (state->scene)
	{
		state->rows = make(state->scene);
		scene_close_terrain(state->scene);
		RegisterExprContextCallback(((ReturnSetInfo *) fcinfo->resultinfo)->econtext,
									abandon_stream, PointerGetDatum(state->scene));
	}
	MemoryContextSwitchTo(caller);
}

static Datum
return_rows(FunctionCallInfo fcinfo, RequestHook hook, RowStream *(*make)(Scene *) )
{
	FuncCallContext *stream;
	StreamState *state;
	Datum values[MOST_COLUMNS];
	bool nulls[MOST_COLUMNS];

	if (SRF_IS_FIRSTCALL())
		start_stream(fcinfo, hook, make);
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

static void
ask_for_one_raster(Request *request)
{
	request->one_raster = true;
	request->result_type = canvas_pixel_type(request);
}

static void
ask_for_ground(Request *request)
{
	request->measure = MEASURE_GROUND;
}

static void
ask_for_skyline(Request *request)
{
	arguments_require_one_observer(request, "ST_Horizon");
}

static Datum
make_any_visible(Scene *scene, MemoryContext result_context UNUSED)
{
	return BoolGetDatum(output_any_visible(scene));
}

Datum
viewshed_raster(PG_FUNCTION_ARGS)
{
	return return_value(fcinfo, ask_for_one_raster, output_raster);
}

Datum
viewshed_polygon(PG_FUNCTION_ARGS)
{
	return return_value(fcinfo, NULL, output_polygon);
}

Datum
viewshed_is_visible(PG_FUNCTION_ARGS)
{
	return return_value(fcinfo, NULL, make_any_visible);
}

Datum
viewshed_tiles(PG_FUNCTION_ARGS)
{
	return return_rows(fcinfo, NULL, output_tiles);
}

Datum
viewshed_points(PG_FUNCTION_ARGS)
{
	return return_rows(fcinfo, ask_for_ground, output_points);
}

Datum
viewshed_line_of_sight(PG_FUNCTION_ARGS)
{
	return return_rows(fcinfo, NULL, output_sight_lines);
}

Datum
viewshed_skyline(PG_FUNCTION_ARGS)
{
	return return_rows(fcinfo, ask_for_skyline, output_skyline);
}
