/*
 * kept_results.c
 *		When a result still holds, whether it is worth a copy, and who frees it.
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "common/hashfn.h"
#include "lib/ilist.h"
#include "tcop/pquery.h"
#include "utils/datum.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "api/kept_results.h"
#include "jobs/workers.h"
#include "server/compat.h"
#include "server/statement.h"

/* Copying more than this would slow a call down, so it is done only once the call has repeated. */
#define SMALL_RESULT_BYTES ((size_t) 8 << 20)

/* Only so many bytes of each argument are looked at to guess whether a call has repeated. */
#define HASHED_BYTES 256

typedef struct KeptResult
{
	dlist_node link;
	MemoryContext context;
	int holders;
	Oid function;
	NullableDatum *arguments;
	uint64 statement;
	RowDependence dependence;
	StringInfoData state;
	NullableDatum result;
} KeptResult;

/* Holds on to one result for as long as a memory context lasts. */
typedef struct ResultHolder
{
	KeptResult *kept;
	bool attached;
	MemoryContextCallback callback;
} ResultHolder;

typedef struct TypeStorage
{
	int16 length;
	bool by_value;
} TypeStorage;

/* One place in a query from which a function is called. */
typedef struct CallSite
{
	ResultHolder holder;
	uint32 last_hash; /* of the arguments of the call before */
	TypeStorage result;
	TypeStorage arguments[FLEXIBLE_ARRAY_MEMBER];
} CallSite;

/* An index and its recheck are two places with one call, so any place may use any result. */
static dlist_head all_results = DLIST_STATIC_INIT(all_results);
static ResultHolder latest;

/* These decide whether PostGIS may read a tile that is a file. */
static const char *const postgis_settings[] = {"postgis.enable_outdb_rasters",
											   "postgis.gdal_enabled_drivers"};

static void
hold(ResultHolder *holder, KeptResult *kept)
{
	KeptResult *former = holder->kept;

	holder->kept = kept;
	if (kept)
		kept->holders++;
	if (former && --former->holders == 0)
	{
		dlist_delete(&former->link);
		MemoryContextDelete(former->context);
	}
}

static void
detach(void *holder)
{
	hold(holder, NULL);
	((ResultHolder *) holder)->attached = false;
}

static void
attach(ResultHolder *holder, MemoryContext context)
{
	if (holder->attached)
		return;
	holder->callback = (MemoryContextCallback){.func = detach, .arg = holder};
	MemoryContextRegisterResetCallback(context, &holder->callback);
	holder->attached = true;
}

static void
hold_as_latest(CallSite *site, KeptResult *kept)
{
	hold(&site->holder, kept);
	attach(&latest, statement_memory());
	hold(&latest, kept);
}

static CallSite *
site_of(FmgrInfo *function)
{
	CallSite *site = function->fn_extra;
	Oid *types;
	int count;
	Oid result_type;

	if (site)
		return site;

	result_type = get_func_signature(function->fn_oid, &types, &count);
	site =
		MemoryContextAllocZero(function->fn_mcxt, sizeof(CallSite) + count * sizeof(TypeStorage));
	get_typlenbyval(result_type, &site->result.length, &site->result.by_value);
	for (int i = 0; i < count; i++)
		get_typlenbyval(types[i], &site->arguments[i].length, &site->arguments[i].by_value);
	attach(&site->holder, function->fn_mcxt);
	function->fn_extra = site;
	return site;
}

static void
append_text(StringInfo state, const char *text)
{
	text = text ? text : "";
	appendBinaryStringInfo(state, text, (int) strlen(text) + 1);
}

/* Describes all but the arguments that a result, or an error in its place, depends on. */
static bool
describe_state(const RowDependence *dependence, StringInfo state)
{
	const double limits[] = {viewshed_work_mem, viewshed_max_cells, viewshed_max_workers,
							 viewshed_progress, temp_file_limit};

	initStringInfo(state);
	appendBinaryStringInfo(state, (const char *) limits, sizeof(limits));
	append_text(state, namespace_search_path);
	for (size_t i = 0; i < lengthof(postgis_settings); i++)
		append_text(state, GetConfigOption(postgis_settings[i], true, false));
	return read_state_describe(dependence, state);
}

/*
 * A later statement computes the result again, so that it gets its own messages.  But a cursor,
 * which is a portal with a name, is one query however many FETCHes it takes.
 */
static bool
is_of_this_query(const KeptResult *kept, const CallSite *site)
{
	return kept->statement == statement_number() ||
		   (kept == site->holder.kept && ActivePortal && ActivePortal->name[0] != '\0');
}

/* Under one snapshot a pointer into a TOAST table stands for its value, but one into memory does
 * not. */
static void
take_arguments(FunctionCallInfo fcinfo, const CallSite *site, NullableDatum *arguments)
{
	for (int i = 0; i < fcinfo->nargs; i++)
	{
		Pointer value = DatumGetPointer(fcinfo->args[i].value);

		arguments[i] = fcinfo->args[i];
		if (!arguments[i].isnull && site->arguments[i].length == -1 && VARATT_IS_EXTERNAL(value) &&
			!VARATT_IS_EXTERNAL_ONDISK(value))
			arguments[i].value = PointerGetDatum(PG_DETOAST_DATUM_PACKED(arguments[i].value));
	}
}

static size_t
size_of(NullableDatum datum, TypeStorage storage)
{
	return datum.isnull || storage.by_value ? 0 : datumGetSize(datum.value, false, storage.length);
}

static NullableDatum
copy_of(NullableDatum datum, TypeStorage storage)
{
	if (!datum.isnull)
		datum.value = datumCopy(datum.value, storage.by_value, storage.length);
	return datum;
}

static bool
are_equal(NullableDatum a, NullableDatum b, TypeStorage storage)
{
	return a.isnull || b.isnull ? a.isnull == b.isnull
								: datumIsEqual(a.value, b.value, storage.by_value, storage.length);
}

static KeptResult *
find_result(FunctionCallInfo fcinfo, const CallSite *site, const NullableDatum *arguments)
{
	dlist_iter at;

	dlist_foreach(at, &all_results)
	{
		KeptResult *kept = dlist_container(KeptResult, link, at.cur);
		bool same = kept->function == fcinfo->flinfo->fn_oid && is_of_this_query(kept, site);

		for (int i = 0; same && i < fcinfo->nargs; i++)
			same = are_equal(arguments[i], kept->arguments[i], site->arguments[i]);
		if (same)
			return kept;
	}
	return NULL;
}

static bool
still_holds(const KeptResult *kept)
{
	StringInfoData now;
	bool same =
		describe_state(&kept->dependence, &now) && read_states_are_equal(&now, &kept->state);

	pfree(now.data);
	return same;
}

/* The hash only guides what is kept, and never what is answered. */
static uint32
hash_arguments(const CallSite *site, const NullableDatum *arguments, int count)
{
	uint32 hash = 0;

	for (int i = 0; i < count; i++)
	{
		size_t size = size_of(arguments[i], site->arguments[i]);
		const void *bytes =
			size ? (void *) DatumGetPointer(arguments[i].value) : &arguments[i].value;

		if (!arguments[i].isnull)
			hash = hash_combine(
				hash, hash_bytes(bytes, (int) (size ? Min(size, HASHED_BYTES) : sizeof(Datum))));
	}
	return hash;
}

static bool
is_worth_a_copy(CallSite *site, const KeptResult *made, int count)
{
	size_t bytes = size_of(made->result, site->result);
	uint32 hash_before = site->last_hash;

	for (int i = 0; i < count; i++)
		bytes += size_of(made->arguments[i], site->arguments[i]);
	if (bytes <= SMALL_RESULT_BYTES)
		return true;
	site->last_hash = hash_arguments(site, made->arguments, count);
	return site->last_hash == hash_before;
}

static KeptResult *
keep(const CallSite *site, const KeptResult *made, int count)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "viewshed kept result", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	KeptResult *kept = palloc(sizeof(KeptResult));

	*kept = (KeptResult){.context = context,
						 .function = made->function,
						 .arguments = palloc(count * sizeof(NullableDatum)),
						 .statement = statement_number(),
						 .result = copy_of(made->result, site->result)};
	for (int i = 0; i < count; i++)
		kept->arguments[i] = copy_of(made->arguments[i], site->arguments[i]);
	dependence_add(&kept->dependence, &made->dependence);
	initStringInfo(&kept->state);
	appendBinaryStringInfo(&kept->state, made->state.data, made->state.len);
	MemoryContextSwitchTo(caller);

	/* Nothing can fail from here on, so the context cannot be left without a holder. */
	MemoryContextSetParent(context, TopMemoryContext);
	dlist_push_head(&all_results, &kept->link);
	return kept;
}

NullableDatum
kept_result_or_compute(FunctionCallInfo fcinfo, Computation compute, const void *argument)
{
	CallSite *site = site_of(fcinfo->flinfo);
	NullableDatum arguments[FUNC_MAX_ARGS] = {{0}};
	KeptResult made = {.function = fcinfo->flinfo->fn_oid, .arguments = arguments};
	KeptResult *kept;

	take_arguments(fcinfo, site, arguments);
	kept = find_result(fcinfo, site, arguments);

	/* The test may run a view's functions, which may call us, so the result is held first. */
	hold_as_latest(site, kept);

	/* Some of PostGIS's functions write into their argument, so the kept value never goes out. */
	if (kept && still_holds(kept))
		return copy_of(kept->result, site->result);

	hold_as_latest(site, NULL);
	made.result = compute(fcinfo, argument, &made.dependence);
	if (is_worth_a_copy(site, &made, fcinfo->nargs) &&
		describe_state(&made.dependence, &made.state))
		hold_as_latest(site, keep(site, &made, fcinfo->nargs));
	return made.result;
}
