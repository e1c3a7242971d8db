@create ST_Terrain
@takes ground surface screens sea_level void_elevation nodata z_factor z_offset resample band=NULL
@takes rast_column
@returns text
@calls viewshed_terrain
@traits STABLE PARALLEL SAFE
@about Describes a terrain, as text that goes wherever the name of a DEM's table does
