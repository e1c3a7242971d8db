/*
 * functions.c
 *		The list of the SQL functions that look at terrain, each with its Feature.
 *
 * A database runs a new library before its extension is updated, so a name that any released
 * script has used stays here for good.  The few functions that set up no scene, such as
 * ST_Terrain, are plain C functions in their feature's folder.
 */
#include "postgres.h"

#include "api/calls.h"

#define FEATURE(entry_point, feature)                                                              \
	extern const Feature feature;                                                                  \
	SQL_FUNCTION(entry_point);                                                                     \
	Datum entry_point(PG_FUNCTION_ARGS)                                                            \
	{                                                                                              \
		return call_feature(fcinfo, &(feature));                                                   \
	}

FEATURE(viewshed_raster, raster_feature)
FEATURE(viewshed_tiles, tiles_feature)
FEATURE(viewshed_polygon, polygon_feature)
FEATURE(viewshed_points, points_feature)
FEATURE(viewshed_is_visible, is_visible_feature)
FEATURE(viewshed_line_of_sight, line_of_sight_feature)
FEATURE(viewshed_intervisibility, intervisibility_feature)
FEATURE(viewshed_profile, profile_feature)
FEATURE(viewshed_skyline, skyline_feature)
FEATURE(viewshed_best_observers, best_observers_feature)
FEATURE(viewshed_visibility_index, visibility_index_feature)
FEATURE(viewshed_horizon_angle, horizon_angle_feature)
FEATURE(viewshed_sky_view, sky_view_feature)
FEATURE(viewshed_shadow, shadow_feature)
FEATURE(viewshed_sun_hours, sun_hours_feature)
FEATURE(viewshed_snap_to_terrain, snap_feature)
