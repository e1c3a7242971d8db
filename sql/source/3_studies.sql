-- Observers and targets from tables.

@create ST_Observer
@takes geom id height.eye elevation $limits weight
@row viewshed_observer
@traits IMMUTABLE PARALLEL SAFE
@about One observer with its own height, range and sector, to be collected with array_agg

@create ST_Target
@takes geom id height elevation weight
@row viewshed_target
@traits IMMUTABLE PARALLEL SAFE
@about One target with its own height, to be collected with array_agg

@create ST_CumulativeViewshed
@takes dem observers target_height max_distance output.many $earth model
@returns raster
@calls viewshed_raster
@traits STABLE PARALLEL UNSAFE COST 1000000
@about What many observers see, as one raster

@create ST_CumulativeViewshedTiles
@takes dem observers target_height max_distance output.many tile_size $earth model
@returns SETOF raster
@calls viewshed_tiles
@traits STABLE PARALLEL UNSAFE COST 100000 ROWS 100
@about What many observers see, as aligned tiles

@create ST_Intervisibility
@takes dem observers targets max_distance frequency fresnel_share $earth model
@returns TABLE (observer_id bigint, target_id bigint, visible boolean, distance float8,
@returns azimuth float8, pitch float8, required_height float8)
@calls viewshed_intervisibility
@traits STABLE PARALLEL UNSAFE COST 100000 ROWS 10000
@about Whether each observer sees each target within its range

@create ST_BestObservers
@takes dem candidates count targets=NULL target_height max_distance $earth model
@returns TABLE (rank integer, observer_id bigint, gain float8, covered float8)
@calls viewshed_best_observers
@traits STABLE PARALLEL UNSAFE COST 100000 ROWS 10
@about The candidates that together see the most, each adding the most to those before it

@create ST_SightProfile
@takes dem observer target observer_height target_height frequency $earth model
@returns TABLE (distance float8, geom geometry, ground float8, top float8, sight_line float8,
@returns clearance float8, fresnel_radius float8)
@calls viewshed_profile
@traits STABLE PARALLEL UNSAFE COST 100000 ROWS 500
@about The terrain and the sight line between two points, ready to plot
