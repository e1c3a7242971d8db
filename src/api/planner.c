/*
 * planner.c
 *		Locking the relations behind a constant name when a statement is planned.
 *
 * The statement's snapshot is taken after that, as it is for the tables in its
 * FROM clause, and so it shows the work of any transaction that we waited for.
 */
#include "postgres.h"

#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "nodes/nodeFuncs.h"
#include "nodes/pathnodes.h"
#include "nodes/supportnodes.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "api/planner.h"
#include "server/compat.h"
#include "server/relations/relation.h"
#include "terrain/values/description.h"

SQL_FUNCTION(viewshed_support);

/*
 * The parser reads a regclass without a lock, so by the time that we have one the
 * name may be another table's.  Hence all of a statement's are noted before the
 * first wait.  One that comes from a view has no place in the statement's text,
 * and stays with its table as the view's FROM clause does.
 */
typedef struct WrittenNames
{
	const PlannerGlobal *statement;
	List *relations;
	List *names;
	MemoryContextCallback forget;
} WrittenNames;

static WrittenNames *noted;

static List *
find_relations(Datum dem)
{
	TerrainDescription terrain = description_read(TextDatumGetCString(dem));
	const char *const names[] = {terrain.ground, terrain.surface, terrain.screens};
	List *relations = NIL;

	for (size_t i = 0; i < lengthof(names); i++)
	{
		Oid relation = names[i] ? relation_find_quietly(names[i]) : InvalidOid;

		if (OidIsValid(relation))
			relations = lappend_oid(relations, relation);
	}
	return relations;
}

/* Of a call such as ST_Terrain's, only the arguments that are relations count. */
static bool
varies(Node *node, void *unused)
{
	List *relations = NIL;
	ListCell *cell;

	if (node == NULL || IsA(node, Const))
		return false;
	if (IsA(node, Param))
		return ((Param *) node)->paramkind != PARAM_EXTERN;
	if (!IsA(node, FuncExpr) && !IsA(node, OpExpr) && !IsA(node, RelabelType) &&
		!IsA(node, CoerceViaIO) && !IsA(node, List))
		return true;
	foreach (cell, IsA(node, FuncExpr) ? ((FuncExpr *) node)->args : NIL)
		if (exprType(lfirst(cell)) == REGCLASSOID)
			relations = lappend(relations, lfirst(cell));
	return expression_tree_walker(relations ? (Node *) relations : node, varies, unused);
}

List *
planner_constant_relations(FunctionCallInfo fcinfo)
{
	Node *call = fcinfo->flinfo->fn_expr;

	if (call == NULL || !IsA(call, FuncExpr) || PG_ARGISNULL(0) ||
		get_fn_expr_argtype(fcinfo->flinfo, 0) != TEXTOID ||
		varies(linitial(((FuncExpr *) call)->args), NULL))
		return NIL;
	return find_relations(PG_GETARG_DATUM(0));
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
		const char *name = get_rel_name(relation);
		const char *schema = get_namespace_name(get_rel_namespace(relation));

		if (name == NULL || schema == NULL)
			continue;
		names->relations = lappend_oid(names->relations, relation);
		names->names = lappend(names->names, quote_qualified_identifier(schema, name));
	}
	names->statement = root->glob;
	names->forget = (MemoryContextCallback){.func = forget_names, .arg = names};
	MemoryContextRegisterResetCallback(CurrentMemoryContext, &names->forget);
	noted = names;
	return names;
}

/* Locks the relation that the constant stands for by now, and makes it say so. */
static void
lock_regclass(Const *constant, const WrittenNames *written)
{
	Oid relation = InvalidOid;

	for (int i = 0; i < list_length(written->relations) && !OidIsValid(relation); i++)
		if (constant->location >= 0 &&
			list_nth_oid(written->relations, i) == DatumGetObjectId(constant->constvalue))
			relation = relation_find_quietly(list_nth(written->names, i));
	if (OidIsValid(relation))
		constant->constvalue = ObjectIdGetDatum(relation);
	family_lock(list_make1_oid(DatumGetObjectId(constant->constvalue)));
}

/* Returns the call that is to take this one's place, or NULL. */
static FuncExpr *
lock_relations(const PlannerInfo *root, FuncExpr *call)
{
	const WrittenNames *written = note_names(root);
	Const *dem = linitial(call->args);
	List *constants = NIL;
	FuncExpr *replacement;
	Node *locked;
	ListCell *cell;

	if (IsA(dem, Const))
	{
		if (!dem->constisnull)
			family_lock(find_relations(dem->constvalue));
		return NULL;
	}
	locked = copyObject((Node *) dem);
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
