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

Arguments
arguments_of(FunctionCallInfo call)
{
	HeapTuple function = SearchSysCache1(PROCOID, ObjectIdGetDatum(call->flinfo->fn_oid));
	Arguments arguments = {.call = call};
	char *modes;

	if (!HeapTupleIsValid(function))
		elog(ERROR, "cache lookup failed for function %u", call->flinfo->fn_oid);
	get_func_arg_info(function, &arguments.types, &arguments.names, &modes);
	ReleaseSysCache(function);
	return arguments;
}

static bool
list_has_word(const char *list, const char *word)
{
	size_t length = strlen(word);

	for (const char *at = strstr(list, word); at; at = strstr(at + 1, word))
		if ((at == list || at[-1] == ' ') && (at[length] == ' ' || at[length] == '\0'))
			return true;
	return false;
}

bool
arguments_lack_one(const Arguments *arguments, const char *may_be_null)
{
	for (int i = 0; i < arguments->call->nargs; i++)
		if (arguments->call->args[i].isnull && !list_has_word(may_be_null, arguments->names[i]))
			return true;
	return false;
}

bool
arguments_were_all_read(const Arguments *arguments)
{
	return memchr(arguments->was_read, false, arguments->call->nargs) == NULL;
}

static int
find_argument(const Arguments *arguments, const char *name)
{
	for (int i = 0; i < arguments->call->nargs; i++)
		if (strcmp(name, arguments->names[i]) == 0)
			return i;
	return -1;
}

bool
argument_exists(const Arguments *arguments, const char *name)
{
	return find_argument(arguments, name) >= 0;
}

Oid
argument_type(const Arguments *arguments, const char *name)
{
	ASSERT(argument_exists(arguments, name));
	return arguments->types[find_argument(arguments, name)];
}

const Datum *
argument_value(Arguments *arguments, const char *name)
{
	int i = find_argument(arguments, name);

	if (i < 0)
		return NULL;
	arguments->was_read[i] = true;
	return arguments->call->args[i].isnull ? NULL : &arguments->call->args[i].value;
}

const char *
argument_text(Arguments *arguments, const char *name)
{
	const Datum *value = argument_value(arguments, name);

	return value ? TextDatumGetCString(*value) : NULL;
}

double
argument_number(Arguments *arguments, const char *name, double absent, double least, double most)
{
	const Datum *value = argument_value(arguments, name);

	return value ? limits_check_number(name, DatumGetFloat8(*value), least, most) : absent;
}

int32
argument_integer(Arguments *arguments, const char *name, int32 absent, int32 least, int32 most)
{
	const Datum *value = argument_value(arguments, name);

	return value ? (int32) limits_check_number(name, DatumGetInt32(*value), least, most) : absent;
}

bool
argument_is_true(Arguments *arguments, const char *name)
{
	const Datum *value = argument_value(arguments, name);

	return value && DatumGetBool(*value);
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
argument_keyword(Arguments *arguments, const char *name, const char *const *choices, int count)
{
	const char *value = argument_text(arguments, name);

	for (int i = 0; i < count; i++)
		if (value == NULL || pg_strcasecmp(value, choices[i]) == 0)
			return i;
	ereport(
		ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		errmsg("%s \"%s\" is not valid; valid values are %s", name, value,
			   list_choices(choices, count)),
		errhint("Set %s to one of %s, in any letter case.", name, list_choices(choices, count)));
}
