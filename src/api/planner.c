/*
 * planner.c
 *		Locking the relations behind a constant name when a statement is planned.
 *
 * The statement's snapshot is taken after that, as it is for the tables in its
 * FROM clause, and so it shows the work of any transaction that we waited for.
 * This is the support function of every SQL function that takes the name of a DEM.
 */
#include "postgres.h"

#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "funcapi.h"
#include "nodes/nodeFuncs.h"
#include "nodes/pathnodes.h"
#include "nodes/supportnodes.h"
#include "storage/sinval.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "server/compat.h"
#include "server/postgis.h"
#include "server/relations/family.h"
#include "server/relations/names.h"
#include "terrain/values/description.h"

SQL_FUNCTION(viewshed_support);

/*
 * The regclass constants of a statement, with the names that they had when it was parsed.
 *
 * The parser turns a name into an OID without a lock, so by the time that we have one, the name
 * may belong to another table.  All the names are therefore noted before the first wait.  A
 * constant that comes from a view was not written in the statement, and it stays with its table,
 * as the view's FROM clause does.
 */
typedef struct WrittenNames
{
	const PlannerGlobal *statement;
	List *relations;
	List *names;
	MemoryContextCallback forget;
} WrittenNames;

/* Those of the statement that is being planned, or NULL. */
static WrittenNames *noted;

/* Returns the OID of the relation, or InvalidOid if there is none that the caller may read. */
static Oid
lock_family_if_readable(const char *name)
{
	Oid relation = name ? lock_if_readable(name) : InvalidOid;
	uint64 changes_seen;

	if (!OidIsValid(relation))
		return InvalidOid;

	/* While we wait for one partition, others may come.  The server retries a name in this way. */
	do
	{
		changes_seen = SharedInvalidMessageCounter;
		(void) family_lock(relation);
	} while (changes_seen != SharedInvalidMessageCounter);
	return relation;
}

static void
lock_terrain(Datum dem)
{
	TerrainDescription terrain = description_read(TextDatumGetCString(dem));
	ListCell *cell;

	foreach (cell, description_relations(&terrain))
		(void) lock_family_if_readable(lfirst(cell));
}

/* Is it one of the functions that take a terrain and return another? */
static bool
is_terrain_builder(Oid function)
{
	HeapTuple row = SearchSysCacheCopy1(PROCOID, ObjectIdGetDatum(function));
	char **names;
	Oid *types;
	char *modes;

	return HeapTupleIsValid(row) && get_func_arg_info(row, &types, &names, &modes) > 0 && names &&
		   strcmp(names[0], "dem") == 0 && types[0] == TEXTOID;
}

/* Locks the tables that are named as text within a terrain's expression, as in
 * ST_StandOnTop('dtm'). */
static void
lock_innermost_terrain(Node *dem, Oid our_schema)
{
	while (IsA(dem, FuncExpr) && get_func_namespace(((FuncExpr *) dem)->funcid) == our_schema &&
		   is_terrain_builder(((FuncExpr *) dem)->funcid))
		dem = linitial(((FuncExpr *) dem)->args);
	if (IsA(dem, Const) && !((Const *) dem)->constisnull)
		lock_terrain(((Const *) dem)->constvalue);
}

static bool
list_regclasses(Node *node, void *constants)
{
	if (node == NULL)
		return false;
	if (IsA(node, Query))
		return query_tree_walker((Query *) node, list_regclasses, constants, 0);
	if (!IsA(node, Const))
		return expression_tree_walker(node, list_regclasses, constants);
	if (((Const *) node)->consttype == REGCLASSOID && !((Const *) node)->constisnull)
		*(List **) constants = lappend(*(List **) constants, node);
	return false;
}

static void
forget_names(void *names)
{
	if (noted == names)
		noted = NULL;
}

static const WrittenNames *
note_names(const PlannerInfo *root)
{
	List *constants = NIL;
	WrittenNames *names;
	ListCell *cell;

	if (noted && noted->statement == root->glob)
		return noted;
	while (root->parent_root)
		root = root->parent_root;
	names = palloc0(sizeof(WrittenNames));
	list_regclasses((Node *) root->parse, &constants);
	foreach (cell, constants)
	{
		Oid relation = DatumGetObjectId(((Const *) lfirst(cell))->constvalue);
		const char *name = qualified_relation_name(relation);

		if (name == NULL)
			continue;
		names->relations = lappend_oid(names->relations, relation);
		names->names = lappend(names->names, unconstify(char *, name));
	}
	names->statement = root->glob;
	names->forget = (MemoryContextCallback){.func = forget_names, .arg = names};
	MemoryContextRegisterResetCallback(CurrentMemoryContext, &names->forget);
	noted = names;
	return names;
}

/* Locks the relation that the constant's name stands for by now, and puts that in the constant. */
static void
lock_regclass(Const *constant, const WrittenNames *written)
{
	Oid relation = DatumGetObjectId(constant->constvalue);
	const char *name = qualified_relation_name(relation);
	bool is_written = constant->location >= 0;

	for (int i = 0; i < list_length(written->relations) && is_written; i++)
		if (list_nth_oid(written->relations, i) == relation)
			name = list_nth(written->names, i);
	relation = lock_family_if_readable(name);
	if (OidIsValid(relation) && is_written)
		constant->constvalue = ObjectIdGetDatum(relation);
}

/* Returns the call that is to take this one's place, or NULL. */
static FuncExpr *
lock_relations(const PlannerInfo *root, FuncExpr *call)
{
	const WrittenNames *written = note_names(root);
	Node *dem = linitial(call->args);
	List *constants = NIL;
	FuncExpr *replacement;
	Node *locked;
	ListCell *cell;

	lock_innermost_terrain(dem, get_func_namespace(call->funcid));
	if (IsA(dem, Const))
		return NULL;
	locked = copyObject(dem);
	list_regclasses(locked, &constants);
	foreach (cell, constants)
		lock_regclass(lfirst(cell), written);
	if (equal(locked, dem))
		return NULL;
	replacement = copyObject(call);
	linitial(replacement->args) = locked;
	return replacement;
}

Datum
viewshed_support(PG_FUNCTION_ARGS)
{
	SupportRequestSimplify *request = (SupportRequestSimplify *) PG_GETARG_POINTER(0);

	if (!IsA(request, SupportRequestSimplify) || request->root == NULL)
		PG_RETURN_POINTER(NULL);

	/* Until a database is updated from 1.0.0, the call may come to run in parallel mode. */
	if (func_parallel(request->fcall->funcid) == PROPARALLEL_SAFE)
		postgis_load_raster_library(postgis_find());
	PG_RETURN_POINTER(lock_relations(request->root, request->fcall));
}
