-- ST_Horizon.
BEGIN;
SELECT plan(18);

-- The steepest crossing of a ray with a row or column line, on the 30 m cells of "hills".
CREATE FUNCTION steepest(eye_x integer, eye_y integer, eye float8, azimuth float8, model text)
RETURNS float8 LANGUAGE sql AS $$
	SELECT max(atan2d(
		between_points(relief[1], relief[2], x - floor(x) + y - floor(y)), 30 * cells_away))
	FROM (SELECT ST_DumpValues(rast, 1) FROM hills OFFSET 0) AS dem (z),
		generate_series(1, 30) line,
		unnest(ARRAY[abs(sind(azimuth)), abs(cosd(azimuth))]) rate,
		LATERAL (SELECT line / nullif(rate, 0)) AS ray (cells_away),
		LATERAL (SELECT round((eye_x + cells_away * sind(azimuth))::numeric, 9)::float8,
						round((eye_y - cells_away * cosd(azimuth))::numeric, 9)::float8)
							AS at (x, y),
		LATERAL (SELECT ARRAY[z[floor(y)][floor(x)] - eye, z[ceil(y)][ceil(x)] - eye])
			AS ends (relief)
	WHERE model <> 'layers' OR rate = greatest(abs(sind(azimuth)), abs(cosd(azimuth)))
$$;

CREATE TABLE skylines AS
SELECT scene, model, eye_x, eye_y, eye, observer, skyline.*
FROM scenes, models,
	ST_Horizon('hill_tiles', observer, observer_height, observer_z => observer_z,
		curvature => false,
			   model => model, step => 7.5) AS skyline
WHERE scene IN ('hills from 11,9', 'hills from 1,1', 'hills from 23,9', 'west of the DEM');

SELECT is(count(*), 4 * 4 * 48::bigint, 'a row for each direction') FROM skylines;
SELECT never($$
	SELECT scene, model, azimuth, pitch, reference,
		(abs(pitch - reference) < 1e-6 OR num_nulls(pitch, reference) = 2) IS NOT TRUE AS wrong
	FROM skylines, steepest(eye_x, eye_y, eye, azimuth, model) AS reference
	WHERE model <> 'cells'$$,
	'pitch is that of the steepest crossing');
SELECT never($$
	SELECT scene, azimuth, pitch, reference,
		(abs(pitch - reference) < 1e-6 OR num_nulls(pitch, reference) = 2) IS NOT TRUE AS wrong
	FROM skylines, LATERAL (
		SELECT max(atan2d(value - eye, ST_Distance(observer, centre(x, y))))
		FROM (SELECT (cells(rast)).* FROM hills) AS cell
		WHERE (x - eye_x) * sind(azimuth) - (y - eye_y) * cosd(azimuth) > 0
			AND 2 * abs((x - eye_x) * cosd(azimuth) + (y - eye_y) * sind(azimuth))
				< abs(sind(azimuth)) + abs(cosd(azimuth)) - 1e-9) AS entered (reference)
	WHERE model = 'cells'$$,
	'or of the steepest cell entered');
SELECT never($$
	SELECT scene, azimuth, abs(ST_Distance(observer, geom) - distance) > 1e-6 AS wrong
	FROM skylines WHERE pitch IS NOT NULL$$,
	'geom is at that distance');
SELECT never($$
	SELECT scene, azimuth, cos(ST_Azimuth(observer, geom) - radians(azimuth)) < 1 - 1e-12 AS wrong
	FROM skylines WHERE pitch IS NOT NULL AND model <> 'cells'$$,
	'and in that direction');
SELECT is(array_agg(DISTINCT num_nulls(pitch, distance, geom)), '{3}', 'no terrain, no skyline')
FROM skylines WHERE scene = 'hills from 1,1' AND azimuth > 230;

SELECT is(array_agg(azimuth), azimuths::float8[], options)
FROM (VALUES
	('a step that does not divide the circle', 0, 360, 100, '{0, 100, 200, 300}'),
	('one step', 0, 360, 360, '{0}'),
	('a sector is half-open', 90, 180, 30, '{90, 120, 150}'),
	('a sector across north', 330, 30, 15, '{330, 345, 0, 15}')
) AS sector (options, first, last, step, azimuths),
	ST_Horizon('hills', centre(11, 9), start_azimuth => first, end_azimuth => last, step => step)
GROUP BY options, azimuths;
SELECT is(count(*), 360::bigint, 'the default step is a degree')
	FROM ST_Horizon('hills', centre(11, 9));
SELECT is(count(*), 3600::bigint, 'rounding adds no step')
FROM ST_Horizon('hills', centre(11, 9), step => 0.1);
SELECT ok(max(distance) BETWEEN 90 AND 100, model || ': max_distance cuts the skyline')
FROM models, ST_Horizon(grid(15, 15, '(x - 8) ^ 2 + (y - 8) ^ 2'), centre(8, 8),
	max_distance => 100,
						model => model)
GROUP BY model;

SELECT never($$
	SELECT azimuth, skyline.pitch, highest,
		(abs(skyline.pitch - highest) < 1e-5) IS NOT TRUE AS wrong
	FROM ST_Horizon('mountain_tiles', centre(262, 140), 40, step => 45) AS skyline
		FULL JOIN (SELECT azimuth, max(pitch)
			FROM ST_ViewshedPoints('mountain_tiles', centre(262, 140), 40)
				   WHERE azimuth / 45 = round(azimuth / 45) AND distance > 0
				   GROUP BY azimuth) AS points (azimuth, highest) USING (azimuth)$$,
	'along rows, columns and diagonals it is the highest visible point');
SELECT ok(bool_and(abs(distance - 27278) < 150 AND abs(pitch + degrees(100 / 27278.0)) < 1e-4),
		  'at sea it is the horizon, with its dip')
FROM ST_SetScale(grid(301, 301, '0'), 200, -200) sea,
	ST_Horizon(sea, centre(sea, 151, 151), 50, step => 10);

SELECT * FROM finish();
ROLLBACK;
