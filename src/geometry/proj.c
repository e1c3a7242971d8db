/*
 * proj.c
 *		Finding PROJ's functions, which are those of version 6.1 and later, and keeping its objects.
 *
 * PROJ's objects are not in a memory context.  Each therefore goes into the session's cache before
 * anything can raise an error, and only the cache destroys it.
 */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "lib/stringinfo.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/memutils.h"
#include "utils/syscache.h"

#include "assertions.h"
#include "geometry/proj.h"

/* Values of PROJ's enumerations. */
#define PJ_LOG_NONE 0
#define PJ_WKT2_2019 2
#define PJ_PROJ_5 0
#define PJ_FWD 1

/* As many as PostGIS keeps, which is enough for a table with rows in every UTM zone. */
#define CACHE_ENTRIES 128

typedef const char *(*ProjWriter)(void *context, const void *object, int version,
								  const char *const *options);

/* Each function has its name in proj.h, less the prefix "proj_". */
typedef struct ProjLibrary
{
	void *(*context_create)(void);
	int (*log_level)(void *context, int level);
	void *(*create)(void *context, const char *definition);
	void *(*create_crs_to_crs)(void *context, const char *from, const char *to, void *area);
	void *(*normalize_for_visualization)(void *context, const void *object);
	void *(*destroy)(void *object);
	size_t (*trans_generic)(void *object, int direction, double *x, size_t x_stride, size_t x_count,
							double *y, size_t y_stride, size_t y_count, double *z, size_t z_stride,
							size_t z_count, double *t, size_t t_stride, size_t t_count);
	int (*errno_reset)(const void *object);
	const char *(*errno_string)(int code);
	ProjWriter as_wkt;
	ProjWriter as_proj_string;

	void *context; /* our own; NULL until all the functions have been found */
} ProjLibrary;

typedef struct ProjCacheEntry
{
	char *key; /* definitions, each ended by a zero byte; NULL if the entry is free */
	size_t key_size;
	void *object;	  /* a system or a transformation; NULL if PROJ could make none */
	uint64 made;	  /* the value of "uses" when the entry was filled, which identifies it */
	uint64 last_used; /* likewise */
} ProjCacheEntry;

/* The cache may drop a transformation that a call still uses, so the call can make it again. */
struct ProjOperation
{
	StringInfoData key; /* the three texts of the one system, then those of the other */
	ProjCacheEntry *entry;
	uint64 made;
};

static ProjLibrary proj;
static ProjCacheEntry cache[CACHE_ENTRIES];
static uint64 uses;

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

static void
load_proj(const Postgis *postgis)
{
	const char *library;

	if (proj.context)
		return;
	library = postgis_library(postgis);

	/* A library's symbols include those of the libraries that it needs. */
#define FIND(name) (proj.name = load_external_function(library, "proj_" #name, false, NULL))
	if (!(library && FIND(context_create) && FIND(log_level) && FIND(create) &&
		  FIND(create_crs_to_crs) && FIND(normalize_for_visualization) && FIND(destroy) &&
		  FIND(trans_generic) && FIND(errno_reset) && FIND(errno_string) && FIND(as_wkt) &&
		  FIND(as_proj_string)))
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("the PROJ library cannot be reached through PostGIS"),
				errdetail("It is needed for a DEM in a projected SRID, and between SRIDs."),
				errhint("Install a PostGIS that uses PROJ 6.1 or later as a shared library."));
#undef FIND
	proj.context = proj.context_create();
	if (proj.context == NULL)
		ereport(ERROR, errcode(ERRCODE_OUT_OF_MEMORY), errmsg("out of memory"));
	proj.log_level(proj.context, PJ_LOG_NONE);
}

/* Returns the entry for a key.  If there is none, make() fills the one that is longest unused. */
static ProjCacheEntry *
find_entry(const char *key, size_t key_size, void *(*make)(const char *key))
{
	ProjCacheEntry *oldest = cache;
	char *copy;

	ASSERT(proj.context != NULL);
	for (ProjCacheEntry *entry = cache; entry < cache + CACHE_ENTRIES; entry++)
	{
		if (entry->key_size == key_size && memcmp(entry->key, key, key_size) == 0)
		{
			entry->last_used = ++uses;
			return entry;
		}
		if (entry->last_used < oldest->last_used)
			oldest = entry;
	}
	CHECK_FOR_INTERRUPTS();
	copy = memcpy(MemoryContextAlloc(TopMemoryContext, key_size), key, key_size);
	if (oldest->key)
		pfree(oldest->key);
	if (oldest->object)
		proj.destroy(oldest->object);
	uses++;
	*oldest = (ProjCacheEntry){copy, key_size, make(key), uses, uses};
	return oldest;
}

static void *
make_system(const char *definition)
{
	return proj.create(proj.context, definition);
}

const char *
proj_spell_out(const Postgis *postgis, const char *name, CrsNotation notation)
{
	const void *system;
	const char *text = NULL;

	ASSERT(notation == CRS_SRTEXT || notation == CRS_PROJ4TEXT);
	if (name[0] == '\0')
		return "";
	load_proj(postgis);
	system = find_entry(name, strlen(name) + 1, make_system)->object;
	if (system)
		text = notation == CRS_PROJ4TEXT
				   ? proj.as_proj_string(proj.context, system, PJ_PROJ_5, NULL)
				   : proj.as_wkt(proj.context, system, PJ_WKT2_2019, NULL);
	return text ? pstrdup(text) : "";
}

/* Tries each text of the one system with each of the other, in the same order as PostGIS. */
static void *
make_transformation(const char *key)
{
	const char *texts[2 * CRS_NOTATIONS];
	void *found = NULL;
	void *east_first;

	for (int i = 0; i < 2 * CRS_NOTATIONS; i++, key += strlen(key) + 1)
		texts[i] = key;
	for (int from = 0; from < CRS_NOTATIONS; from++)
		for (int to = CRS_NOTATIONS; to < 2 * CRS_NOTATIONS && found == NULL; to++)
			if (texts[from][0] && texts[to][0])
				found = proj.create_crs_to_crs(proj.context, texts[from], texts[to], NULL);
	if (found == NULL)
		return NULL;

	/* In PostGIS, x is the longitude or easting, whatever order the authority gives the axes. */
	east_first = proj.normalize_for_visualization(proj.context, found);
	if (east_first == NULL)
		return found;
	proj.destroy(found);
	return east_first;
}

static void *
object_of(ProjOperation *operation)
{
	if (operation->entry == NULL || operation->entry->made != operation->made)
	{
		operation->entry = find_entry(operation->key.data, operation->key.len, make_transformation);
		operation->made = operation->entry->made;
	}
	return operation->entry->object;
}

ProjOperation *
proj_open_operation(const Postgis *postgis, const CrsDefinition *from, const CrsDefinition *to)
{
	ProjOperation *operation = palloc0(sizeof(ProjOperation));

	load_proj(postgis);
	initStringInfo(&operation->key);
	for (int i = 0; i < 2 * CRS_NOTATIONS; i++)
	{
		appendStringInfoString(&operation->key,
							   (i < CRS_NOTATIONS ? from : to)->texts[i % CRS_NOTATIONS]);
		appendStringInfoChar(&operation->key, '\0');
	}
	return object_of(operation) ? operation : NULL;
}

const char *
proj_transform(ProjOperation *operation, double (*places)[2], size_t count)
{
	void *object = object_of(operation);
	const char *reason = NULL;

	if (object == NULL)
		ereport(ERROR, errcode(ERRCODE_EXTERNAL_ROUTINE_EXCEPTION),
				errmsg("PROJ can no longer set up a transformation that is in use"));
	proj.errno_reset(object);
	for (size_t i = 0; i < count; i++)
	{
		double *xy = places[i];
		int code = 0;

		/* ST_Transform gives a point this height and this epoch. */
		double z = 0;
		double epoch = 0;

		CHECK_FOR_INTERRUPTS();
		if (isfinite(xy[0] + xy[1]))
		{
			proj.trans_generic(object, PJ_FWD, &xy[0], 0, 1, &xy[1], 0, 1, &z, 0, 1, &epoch, 0, 1);
			code = proj.errno_reset(object);
		}
		if (code == 0 && isfinite(xy[0] + xy[1]))
			continue;
		xy[0] = xy[1] = NAN;
		reason = code ? proj.errno_string(code) : NULL;
		reason = reason ? reason : "The coordinates are out of range";
	}
	return reason;
}
