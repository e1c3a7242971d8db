/*
 * arguments.h
 *		A call's arguments, by name.
 *
 * An argument is absent if the function lacks it, or if it is NULL.
 */
#ifndef VIEWSHED_ARGUMENTS_H
#define VIEWSHED_ARGUMENTS_H

#include "fmgr.h"

typedef struct Options
{
	FunctionCallInfo call;
	char **names;
	Oid *types;
} Options;

extern Options options_of(FunctionCallInfo call);

/* Is an argument NULL that makes the result NULL? */
extern bool options_lack_required(const Options *options);

/* Whether the function has it, NULL or not. */
extern bool option_exists(const Options *options, const char *name);

/* These two return NULL for an absent one. */
extern const Datum *option_value(const Options *options, const char *name);
extern const char *option_text(const Options *options, const char *name);

extern double option_number(const Options *options, const char *name, double absent, double least,
							double most);

/* The place of a keyword among the choices, in any case; the first if it is absent. */
extern int option_keyword(const Options *options, const char *name, const char *const *choices,
						  int count);

#endif
