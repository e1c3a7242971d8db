/*
 * planner.c
 *		Keeping calls out of parallel plans where a worker could not read the DEM.
 *
 * The functions are parallel safe, so that a table of observers can be spread
 * over workers.  But the planner cannot see the relation behind a name, and a
 * worker cannot read a temporary table, nor share a foreign server's snapshot.
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "catalog/pg_class.h"
#include "catalog/pg_inherits.h"
#include "nodes/pathnodes.h"
#include "nodes/supportnodes.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/varlena.h"

#include "compat.h"

SQL_FUNCTION(viewshed_support);

static bool
has_temporary_schema(void)
{
	Oid schema;
	Oid toast_schema;

	GetTempNamespaceState(&schema, &toast_schema);
	return OidIsValid(schema);
}

/* InvalidOid for any name that the call itself will have to complain of. */
static Oid
find_quietly(const Const *name)
{
	List *parts;
	Oid schema;

	if (name->constisnull ||
		!SplitIdentifierString(TextDatumGetCString(name->constvalue), '.', &parts) || parts == NIL)
		return InvalidOid;
	if (list_length(parts) == 1)
		return RelnameGetRelid(linitial(parts));
	schema = LookupNamespaceNoError(list_nth(parts, list_length(parts) - 2));
	return OidIsValid(schema) ? get_relname_relid(llast(parts), schema) : InvalidOid;
}

static bool
workers_can_read(Node *dem)
{
	Oid relation = IsA(dem, Const) ? find_quietly((Const *) dem) : InvalidOid;
	ListCell *cell;

	if (!OidIsValid(relation))
		return !has_temporary_schema();
	foreach (cell, find_all_inheritors(relation, NoLock, NULL))
	{
		char kind = get_rel_relkind(lfirst_oid(cell));

		/* No kind means that it has just been dropped. */
		if (kind == RELKIND_FOREIGN_TABLE || kind == '\0' ||
			isAnyTempNamespace(get_rel_namespace(lfirst_oid(cell))))
			return false;
	}
	return true;
}

Datum
viewshed_support(PG_FUNCTION_ARGS)
{
	SupportRequestSimplify *request = (SupportRequestSimplify *) PG_GETARG_POINTER(0);

	/* Expressions are simplified before any path is made, so this comes in time. */
	if (IsA(request, SupportRequestSimplify) && request->root && request->root->glob &&
		request->root->glob->parallelModeOK && !workers_can_read(linitial(request->fcall->args)))
		request->root->glob->parallelModeOK = false;
	PG_RETURN_POINTER(NULL);
}
