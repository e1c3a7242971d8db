/*
 * kept_results.h
 *		Answering a repeated call from its last result.
 *
 * The server evaluates a stable function again for each row, and once more while it plans, to
 * estimate how many rows a condition lets through.  So each place in a query keeps its last
 * result.  The latest of all is also kept to the end of the statement, for the executor to take
 * over from the planner.  A result is used again only for the same arguments, and only while
 * the same rows would be read, as read_state.h tells.
 */
#ifndef VIEWSHED_KEPT_RESULTS_H
#define VIEWSHED_KEPT_RESULTS_H

#include "fmgr.h"

#include "server/relations/read_state.h"

/* Computes a result in the current context, and says what the rows that it read depend on. */
typedef NullableDatum (*Computation)(FunctionCallInfo fcinfo, const void *argument,
									 RowDependence *dependence);

/* Returns a value in the current context.  It uses the call's fn_extra. */
extern NullableDatum kept_result_or_compute(FunctionCallInfo fcinfo, Computation compute,
											const void *argument);

#endif
