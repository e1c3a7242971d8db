-- Bad input gets the right SQLSTATE, a message that names the cause, and a hint.
BEGIN;
SELECT plan(161);

CREATE FUNCTION refuses(call text, state text, pattern text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	detail text;
	hint text;
BEGIN
	EXECUTE 'SELECT count(result) FROM ' || call || ' AS result';
	RETURN fail(call) || E'\n' || diag('no error');
EXCEPTION WHEN OTHERS THEN
	GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL, hint = PG_EXCEPTION_HINT;
	RETURN matches(format('%s %s %s HINT: %s', SQLSTATE, SQLERRM, detail, hint),
				   format('^%s (?=.*HINT: .).*%s', state, pattern), call);
END $$;

SELECT refuses(format('ST_Viewshed(''hills'', centre(11, 9), %s => %L)', option, value), '22023',
	option)
FROM unnest('{observer_height, target_height, max_distance, min_distance, start_azimuth,
			  end_azimuth, min_pitch, max_pitch, refraction, z_factor}'::text[]) option,
	unnest('{NaN, Infinity, -Infinity, -1000, 1e300}'::text[]) value
WHERE option NOT LIKE '%azimuth' OR value NOT IN ('-1000', '1e300');

SELECT refuses(format('%s(''hills'', centre(11, 9), %s)', function, options), '22023', pattern)
	FROM (VALUES
	('ST_Viewshed', 'min_distance => 9, max_distance => 8', 'min_distance.*max_distance'),
	('ST_Viewshed', 'min_pitch => 9, max_pitch => 8', 'min_pitch.*max_pitch'),
	('ST_Viewshed', 'start_azimuth => 9, end_azimuth => 9', 'start_azimuth.*end_azimuth'),
	('ST_Viewshed', 'start_azimuth => 361, end_azimuth => 1', 'no sector'),
	('ST_Viewshed', 'max_pitch => 91', 'max_pitch'),
	('ST_Viewshed', 'z_factor => 0', 'z_factor'),
	('ST_Viewshed', 'band => 0', 'band'),
	('ST_Viewshed', 'band => 2', 'band 2'),
	('ST_Viewshed', 'observer_z => ''up''', 'observer_z.*ignore.*height.*elevation'),
	('ST_Viewshed', 'observer_z => ''height''', 'no Z'),
	('ST_Viewshed', 'output => ''''', 'output.*visible.*height.*elevation.*pitch'),
	('ST_Viewshed', 'algorithm => ''r3''',
		'horizon.*horizon_dac.*radial_bands.*radial_sectors.*centrifugal'),
	('ST_ViewshedPoints', 'model => ''cells''', 'model.*gridlines.*layers.*HINT.*radial_bands'),
	('ST_ViewshedPolygon', 'algorithm => ''radial_bands'', model => ''layers''', 'model.*cells.*HINT.*horizon'),
	('ST_ViewshedTiles', 'tile_size => 0', 'tile_size'),
	('ST_ViewshedTiles', 'tile_size => 70000', 'tile_size'),
	('ST_Horizon', 'step => 0', 'step'),
	('ST_Horizon', 'step => ''NaN''', 'step'),
	('ST_Horizon', 'model => ''tin''', 'gridlines.*layers.*cells'),
	('ST_LineOfSight', '''LINESTRING(0 0, 1 1)''', 'target.*POINT'),
	('ST_LineOfSight', '''POINT(NaN 1)''', 'target.*finite')
) AS bad (function, options, pattern);

CREATE TABLE in_degrees AS
SELECT ST_SetSRID(ST_SetGeoReference(rast, 10, 47, 0.001, -0.001, 0, 0), 4326) AS rast FROM hills;
CREATE TABLE in_utm AS SELECT ST_SetSRID(rast, 32633) AS rast FROM hill_tiles;
CREATE TABLE holed AS SELECT rast FROM hill_tiles
	WHERE NOT ST_Intersects(ST_ConvexHull(rast), centre(11, 9));

SELECT refuses(format('%s(%s)', function, arguments), '22023', pattern)
FROM unnest('{ST_Viewshed, ST_ViewshedTiles, ST_ViewshedPoints, ST_ViewshedPolygon,
			  ST_Horizon}'::text[]) function,
(VALUES
	($$'hill_tiles', centre(23.51, 9)$$, 'outside.*1690.3.*49745.*1000.*50000'),
	($$'hill_tiles', centre(900, 9), max_distance => 50$$, 'outside.*1000.*1690'),
	($$'in_degrees', ST_Point(46.99, 10.01, 4326)$$, 'outside.*HINT.*swapped'),
	($$'in_utm', ST_Point(10.01, 46.99)$$, 'outside.*HINT.*SRID'),
	($$grid(3, 3, '0'), centre(11, 9)$$, 'outside.*HINT.*table'),
	($$'hill_tiles', centre(5, 5)$$, 'NODATA'),
	($$'holed', centre(11, 9)$$, 'NODATA'),
	($$'holed', centre(11, 9), max_distance => 10$$, '(NODATA|outside)')
) AS bad (arguments, pattern);

SELECT refuses(call, '22023', pattern) FROM (VALUES
	($$ST_IsVisible('hills', centre(30, 9), centre(11, 9))$$, 'observer.*outside'),
	($$ST_LineOfSight('hills', centre(5, 5), centre(11, 9))$$, 'observer.*NODATA'),
	($$ST_Viewshed('hills', ST_Collect(ARRAY[centre(1, 1), centre(2, 2), centre(5, 5)]))$$,
		'observer 3'),
	($$ST_Viewshed('hills', ST_Collect(centre(1, 1), centre(99, 2)))$$, 'observer 2.*outside'),
	($$ST_Viewshed('hills', ST_Collect(centre(1, 1), centre(2, 2)), output => 'pitch')$$,
		'one observer'),
	($$ST_Horizon('hills', ST_Buffer(centre(11, 9), 5))$$, 'observer.*POINT'),
	($$ST_ViewshedPoints('hills', ST_Buffer(centre(11, 9), 5))$$, 'observer.*POINT'),
	($$ST_Horizon('hills', ST_Collect(centre(1, 1), centre(2, 2)))$$, 'one observer'),
	($$ST_Viewshed('hills', 'POINT Z (1100 49900 -1)', observer_z => 'height')$$, 'Z'),
	($$ST_Viewshed('hills', 'POINT Z (1100 49900 NaN)', observer_z => 'elevation')$$, '(Z|finite)'),
	($$ST_Viewshed('hills', 'POINT M (1100 49900 5)', observer_z => 'height')$$, 'no Z'),
	($$ST_Viewshed('hills', ST_Point('Infinity', 1))$$, 'finite'),
	($$ST_Viewshed('hills', ST_Point(1e300, 1))$$, 'outside'),
	($$ST_Viewshed('hills', ST_Point(1100, 49900, 32633))$$, 'SRID'),
	($$ST_Viewshed('in_utm', ST_Point(10, 147, 4326))$$, 'swapped'),
	($$ST_Viewshed(ST_SetSRID(grid(3, 3, '0'), 987654), centre(1, 1))$$, 'spatial_ref_sys'),
	($$ST_Viewshed(ST_SetSRID(grid(3, 3, '0'), 4978), centre(1, 1))$$, 'SRID 4978'),
	($$ST_Viewshed(ST_SetSRID(grid(3, 3, '0'), 4326), centre(1, 1))$$, 'SRID')
) AS bad (call, pattern);

CREATE FUNCTION hills_and(name text, stray raster) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
	EXECUTE format('CREATE TABLE %I AS TABLE hill_tiles UNION ALL SELECT $1', name) USING stray;
	RETURN name;
END $$;

SELECT refuses(format('ST_Viewshed(%L, centre(11, 9))', hills_and(name, stray)), state, pattern)
FROM grid(3, 3, '0') tile, LATERAL (VALUES
	('mixed_srid', ST_SetSRID(tile, 32633), '22000', 'SRID.*32633'),
	('mixed_size', ST_SetScale(tile, 10, -10), '22000', 'cell size'),
	('mixed_direction', ST_SetScale(tile, 30, 30), '22000', 'cell size'),
	('mixed_skew', ST_SetSkew(tile, 1), '22000', 'skew'),
	('shifted', ST_SetUpperLeft(tile, 1015, 50000), '22000', 'not aligned'),
	('no_size', ST_SetScale(tile, 0, 0), '22000', 'georeference'),
	('nowhere', ST_SetUpperLeft(tile, 'NaN', 0), '22000', 'georeference'),
	('wide', ST_SetUpperLeft(tile, 1000 + 30 * 70000, 50000), '54000',
		'one raster.*ST_ViewshedTiles.*max_distance'),
	('heavy', ST_SetUpperLeft(tile, 1000 + 30 * 40000, 50000 - 30 * 40000), '54000', 'one raster')
) AS bad (name, stray, state, pattern);

SELECT hills_and('stray', ST_SetUpperLeft(grid(3, 3, '0'), 1000 + 3e7, 50000 - 3e7)) \gset
SELECT refuses(function || '(''stray'', centre(11, 9))', '54000', 'max_cells.*HINT.*max_distance')
FROM unnest('{ST_ViewshedTiles, ST_ViewshedPoints, ST_ViewshedPolygon}'::text[]) function;
SELECT is(ST_Count(ST_Viewshed('stray', centre(11, 9), max_distance => 1000)), ST_Count(rast),
		  'as the hint says, max_distance helps')
FROM hills;
SELECT lives_ok($$SELECT ST_IsVisible('stray', centre(11, 9), centre(1, 1))$$,
				'a stray tile does not stop a sight line');

CREATE TABLE no_raster (id integer);
CREATE TABLE two_rasters AS SELECT 1 AS id, rast, rast AS copy FROM hills;
CREATE TABLE no_rows (rast raster);
CREATE TABLE no_tiles AS VALUES (NULL), (ST_MakeEmptyRaster(0, 0, 0, 0, 1));
CREATE SEQUENCE counter;

SELECT refuses(call, state, pattern) FROM (VALUES
	($$ST_Viewshed('missing', centre(1, 1))$$, '42P01', 'missing'),
	($$ST_Viewshed('"Hills"', centre(1, 1))$$, '42P01', 'Hills'),
	($$ST_Viewshed('nowhere.hills', centre(1, 1))$$, '(42P01|3F000)', 'nowhere'),
	($$ST_Viewshed('My DEM', centre(1, 1))$$, '(42P01|42602)', ''),
	($$ST_Viewshed('', centre(1, 1))$$, '(42P01|42602)', ''),
	($$ST_Viewshed('counter', centre(1, 1))$$, '42809', 'counter'),
	($$ST_Viewshed('no_raster', centre(1, 1))$$, '42703', 'no raster column'),
	($$ST_Viewshed('two_rasters', centre(1, 1))$$, '42702', 'HINT.*rast_column.*rast.*copy'),
	($$ST_Viewshed('two_rasters', centre(1, 1), rast_column => 'id')$$, '42703', 'id'),
	($$ST_Viewshed('hills', centre(1, 1), rast_column => 'missing')$$, '42703', 'missing'),
	($$ST_Viewshed('no_rows', centre(1, 1))$$, 'P0002', 'no tiles'),
	($$ST_Viewshed('no_rows', centre(1, 1), max_distance => 5)$$, 'P0002', 'no tiles'),
	($$ST_Viewshed('no_tiles', centre(1, 1))$$, 'P0002', 'no tiles'),
	($$ST_Viewshed(ST_MakeEmptyRaster(3, 3, 1000, 50000, 30), centre(1, 1))$$, 'P0002', 'no band'),
	($$AddViewshedSummary('missing')$$, '42P01', 'missing'),
	($$AddViewshedSummary('algorithms')$$, '42809', 'not a table'),
	($$AddViewshedSummary('two_rasters')$$, '42702', 'rast_column'),
	($$AddViewshedSummary('hills', 2)$$, '22023', 'band 2'),
	($$DropViewshedSummary('missing')$$, '42P01', 'missing')
) AS bad (call, state, pattern);

SET LOCAL viewshed.max_cells = 391;
SELECT lives_ok($$SELECT ST_Viewshed('hills', centre(11, 9))$$,
	'a window of exactly max_cells is allowed');
SET LOCAL viewshed.max_cells = 390;
SELECT refuses($$ST_Viewshed('hills', centre(11, 9))$$, '54000', 'max_cells');
SET LOCAL viewshed.max_cells = 1900000;
SELECT cmp_ok(chunks_read('continent',
	$$SELECT outcome('SELECT ST_Viewshed(''continent'', centre(1, 1))')$$),
			  '<=', count(*), 'and is refused after reading only the head of each tile')
FROM continent;

SELECT * FROM finish();
ROLLBACK;
