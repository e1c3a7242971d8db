/*
 * family.c
 *		Following inheritance, views and policies.
 */
#include "postgres.h"

#include "access/relation.h"
#include "catalog/pg_inherits.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "rewrite/rewriteHandler.h"
#include "rewrite/rowsecurity.h"
#include "storage/sinval.h"
#include "utils/acl.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/rls.h"

#include "server/relations/family.h"

/* Where a view or a policy names a relation. */
static bool
list_references(Node *node, void *references)
{
	if (node == NULL)
		return false;
	if (IsA(node, Query))
		return query_tree_walker((Query *) node, list_references, references,
								 QTW_EXAMINE_RTES_BEFORE);
	if (!IsA(node, RangeTblEntry))
		return expression_tree_walker(node, list_references, references);
	if (((RangeTblEntry *) node)->rtekind == RTE_RELATION)
		*(List **) references = lappend(*(List **) references, node);
	return false;
}

static void
read_definition(Family *family, Node *definition, List **references)
{
	if (contain_volatile_functions(definition))
		family->dependence = DEPENDS_ON_ANYTHING;
	else if (contain_mutable_functions(definition))
		family->dependence = Max(family->dependence, DEPENDS_ON_SESSION);
	list_references(copyObject(definition), references);
}

static void
read_definitions(Family *family, Relation relation, List **references)
{
	Oid oid = RelationGetRelid(relation);
	ListCell *cell;

	if (relation->rd_rel->relkind == RELKIND_VIEW)
		read_definition(family, (Node *) get_view_query(relation), references);

	/* Behind a view, policies may apply to its owner. */
	if (relation->rd_rsdesc == NULL || (list_member_oid(family->roots, oid) &&
										check_enable_rls(oid, InvalidOid, true) != RLS_ENABLED))
		return;
	foreach (cell, relation->rd_rsdesc->policies)
	{
		const RowSecurityPolicy *policy = lfirst(cell);

		if (policy->polcmd == '*' || policy->polcmd == ACL_SELECT_CHR)
			read_definition(family, (Node *) policy->qual, references);
	}
}

static void
add_member(Family *family, Oid oid)
{
	family->members = lappend_oid(family->members, oid);
	family->has_temporary |= get_rel_persistence(oid) == RELPERSISTENCE_TEMP;
	if (get_rel_relkind(oid) == RELKIND_FOREIGN_TABLE)
	{
		family->has_foreign = true;
		family->dependence = Max(family->dependence, DEPENDS_ON_SESSION);
	}
}

/* Children can be added while we wait for the lock on another. */
static List *
lock_tree(Oid parent)
{
	List *tree;
	uint64 announced;

	do
	{
		announced = SharedInvalidMessageCounter;
		tree = find_all_inheritors(parent, AccessShareLock, NULL);
	} while (announced != SharedInvalidMessageCounter &&
			 !equal(tree, find_all_inheritors(parent, NoLock, NULL)));
	return tree;
}

static void
add_relation(Family *family, Oid oid, bool with_children, List **references)
{
	Relation relation = try_relation_open(oid, AccessShareLock);
	ListCell *cell;

	if (relation == NULL)
		return;
	if (!list_member_oid(family->expanded, oid))
	{
		family->expanded = lappend_oid(family->expanded, oid);
		add_member(family, oid);
		read_definitions(family, relation, references);
	}
	if (with_children && !list_member_oid(family->parents, oid))
	{
		List *tree = relation->rd_rel->relhassubclass ? lock_tree(oid) : list_make1_oid(oid);

		family->parents = list_concat(family->parents, tree);
		for_each_from(cell, tree, 1) add_member(family, lfirst_oid(cell));
	}
	relation_close(relation, NoLock);
}

Family
family_lock(List *roots)
{
	Family family = {.roots = roots};
	List *references = NIL;
	ListCell *cell;

	foreach (cell, roots)
		add_relation(&family, lfirst_oid(cell), true, &references);

	/* The list grows while it is read. */
	for (int i = 0; i < list_length(references); i++)
	{
		const RangeTblEntry *reference = list_nth(references, i);

		add_relation(&family, reference->relid, reference->inh, &references);
	}
	return family;
}
