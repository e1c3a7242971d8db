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
#include "utils/plancache.h"
#include "utils/resowner.h"

#include "server/query.h"

#define KEPT_PLANS 32

typedef struct KeptPlan
{
	char *sql;
	Oid first_type; /* of its parameters; it changes if PostGIS is dropped and created again */
	SPIPlanPtr plan;
} KeptPlan;

typedef struct RowReceiver
{
	DestReceiver receiver;
	RowVisitor visit;
	void *argument;
	MemoryContext row_context;
} RowReceiver;

typedef struct PlanInspection
{
	PlanVisitor visit;
	void *argument;
	MemoryContext context;
} PlanInspection;

static KeptPlan kept_plans[KEPT_PLANS];
static int next_to_replace;

/* A view may call us in turn, and that call must not free a plan that is in use. */
static int plans_in_use;

/* The plan is a kept one, unless another is in use. */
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
	if (plans_in_use > 0)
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
use_plan(SPIPlanPtr plan, void (*use)(SPIPlanPtr plan, const void *argument), const void *argument)
{
	plans_in_use++;
	PG_TRY();
	{
		use(plan, argument);
	}
	PG_FINALLY();
	{
		plans_in_use--;
	}
	PG_END_TRY();
}

static void
execute(SPIPlanPtr plan, const void *options)
{
	int result = SPI_execute_plan_extended(plan, options);

	if (result < 0)
		elog(ERROR, "could not run a query: %s", SPI_result_code_string(result));
}

static void
inspect(SPIPlanPtr plan, const void *argument)
{
	const PlanInspection *inspection = argument;
	CachedPlanSource *source = linitial(SPI_plan_get_plan_sources(plan));
	ResourceOwner owner = source->is_saved ? CurrentResourceOwner : NULL;
	CachedPlan *cached = GetCachedPlan(source, NULL, owner, NULL);
	MemoryContext spi = MemoryContextSwitchTo(inspection->context);

	inspection->visit(source->query_list, linitial_node(PlannedStmt, cached->stmt_list),
					  inspection->argument);
	MemoryContextSwitchTo(spi);
	ReleaseCachedPlan(cached, owner);
}

void
query_inspect_plan(const char *sql, PlanVisitor visit, void *argument)
{
	PlanInspection inspection = {visit, argument, CurrentMemoryContext};

	SPI_connect();
	use_plan(plan_for(&(ReadQuery){.sql = sql}), inspect, &inspection);
	SPI_finish();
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
	use_plan(plan_for(query), execute, &options);
	SPI_finish();
	query_resume_jit(jit);
}
