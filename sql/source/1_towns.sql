-- Building a terrain.  These only describe, so unlike the functions that read they are safe in a
-- parallel query.

@create ST_AddScreens
@takes dem.built screens.added height_column default_height elevation_column
@returns text
@calls viewshed_add_screens
@traits STABLE PARALLEL SAFE
@about Adds a table of buildings, woods or walls to a terrain

@create ST_AddCanopy
@takes dem.built heights
@returns text
@calls viewshed_add_canopy
@traits STABLE STRICT PARALLEL SAFE
@about Adds a raster of heights above the ground to a terrain

@create ST_SetCellSize
@takes dem.built cell_size
@returns text
@calls viewshed_set_cell_size
@traits STABLE STRICT PARALLEL SAFE
@about Cuts a terrain's cells into smaller ones, so that what stands on it keeps its detail

@create ST_StandOnTop
@takes dem.built
@returns text
@calls viewshed_stand_on_top
@traits STABLE STRICT PARALLEL SAFE
@about Makes the roofs and treetops of a terrain its ground

@create ST_SnapToTerrain
@takes dem.built geom.moved max_distance.moved method.snap height.snapped
@returns geometry
@calls viewshed_snap_to_terrain
@traits STABLE PARALLEL UNSAFE COST 10000
@about Moves a point to the nearest open cell, or to the highest ground nearby

-- The sky view has a new method.

@alter ST_SkyView
@takes dem max_distance observer_height=0 directions=32 method area tile_size $earth
@traits PARALLEL UNSAFE
@about The share of the sky that is open over each cell, as aligned tiles
