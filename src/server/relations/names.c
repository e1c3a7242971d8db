/*
 * names.c
 *		Parsing, quoting and looking up names.
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "catalog/pg_class.h"
#include "commands/dbcommands.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/varlena.h"

#include "server/relations/names.h"

RangeVar *
parse_relation_name(const char *name)
{
	List *parts;
	List *names = NIL;
	ListCell *cell;

	if (!SplitIdentifierString(pstrdup(name), '.', &parts) || parts == NIL ||
		list_length(parts) > 3)
		return NULL;
	foreach (cell, parts)
		names = lappend(names, makeString(lfirst(cell)));
	return makeRangeVarFromNameList(names);
}

const char *
qualified_relation_name(Oid relation)
{
	const char *name = get_rel_name(relation);
	const char *schema = get_namespace_name_or_temp(get_rel_namespace(relation));

	return name && schema ? quote_qualified_identifier(schema, name) : NULL;
}

bool
kind_has_rows(char relkind)
{
	return relkind == RELKIND_RELATION || relkind == RELKIND_PARTITIONED_TABLE ||
		   relkind == RELKIND_VIEW || relkind == RELKIND_MATVIEW ||
		   relkind == RELKIND_FOREIGN_TABLE;
}

bool
may_read_column(Oid relation, AttrNumber column)
{
	return pg_class_aclcheck(relation, GetUserId(), ACL_SELECT) == ACLCHECK_OK ||
		   pg_attribute_aclcheck(relation, column, GetUserId(), ACL_SELECT) == ACLCHECK_OK;
}

/* The relation need not be locked, so it may vanish meanwhile. */
static bool
may_read_any_column(Oid relation)
{
	bool is_missing = false;

	return pg_class_aclcheck_ext(relation, GetUserId(), ACL_SELECT, &is_missing) == ACLCHECK_OK ||
		   pg_attribute_aclcheck_all(relation, GetUserId(), ACL_SELECT, ACLMASK_ANY) == ACLCHECK_OK;
}

/* The server raises an error for a name in another database, or in a forbidden schema. */
static bool
may_look_up(const RangeVar *name)
{
	Oid schema = name->schemaname ? get_namespace_oid(name->schemaname, true) : InvalidOid;

	if (name->catalogname && strcmp(name->catalogname, get_database_name(MyDatabaseId)) != 0)
		return false;
	return !OidIsValid(schema) ||
		   DatumGetBool(DirectFunctionCall2(has_schema_privilege_id, ObjectIdGetDatum(schema),
											CStringGetTextDatum("USAGE")));
}

static bool
is_readable(Oid relation)
{
	return kind_has_rows(get_rel_relkind(relation)) && may_read_any_column(relation);
}

Oid
lock_if_readable(const char *name)
{
	RangeVar *parsed = parse_relation_name(name);
	Oid relation;

	if (parsed == NULL || !may_look_up(parsed) ||
		!is_readable(RangeVarGetRelid(parsed, NoLock, true)))
		return InvalidOid;

	/* The name may stand for another relation by the time that the lock is granted. */
	relation = RangeVarGetRelid(parsed, AccessShareLock, true);
	if (OidIsValid(relation) && !is_readable(relation))
	{
		UnlockRelationOid(relation, AccessShareLock);
		return InvalidOid;
	}
	return relation;
}
