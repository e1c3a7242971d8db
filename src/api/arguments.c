/*
 * arguments.c
 *		Finding and checking single arguments.
 */
#include "postgres.h"

#include "catalog/pg_proc.h"
#include "funcapi.h"
#include "utils/builtins.h"
#include "utils/syscache.h"

#include "api/arguments.h"
#include "scene/limits.h"

/* Those whose default is NULL. */
static const char *const may_be_null[] = {"max_distance", "z_factor",  "model", "rast_column",
										  "targets",	  "frequency", "area"};

Options
options_of(FunctionCallInfo call)
{
	HeapTuple function = SearchSysCache1(PROCOID, ObjectIdGetDatum(call->flinfo->fn_oid));
	Options options = {.call = call};
	char *modes;

	if (!HeapTupleIsValid(function))
		elog(ERROR, "cache lookup failed for function %u", call->flinfo->fn_oid);
	get_func_arg_info(function, &options.types, &options.names, &modes);
	ReleaseSysCache(function);
	return options;
}

static int
find_name(const char *name, const char *const *names, int count)
{
	for (int i = 0; i < count; i++)
		if (pg_strcasecmp(name, names[i]) == 0)
			return i;
	return -1;
}

bool
option_exists(const Options *options, const char *name)
{
	return find_name(name, (const char *const *) options->names, options->call->nargs) >= 0;
}

const Datum *
option_value(const Options *options, const char *name)
{
	for (int i = 0; i < options->call->nargs; i++)
		if (strcmp(name, options->names[i]) == 0 && !options->call->args[i].isnull)
			return &options->call->args[i].value;
	return NULL;
}

bool
options_lack_required(const Options *options)
{
	for (int i = 0; i < options->call->nargs; i++)
		if (options->call->args[i].isnull &&
			find_name(options->names[i], may_be_null, lengthof(may_be_null)) < 0)
			return true;
	return false;
}

double
option_number(const Options *options, const char *name, double absent, double least, double most)
{
	const Datum *value = option_value(options, name);

	return value ? limits_check_number(name, DatumGetFloat8(*value), least, most) : absent;
}

const char *
option_text(const Options *options, const char *name)
{
	const Datum *value = option_value(options, name);

	return value ? TextDatumGetCString(*value) : NULL;
}

static char *
list_choices(const char *const *choices, int count)
{
	StringInfoData list;

	initStringInfo(&list);
	for (int i = 0; i < count; i++)
		appendStringInfo(&list, "%s'%s'", i ? ", " : "", choices[i]);
	return list.data;
}

int
option_keyword(const Options *options, const char *name, const char *const *choices, int count)
{
	const char *value = option_text(options, name);
	int choice = value ? find_name(value, choices, count) : 0;

	if (choice < 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("%s \"%s\" is not valid; valid values are %s", name, value,
					   list_choices(choices, count)),
				errhint("Set %s to one of %s, in any letter case.", name,
						list_choices(choices, count)));
	return choice;
}
