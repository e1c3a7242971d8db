-- The call's grid, tiles that are not on it, and resampling.
BEGIN;
SELECT plan(36);

SET LOCAL viewshed.max_workers = 0;

-- The elevation is SQL in "east" and "north", the coordinates of a cell's centre.
CREATE FUNCTION tile(
	west float8, top float8, width integer, height integer, step_x float8, step_y float8,
	srid integer, elevation text = '100')
RETURNS raster
RETURN ST_SetSRID(ST_SetGeoReference(
	grid(width, height, format(
		'SELECT %s FROM (SELECT %s + (x - 0.5) * %s, %s - (y - 0.5) * %s) c (east, north)',
		elevation, west, step_x, top, step_y), '64BF'),
	west, top, step_x, -step_y, 0, 0), srid);

CREATE FUNCTION level_tile(
	west float8, top float8, width integer, height integer, step_x float8, step_y float8,
	srid integer, elevation float8 = 100)
RETURNS raster
RETURN ST_AddBand(ST_MakeEmptyRaster(width, height, west, top, step_x, -step_y, 0, 0, srid),
				  '32BF'::text, elevation, -9999);

CREATE FUNCTION complaint(query text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	hint text;
BEGIN
	EXECUTE query;
	RETURN 'none';
EXCEPTION WHEN OTHERS THEN
	GET STACKED DIAGNOSTICS hint = PG_EXCEPTION_HINT;
	RETURN format('%s %s HINT %s', SQLSTATE, SQLERRM, hint);
END $$;

-- The terrain that the hint of a call's error names.
CREATE FUNCTION hinted(query text) RETURNS text
RETURN outcome('SELECT ' || substring(complaint(query) FROM 'ST_Terrain\(.*\)'));

-- The ground of every cell: from so high up, all is seen.
CREATE FUNCTION ground(dem text, observer geometry, range float8 = NULL)
RETURNS TABLE (geom geometry, elevation float8) LANGUAGE sql AS $$
	SELECT geom, elevation FROM ST_ViewshedPoints(dem, observer, 1e7, max_distance => range)
$$;

-- Two UTM zones meet at 114 W.
CREATE TABLE zones AS
VALUES (level_tile(737530, 4877750, 300, 300, 10, 10, 26911)),
	(level_tile(259470, 4877750, 300, 300, 10, 10, 26912));
CREATE INDEX ON zones USING gist (ST_ConvexHull(column1));
\set here '''SRID=4326;POINT(-114.005 44)''::geometry'
\set there '''SRID=4326;POINT(-113.995 44)''::geometry'

SELECT matches(complaint(format(call, :here, :there)), '^22000 .*mixed SRIDs.*resample', call)
FROM unnest(ARRAY[
	'SELECT ST_IsVisible(''zones'', %L, %L, 10)', 'SELECT ST_Viewshed(''zones'', %L, 10, 0, 1000)',
	'SELECT ST_Viewshed(''zones'', %L)', 'SELECT ST_Horizon(''zones'', %L, 10, 1000)']) call;
SELECT hinted(format('SELECT ST_Viewshed(''zones'', %L)', :here)) AS both_zones \gset
SELECT ok(ST_IsVisible(:'both_zones', :here, :there, 10), 'the hint reaches into the other zone');
SELECT cmp_ok(abs(ST_Area(ST_ViewshedPolygon(:'both_zones', :here, 10, 0, 1000))
				  / ST_Area(ST_Intersection(circle, hulls)) - 1), '<', 0.004::float8,
			  'the circle is full but for the gap between the tiles')
FROM ST_Transform(ST_Buffer(:here::geography, 1000, 64)::geometry, 26911) circle,
	(SELECT ST_Union(ST_Transform(ST_ConvexHull(column1), 26911)) FROM zones) h (hulls);
SELECT is(ST_SRID(ST_Viewshed('zones', observer, 10, 0, 200)), srid,
		  'out of range, a zone does not matter')
FROM (VALUES (:here, 26911), (:there, 26912)) AS side (observer, srid);
SELECT lives_ok(format('SELECT ST_Viewshed(''zones'', %L, 10, 0, 1000, 0, 200, 340)', :here),
				'nor outside the sector');
SELECT is(ST_SRID(ST_Viewshed(:'both_zones', ST_Force3D(observers, 500), max_distance => 10,
							  observer_z => 'elevation')), srid, description)
FROM (VALUES
	('the first observer gives the grid', ST_Collect(:there, :here), 26912),
	('the first that has a tile', ST_Collect(ST_Point(-114.1, 44, 4326), :there), 26912),
	('or else the nearest tile', ST_Point(-114.1, 44, 4326), 26911),
	('however far', ST_Point(-109, 44, 4326), 26912)) AS call (description, observers, srid);

-- A row of another SRID is noticed as soon as it is there, and forgotten when it is gone.
CREATE TABLE growing AS SELECT * FROM zones WHERE ST_SRID(column1) = 26911;
SELECT format('SELECT ST_Viewshed(''growing'', %L, 10, 0, 1000)', :here) AS call \gset
SELECT is(complaint(:'call'), 'none', 'one zone');
INSERT INTO growing SELECT * FROM zones WHERE ST_SRID(column1) = 26912;
SELECT matches(complaint(:'call'), 'mixed SRIDs', 'and then two');
UPDATE growing SET column1 = ST_SetSRID(ST_SetUpperLeft(column1, 740530, 4877750), 0)
WHERE ST_SRID(column1) = 26912;
SELECT matches(complaint(replace(:'call', '''growing''',
								 'ST_Terrain(''growing'', resample => true)')),
			   '^22000 .*mixed SRIDs.*ST_SetSRID', 'a tile without an SRID cannot be resampled');
UPDATE growing SET column1 = ST_SetSRID(column1, 26911) WHERE ST_SRID(column1) = 0;
SELECT is(complaint(:'call'), 'none', 'until it has one');

-- Cells are 1" wide south of 50 N, and 1.5" north of it.  The ground is a plane.
CREATE TABLE bands AS
SELECT top, tile(10, top, width, 60, 0.025 / width, 1 / 3600.0, 4326,
				 '1000 + 9000 * (east - 10) + 700 * (north - 50)') AS rast
FROM (VALUES (48, 90), (53, 60), (50, 90), (50 + 1 / 60.0::float8, 60)) AS band (top, width);
CREATE VIEW northwards AS SELECT rast FROM bands ORDER BY top;
CREATE VIEW southwards AS SELECT rast FROM bands ORDER BY top DESC;

SELECT is(digest(ST_Viewshed(dem, observer, max_distance => 300)),
		  digest(ST_Viewshed(rast, observer, max_distance => 300)), format('%s at %s N', dem, top))
FROM bands, ST_Point(10.002, top - 0.008, 4326) observer,
	unnest(ARRAY['northwards', 'southwards', ST_Terrain('northwards', resample => true)]) dem
WHERE top IN (48, 53);
SELECT matches(complaint($$SELECT ST_Viewshed('bands', 'POINT(10.01 49.999)', 2, 0, 300)$$),
			   '^22000 .*cell sizes.*resample', 'across 50 N it takes resample');
SELECT results_eq(format($$
	SELECT count(*), bool_and(error < CASE WHEN abs(ST_Y(geom) - 50) < 1e-3 THEN 0.1 ELSE 1e-5 END)
	FROM ground(%L, %L, 500),
		abs(1000 + 9000 * (ST_X(geom) - 10) + 700 * (ST_Y(geom) - 50) - elevation) error$$,
		ST_Terrain('bands', resample => true), observer),
	format('SELECT count(*), true FROM ground(%L, %L, 500)',
		   ST_Terrain('bands', void_elevation => 0, resample => true), observer),
	'with no gap, and a plane stays a plane: ' || ST_AsText(observer))
FROM unnest(ARRAY[ST_Point(10.012, 49.999), ST_Point(10.012, 50.001)]) observer;

-- Rough ground with voids on a grid of 17 x 23 m, around a tile of 10 m that has voids too.
CREATE TABLE coarse AS
SELECT ST_SetGeoReference(grid(170, 40, 'nullif(noise(x, y, 40), 7)', '16BSI'),
						  -3.25, 901.5, 17, -23, 0, 0) AS rast;
CREATE TABLE coarse_cells AS SELECT cell.* FROM coarse, cells(rast, rast) cell;
CREATE TABLE fine AS
SELECT ST_SetGeoReference(grid(9, 9, 'CASE WHEN x <> 2 THEN -5 END'), 1000, 500, 10, -10, 0, 0)
	rast;
CREATE VIEW untiled AS TABLE coarse UNION ALL TABLE fine;
CREATE TABLE retiled AS
SELECT t FROM untiled, ST_Tile(rast, 13, 7) t ORDER BY digest(t);
SELECT AddViewshedSummary('retiled');
\set inside '''POINT(1045 455)''::geometry'

CREATE TABLE resampled AS SELECT * FROM ground(ST_Terrain('untiled', resample => true), :inside);
SELECT never($$
	WITH bilinear AS (
		SELECT east, north, sum(weight * value) / sum(weight) AS wanted
		FROM generate_series(5, 2885, 10) east, generate_series(-15, 895, 10) north,
			LATERAL (SELECT (east + 3.25::float8) / 17 + 0.5, (901.5::float8 - north) / 23 + 0.5)
				AS at (u, w),
			LATERAL (SELECT floor(u)::integer + k % 2, floor(w)::integer + k / 2
					 FROM (VALUES (0), (1), (2), (3)) AS corner (k)) AS cell (i, j),
			LATERAL (SELECT (1 - abs(u - i)) * (1 - abs(w - j))) AS share (weight),
			coarse_cells
		WHERE (x, y) = (i, j)
			AND NOT (east BETWEEN 1000 AND 1090 AND north BETWEEN 410 AND 500 AND east <> 1015)
		GROUP BY east, north HAVING bool_or((i, j) = (round(u), round(w))))
	SELECT *, (abs(elevation - wanted) < 1e-4) IS NOT TRUE AS wrong
	FROM bilinear FULL JOIN (SELECT * FROM resampled WHERE elevation <> -5) AS found
		ON (east, north) = (ST_X(geom), ST_Y(geom))$$,
	'values are bilinear among the valid');
SELECT is(count(*), 72::bigint, 'tiles on the grid keep theirs, though they are lower')
FROM resampled WHERE elevation = -5;
SELECT set_eq(format('SELECT ST_X(geom), ST_Y(geom), elevation FROM ground(%L, %L, %s)',
					 ST_Terrain('retiled', resample => true), :inside, range),
			  format('SELECT ST_X(geom), ST_Y(geom), elevation FROM resampled
					  WHERE ST_Distance(geom, %L) <= %s', :inside, range),
			  'no tiling or range changes a bit: ' || range)
FROM unnest('{131, 5000}'::float8[]) range;
SELECT is(answers(ST_Terrain('retiled', resample => true), :inside, 289, 92),
		  answers(ST_Terrain('untiled', resample => true), :inside, 289, 92),
		  'nor does the summary');

-- A tilted plane in each system, seen on the grid of a small tile in another.
CREATE TABLE pairs AS
SELECT description, place, ST_Transform(place, own_srid) AS own, own_step,
	ST_Transform(place, other_srid) AS other, other_step, unit
FROM (VALUES
	('degrees onto UTM', 9, 60, 32632, 30, 4326, 0.001, 1),
	('UTM onto degrees', 9, 60, 4326, 0.0005, 32632, 70, 1),
	('feet onto metres', -118, 34, 26911, 20, 2229, 100, 1200 / 3937.0),
	('across the antimeridian', 180, -17, 32760, 30, 4326, 0.001, 1),
	('around a pole', 0, -89.999, 3031, 30, 32761, 70, 1)
) AS pair (description, longitude, latitude, own_srid, own_step, other_srid, other_step, unit),
	ST_Point(longitude, latitude, 4326) place;
CREATE FUNCTION worst_error(p pairs, OUT error float8, OUT missing bigint) LANGUAGE plpgsql AS $$
DECLARE
	plane text := format('((east - %s) * 3 + (north - %s) * 2) / %s',
						 ST_X(p.other), ST_Y(p.other), p.other_step);
BEGIN
	CREATE TABLE pair AS
	SELECT level_tile(ST_X(p.own) - p.own_step / 2, ST_Y(p.own) + p.own_step / 2, 1, 1,
					  p.own_step, p.own_step, ST_SRID(p.own), -9999) AS rast
	UNION ALL
	SELECT CASE WHEN ST_SRID(t) = 4326 AND ST_UpperLeftX(t) > 179.9999
		THEN ST_SetUpperLeft(t, ST_UpperLeftX(t) - 360, ST_UpperLeftY(t)) ELSE t END
	FROM ST_Tile(tile(ST_X(p.other) - 30 * p.other_step, ST_Y(p.other) + 30 * p.other_step, 60, 60,
					  p.other_step, p.other_step, ST_SRID(p.other), plane), 15, 15) t;
	EXECUTE format(
		'SELECT max(abs(elevation - $3 * %s)), (SELECT count(*) FROM ground($4, $2, 800)) - count(*)
		 FROM ground($1, $2, 800), ST_Transform(geom, %s) at, ST_Y(at) north,
			LATERAL (SELECT ST_X(at) + 360 * (ST_X(at) < 0 AND ST_SRID(at) = 4326)::integer)
				e (east)',
		plane, ST_SRID(p.other))
	INTO error, missing USING ST_Terrain('pair', resample => true), p.place, p.unit,
		ST_Terrain('pair', resample => true, void_elevation => 0);
	DROP TABLE pair;
END $$;
SELECT ok(error < 1e-4 AND missing = 0, format('%s errs by %s', description, error))
FROM pairs, worst_error(pairs);

SELECT * FROM finish();
ROLLBACK;
