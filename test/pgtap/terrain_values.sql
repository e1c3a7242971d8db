-- ST_Terrain's text, and what it does to stored values: each against a DEM that holds the result.
BEGIN;
SELECT plan(43);

SET LOCAL viewshed.max_workers = 0;

SELECT is(ST_Terrain('hills'), '{"ground": "public.hills"}', 'only what is set is written');
SELECT is(ST_Terrain('hills', 'hill_tiles', 'scenes', 0, -1.5, -9999, 0.1, 1e-300, true, 2, 'r'),
	'{"ground": "public.hills", "surface": "public.hill_tiles", "screens": "public.scenes", '
	'"sea_level": 0, "void_elevation": -1.5, "nodata": -9999, "z_factor": 0.1, '
	'"z_offset": 1e-300, "resample": true, "band": 2, "rast_column": "r"}', 'the stored format');
SELECT is(ST_Terrain(NULL), NULL, 'no ground, no terrain');
SELECT is(ST_Terrain('hills', nodata => 'NaN', z_offset => NULL, resample => NULL),
		  ST_Terrain('hills'), 'NaN is NODATA anyway, and NULL is the default');

SET LOCAL extra_float_digits = -10;
SELECT is(ST_Terrain('hills', sea_level => 0.1::float8 + 0.2::float8)::jsonb ->> 'sea_level',
		  '0.30000000000000004', 'numbers are exact whatever the settings');
RESET extra_float_digits;

CREATE SCHEMA "a.b";
CREATE TABLE "a.b"."{""x\ 'y', " AS SELECT rast AS "R""}" FROM hills;
CREATE TABLE "{odd}" AS TABLE hills;
CREATE TEMP TABLE brief AS TABLE hills;
SELECT is(answers(dem, observer, width, height), clean, dem)
FROM samples, unnest(ARRAY[
	ST_Terrain($$"a.b"."{""x\ 'y', "$$, rast_column => 'R"}'), ST_Terrain('brief'), '{odd}',
	'{ "resample": false, "surface": null, "ground": "hills" }']) dem
WHERE sample = 'hills';

SELECT matches(outcome(format('SELECT ST_Viewshed(%s, centre(11, 9))', dem)), pattern, dem)
FROM (VALUES
	($$'{"ground": "hills", "fog": 1}'$$, '^ERROR 22023: .*description'),
	($$'{"ground": "hills", "sea_level": "0"}'$$, '^ERROR 22023: .*description'),
	($$'{"ground": "hills", "resample": 1}'$$, '^ERROR 22023: .*description'),
	($$'{"ground": "hills", "band": 1.5}'$$, '^ERROR 22023: .*description'),
	($$'{"ground": ["hills"]}'$$, '^ERROR 22023: .*description'),
	($$'{"sea_level": 0}'$$, '^ERROR 22023: .*description'),
	($$'{"ground": "hills", "z_factor": 0}'$$, '^ERROR 22023: z_factor is out of range'),
	($$'{"ground": "hills"'$$, '^ERROR 22P02'),
	($$'{"ground": "hills; DROP TABLE hills"}'$$, '^ERROR 42602'),
	($$ST_Terrain('hills', sea_level => 'NaN')$$, '^ERROR 22023: sea_level is out of range'),
	($$ST_Terrain('hills', z_offset => 'Infinity')$$, '^ERROR 22023: z_offset is out of range'),
	($$ST_Terrain('hills', z_factor => -1)$$, '^ERROR 22023: z_factor is out of range'),
	($$ST_Terrain('hills', band => 0)$$, '^ERROR 22023: band is out of range'),
	($$ST_Terrain('hills', band => 2)$$, '^ERROR 22023: band 2 does not exist'),
	($$ST_Terrain(0)$$, '^ERROR 42P01')) AS bad (dem, pattern);

SELECT is(answers(ST_Terrain('hills', z_factor => 1, band => 1), observer, width, height, 7, 9),
		  clean, 'what it sets wins over the call')
FROM samples WHERE sample = 'hills';
SELECT is(answers(ST_Terrain('hills', sea_level => 0), centre(11, 9), 23, 17, z_factor => 9),
		  answers(ST_Terrain('hills', sea_level => 0, z_factor => 9), centre(11, 9), 23, 17),
		  'and what it does not set is the call''s');

-- 300 x 270 cells, in tiles of which the void ones are missing.
CREATE TABLE coast AS
SELECT grid(300, 270, 'CASE WHEN x < 257 OR y > 256 THEN mountain(x + 130, y) END', '16BSI')
	AS rast;
CREATE TABLE coast_tiles AS
SELECT tile AS rast FROM coast, ST_Tile(rast, 64, 64) tile WHERE ST_Count(tile) > 0;
CREATE TABLE coast_summarised AS TABLE coast_tiles;
SELECT AddViewshedSummary('coast_summarised');

CREATE TABLE options (option text, formula text);
INSERT INTO options VALUES
	('nodata => 61', 'nullif(v, 61)'),
	('sea_level => 50', 'greatest(v, 50)'),
	('sea_level => 50.1, void_elevation => -7', 'greatest(v, 50.1)'),
	('void_elevation => 90.1', 'coalesce(v, 90.1)'),
	('z_offset => -0.3, z_factor => 0.7', 'v * 0.7 - 0.3'),
	('nodata => 61, z_factor => 3, z_offset => -150, void_elevation => 70, sea_level => 0',
		'greatest(coalesce(nullif(v, 61) * 3 - 150, 70), 0)');

CREATE FUNCTION both_ways(option text, formula text) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
	dem text;
	wanted text;
BEGIN
	EXECUTE format(
		'CREATE TABLE worked_out AS SELECT raster_of(array_agg(line ORDER BY y), ''64BF'')
		 FROM (SELECT (i - 1) / 300, array_agg(%s ORDER BY i)
			   FROM coast, unnest(ST_DumpValues(rast, 1)) WITH ORDINALITY AS cell (v, i)
			   GROUP BY 1) AS lines (y, line)', formula);
	wanted := answers('worked_out', centre(140, 150), 300, 270)
		|| digest(ST_Viewshed('worked_out', centre(140, 150), output => 'elevation'));
	FOREACH dem IN ARRAY '{coast_tiles, coast_summarised}'::text[] LOOP
		EXECUTE format('SELECT ST_Terrain(%L, %s)', dem, option) INTO dem;
		RETURN NEXT is(answers(dem, centre(140, 150), 300, 270)
			|| digest(ST_Viewshed(dem, centre(140, 150), output => 'elevation')), wanted, dem);
	END LOOP;
	DROP TABLE worked_out;
END $$;
SELECT both_ways(option, formula) FROM options;

CREATE TABLE overlapping AS
SELECT rast FROM hills UNION ALL SELECT grid(23, 17, '1234.1', '32BF', -1)
UNION ALL SELECT grid(23, 17, '1234.1', '64BF', NULL);
SELECT is(answers(ST_Terrain('overlapping', nodata => 1234.1), observer, width, height), clean,
		  'nodata goes before tiles are merged, and is rounded as their pixels are')
FROM samples WHERE sample = 'hills';

-- Shores 2 m high and 58 km apart, on cells of 100 m.
CREATE TABLE strait AS
SELECT ST_Tile(ST_SetGeoReference(
	grid(600, 20, 'CASE WHEN x <= 10 OR x > 590 THEN 2 END'), 0, 2000, 100, -100, 0, 0),
	50, 20) AS rast;
CREATE TABLE sounded AS SELECT ST_Reclass(ST_SetBandNoDataValue(rast, NULL), 1,
	'[-9999--9999]:-200, [2-2]:2', '16BSI', -32768) AS rast FROM strait;
SELECT results_eq(format($$
	SELECT visible, round(required_height / 10) * 10
	FROM ST_LineOfSight(%L, 'POINT(950 1050)', 'POINT(59050 1050)', 2, 2)$$, dem),
	'VALUES (false, 170::float8)', 'the sea hides the far shore: ' || dem)
FROM unnest(ARRAY[ST_Terrain('strait', sea_level => 0), ST_Terrain('sounded', sea_level => 0),
				  ST_Terrain('strait', void_elevation => 0)]) dem;
SELECT ok(ST_IsVisible(ST_Terrain('strait', sea_level => 0), 'POINT(950 1050)', 'POINT(9950 1050)',
					   target_height => 150), 'a turbine stands on it');

SELECT * FROM finish();
ROLLBACK;
