-- The sun's position, shadows and hours of sun.
BEGIN;
SELECT plan(20);

SELECT ok(abs(azimuth - 194.3402) < 5e-4 AND abs(altitude - 39.8720) < 5e-4, 'NREL''s example')
FROM ST_SunPosition(ST_Point(-105.1786, 39.742476, 4326), '2003-10-17 12:30:30-07');
SELECT never($$
	SELECT *, abs(azimuth - bearing) > 0.002 OR abs(altitude - angle) > 0.002 AS wrong
	FROM (VALUES
		(151.2, -33.9, '2024-12-21 02:30Z', 320.1070, 76.8123),
		(-70.6, -33.4, '1950-07-01 15:00Z', 27.7273, 28.0833),
		(18.9, 69.7, '2030-06-21 23:00Z', 3.1384, 3.1633),
		(0, 51.5, '1900-03-15 07:00Z', 101.4068, 6.0573),
		(-179.9, 5, '2012-09-22 20:00Z', 93.2143, 31.8412),
		(100, 13.7, '1999-12-31 18:00Z', 138.2508, -77.1452),
		(30, -89, '2040-01-10 00:00Z', 151.9662, 21.1578)
	) AS known (longitude, latitude, at, bearing, angle),
		ST_SunPosition(ST_Point(longitude, latitude, 4326), at::timestamptz)$$,
	'positions from PyEphem 4.1.4, without refraction');
SELECT never($$
	SELECT srid,
		abs(plain.azimuth - other.azimuth) + abs(plain.altitude - other.altitude) > 1e-5 AS wrong
	FROM unnest('{2154, 3857, 4807, 27572}'::integer[]) srid,
		ST_Point(2, 47, 4326) place,
		ST_SunPosition(place, '2025-03-01 09:00Z') plain,
		ST_SunPosition(ST_Transform(place, srid), '2025-03-01 09:00Z') other$$,
	'the point may be in any system, even one that counts from Paris');
SELECT is(ST_SunPosition('SRID=4326;POINT EMPTY', now())::text, NULL, 'an empty point has no sun');

SELECT never($$
	SELECT altitude, x, y,
		shadow.value IS DISTINCT FROM (horizon.value > altitude)::integer AS wrong
	FROM unnest('{2, 11, 24}'::float8[]) altitude,
		ST_Shadow('hill_tiles', -50, altitude, 300, 1) shadows, cells(shadows) shadow
		FULL JOIN map_cells('ST_HorizonAngle(''hill_tiles'', 310, 300, 1)') horizon USING (x, y)$$,
	'a cell is in shadow if its horizon is above the sun');
CREATE TABLE tower AS SELECT grid(20, 1, 'CASE x WHEN 5 THEN 150 ELSE 0 END') AS rast;
SELECT results_eq(
	$$SELECT ST_BandPixelType(tile), array_to_string(ST_DumpValues(tile, 1), '')
	  FROM unnest('{45, 44, 46, 90, 0, -20}'::float8[]) altitude,
		ST_Shadow('tower', 270, altitude, curvature => false) tile$$,
	$$SELECT '8BUI', unnest('{00000111110000000000, 00000111110000000000, 00000111100000000000,
		00000000000000000000, 11111111111111111111, 11111111111111111111}'::text[])$$,
	'a shadow is as long as the tower over tan(altitude), and night is all shadow');

CREATE TABLE alps AS
SELECT placed(grid(150, 140, '900 + 700 * sin(x / 9.0) * cos(y / 11.0)'), 32632, 7e5, 52e5, 90, 90)
	AS rast;
CREATE TABLE spots AS
SELECT x, y, centre(rast, x, y) AS geom
FROM alps, generate_series(2, 149, 13) x, generate_series(2, 139, 17) y;
SELECT results_eq($$
	SELECT DISTINCT ST_Value(tile, x, y), pitch > altitude
	FROM unnest('{2024-12-21 09:00Z, 2024-06-21 17:00Z}'::timestamptz[]) at,
		ST_Shadow('alps', at) tile, spots, ST_SunPosition(geom, at) sun,
		ST_Horizon('alps', geom, 0, NULL, sun.azimuth, sun.azimuth + 1)
	WHERE abs(pitch - altitude) > 0.05 ORDER BY 1$$, 'VALUES (0::float8, false), (1, true)',
	'at a moment, each cell has its own sun');

CREATE TABLE plain AS SELECT placed(grid(300, 3, '0'), 4326, 10, 50, 0.002, 0.002) AS rast;
SELECT results_eq($$
	SELECT DISTINCT value, altitude < 0
	FROM plain, ST_Shadow(rast, timestamptz '2024-03-20 05:26:30Z', tile_size => 300) tile,
		map_of(tile),
		ST_SunPosition(centre(rast, x, y), '2024-03-20 05:26:30Z')
	WHERE abs(altitude) > 5e-4 ORDER BY 1$$, 'VALUES (0::float8, false), (1, true)',
	'dawn crosses level ground cell by cell');

-- The formula leaves out that a solar day may be half a minute longer than 24 hours.
SELECT never($$
	SELECT latitude, day, step, y, value, reference,
		abs(value - reference) > CASE latitude WHEN 66.4 THEN 0.03 ELSE 0.008 END AS wrong
	FROM grid(1, 60, '0') strip, unnest('{0, 35, -52, 66.4, 80}'::float8[]) latitude,
		(VALUES (date '2024-06-20', 23.438), ('2024-12-21', -23.438))
			AS solstice (day, declination),
		unnest('{10 min, 7 hours, 1 day}'::interval[]) step,
		placed(strip, 4326, -170, latitude, 0.002, 0.002) dem,
		ST_SunHours(dem, day, step) tile, map_of(tile),
		LATERAL (SELECT acosd(greatest(-1, least(1, -tand(latitude - (y - 0.5) * 0.002)
													* tand(declination)))) / 7.5)
														AS day_length (reference)$$,
	'level ground has the whole day, whatever the step');

CREATE TABLE hours AS
SELECT x, y, ST_Value(tile, x, y) AS value, (
	SELECT count(*) / 30.0
	FROM generate_series(timestamptz '2024-02-10 06:00Z', '2024-02-10 17:00Z', '2 min') at,
		ST_SunPosition(geom, at) sun,
			ST_Horizon('alps', geom, 1, 5000, sun.azimuth, sun.azimuth + 1)
	WHERE altitude > greatest(pitch, 0)) AS reference
FROM ST_SunHours('alps', '2024-02-10', '2 min', 5000, 1) tile, spots WHERE noise(x, y, 16) = 0;
SELECT ok(max(abs(value - reference)) < 0.07 AND max(value) - min(value) > 3,
	'among hills, the hours are those with the sun above the skyline') FROM hours;

SELECT throws_ok(format('SELECT %s', call), '22023', NULL, call) FROM unnest(ARRAY[
	$$ST_SunPosition('POINT(1 2)', now())$$,
	$$ST_SunPosition('SRID=4326;POINT(40 100)', now())$$,
	$$ST_SunPosition('SRID=4326;LINESTRING(1 2, 3 4)', now())$$,
	$$ST_SunPosition('SRID=4326;POINT(1 2)', 'infinity')$$,
	$$ST_Shadow('hills', now())$$,
	$$ST_Shadow('hills', 180, 91)$$,
	$$ST_SunHours('hills', '2024-01-01')$$,
	$$ST_SunHours('alps', '-infinity')$$,
	$$ST_SunHours('alps', '2024-01-01', '0 min')$$,
	$$ST_SunHours('alps', '2024-01-01', '1 month')$$]) call;

SELECT * FROM finish();
ROLLBACK;
