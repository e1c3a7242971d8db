/*
 * family.c
 *		Reading the relations out of the plan of a query.
 */
#include "postgres.h"

#include "access/relation.h"
#include "catalog/pg_inherits.h"
#include "nodes/plannodes.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

#include "server/query.h"
#include "server/relations/family.h"
#include "server/relations/names.h"

/* The planner checks the privileges on a view, so the query leaves out the forbidden columns. */
static char *
select_readable_columns(Oid oid)
{
	Relation relation = relation_open(oid, NoLock);
	StringInfoData sql;

	initStringInfo(&sql);
	appendStringInfoString(&sql, "SELECT NULL");
	for (int i = 0; i < RelationGetNumberOfAttributes(relation); i++)
	{
		Form_pg_attribute column = TupleDescAttr(RelationGetDescr(relation), i);

		if (!column->attisdropped && may_read_column(oid, column->attnum))
			appendStringInfo(&sql, ", %s", quote_identifier(NameStr(column->attname)));
	}
	appendStringInfo(&sql, " FROM %s", qualified_relation_name(oid));
	relation_close(relation, NoLock);
	return sql.data;
}

static void
add_member(Family *family, const RangeTblEntry *entry)
{
	Oid oid = entry->relid;

	family->members = lappend_oid(family->members, oid);
	family->has_temporary |= get_rel_persistence(oid) == RELPERSISTENCE_TEMP;
	family->dependence.on_foreign |= get_rel_relkind(oid) == RELKIND_FOREIGN_TABLE;

	/* The planner clears the flag if there are no children now, but a snapshot may know of some. */
	if (entry->inh || !has_subclass(oid))
		family->parents = lappend_oid(family->parents, oid);
}

static void
read_plan(List *rewritten, const PlannedStmt *plan, void *argument)
{
	Family *family = argument;
	ListCell *cell;

	family->dependence = dependence_of_queries(rewritten);
	foreach (cell, plan->rtable)
		if (OidIsValid(lfirst_node(RangeTblEntry, cell)->relid))
			add_member(family, lfirst(cell));
}

Family
family_lock(Oid root)
{
	Family family = {.root = root};

	query_inspect_plan(select_readable_columns(root), read_plan, &family);
	return family;
}
