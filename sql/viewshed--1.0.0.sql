\echo Use "CREATE EXTENSION viewshed CASCADE" to load this file. \quit

-- The C code finds arguments by name.  No function is STRICT, because NULL is
-- the default of several options.

CREATE FUNCTION _viewshed_support(internal) RETURNS internal
AS 'MODULE_PATHNAME', 'viewshed_support' LANGUAGE c STRICT;
COMMENT ON FUNCTION _viewshed_support(internal) IS
	'Keeps the planner from sending a call to workers that cannot read its DEM';

CREATE FUNCTION ST_Viewshed(
	dem text, observer geometry, observer_height float8 = 1.75, target_height float8 = 0,
	max_distance float8 = NULL, min_distance float8 = 0, start_azimuth float8 = 0,
	end_azimuth float8 = 360, min_pitch float8 = -90, max_pitch float8 = 90,
	observer_z text = 'ignore', curvature boolean = true,
	refraction float8 = 0.14285714285714285, z_factor float8 = NULL,
	algorithm text = 'horizon', model text = NULL, band integer = 1, rast_column text = NULL,
	output text = 'visible')
RETURNS raster
AS 'MODULE_PATHNAME', 'viewshed_raster'
LANGUAGE c STABLE PARALLEL SAFE COST 1000000 SUPPORT _viewshed_support;
COMMENT ON FUNCTION ST_Viewshed(
	text, geometry, float8, float8, float8, float8, float8, float8, float8, float8, text,
	boolean, float8, float8, text, text, integer, text, text) IS
	'What an observer sees, as one raster, on a table or view of tiles';

CREATE FUNCTION ST_Viewshed(
	dem raster, observer geometry, observer_height float8 = 1.75, target_height float8 = 0,
	max_distance float8 = NULL, min_distance float8 = 0, start_azimuth float8 = 0,
	end_azimuth float8 = 360, min_pitch float8 = -90, max_pitch float8 = 90,
	observer_z text = 'ignore', curvature boolean = true,
	refraction float8 = 0.14285714285714285, z_factor float8 = NULL,
	algorithm text = 'horizon', model text = NULL, band integer = 1, output text = 'visible')
RETURNS raster
AS 'MODULE_PATHNAME', 'viewshed_raster'
LANGUAGE c STABLE PARALLEL SAFE COST 1000000;
COMMENT ON FUNCTION ST_Viewshed(
	raster, geometry, float8, float8, float8, float8, float8, float8, float8, float8, text,
	boolean, float8, float8, text, text, integer, text) IS
	'What an observer sees, as one raster, on a raster value';

CREATE FUNCTION ST_ViewshedTiles(
	dem text, observer geometry, observer_height float8 = 1.75, target_height float8 = 0,
	max_distance float8 = NULL, min_distance float8 = 0, start_azimuth float8 = 0,
	end_azimuth float8 = 360, min_pitch float8 = -90, max_pitch float8 = 90,
	observer_z text = 'ignore', curvature boolean = true,
	refraction float8 = 0.14285714285714285, z_factor float8 = NULL,
	algorithm text = 'horizon', model text = NULL, band integer = 1, rast_column text = NULL,
	output text = 'visible', tile_size integer = 256)
RETURNS SETOF raster
AS 'MODULE_PATHNAME', 'viewshed_tiles'
LANGUAGE c STABLE PARALLEL SAFE COST 100000 ROWS 100 SUPPORT _viewshed_support;
COMMENT ON FUNCTION ST_ViewshedTiles(
	text, geometry, float8, float8, float8, float8, float8, float8, float8, float8, text,
	boolean, float8, float8, text, text, integer, text, text, integer) IS
	'What an observer sees, as aligned tiles, on a table or view of tiles';

CREATE FUNCTION ST_ViewshedTiles(
	dem raster, observer geometry, observer_height float8 = 1.75, target_height float8 = 0,
	max_distance float8 = NULL, min_distance float8 = 0, start_azimuth float8 = 0,
	end_azimuth float8 = 360, min_pitch float8 = -90, max_pitch float8 = 90,
	observer_z text = 'ignore', curvature boolean = true,
	refraction float8 = 0.14285714285714285, z_factor float8 = NULL,
	algorithm text = 'horizon', model text = NULL, band integer = 1, output text = 'visible',
	tile_size integer = 256)
RETURNS SETOF raster
AS 'MODULE_PATHNAME', 'viewshed_tiles'
LANGUAGE c STABLE PARALLEL SAFE COST 100000 ROWS 100;
COMMENT ON FUNCTION ST_ViewshedTiles(
	raster, geometry, float8, float8, float8, float8, float8, float8, float8, float8, text,
	boolean, float8, float8, text, text, integer, text, integer) IS
	'What an observer sees, as aligned tiles, on a raster value';

CREATE FUNCTION ST_ViewshedPoints(
	dem text, observer geometry, observer_height float8 = 1.75, target_height float8 = 0,
	max_distance float8 = NULL, min_distance float8 = 0, start_azimuth float8 = 0,
	end_azimuth float8 = 360, min_pitch float8 = -90, max_pitch float8 = 90,
	observer_z text = 'ignore', curvature boolean = true,
	refraction float8 = 0.14285714285714285, z_factor float8 = NULL,
	algorithm text = 'horizon', model text = NULL, band integer = 1, rast_column text = NULL)
RETURNS TABLE (geom geometry, elevation float8, distance float8, azimuth float8,
	pitch float8, observer_index integer)
AS 'MODULE_PATHNAME', 'viewshed_points'
LANGUAGE c STABLE PARALLEL SAFE COST 100000 ROWS 10000 SUPPORT _viewshed_support;
COMMENT ON FUNCTION ST_ViewshedPoints(
	text, geometry, float8, float8, float8, float8, float8, float8, float8, float8, text,
	boolean, float8, float8, text, text, integer, text) IS
	'The centre of each cell that an observer sees, on a table or view of tiles';

CREATE FUNCTION ST_ViewshedPoints(
	dem raster, observer geometry, observer_height float8 = 1.75, target_height float8 = 0,
	max_distance float8 = NULL, min_distance float8 = 0, start_azimuth float8 = 0,
	end_azimuth float8 = 360, min_pitch float8 = -90, max_pitch float8 = 90,
	observer_z text = 'ignore', curvature boolean = true,
	refraction float8 = 0.14285714285714285, z_factor float8 = NULL,
	algorithm text = 'horizon', model text = NULL, band integer = 1)
RETURNS TABLE (geom geometry, elevation float8, distance float8, azimuth float8,
	pitch float8, observer_index integer)
AS 'MODULE_PATHNAME', 'viewshed_points'
LANGUAGE c STABLE PARALLEL SAFE COST 100000 ROWS 10000;
COMMENT ON FUNCTION ST_ViewshedPoints(
	raster, geometry, float8, float8, float8, float8, float8, float8, float8, float8, text,
	boolean, float8, float8, text, text, integer) IS
	'The centre of each cell that an observer sees, on a raster value';

CREATE FUNCTION ST_ViewshedPolygon(
	dem text, observer geometry, observer_height float8 = 1.75, target_height float8 = 0,
	max_distance float8 = NULL, min_distance float8 = 0, start_azimuth float8 = 0,
	end_azimuth float8 = 360, min_pitch float8 = -90, max_pitch float8 = 90,
	observer_z text = 'ignore', curvature boolean = true,
	refraction float8 = 0.14285714285714285, z_factor float8 = NULL,
	algorithm text = 'horizon', model text = NULL, band integer = 1, rast_column text = NULL)
RETURNS geometry
AS 'MODULE_PATHNAME', 'viewshed_polygon'
LANGUAGE c STABLE PARALLEL SAFE COST 1000000 SUPPORT _viewshed_support;
COMMENT ON FUNCTION ST_ViewshedPolygon(
	text, geometry, float8, float8, float8, float8, float8, float8, float8, float8, text,
	boolean, float8, float8, text, text, integer, text) IS
	'What an observer sees, as one multipolygon, on a table or view of tiles';

CREATE FUNCTION ST_ViewshedPolygon(
	dem raster, observer geometry, observer_height float8 = 1.75, target_height float8 = 0,
	max_distance float8 = NULL, min_distance float8 = 0, start_azimuth float8 = 0,
	end_azimuth float8 = 360, min_pitch float8 = -90, max_pitch float8 = 90,
	observer_z text = 'ignore', curvature boolean = true,
	refraction float8 = 0.14285714285714285, z_factor float8 = NULL,
	algorithm text = 'horizon', model text = NULL, band integer = 1)
RETURNS geometry
AS 'MODULE_PATHNAME', 'viewshed_polygon'
LANGUAGE c STABLE PARALLEL SAFE COST 1000000;
COMMENT ON FUNCTION ST_ViewshedPolygon(
	raster, geometry, float8, float8, float8, float8, float8, float8, float8, float8, text,
	boolean, float8, float8, text, text, integer) IS
	'What an observer sees, as one multipolygon, on a raster value';

CREATE FUNCTION ST_LineOfSight(
	dem text, observer geometry, target geometry, observer_height float8 = 1.75,
	target_height float8 = 0, max_distance float8 = NULL, min_distance float8 = 0,
	start_azimuth float8 = 0, end_azimuth float8 = 360, min_pitch float8 = -90,
	max_pitch float8 = 90, observer_z text = 'ignore', curvature boolean = true,
	refraction float8 = 0.14285714285714285, z_factor float8 = NULL, model text = NULL,
	band integer = 1, rast_column text = NULL)
RETURNS TABLE (observer_index integer, target_index integer, visible boolean,
	distance float8, required_height float8, obstruction geometry)
AS 'MODULE_PATHNAME', 'viewshed_line_of_sight'
LANGUAGE c STABLE PARALLEL SAFE COST 100000 ROWS 1 SUPPORT _viewshed_support;
COMMENT ON FUNCTION ST_LineOfSight(
	text, geometry, geometry, float8, float8, float8, float8, float8, float8, float8, float8,
	text, boolean, float8, float8, text, integer, text) IS
	'Whether each observer sees each target, and what is in the way, on a table or view of tiles';

CREATE FUNCTION ST_LineOfSight(
	dem raster, observer geometry, target geometry, observer_height float8 = 1.75,
	target_height float8 = 0, max_distance float8 = NULL, min_distance float8 = 0,
	start_azimuth float8 = 0, end_azimuth float8 = 360, min_pitch float8 = -90,
	max_pitch float8 = 90, observer_z text = 'ignore', curvature boolean = true,
	refraction float8 = 0.14285714285714285, z_factor float8 = NULL, model text = NULL,
	band integer = 1)
RETURNS TABLE (observer_index integer, target_index integer, visible boolean,
	distance float8, required_height float8, obstruction geometry)
AS 'MODULE_PATHNAME', 'viewshed_line_of_sight'
LANGUAGE c STABLE PARALLEL SAFE COST 100000 ROWS 1;
COMMENT ON FUNCTION ST_LineOfSight(
	raster, geometry, geometry, float8, float8, float8, float8, float8, float8, float8,
	float8, text, boolean, float8, float8, text, integer) IS
	'Whether each observer sees each target, and what is in the way, on a raster value';

CREATE FUNCTION ST_IsVisible(
	dem text, observer geometry, target geometry, observer_height float8 = 1.75,
	target_height float8 = 0, max_distance float8 = NULL, min_distance float8 = 0,
	start_azimuth float8 = 0, end_azimuth float8 = 360, min_pitch float8 = -90,
	max_pitch float8 = 90, observer_z text = 'ignore', curvature boolean = true,
	refraction float8 = 0.14285714285714285, z_factor float8 = NULL, model text = NULL,
	band integer = 1, rast_column text = NULL)
RETURNS boolean
AS 'MODULE_PATHNAME', 'viewshed_is_visible'
LANGUAGE c STABLE PARALLEL SAFE COST 100000 SUPPORT _viewshed_support;
COMMENT ON FUNCTION ST_IsVisible(
	text, geometry, geometry, float8, float8, float8, float8, float8, float8, float8, float8,
	text, boolean, float8, float8, text, integer, text) IS
	'Whether any observer sees any target, on a table or view of tiles';

CREATE FUNCTION ST_IsVisible(
	dem raster, observer geometry, target geometry, observer_height float8 = 1.75,
	target_height float8 = 0, max_distance float8 = NULL, min_distance float8 = 0,
	start_azimuth float8 = 0, end_azimuth float8 = 360, min_pitch float8 = -90,
	max_pitch float8 = 90, observer_z text = 'ignore', curvature boolean = true,
	refraction float8 = 0.14285714285714285, z_factor float8 = NULL, model text = NULL,
	band integer = 1)
RETURNS boolean
AS 'MODULE_PATHNAME', 'viewshed_is_visible'
LANGUAGE c STABLE PARALLEL SAFE COST 100000;
COMMENT ON FUNCTION ST_IsVisible(
	raster, geometry, geometry, float8, float8, float8, float8, float8, float8, float8,
	float8, text, boolean, float8, float8, text, integer) IS
	'Whether any observer sees any target, on a raster value';

CREATE FUNCTION ST_Horizon(
	dem text, observer geometry, observer_height float8 = 1.75, max_distance float8 = NULL,
	start_azimuth float8 = 0, end_azimuth float8 = 360, observer_z text = 'ignore',
	curvature boolean = true, refraction float8 = 0.14285714285714285,
	z_factor float8 = NULL, model text = NULL, band integer = 1, rast_column text = NULL,
	step float8 = 1)
RETURNS TABLE (azimuth float8, pitch float8, distance float8, geom geometry)
AS 'MODULE_PATHNAME', 'viewshed_skyline'
LANGUAGE c STABLE PARALLEL SAFE COST 100000 ROWS 360 SUPPORT _viewshed_support;
COMMENT ON FUNCTION ST_Horizon(
	text, geometry, float8, float8, float8, float8, text, boolean, float8, float8, text,
	integer, text, float8) IS
	'The skyline around an observer, on a table or view of tiles';

CREATE FUNCTION ST_Horizon(
	dem raster, observer geometry, observer_height float8 = 1.75, max_distance float8 = NULL,
	start_azimuth float8 = 0, end_azimuth float8 = 360, observer_z text = 'ignore',
	curvature boolean = true, refraction float8 = 0.14285714285714285,
	z_factor float8 = NULL, model text = NULL, band integer = 1, step float8 = 1)
RETURNS TABLE (azimuth float8, pitch float8, distance float8, geom geometry)
AS 'MODULE_PATHNAME', 'viewshed_skyline'
LANGUAGE c STABLE PARALLEL SAFE COST 100000 ROWS 360;
COMMENT ON FUNCTION ST_Horizon(
	raster, geometry, float8, float8, float8, float8, text, boolean, float8, float8, text,
	integer, float8) IS
	'The skyline around an observer, on a raster value';

CREATE FUNCTION _viewshed_summary(rast raster, band integer) RETURNS bytea
AS 'MODULE_PATHNAME', 'viewshed_summary' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION _viewshed_summary(raster, integer) IS
	'The value of the generated column that AddViewshedSummary adds';

CREATE FUNCTION AddViewshedSummary(dem text, band integer = 1, rast_column text = NULL)
RETURNS void
AS 'MODULE_PATHNAME', 'viewshed_add_summary' LANGUAGE c VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION AddViewshedSummary(text, integer, text) IS
	'Stores how high each tile reaches, so that hidden ones need not be read; rewrites the table';

CREATE FUNCTION DropViewshedSummary(dem text) RETURNS void
AS 'MODULE_PATHNAME', 'viewshed_drop_summary' LANGUAGE c VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION DropViewshedSummary(text) IS
	'Removes every summary that AddViewshedSummary added to a table';
