/*
 * sky.c
 *		Maps of each cell's horizon: ST_HorizonAngle and ST_SkyView.
 */
#include "postgres.h"

#include "api/map_calls.h"

static RowStream *
make_horizon_angle(Call *call)
{
	SceneRequest request = read_scene_request(&call->arguments);
	RayMap horizon = {.map = {.kind = MAP_HORIZON, .directions = 1},
					  .type = PIXEL_FLOAT32,
					  .looks_below_level = true};

	horizon.map.azimuth = read_azimuth(&call->arguments, "azimuth");
	return call_ray_map(call, &request, &horizon);
}

static RowStream *
make_sky_view(Call *call)
{
	static const char *const methods[] = {"solid_angle", "radiative", "level"};
	static const MapKind kinds[] = {MAP_SKY_SOLID_ANGLE, MAP_SKY_RADIATIVE, MAP_SKY_LEVEL};
	SceneRequest request = read_scene_request(&call->arguments);
	RayMap sky = {.type = PIXEL_FLOAT32};

	sky.map.kind = kinds[argument_keyword(&call->arguments, "method", methods, lengthof(methods))];
	sky.map.directions = read_directions(&call->arguments, &request);
	return call_ray_map(call, &request, &sky);
}

const Feature horizon_angle_feature = {MAP_NULLABLES, .make_rows = make_horizon_angle};
const Feature sky_view_feature = {MAP_NULLABLES, .make_rows = make_sky_view};
