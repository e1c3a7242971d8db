/*
 * server/compat.h
 *		What differs between the supported versions of PostgreSQL.
 */
#ifndef VIEWSHED_COMPAT_H
#define VIEWSHED_COMPAT_H

#include "assertions.h"

#if PG_VERSION_NUM < 150000
#error "viewshed needs PostgreSQL 15 or later"
#endif

#if PG_VERSION_NUM >= 160000
#include "varatt.h"
#define tuplesort_get_copy(sort, value, is_null)                                                   \
	tuplesort_getdatum(sort, true, true, value, is_null, NULL)
#else
#define tuplesort_get_copy(sort, value, is_null)                                                   \
	tuplesort_getdatum(sort, true, value, is_null, NULL)
#endif

#if PG_VERSION_NUM >= 170000
#define IsBackgroundWorker AmBackgroundWorkerProcess()
#endif

/* Version 15 does not export a function that it declares. */
#define SQL_FUNCTION(name)                                                                         \
	extern PGDLLEXPORT Datum name(PG_FUNCTION_ARGS);                                               \
	PG_FUNCTION_INFO_V1(name)

/* The struct of which a pointer points to one member. */
#define CONTAINER_OF(pointer, Type, member) ((Type *) ((char *) (pointer) -offsetof(Type, member)))

#define UNUSED __attribute__((unused))

/* Goes before a declaration, where version 18 wants it. */
#define NEVER_RETURNS __attribute__((noreturn))

#endif
