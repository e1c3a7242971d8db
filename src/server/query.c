/*
 * query.c
 *		A small cache of plans, and a receiver that copies no row.
 */
#include "postgres.h"

#include "executor/spi.h"
#include "jit/jit.h"
#include "miscadmin.h"
#include "utils/guc.h"
#include "utils/memutils.h"

#include "server/query.h"

#define KEPT_PLANS 32

typedef struct KeptPlan
{
	char *sql;
	Oid first_type; /* changes if PostGIS is dropped and made again */
	SPIPlanPtr plan;
} KeptPlan;

typedef struct RowReceiver
{
	DestReceiver receiver;
	RowVisitor visit;
	void *argument;
	MemoryContext row_context;
} RowReceiver;

static KeptPlan kept_plans[KEPT_PLANS];
static int next_to_replace;

/* A view may call us in turn, and must not free the plan that is running it. */
static int running_queries;

static SPIPlanPtr
plan_for(const ReadQuery *query)
{
	const char *sql = query->sql;
	KeptPlan *kept = &kept_plans[next_to_replace];
	SPIPlanPtr plan;
	char *kept_sql;

	for (int i = 0; i < KEPT_PLANS; i++)
		if (kept_plans[i].plan && kept_plans[i].first_type == query->types[0] &&
			strcmp(kept_plans[i].sql, sql) == 0)
			return kept_plans[i].plan;

	plan = SPI_prepare_cursor(sql, query->count, (Oid *) query->types, CURSOR_OPT_GENERIC_PLAN);
	if (plan == NULL)
		elog(ERROR, "could not prepare \"%s\": %s", sql, SPI_result_code_string(SPI_result));
	if (running_queries > 0)
		return plan;

	kept_sql = MemoryContextStrdup(TopMemoryContext, sql);
	SPI_keepplan(plan);
	if (kept->plan)
	{
		SPI_freeplan(kept->plan);
		pfree(kept->sql);
	}
	*kept = (KeptPlan){kept_sql, query->types[0], plan};
	next_to_replace = (next_to_replace + 1) % KEPT_PLANS;
	return plan;
}

static bool
receive_row(TupleTableSlot *row, DestReceiver *self)
{
	RowReceiver *rows = (RowReceiver *) self;
	MemoryContext executor = MemoryContextSwitchTo(rows->row_context);
	bool go_on;

	CHECK_FOR_INTERRUPTS();
	slot_getallattrs(row);
	go_on = rows->visit(row, rows->argument);
	MemoryContextSwitchTo(executor);
	MemoryContextReset(rows->row_context);
	return go_on;
}

static pg_noinline void
run_plan(SPIPlanPtr plan, const SPIExecuteOptions *options)
{
	running_queries++;
	PG_TRY();
	{
		int result = SPI_execute_plan_extended(plan, options);

		if (result < 0)
			elog(ERROR, "could not run a query: %s", SPI_result_code_string(result));
	}
	PG_FINALLY();
	{
		running_queries--;
	}
	PG_END_TRY();
}

int
query_suspend_jit(void)
{
	int level = jit_enabled ? NewGUCNestLevel() : 0;

	if (level)
		set_config_option("jit", "off", PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE, true, 0,
						  false);
	return level;
}

void
query_resume_jit(int level)
{
	if (level)
		AtEOXact_GUC(true, level);
}

void
query_each_row(const ReadQuery *query, RowVisitor visit, void *argument)
{
	RowReceiver rows = {*None_Receiver, visit, argument, NULL};
	SPIExecuteOptions options = {.read_only = true, .dest = &rows.receiver};
	int jit = query_suspend_jit();

	SPI_connect();
	rows.receiver.receiveSlot = receive_row;
	rows.row_context =
		AllocSetContextCreate(CurrentMemoryContext, "viewshed row", ALLOCSET_DEFAULT_SIZES);
	options.params = makeParamList(query->count);
	for (int i = 0; i < query->count; i++)
		options.params->params[i] =
			(ParamExternData){query->values[i], false, PARAM_FLAG_CONST, query->types[i]};
	run_plan(plan_for(query), &options);
	SPI_finish();
	query_resume_jit(jit);
}
