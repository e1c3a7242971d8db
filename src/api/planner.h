/*
 * planner.h
 *		Calls whose relations are known before they run.
 */
#ifndef VIEWSHED_PLANNER_H
#define VIEWSHED_PLANNER_H

#include "fmgr.h"
#include "nodes/pg_list.h"

/* The OIDs of the relations that "dem" names, locked; NIL if it may differ from row to row. */
extern List *planner_constant_relations(FunctionCallInfo fcinfo);

#endif
