-- The functions of 1.0.0 keep their signatures, since users' views depend on them.  They read
-- whatever relation they are told to, so like query_to_xml they are not safe in a parallel query.

@alter ST_Viewshed
@takes dem observer $view algorithm model $layer output
@traits PARALLEL UNSAFE
@about What an observer sees, as one raster

@alter ST_ViewshedTiles
@takes dem observer $view algorithm model $layer output tile_size
@traits PARALLEL UNSAFE
@about What an observer sees, as aligned tiles

@alter ST_ViewshedPoints
@takes dem observer $view algorithm model $layer
@traits PARALLEL UNSAFE
@about The centre of each cell that an observer sees

@alter ST_ViewshedPolygon
@takes dem observer $view algorithm model $layer
@traits PARALLEL UNSAFE
@about What an observer sees, as one multipolygon

@alter ST_LineOfSight
@takes dem observer target $view model $layer
@traits PARALLEL UNSAFE
@about Whether each observer sees each target, and what is in the way

@alter ST_IsVisible
@takes dem observer target $view model $layer
@traits PARALLEL UNSAFE
@about Whether any observer sees any target

@alter ST_Horizon
@takes dem observer observer_height max_distance start_azimuth end_azimuth observer_z $earth
@takes z_factor model $layer step
@traits PARALLEL UNSAFE
@about The skyline around an observer
