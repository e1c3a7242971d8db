-- The visibility index, horizons and sky view: against single viewsheds and skylines, and formulas.
BEGIN;
SELECT plan(35);

CREATE TABLE planes AS
SELECT scene, dem, observer_height, curvature, refraction FROM scenes
WHERE observer_z = 'ignore' AND scene NOT LIKE 'hills from %' AND target_height = 0
UNION ALL SELECT 'hills', rast, 0, true, 0.13 FROM hills
UNION ALL SELECT 'fine and high', ST_SetScale(grid(20, 9, '8000 + noise(x, y, 997) / 1e4', '64BF'),
											  0.05, -0.05), 0.01, true, 0.13;
SELECT never($$
	SELECT scene, bearing, range, x, y, value, pitch,
		abs(value - coalesce(pitch, -90)) > 1e-4 AS wrong
	FROM planes, unnest('{0, 45, 90, 117.3, 200, 333}'::float8[]) bearing,
		unnest(ARRAY[NULL, 5 * ST_PixelWidth(dem)]) range,
		ST_HorizonAngle(dem, bearing, range, observer_height, curvature => curvature,
						refraction => refraction) tile,
		LATERAL (SELECT * FROM map_of(tile) WHERE noise(x, y, 13) = 0 OFFSET 0) AS cell,
		ST_Horizon(dem, centre(dem, x, y), observer_height, range, bearing, bearing + 1,
				   curvature => curvature, refraction => refraction)$$,
	'in a plane, a horizon angle is the pitch of ST_Horizon, or -90');
SELECT never($$
	SELECT scene, num_nulls(elevation, angle) = 1 AS wrong
	FROM planes, ST_HorizonAngle(dem, 10) tile,
		unnest(ST_DumpValues(dem, 1), ST_DumpValues(tile, 1)) AS cell (elevation, angle)$$,
	'just the voids are NODATA');

-- Smooth, so that turning a ray a little changes its horizon evenly.
CREATE TABLE waves AS
SELECT grid(150, 140, '900 + 700 * sin(x / 9.0) * cos(y / 11.0) + 9 * x') AS rast;
CREATE TABLE systems (system text, dem raster, range float8);
ALTER TABLE systems ALTER dem SET STORAGE EXTERNAL;
INSERT INTO systems
SELECT system, placed(rast, srid, x, y, width, height) AS dem, range FROM waves, (VALUES
	('UTM, far from its meridian', 32633, 200e3, 7e6, 90, 90, 1500),
	('degrees', 4326, 7, 46, 1 / 1200.0, 1 / 1200.0, 900),
	('coarse degrees, far north', 4326, -40, 80, 0.05, 0.02, 30e3),
	('across the antimeridian', 4326, 179.95, -17, 1 / 1200.0, 1 / 1200.0, NULL),
	('Web Mercator', 3857, 1e6, 9e6, 150, 150, 700),
	('feet', 2227, 6e6, 2e6, 90, 90, NULL),
	('polar', 3031, 900e3, 600e3, 60, 60, 2000)
) AS system (system, srid, x, y, width, height, range);
CREATE TABLE angles AS
SELECT system, bearing, x, y, z[y][x] AS value, centre(dem, x, y) AS eye
FROM (SELECT system, dem, bearing, ST_DumpValues(ST_HorizonAngle(dem, bearing, range, 2), 1)
	  FROM systems, unnest('{90, 37, 181}'::float8[]) bearing OFFSET 0)
		AS map (system, dem, bearing, z),
	generate_series(2, 149, 29) x, generate_series(2, 139, 27) y;
SELECT never($$
	SELECT system, bearing, x, y, value, least, most,
		(value BETWEEN least - 0.002 AND most + 0.002) IS NOT TRUE AS wrong
	FROM systems JOIN angles USING (system),
		LATERAL (SELECT min(pitch), max(pitch)
				 FROM ST_Horizon(dem, eye, 2, range, bearing - 0.03, bearing + 0.031, step => 0.01))
			AS skyline (least, most)$$,
	'and in any system, with the ray turned by no more than 0.03 degrees');

CREATE TABLE woods AS SELECT grid(23, 17, 'CASE WHEN noise(x, y, 9) = 0 THEN 95 END') AS rast;
CREATE TABLE hedges AS SELECT ST_MakeLine(centre(3, 2), centre(20, 14)) AS geom, 4.1 AS height;
CREATE TABLE terrains AS SELECT unnest(ARRAY[
	ST_Terrain('hill_tiles', sea_level => 58),
	ST_Terrain('hill_tiles', void_elevation => 70),
	ST_Terrain('hill_tiles', 'woods'),
	ST_Terrain('hill_tiles', 'woods', 'hedges', z_factor => 0.3, z_offset => 1000.1)]) AS dem;
SELECT never($$
	SELECT dem, x, y, value, pitch, abs(value - coalesce(pitch, -90)) > 1e-4 AS wrong
	FROM terrains, ST_HorizonAngle(dem, 250, 200, 1) tile,
		LATERAL (SELECT * FROM map_of(tile) WHERE noise(x, y, 7) = 0 OFFSET 0) AS cell,
		ST_Horizon(dem, centre(x, y), 1, 200, 250, 251)$$,
	'and over what ST_Terrain describes');
SELECT never($$
	SELECT dem, x, y, value, seen, value <> 900 * seen AS wrong
	FROM terrains, ST_VisibilityIndex(dem, 250, 9, exact => true) tile,
		LATERAL (SELECT * FROM map_of(tile) WHERE noise(x, y, 19) = 0 OFFSET 0) AS cell,
		ST_ValueCount(ST_Viewshed(dem, centre(x, y), 9, 0, 250), 1, true, 1) seen$$,
	'as the exact index is the area of the viewshed there');
SELECT never($$
	SELECT dem, guess, exact, abs(guess / exact - 1) > 0.1 AS wrong
	FROM terrains,
		LATERAL (SELECT (ST_SummaryStats(tile)).sum
			FROM ST_VisibilityIndex(dem, 400, 20) tile) g (guess),
		LATERAL (SELECT (ST_SummaryStats(tile)).sum
				 FROM ST_VisibilityIndex(dem, 400, 20, exact => true) tile) e (exact)$$,
	'and the estimate is near it');
SELECT ok(abs(map_value($$ST_HorizonAngle(ST_Terrain('hill_tiles', void_elevation => 0), 270,
						  observer_height => 500, refraction => 0, %s)$$, centre(1, 9))
			  + atand(sqrt(2 * (500 + ST_Value(rast, 1, 9)) / 6378137))) < 1e-5,
	'a sea without end has its horizon at the dip') FROM hills;

SELECT never($$
	SELECT x, y, value, reference, abs(value - reference) > 1e-6 AS wrong
	FROM ST_SkyView('hill_tiles', 400, 1, 12) tile, map_of(tile),
		LATERAL (SELECT 1 - avg(sind(greatest(pitch, 0)))
				 FROM ST_Horizon('hill_tiles', centre(x, y), 1, 400, step => 30)) AS sky (reference)$$,
	'the solid angle comes from the skyline');

CREATE TABLE level AS SELECT grid(41, 41, '7') AS rast;
CREATE TABLE slope AS SELECT grid(41, 41, '30 * (0.3 * x + 0.4 * y)') AS rast;
CREATE TABLE pit AS SELECT grid(41, 41, '30 * sqrt((x - 21) ^ 2 + (y - 21) ^ 2) * tand(30)')
	AS rast;
SELECT results_eq(
	$$SELECT DISTINCT value FROM unnest('{solid_angle, RADIATIVE}'::text[]) method,
		ST_SkyView('level', method => method) tile, map_of(tile)$$, 'VALUES (1::float8)',
	'level ground has the whole sky');
SELECT ok(abs(map_value($$ST_SkyView('slope', directions => 360, curvature => false, %s)$$,
						centre(21, 21)) - (1 - atan(0.5) / pi())) < 1e-5,
	'a plane hides a wedge of it');
SELECT never($$
	SELECT *, abs(value - (1 + cos(atan(0.5))) / 2) > 1e-4 AS wrong
	FROM ST_SkyView('slope', method => 'radiative') tile, map_of(tile)$$,
	'and receives (1 + cos S) / 2 of its radiation, out to the edges');
SELECT ok(abs(map_value($$ST_SkyView('pit', directions => 8, method => 'radiative', %s)$$,
						centre(21, 21)) - cosd(30) ^ 2) < 1e-4
	AND abs(map_value($$ST_SkyView('pit', directions => 4, %s)$$, centre(21, 21)) - 0.5) < 1e-4,
	'a cone''s pit has cos^2 h and 1 - sin h');
CREATE TABLE ripples AS SELECT grid(20, 20, '50 * sin(x / 2.0) * cos(y / 3.0) + 9 * x') AS rast;
SELECT never($$
	SELECT x, y, value, reference, abs(value - reference) > 1e-5 AS wrong
	FROM (SELECT ST_Slope(rast), ST_Aspect(rast) FROM ripples OFFSET 0) AS form (slopes, aspects),
		ST_SkyView('ripples', directions => 10, method => 'radiative') tile,
		generate_series(2, 19, 3) x, generate_series(2, 19, 2) y, ST_Value(tile, x, y) value,
		ST_Value(slopes, x, y) s, ST_Value(aspects, x, y) a, LATERAL (
			SELECT avg(cosd(s) * cos(h) ^ 2
					   + sind(s) * cosd(azimuth - a) * (pi() / 2 - h - sin(h) * cos(h)))
			FROM ST_Horizon('ripples', centre(x, y), 0, step => 36),
				greatest(0, radians(pitch), atan(-tand(s) * cosd(azimuth - a))) h)
					AS sky (reference)$$,
	'the radiative share is Dozier and Frew''s, with the slope and aspect of PostGIS');

SELECT never($$
	SELECT model, x, y, value, seen, value <> 900 * seen AS wrong
	FROM (SELECT model, min(algorithm) FROM methods WHERE exact GROUP BY model) AS m (model, first),
		ST_VisibilityIndex('hill_tiles', 250, 3, 1, exact => true, model => model) tile,
		LATERAL (SELECT * FROM map_of(tile) WHERE noise(x, y, 7) = 0 OFFSET 0) AS cell,
		ST_ValueCount(ST_Viewshed('hill_tiles', centre(x, y), 3, 1, 250, algorithm => first,
								  model => model), 1, true, 1) seen$$,
	'the exact index is the area of the viewshed, in each model');
SELECT never($$
	SELECT system, model, value, reference, abs(value / reference - 1) > 1e-4 AS wrong
	FROM systems, centre(dem, 70, 80) eye, unnest('{gridlines, geodesic}'::text[]) model,
		ST_VisibilityIndex(dem, coalesce(range, 999), 50, exact => true, model => model,
						   area => ST_Expand(eye, ST_PixelHeight(dem) / 4)) tile,
		ST_Value(tile, 1, 1) value,
		ST_ViewshedPolygon(dem, eye, 50, 0, coalesce(range, 999), model => model) seen,
		ST_Area(ST_Transform(ST_Segmentize(seen, ST_PixelHeight(dem)), 4326)::geography) reference$$,
	'in square metres of ground, whatever the system');
SELECT never($$
	SELECT srid, value, abs(value / (pi() * 390 ^ 2) - 1) > 0.002 AS wrong
	FROM level, (VALUES (0, 0, 30, 30), (0, 0, 20, 45), (4326, 60, 5e-4, 3e-4),
										   (3857, 9e6, 70, 70)) AS system (srid, y, width, height),
		placed(rast, srid, 0, y, width, height) dem,
		ST_VisibilityIndex(dem, 390) tile, ST_Value(tile, 21, 21) value$$,
	'the estimate for level ground is the circle');
SELECT is(map_value($$ST_VisibilityIndex('level', 0, %s)$$, centre(3, 3)), 900::float8,
	'and without a range, the cell itself');
SELECT ok(percentile_cont(0.5) WITHIN GROUP (ORDER BY abs(guess.value / exact.value - 1)) < 0.015
	AND abs(sum(guess.value) / sum(exact.value) - 1) < 0.01, 'on hills it is near the exact one')
FROM map_cells($$ST_VisibilityIndex('waves', 1500, 30,
	area => ST_MakeEnvelope(3000, 47e3, 3100, 49e3))$$) guess
	JOIN map_cells($$ST_VisibilityIndex('waves', 1500, 30, exact => true,
										area => ST_MakeEnvelope(3000, 47e3, 3100, 49e3))$$) exact
	USING (x, y);

SELECT results_eq(
	$$SELECT DISTINCT ST_BandPixelType(tile), ST_SameAlignment(tile, rast), ST_Width(tile)
	  FROM hills, ST_SkyView(rast, tile_size => 10) tile ORDER BY 3$$,
	$$VALUES ('32BF', true, 3), ('32BF', true, 10)$$, 'tiles are aligned floats of tile_size');

SELECT throws_ok(format('SELECT %s', call), code, NULL, call) FROM (VALUES
	($$ST_SkyView('hills', directions => 0)$$, '22023'),
	($$ST_SkyView('hills', method => 'cosine')$$, '22023'),
	($$ST_SkyView('hills', -1)$$, '22023'),
	($$ST_HorizonAngle('hills', 'NaN')$$, '22023'),
	($$ST_VisibilityIndex('hills', 100, model => 'cells')$$, '22023'),
	($$ST_SkyView('hills', area => 'POINT(1015 49985)')$$, '22023'),
	($$ST_SkyView('hills', area => ST_MakeEnvelope(0, 0, 1, 1, 4326))$$, '22023'),
	($$ST_SkyView('hills', area => ST_MakeEnvelope(0, 0, 1, 'Infinity'))$$, '22023'),
	($$ST_SkyView(placed(rast, 4326, 0, 90, 0.01, 0.01), 2000) FROM hills$$, '0A000'),
	($$ST_SkyView(placed(rast, 4326, 5e5, 4e6, 30, 30)) FROM hills$$, '22023')
) AS refusal (call, code);

SET LOCAL viewshed.max_cells = 2e6;
SELECT throws_like(format('SELECT %s', call), '%too much work%', call) FROM unnest(ARRAY[
	$$ST_SkyView('continent')$$, $$ST_VisibilityIndex('continent', 3000)$$,
	$$ST_VisibilityIndex('continent', 100, exact => true)$$]) call;
SELECT isnt_empty(format('SELECT %s', call), call) FROM unnest(ARRAY[
	$$ST_SkyView('continent', 300, directions => 2)$$,
	$$ST_SkyView('continent', area => ST_Buffer(centre(99, 99), 99))$$,
	$$ST_VisibilityIndex('continent', 100, exact => true, area => ST_Buffer(centre(99, 99), 99))$$
]) call;

SELECT * FROM finish();
ROLLBACK;
