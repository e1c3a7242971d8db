-- Maps of the whole terrain.  Like the viewsheds, they read whatever relation they are told to.

@create ST_VisibilityIndex
@takes dem max_distance= observer_height target_height directions exact area tile_size $earth model
@returns SETOF raster
@calls viewshed_visibility_index
@traits STABLE PARALLEL UNSAFE COST 100000 ROWS 100
@about The square metres of ground that are seen from each cell, as aligned tiles

@create ST_HorizonAngle
@takes dem azimuth max_distance observer_height=0 area tile_size $earth
@returns SETOF raster
@calls viewshed_horizon_angle
@traits STABLE PARALLEL UNSAFE COST 100000 ROWS 100
@about The angle of each cell's horizon in one direction, as aligned tiles

@create ST_SkyView
@takes dem max_distance observer_height=0 directions=32 method area tile_size $earth
@returns SETOF raster
@calls viewshed_sky_view
@traits STABLE PARALLEL UNSAFE COST 100000 ROWS 100
@about The share of the sky that is open over each cell, as aligned tiles

@create ST_Shadow
@takes dem sun_azimuth sun_altitude max_distance observer_height=0 area tile_size $earth
@returns SETOF raster
@calls viewshed_shadow
@traits STABLE PARALLEL UNSAFE COST 100000 ROWS 100
@about 1 for each cell that is in shadow with the sun at a place in the sky, as aligned tiles

@create ST_Shadow
@takes dem at max_distance observer_height=0 area tile_size $earth
@returns SETOF raster
@calls viewshed_shadow
@traits STABLE PARALLEL UNSAFE COST 100000 ROWS 100
@about 1 for each cell that is in shadow at a moment, as aligned tiles

@create ST_SunHours
@takes dem day step.time max_distance observer_height=0 area tile_size $earth
@returns SETOF raster
@calls viewshed_sun_hours
@traits STABLE PARALLEL UNSAFE COST 100000 ROWS 100
@about The hours for which each cell is out of shadow on a day, as aligned tiles

@create ST_SunPosition
@takes geom.place at
@gives OUT azimuth float8, OUT altitude float8
@calls viewshed_sun_position
@traits STABLE STRICT PARALLEL SAFE COST 500
@about The sun's compass bearing and its angle above the level, without refraction
