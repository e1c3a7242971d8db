-- Names, arguments, defaults, markings and NULLs.
BEGIN;
SELECT plan(81);


CREATE TABLE options (
	place serial, name text, type text, default_value text, functions text, example text);
-- The letters are those of the functions below.
INSERT INTO options (name, type, default_value, functions, example) VALUES
	('observer_height', 'float8', '1.75', 'VTPGLIH', '12'),
	('target_height', 'float8', '0', 'VTPGLI', '3'),
	('max_distance', 'float8', NULL, 'VTPGLIH', '250'),
	('min_distance', 'float8', '0', 'VTPGLI', '40'),
	('start_azimuth', 'float8', '0', 'VTPGLIH', '20'),
	('end_azimuth', 'float8', '360', 'VTPGLIH', '300'),
	('min_pitch', 'float8', '-90', 'VTPGLI', '-8'),
	('max_pitch', 'float8', '90', 'VTPGLI', '1'),
	('observer_z', 'text', 'ignore', 'VTPGLIH', 'Ignore'),
	('curvature', 'bool', 't', 'VTPGLIH', 'false'),
	('refraction', 'float8', (1 / 7.0::float8)::text, 'VTPGLIH', '0.25'),
	('z_factor', 'float8', NULL, 'VTPGLIH', '2'),
	('algorithm', 'text', 'horizon', 'VTPG', 'HORIZON_DAC'),
	('model', 'text', NULL, 'VTPGLIH', 'Layers'),
	('band', 'int4', '1', 'VTPGLIH', '1'),
	('rast_column', 'text', NULL, 'VTPGLIH', 'rast'),
	('output', 'text', 'visible', 'VT', 'Height'),
	('tile_size', 'int4', '256', 'T', '9'),
	('step', 'float8', '1', 'H', '10');

CREATE TABLE overloads AS
SELECT function, letter, result, dem_type, pg_proc.oid,
	format('%s(%s)', function, dem_type) AS label,
	CASE dem_type WHEN 'text' THEN '''hill_tiles''' ELSE '(TABLE hills)' END AS dem,
	CASE WHEN letter IN ('L', 'I') THEN ', ST_Collect(centre(18, 4), centre(14, 9))' END AS target
FROM (VALUES
	('st_viewshed', 'V', 'raster'),
	('st_viewshedtiles', 'T', 'SETOF raster'),
	('st_viewshedpoints', 'P', 'TABLE(geom geometry, elevation float8, distance float8, '
		'azimuth float8, pitch float8, observer_index integer)'),
	('st_viewshedpolygon', 'G', 'geometry'),
	('st_lineofsight', 'L', 'TABLE(observer_index integer, target_index integer, visible boolean, '
		'distance float8, required_height float8, obstruction geometry)'),
	('st_isvisible', 'I', 'boolean'),
	('st_horizon', 'H', 'TABLE(azimuth float8, pitch float8, distance float8, geom geometry)')
) AS interface (function, letter, result) CROSS JOIN unnest('{text, raster}'::text[]) dem_type
	LEFT JOIN pg_proc ON proname = function AND proargtypes[0] = dem_type::regtype;

CREATE VIEW arguments AS
SELECT overloads.*, options.* FROM overloads, options
WHERE strpos(functions, letter) > 0 AND (dem_type = 'text' OR name <> 'rast_column');

SELECT is(pg_get_function_identity_arguments(oid),
		  format('dem %s, observer geometry, %s%s', dem_type,
				 CASE WHEN target IS NOT NULL THEN 'target geometry, ' END,
				 string_agg(name || ' ' || type::regtype, ', ' ORDER BY place)),
						label || ': arguments')
FROM arguments GROUP BY oid, label, dem_type, target;
SELECT is(outcome(format('SELECT ROW(%s)::text', pg_get_expr(proargdefaults, 0))),
		  (SELECT outcome(format('SELECT ROW(%s)::text',
				string_agg(quote_nullable(default_value), ', '
																	 ORDER BY place)))
		   FROM arguments WHERE arguments.oid = pg_proc.oid), label || ': defaults')
FROM overloads JOIN pg_proc USING (oid);
SELECT is(replace(pg_get_function_result(oid), 'double precision', 'float8'), result,
	label || ': result')
FROM overloads;

-- What came with 1.1.0.  EARTH and AREA stand for arguments that many share.
CREATE TABLE added (function text, arguments text, result text);
INSERT INTO added VALUES
	('st_terrain', 'ground regclass, surface regclass = NULL, screens regclass = NULL,
		sea_level = NULL, void_elevation = NULL, nodata = NULL, z_factor = NULL, z_offset = 0,
		resample boolean = false, band integer = NULL, rast_column text = NULL', 'text'),
	('st_observer', 'geom geometry, id bigint = NULL, height = NULL, elevation = NULL,
		max_distance = NULL, min_distance = 0, start_azimuth = 0, end_azimuth = 360,
		min_pitch = -90, max_pitch = 90, weight = 1', 'viewshed_observer'),
	('st_target', 'geom geometry, id bigint = NULL, height = 0, elevation = NULL, weight = 1',
		'viewshed_target'),
	('st_cumulativeviewshed', 'dem, observers viewshed_observer[], target_height = 0,
		max_distance = NULL, output text = visible, EARTH, model text = NULL', 'raster'),
	('st_cumulativeviewshedtiles', 'dem, observers viewshed_observer[], target_height = 0,
		max_distance = NULL, output text = visible, tile_size integer = 256, EARTH,
		model text = NULL', 'SETOF raster'),
	('st_intervisibility', 'dem, observers viewshed_observer[], targets viewshed_target[],
		max_distance = NULL, frequency = NULL, fresnel_share = 0.6, EARTH, model text = NULL',
		'TABLE(observer_id bigint, target_id bigint, visible boolean, distance, azimuth, pitch,
		required_height)'),
	('st_bestobservers', 'dem, candidates viewshed_observer[], count integer,
		targets viewshed_target[] = NULL, target_height = 0, max_distance = NULL, EARTH,
		model text = NULL', 'TABLE(rank integer, observer_id bigint, gain, covered)'),
	('st_sightprofile', 'dem, observer geometry, target geometry, observer_height = 1.75,
		target_height = 0, frequency = NULL, EARTH, model text = NULL',
		'TABLE(distance, geom geometry, ground, top, sight_line, clearance, fresnel_radius)'),
	('st_visibilityindex', 'dem, max_distance, observer_height = 1.75, target_height = 0,
		directions integer = 128, exact boolean = false, AREA, EARTH, model text = NULL',
		'SETOF raster'),
	('st_horizonangle', 'dem, azimuth, max_distance = NULL, observer_height = 0, AREA, EARTH',
		'SETOF raster'),
	('st_skyview', 'dem, max_distance = NULL, observer_height = 0, directions integer = 32,
		method text = solid_angle, AREA, EARTH', 'SETOF raster'),
	('st_shadow', 'dem, sun_azimuth, sun_altitude, max_distance = NULL, observer_height = 0, AREA,
		EARTH', 'SETOF raster'),
	('st_shadow', 'dem, at timestamp with time zone, max_distance = NULL, observer_height = 0, AREA,
		EARTH', 'SETOF raster'),
	('st_sunhours', 'dem, day date, step interval = 00:10:00, max_distance = NULL,
		observer_height = 0, AREA, EARTH', 'SETOF raster'),
	('st_sunposition', 'geom geometry, at timestamp with time zone, OUT azimuth, OUT altitude',
		'record');

-- Without casts, quotes and the type float8.
CREATE FUNCTION in_short(declaration text) RETURNS text
RETURN regexp_replace(regexp_replace(replace(declaration, 'DEFAULT', '='),
	'::[][a-z_ ]+| double precision|[''"]', '', 'g'), '\s+', ' ', 'g');

SELECT is(
	ARRAY(SELECT in_short(pg_get_function_arguments(oid) || '; ' || pg_get_function_result(oid))
		  FROM pg_proc WHERE proname = function ORDER BY 1),
	array_agg(DISTINCT declaration), function || ': all its forms')
FROM added, unnest('{text, raster}'::text[]) dem_type,
	in_short(replace(replace(replace(arguments, 'dem,', 'dem ' || dem_type || ','),
		'AREA', 'area geometry = NULL, tile_size integer = 256'),
		'EARTH', 'curvature boolean = true, refraction = 0.14285714285714285') || '; ' || result)
		declaration
GROUP BY function;

SELECT never($$
	SELECT label, provolatile <> 's' OR proparallel <> 'u' OR procost < 1000 OR prosecdef AS wrong
	FROM overloads JOIN pg_proc USING (oid)$$,
	'all are stable, parallel unsafe, costly, and run as their caller');
SELECT never($$
	SELECT oid::regprocedure,
		proparallel <> 'u'
		OR (prosupport = '_viewshed_support'::regproc) <> (proargtypes[0] = 'text'::regtype) AS wrong
	FROM pg_proc WHERE proargnames[1] = 'dem' AND provolatile <> 'v' AND prorettype <> 'text'::regtype$$,
	'whatever reads a DEM is parallel unsafe, and has the planner lock one that is named');
SELECT is(provolatile::text || proparallel::text, 'vu',
	proname || ' is volatile and parallel unsafe')
FROM pg_proc WHERE proname IN ('addviewshedsummary', 'dropviewshedsummary');
SELECT never($$
	SELECT objid::regprocedure, obj_description(objid, 'pg_proc') IS NULL AS wrong
	FROM pg_depend JOIN pg_extension ON oid = refobjid
	WHERE extname = 'viewshed' AND classid = 'pg_proc'::regclass$$,
	'every function has a comment');
SELECT set_eq($$SELECT required.extname::text
	FROM pg_depend, pg_extension ours, pg_extension required
				WHERE ours.extname = 'viewshed' AND (objid, refobjid) = (ours.oid, required.oid)$$,
			  ARRAY['postgis', 'postgis_raster'], 'the extension requires PostGIS');

-- A digest of a call's rows, 'nothing' for NULL or no rows, or its error.
CREATE FUNCTION result_of(function text, VARIADIC arguments text[]) RETURNS text
RETURN outcome(format(
	$$SELECT coalesce(md5(string_agg(r::text, '' ORDER BY r::text)), 'nothing') FROM %s(%s) r$$,
	function, array_to_string(arguments, ', ')));

CREATE TABLE calls AS
SELECT function, label, dem_type,
	result_of(function, dem, concat('centre(11, 9)', target)) AS plain,
	result_of(function, dem, concat('centre(11, 9)', target),
			  string_agg(quote_literal(example), ', ' ORDER BY place)) AS positional,
	result_of(function, dem, concat('centre(11, 9)', target),
			  string_agg(format('%s => %L', name, lower(example)), ', ' ORDER BY name)) AS named
FROM arguments GROUP BY function, label, dem_type, dem, target;

SELECT never($$SELECT *, plain || positional !~ '^[0-9a-f]{64}$' AS wrong FROM calls$$,
	'every call gives a result');
SELECT never($$SELECT label, positional <> named AS wrong FROM calls$$,
	'options by name and in lower case are options by position and in any case');
SELECT never('SELECT function, count(DISTINCT (plain, named)) > 1 AS wrong FROM calls GROUP BY 1',
	'both overloads agree');
SELECT never($$
	SELECT label, name, answer,
		answer <> CASE WHEN default_value IS NULL THEN plain ELSE 'nothing' END AS wrong
	FROM arguments JOIN calls USING (function, label),
		result_of(function, dem, concat('centre(11, 9)', target), name || ' => NULL') answer$$,
	'a NULL option gives nothing, unless NULL is its default');
SELECT never($$
	SELECT label,
		result_of(function, 'NULL::' || dem_type, concat('centre(11, 9)', target))
			<> 'nothing' AS wrong
	FROM overloads$$,
	'a NULL DEM gives nothing');
SELECT never(format($$
	SELECT label,
		result_of(function, dem, concat(%1$L, target)) <> 'nothing'
		OR target IS NOT NULL AND result_of(function, dem, 'centre(11, 9)', %1$L) <> 'nothing'
		AS wrong
	FROM overloads$$,
	quote_nullable(point)), format('%L as observer or target gives nothing', point))
FROM unnest('{NULL, POINT EMPTY, MULTIPOINT EMPTY, MULTIPOINT(EMPTY), GEOMETRYCOLLECTION EMPTY,
			  LINESTRING EMPTY}'::text[]) point;
SELECT is(digest(ST_Viewshed('hills', centre(11, 9), algorithm => algorithm, output => 'height')),
		  digest(ST_Viewshed('hills', centre(11, 9), algorithm => algorithm, output => 'height',
							 model => model)),
									format('the first model of %s is %s', algorithm, model))
FROM methods WHERE first_model;

SELECT is(count(*), 3::bigint * 12, 'set-returning calls can be interleaved')
FROM (SELECT ST_ViewshedTiles('hill_tiles', centre(x, 9), tile_size => 6),
			 ST_Horizon('hills', centre(x, 2), step => 30)
	  FROM generate_series(1, 3) x) AS pair (tile, skyline)
WHERE tile IS NOT NULL AND (skyline).azimuth IS NOT NULL;

SELECT results_eq(
	$$SELECT name COLLATE "default", boot_val COLLATE "default", context COLLATE "default"
	  FROM pg_settings WHERE name LIKE 'viewshed.%' ORDER BY 1$$,
	$$VALUES ('viewshed.max_cells', '1e+11', 'superuser'), ('viewshed.max_workers', '2', 'user'),
		('viewshed.progress', 'off', 'user'), ('viewshed.work_mem', '262144', 'user')$$,
			'settings');
SELECT throws_ok($$SET viewshed.work_mem = '4095kB'$$, '22023', NULL, 'the least work_mem is 4MB');

SELECT * FROM finish();
ROLLBACK;
