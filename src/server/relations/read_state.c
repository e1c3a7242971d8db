/*
 * read_state.c
 *		Finding the expressions that rows depend on, and writing out a session's state.
 */
#include "postgres.h"

#include "access/xact.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "utils/datum.h"
#include "utils/inval.h"
#include "utils/resowner.h"
#include "utils/rls.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"

#include "server/compat.h"
#include "server/relations/read_state.h"
#include "server/statement.h"

/* Counts changes to relations, functions and roles, which no snapshot hides.  0 until needed. */
static uint64 catalog_changes;

/* Does a node need anything from the query around it, such as a column or the operand of a CASE? */
static bool
needs_its_query(Node *node, void *within_case)
{
	if (node == NULL)
		return false;
	if (IsA(node, Var) || IsA(node, Param) || IsA(node, SubLink) || IsA(node, Aggref) ||
		IsA(node, GroupingFunc) || IsA(node, WindowFunc))
		return true;
	if (IsA(node, CaseTestExpr))
		return within_case == NULL;
	if (IsA(node, CaseExpr) && ((CaseExpr *) node)->arg)
		within_case = node;
	return expression_tree_walker(node, needs_its_query, within_case);
}

static bool
can_be_evaluated_alone(Node *node)
{
	return (IsA(node, FuncExpr) || IsA(node, OpExpr) || IsA(node, SQLValueFunction) ||
			IsA(node, CoerceViaIO) || IsA(node, CaseExpr) || IsA(node, CoalesceExpr)) &&
		   !needs_its_query(node, NULL) && !expression_returns_set(node);
}

/* Moves each stable expression that can be evaluated alone to a list, and leaves a NULL for it. */
static Node *
take_out_expressions(Node *node, void *expressions)
{
	if (node == NULL)
		return NULL;
	if (IsA(node, Query))
		return (Node *) query_tree_mutator((Query *) node, take_out_expressions, expressions, 0);
	if (!can_be_evaluated_alone(node))
		return expression_tree_mutator(node, take_out_expressions, expressions);
	if (contain_mutable_functions(node))
		*(List **) expressions = lappend(*(List **) expressions, copyObjectImpl(node));
	return (Node *) makeNullConst(exprType(node), exprTypmod(node), exprCollation(node));
}

RowDependence
dependence_of_queries(List *queries)
{
	RowDependence dependence = {0};
	Node *tree = (Node *) queries;

	if (contain_mutable_functions(tree))
		dependence.is_unknowable =
			contain_volatile_functions(tree) ||
			contain_mutable_functions(take_out_expressions(tree, &dependence.expressions));
	return dependence;
}

void
dependence_add(RowDependence *sum, const RowDependence *other)
{
	sum->expressions = list_concat(sum->expressions, copyObjectImpl(other->expressions));
	sum->on_foreign |= other->on_foreign;
	sum->is_unknowable |= other->is_unknowable;
}

static void
count_changed_relation(Datum argument UNUSED, Oid relation UNUSED)
{
	catalog_changes++;
}

static void
count_changed_row(Datum argument UNUSED, int cache UNUSED, uint32 hash UNUSED)
{
	catalog_changes++;
}

static uint64
count_catalog_changes(void)
{
	if (catalog_changes == 0)
	{
		catalog_changes++;
		CacheRegisterRelcacheCallback(count_changed_relation, 0);
		CacheRegisterSyscacheCallback(PROCOID, count_changed_row, 0);
		CacheRegisterSyscacheCallback(NAMESPACEOID, count_changed_row, 0);
		CacheRegisterSyscacheCallback(AUTHOID, count_changed_row, 0);
		CacheRegisterSyscacheCallback(AUTHMEMROLEMEM, count_changed_row, 0);
	}
	return catalog_changes;
}

/*
 * A subtransaction is visible if and only if its parent is, so the running transactions decide.
 * Only a standby cannot tell the two kinds apart, and it lists all of them as subtransactions.
 */
static void
append_running_transactions(StringInfo state, Snapshot snapshot)
{
	bool on_standby = snapshot->takenDuringRecovery;
	int count = on_standby ? snapshot->subxcnt : (int) snapshot->xcnt;

	appendBinaryStringInfo(state, (const char *) &count, sizeof(count));
	if (count > 0)
		appendBinaryStringInfo(state,
							   (const char *) (on_standby ? snapshot->subxip : snapshot->xip),
							   count * (int) sizeof(TransactionId));
}

static void
append_value(StringInfo state, Expr *expression)
{
	Node *planned = (Node *) expression_planner(expression);
	const Const *value = (const Const *) evaluate_expr((Expr *) planned, exprType(planned),
													   exprTypmod(planned), exprCollation(planned));
	size_t size = datumEstimateSpace(value->constvalue, value->constisnull, value->constbyval,
									 value->constlen);
	char *end;

	enlargeStringInfo(state, (int) size);
	end = state->data + state->len;
	datumSerialize(value->constvalue, value->constisnull, value->constbyval, value->constlen, &end);
	state->len += (int) size;
}

/*
 * An expression may fail where the query would never have come to it, as behind a policy that
 * lets this role see everything.  That must not fail the call, so it returns false.
 */
static bool
append_values(StringInfo state, List *expressions)
{
	MemoryContext caller = CurrentMemoryContext;
	ResourceOwner owner = CurrentResourceOwner;
	ErrorData *volatile failure = NULL;

	BeginInternalSubTransaction(NULL);
	MemoryContextSwitchTo(caller);
	PG_TRY();
	{
		for (int i = 0; i < list_length(expressions); i++)
			append_value(state, list_nth(expressions, i));
		ReleaseCurrentSubTransaction();
	}
	PG_CATCH();
	{
		MemoryContextSwitchTo(caller);
		failure = CopyErrorData();
		FlushErrorState();
		RollbackAndReleaseCurrentSubTransaction();
	}
	PG_END_TRY();
	MemoryContextSwitchTo(caller);
	CurrentResourceOwner = owner;

	/* A cancel or a deadlock, for instance, is no fault of the expression. */
	if (failure && (ERRCODE_TO_CATEGORY(failure->sqlerrcode) == ERRCODE_OPERATOR_INTERVENTION ||
					ERRCODE_TO_CATEGORY(failure->sqlerrcode) == ERRCODE_TRANSACTION_ROLLBACK))
		ReThrowError(failure);
	return failure == NULL;
}

bool
read_state_describe(const RowDependence *dependence, StringInfo state)
{
	Snapshot snapshot = GetActiveSnapshot();
	TransactionId own = GetTopTransactionIdIfAny();

	/* A rollback to a savepoint hides this transaction's rows, and leaves the snapshot as it is. */
	bool may_roll_back = TransactionIdIsValid(own) || dependence->on_foreign;

	/* A serializable transaction has to read for itself, so that its conflicts are noticed. */
	bool for_this_statement = dependence->on_foreign || IsolationIsSerializable();

	const uint64 numbers[] = {GetUserId(),
							  row_security,
							  count_catalog_changes(),
							  snapshot->xmin,
							  snapshot->xmax,
							  snapshot->curcid,
							  own,
							  may_roll_back ? GetCurrentSubTransactionId() : 0,
							  for_this_statement ? statement_number() : 0};

	if (dependence->is_unknowable)
		return false;
	appendBinaryStringInfo(state, (const char *) numbers, sizeof(numbers));
	append_running_transactions(state, snapshot);

	/* Parallel mode allows no subtransaction. */
	return dependence->expressions == NIL ||
		   (!IsInParallelMode() && append_values(state, dependence->expressions));
}
