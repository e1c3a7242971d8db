/*
 * calls.h
 *		What every SQL function that looks at terrain does around its own work.
 */
#ifndef VIEWSHED_CALLS_H
#define VIEWSHED_CALLS_H

#include "fmgr.h"

#include "results/rows.h"

/* Returns NULL if the arguments make the result NULL, or empty of rows. */
typedef Scene *(*SceneOpener)(FunctionCallInfo fcinfo);

typedef NullableDatum (*ValueMaker)(Scene *scene, MemoryContext result_context);

/* Has to be done with the terrain when it returns. */
typedef RowStream *(*StreamMaker)(Scene *scene);

extern Datum call_for_value(FunctionCallInfo fcinfo, SceneOpener open, ValueMaker make);
extern Datum call_for_rows(FunctionCallInfo fcinfo, SceneOpener open, StreamMaker make);

#endif
