/*
 * settings.c
 *		Listing the values of settings.
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "utils/guc_tables.h"
#include "utils/rls.h"

#include "server/relations/settings.h"

static const char *const of_postgis[] = {"postgis.enable_outdb_rasters",
										 "postgis.gdal_enabled_drivers"};

static void
append_setting(StringInfo description, const char *name)
{
	const char *value = GetConfigOption(name, true, false);

	if (value == NULL)
		return;
	appendBinaryStringInfo(description, name, (int) strlen(name) + 1);
	appendBinaryStringInfo(description, value, (int) strlen(value) + 1);
}

/* pg_settings leaves out the users' own, such as app.tenant, which policies are apt to read. */
static void
append_changed_settings(StringInfo description)
{
#if PG_VERSION_NUM >= 160000
	int count;
	struct config_generic **settings = get_guc_variables(&count);
#else
	int count = GetNumConfigOptions();
	struct config_generic **settings = get_guc_variables();
#endif

	for (int i = 0; i < count; i++)
		if (settings[i]->source >= PGC_S_SESSION)
			append_setting(description, settings[i]->name);
#if PG_VERSION_NUM >= 160000
	pfree(settings);
#endif
}

void
settings_describe(StringInfo description, bool all)
{
	const int numbers[] = {row_security, temp_file_limit};

	appendBinaryStringInfo(description, (const char *) numbers, sizeof(numbers));
	appendBinaryStringInfo(description, namespace_search_path,
						   (int) strlen(namespace_search_path) + 1);
	for (size_t i = 0; i < lengthof(of_postgis); i++)
		append_setting(description, of_postgis[i]);
	if (all)
		append_changed_settings(description);
}
