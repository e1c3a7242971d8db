/*
 * kept_results.h
 *		Answering a repeated call from its last result.
 *
 * The server evaluates a stable function again for each row, and once more to
 * estimate a condition's selectivity.  So each place in a query keeps its last
 * result, and the latest of all outlasts its place, for a plan or a function's
 * next query to take over.  None is used outside the statement that made it.
 */
#ifndef VIEWSHED_KEPT_RESULTS_H
#define VIEWSHED_KEPT_RESULTS_H

#include "fmgr.h"

typedef NullableDatum (*Computation)(FunctionCallInfo fcinfo, const void *argument);

/* Returns a value in the current context, as "compute" must.  It uses the call's fn_extra. */
extern NullableDatum memo_call(FunctionCallInfo fcinfo, Computation compute, const void *argument);

#endif
