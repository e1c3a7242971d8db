/*
 * arguments.h
 *		The arguments of a call, by the names that the SQL function gives them.
 *
 * Functions share most of their arguments but not their order, so one reader serves them all by
 * name.  An argument is absent if it is NULL, or if the function does not have it.
 */
#ifndef VIEWSHED_ARGUMENTS_H
#define VIEWSHED_ARGUMENTS_H

#include "fmgr.h"

typedef struct Arguments
{
	FunctionCallInfo call;
	char **names;
	Oid *types;
	bool was_read[FUNC_MAX_ARGS];
} Arguments;

extern Arguments arguments_of(FunctionCallInfo call);

/* Is an argument NULL whose name is not in a list?  The names are parted by spaces. */
extern bool arguments_lack_one(const Arguments *arguments, const char *may_be_null);

/* Has every argument been asked for?  One that was not would be ignored without a word. */
extern bool arguments_were_all_read(const Arguments *arguments);

/* Does the function have an argument of this name, NULL or not? */
extern bool argument_exists(const Arguments *arguments, const char *name);

/* The function has to have the argument. */
extern Oid argument_type(const Arguments *arguments, const char *name);

/* These two return NULL for an absent argument. */
extern const Datum *argument_value(Arguments *arguments, const char *name);
extern const char *argument_text(Arguments *arguments, const char *name);

/* These return "absent" for an absent argument, and raise an error for one out of range. */
extern double argument_number(Arguments *arguments, const char *name, double absent, double least,
							  double most);
extern int32 argument_integer(Arguments *arguments, const char *name, int32 absent, int32 least,
							  int32 most);

/* An absent one is false. */
extern bool argument_is_true(Arguments *arguments, const char *name);

/* Returns the place of a keyword among the choices, in any letter case, or 0 if it is absent. */
extern int argument_keyword(Arguments *arguments, const char *name, const char *const *choices,
							int count);

#endif
