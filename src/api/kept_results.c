/*
 * kept_results.c
 *		Kept results: when they still hold, when one is worth a copy, and who frees it.
 */
#include "postgres.h"

#include "access/xact.h"
#include "common/hashfn.h"
#include "lib/ilist.h"
#include "miscadmin.h"
#include "portability/instr_time.h"
#include "tcop/pquery.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "api/kept_results.h"
#include "server/compat.h"
#include "server/relations/relation.h"
#include "server/relations/settings.h"
#include "server/relations/snapshot.h"
#include "jobs/workers.h"

/* What the first call in a place may copy, in case there is a second. */
#define SPECULATIVE_BYTES ((size_t) 8 << 20)

/* A call that took this long for each byte does not notice the copy. */
#define SLOW_SECONDS_PER_BYTE 20e-9

/* Describing the circumstances costs as much as copying this, and with all the settings more. */
#define CIRCUMSTANCES_AS_BYTES ((size_t) 32 << 10)
#define SETTINGS_AS_BYTES ((size_t) 256 << 10)

#define GLANCE_BYTES 256

typedef struct Kept
{
	dlist_node link;
	MemoryContext context;
	int holders;
	Oid function;
	NullableDatum *arguments;
	Dependence dependence;
	StringInfoData circumstances;
	NullableDatum result;
} Kept;

/* Keeps a result for as long as a memory context lasts. */
typedef struct Holder
{
	Kept *kept;
	bool attached;
	MemoryContextCallback callback;
} Holder;

typedef struct Storage
{
	int16 length;
	bool by_value;
} Storage;

/* One place in a query from which a function is called. */
typedef struct CallSite
{
	Holder holder;
	int64 calls;
	uint32 last_glance;
	bool repeated; /* the last arguments came more than once, so the next may too */
	Storage result;
	Storage arguments[FLEXIBLE_ARRAY_MEMBER];
} CallSite;

static dlist_head all_kept = DLIST_STATIC_INIT(all_kept);

/* The latest result.  A statement is planned before it has a portal. */
static Holder in_portal;
static Holder in_transaction;

static void
hold(Holder *holder, Kept *kept)
{
	Kept *former = holder->kept;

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
	((Holder *) holder)->attached = false;
}

static Holder *
attach(Holder *holder, MemoryContext context)
{
	if (!holder->attached)
	{
		holder->callback = (MemoryContextCallback){.func = detach, .arg = holder};
		MemoryContextRegisterResetCallback(context, &holder->callback);
		holder->attached = true;
	}
	return holder;
}

static void
hold_as_latest(CallSite *site, Kept *kept)
{
	hold(&site->holder, kept);
	hold(&in_portal, NULL);
	hold(&in_transaction, NULL);
	if (kept)
		hold(ActivePortal ? attach(&in_portal, ActivePortal->portalContext)
						  : attach(&in_transaction, TopTransactionContext),
			 kept);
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
	site = MemoryContextAllocZero(function->fn_mcxt, sizeof(CallSite) + count * sizeof(Storage));
	get_typlenbyval(result_type, &site->result.length, &site->result.by_value);
	for (int i = 0; i < count; i++)
		get_typlenbyval(types[i], &site->arguments[i].length, &site->arguments[i].by_value);
	attach(&site->holder, function->fn_mcxt);
	function->fn_extra = site;
	return site;
}

/* All but the arguments that a result, or an error in its place, depends on. */
static void
describe_circumstances(StringInfo description, Dependence dependence)
{
	bool on_session = dependence == DEPENDS_ON_SESSION;

	/* A cursor is one statement, however many FETCHes it takes.  Foreign tables have no snapshot.
	 */
	const int64 numbers[] = {
		ActivePortal ? ActivePortal->creation_time : GetCurrentStatementStartTimestamp(),
		GetUserId(), (int64) snapshot_alterations(), on_session ? GetCurrentCommandId(false) : 0};
	const double ours[] = {viewshed_work_mem, viewshed_max_cells, viewshed_max_workers,
						   viewshed_progress};

	initStringInfo(description);
	appendBinaryStringInfo(description, (const char *) ours, sizeof(ours));
	appendBinaryStringInfo(description, (const char *) numbers, sizeof(numbers));
	snapshot_describe(description);
	settings_describe(description, on_session);
}

static bool
still_holds(const Kept *kept)
{
	StringInfoData now;
	bool same;

	describe_circumstances(&now, kept->dependence);
	same = now.len == kept->circumstances.len &&
		   memcmp(now.data, kept->circumstances.data, now.len) == 0;
	pfree(now.data);
	return same;
}

/* Under one snapshot a pointer into a TOAST table stands for its value; one into memory does not.
 */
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
size_of(NullableDatum datum, Storage storage)
{
	return datum.isnull || storage.by_value ? 0 : datumGetSize(datum.value, false, storage.length);
}

static NullableDatum
copy_of(NullableDatum datum, Storage storage)
{
	if (!datum.isnull)
		datum.value = datumCopy(datum.value, storage.by_value, storage.length);
	return datum;
}

static bool
are_equal(NullableDatum a, NullableDatum b, Storage storage)
{
	return a.isnull || b.isnull ? a.isnull == b.isnull
								: datumIsEqual(a.value, b.value, storage.by_value, storage.length);
}

static Kept *
find_kept(FunctionCallInfo fcinfo, const CallSite *site, const NullableDatum *arguments)
{
	dlist_iter at;

	dlist_foreach(at, &all_kept)
	{
		Kept *kept = dlist_container(Kept, link, at.cur);
		bool same = kept->function == fcinfo->flinfo->fn_oid;

		for (int i = 0; same && i < fcinfo->nargs; i++)
			same = are_equal(arguments[i], kept->arguments[i], site->arguments[i]);
		if (same && still_holds(kept))
			return kept;
	}
	return NULL;
}

/* A hash of how the arguments begin.  It only guides what is kept. */
static uint32
glance_at(const CallSite *site, const NullableDatum *arguments, int count)
{
	uint32 hash = 0;

	for (int i = 0; i < count; i++)
	{
		size_t size = size_of(arguments[i], site->arguments[i]);
		const void *bytes =
			size ? (void *) DatumGetPointer(arguments[i].value) : &arguments[i].value;

		if (!arguments[i].isnull)
			hash = hash_combine(
				hash, hash_bytes(bytes, (int) (size ? Min(size, GLANCE_BYTES) : sizeof(Datum))));
	}
	return hash;
}

/* So a result that came quickly may be computed twice before it is kept. */
static bool
is_worth_keeping(const CallSite *site, const Kept *made, int count, double seconds)
{
	size_t bytes = CIRCUMSTANCES_AS_BYTES + size_of(made->result, site->result);

	for (int i = 0; i < count; i++)
		bytes += size_of(made->arguments[i], site->arguments[i]);
	if (made->dependence == DEPENDS_ON_SESSION)
		bytes += SETTINGS_AS_BYTES;
	if (made->dependence == DEPENDS_ON_ANYTHING)
		return false;
	if (site->repeated)
		return true;
	return bytes <= (size_t) viewshed_work_mem * 1024 &&
		   (seconds >= (double) bytes * SLOW_SECONDS_PER_BYTE ||
			(site->calls == 1 && bytes <= SPECULATIVE_BYTES));
}

static Kept *
keep(const CallSite *site, const Kept *made, int count)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "viewshed kept result", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	Kept *kept = palloc(sizeof(Kept));

	*kept = *made;
	kept->context = context;
	kept->result = copy_of(made->result, site->result);
	kept->arguments = palloc(count * sizeof(NullableDatum));
	for (int i = 0; i < count; i++)
		kept->arguments[i] = copy_of(made->arguments[i], site->arguments[i]);
	describe_circumstances(&kept->circumstances, kept->dependence);
	MemoryContextSwitchTo(caller);

	/* Nothing can fail from here on. */
	MemoryContextSetParent(context, TopMemoryContext);
	dlist_push_head(&all_kept, &kept->link);
	return kept;
}

NullableDatum
memo_call(FunctionCallInfo fcinfo, Computation compute, const void *argument)
{
	CallSite *site = site_of(fcinfo->flinfo);
	NullableDatum arguments[FUNC_MAX_ARGS] = {{0}};
	Kept made = {.function = fcinfo->flinfo->fn_oid, .arguments = arguments};
	ReadingMark mark = relation_mark_reading();
	Kept *kept;
	uint32 glance;
	bool alike;
	instr_time start;
	instr_time end;

	take_arguments(fcinfo, site, arguments);
	glance = glance_at(site, arguments, fcinfo->nargs);
	kept = find_kept(fcinfo, site, arguments);
	alike = site->calls++ > 0 && glance == site->last_glance;
	site->repeated |= alike;
	site->last_glance = glance;
	hold_as_latest(site, kept);

	/* Some of PostGIS's functions write into their argument, so the kept one never goes out. */
	if (kept)
		return copy_of(kept->result, site->result);

	INSTR_TIME_SET_CURRENT(start);
	made.result = compute(fcinfo, argument);
	INSTR_TIME_SET_CURRENT(end);
	INSTR_TIME_SUBTRACT(end, start);
	made.dependence = relation_dependence_since(mark);
	if (is_worth_keeping(site, &made, fcinfo->nargs, INSTR_TIME_GET_DOUBLE(end)))
		hold_as_latest(site, keep(site, &made, fcinfo->nargs));
	site->repeated = alike;
	return made.result;
}
