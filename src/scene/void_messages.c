/*
 * void_messages.c
 *		The words of the notices about voids.
 */
#include "postgres.h"

#include "scene/void_messages.h"
#include "server/messages.h"

char *
voids_cure(const Terrain *terrain)
{
	TerrainDescription cured = terrain->description;
	bool is_value = cured.ground == NULL;

	cured.ground = is_value ? "that_table" : cured.ground;
	cured.sea_level = 0;
	return psprintf(
		"If it is sea there, %sgive dem as %s. For another level, or with land below the sea, set void_elevation there instead.",
		is_value ? "put the raster in a table and " : "", description_as_call(&cured));
}

void
voids_report_wide(const Terrain *terrain)
{
	report_once(
		terrain->source.relation.quoted_name, NOTICE,
		errmsg(
			"sight lines pass freely over a wide void in the DEM; sea_level or void_elevation would make it block"),
		errdetail(
			"NODATA, gaps between tiles and all beyond the DEM's edge are voids, so too much may be visible."),
		errhint("%s", voids_cure(terrain)));
}

void
voids_report_target(const Terrain *terrain, const Sites *targets, int64 id)
{
	report_once(
		terrain->source.relation.quoted_name, NOTICE,
		errmsg(
			"%s is on NODATA or off the DEM, so whether it is visible is unknown; sea_level or void_elevation would give it ground",
			sites_name(targets, id)),
		errhint("%s", voids_cure(terrain)));
}
