/*
 * calls.h
 *		What a feature declares, and what every call of one has done for it.
 *
 * A feature is one function.  It reads its arguments, says what it needs of the scene, has the
 * scene set up, runs its work, and returns the result.  The call around it deals with NULLs,
 * snapshots, memory, temporary files, repeated calls and the protocol for returning rows.
 */
#ifndef VIEWSHED_CALLS_H
#define VIEWSHED_CALLS_H

#include "api/scene_arguments.h"
#include "results/rows.h"

#define NULL_RESULT ((NullableDatum){0, true})

typedef struct Call
{
	Arguments arguments;
	Scene *scene;				  /* NULL until it is set up */
	MemoryContext result_context; /* a single value is made here, since the current one is freed */
} Call;

typedef struct Feature
{
	/* The names of the arguments whose default is NULL.  Any other NULL makes the result NULL. */
	const char *may_be_null;

	/* One of these is set.  The second may return NULL for no rows. */
	NullableDatum (*make_value)(Call *call);
	RowStream *(*make_rows)(Call *call);
} Feature;

/* A feature calls this once, after it has read all its arguments. */
extern Scene *call_set_up_scene(Call *call, const SceneRequest *request);

/* Is the body of a feature's SQL function. */
extern Datum call_feature(FunctionCallInfo fcinfo, const Feature *feature);

#endif
