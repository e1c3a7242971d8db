/*
 * proj.c
 *		A few calls of PROJ's C interface, as it has been since version 6.
 */
#include "postgres.h"

#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "nodes/pg_list.h"
#include "utils/builtins.h"
#include "utils/memutils.h"
#include "utils/syscache.h"

#include "geometry/proj.h"

#define PJ_LOG_NONE 0
#define PJ_WKT2_2019 2
#define PJ_PROJ_5 0

typedef const char *(*Writer)(void *context, const void *object, int version,
							  const char *const *options);

typedef struct Proj
{
	void *(*context_create)(void);
	void *(*context_destroy)(void *context);
	int (*log_level)(void *context, int level);
	void *(*create)(void *context, const char *definition);
	void *(*destroy)(void *object);
	Writer as_wkt;
	Writer as_proj_string;
} Proj;

typedef struct Answer
{
	char *name;
	ProjNotation notation;
	char *text;
} Answer;

/* Opening PROJ's database takes milliseconds. */
static List *answers;

static char *
postgis_library(const Postgis *postgis)
{
	Oid function = find_function(postgis->schema, "st_transform", 2,
								 (const Oid[]){postgis->geometry_type, INT4OID});
	HeapTuple row = SearchSysCacheCopy1(PROCOID, ObjectIdGetDatum(function));
	bool isnull;
	Datum library = SysCacheGetAttr(PROCOID, row, Anum_pg_proc_probin, &isnull);

	return isnull ? NULL : TextDatumGetCString(library);
}

/* A library's symbols include those of the libraries that it needs. */
static bool
find_proj(const char *library, Proj *proj)
{
#define FIND(name) (proj->name = load_external_function(library, "proj_" #name, false, NULL))
	return library && FIND(context_create) && FIND(context_destroy) && FIND(log_level) &&
		   FIND(create) && FIND(destroy) && FIND(as_wkt) && FIND(as_proj_string);
#undef FIND
}

/* NULL only if memory is short.  It raises no error, which would leak PROJ's objects. */
static char *
ask(const Proj *proj, const char *name, ProjNotation notation)
{
	void *context = proj->context_create();
	const char *text = NULL;
	void *object;
	size_t size;
	char *copy;

	if (context == NULL)
		return NULL;
	proj->log_level(context, PJ_LOG_NONE);
	object = proj->create(context, name);
	if (object)
		text = notation == PROJ_STRING ? proj->as_proj_string(context, object, PJ_PROJ_5, NULL)
									   : proj->as_wkt(context, object, PJ_WKT2_2019, NULL);
	size = (text ? strlen(text) : 0) + 1;
	copy = palloc_extended(size, MCXT_ALLOC_NO_OOM | MCXT_ALLOC_HUGE);
	if (copy)
		memcpy(copy, text ? text : "", size);
	proj->destroy(object);
	proj->context_destroy(context);
	return copy;
}

const char *
proj_spell_out(const Postgis *postgis, const char *name, ProjNotation notation)
{
	MemoryContext caller;
	ListCell *cell;
	Answer *answer;
	Proj proj;
	char *text;

	foreach (cell, answers)
	{
		answer = lfirst(cell);
		if (answer->notation == notation && strcmp(answer->name, name) == 0)
			return answer->text;
	}
	if (name[0] == '\0' || !find_proj(postgis_library(postgis), &proj))
		return "";
	text = ask(&proj, name, notation);
	if (text == NULL)
		ereport(ERROR, errcode(ERRCODE_OUT_OF_MEMORY), errmsg("out of memory"));

	caller = MemoryContextSwitchTo(TopMemoryContext);
	answer = palloc(sizeof(Answer));
	*answer = (Answer){pstrdup(name), notation, pstrdup(text)};
	answers = lappend(answers, answer);
	MemoryContextSwitchTo(caller);
	return answer->text;
}
