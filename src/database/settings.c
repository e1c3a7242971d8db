/*
 * settings.c
 *		Listing the values of settings.
 */
#include "postgres.h"

#include "utils/guc_tables.h"

#include "database/settings.h"

static const char *const heeded[] = {"search_path",
									 "row_security",
									 "temp_file_limit",
									 "viewshed.work_mem",
									 "viewshed.max_cells",
									 "viewshed.max_workers",
									 "viewshed.progress",
									 "postgis.enable_outdb_rasters",
									 "postgis.gdal_enabled_drivers",
									 "postgis.gdal_vsi_options"};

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
	for (size_t i = 0; i < lengthof(heeded); i++)
		append_setting(description, heeded[i]);
	if (all)
		append_changed_settings(description);
}
