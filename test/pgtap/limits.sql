-- Distance, azimuth and pitch limits.
BEGIN;
SELECT plan(24);

CREATE TABLE ranges (nearest float8, farthest float8, first float8, last float8);
INSERT INTO ranges VALUES
	(0, 150, 0, 360), (0, 149.9, 0, 360), (0, 0, 0, 360), (150, NULL, 0, 360), (150, 150, 0, 360),
	(0, NULL, 0, 90), (0, NULL, 45, 135), (0, NULL, 315, 45), (0, NULL, 270, 0), (0, NULL, 360, 10),
	(0, NULL, 100, 99), (0, NULL, 180, 180.001), (70, 260, 200.5, 333.3), (0, 5000, 20, 250),
	(2000, 7000, 100, 300);

CREATE FUNCTION in_range(r ranges, distance float8, azimuth float8) RETURNS boolean IMMUTABLE
RETURN distance BETWEEN r.nearest AND coalesce(r.farthest, 'Infinity') AND CASE
	WHEN distance = 0 THEN true
	WHEN r.first < r.last THEN azimuth >= r.first AND azimuth < r.last
	ELSE azimuth >= r.first OR azimuth < r.last END;

CREATE VIEW chosen AS
SELECT scene, dem, observer, observer_z, algorithm, model, output
FROM scenes, methods, unnest('{visible, height}'::text[]) output
WHERE scene IN ('hills from 11,9', 'west of the DEM')
	OR scene IN ('rotated', 'south-up', 'oblong') AND algorithm = 'horizon' AND first_model;

CREATE TABLE unlimited AS
SELECT scene, algorithm, model, output, x, y, value, distance, azimuth
FROM (chosen CROSS JOIN cells(ST_Viewshed(dem, observer, 9, observer_z => observer_z,
	output => output,
										  algorithm => algorithm, model => model), dem))
	JOIN truth USING (scene, model, x, y);

SELECT never(format($$
	SELECT *, whole.value IS DISTINCT FROM limited.value AS wrong
	FROM (
		SELECT scene, model, output, r, x, y, value FROM unlimited, ranges r
		WHERE algorithm = %1$L AND in_range(r, distance, round(azimuth::numeric, 9))
	) AS whole FULL JOIN (
		SELECT scene, model, output, r, x, y, value FROM chosen, ranges r,
			cells(ST_Viewshed(dem, observer, 9, 0, farthest, nearest, first, last,
				observer_z => observer_z,
							  algorithm => algorithm, model => model, output => output), dem)
		WHERE algorithm = %1$L AND (observer_z = 'ignore' OR coalesce(farthest, 1e9) > 250)
	) AS limited USING (scene, model, output, r, x, y)$$, algorithm),
	algorithm || ': cells in range keep their answer, and the rest are NODATA')
FROM algorithms;

-- Across pages.  Each cell of the full viewshed must be in exactly one part, with the same value.
CREATE FUNCTION is_partition(algorithm text, parts ranges[]) RETURNS boolean LANGUAGE sql AS $$
	SELECT digest(ST_Union(part, 'SUM'), 530, 300) = digest(
		ST_Viewshed('mountain_tiles', centre(262, 140), 40, min_distance => 1,
			algorithm => algorithm),
		530, 300) AND sum(ST_Count(part)) = (SELECT ST_Count(rast) - 1 FROM mountains)
	FROM unnest(parts), ST_Viewshed('mountain_tiles', centre(262, 140), 40, 0, farthest, nearest,
		first,
									last, algorithm => algorithm) AS part
$$;
SELECT ok(is_partition(algorithm, ARRAY[
		(1, NULL, 350, 45), (1, NULL, 45, 180), (1, NULL, 180, 203.7), (1, 3000, 203.7, 350),
		(3000.001, NULL, 203.7, 350)]::ranges[]),
	algorithm || ': adjoining sectors and rings make up the whole')
FROM algorithms;

CREATE TABLE pitched AS
SELECT algorithm, model, lowest, highest, x, y,
	max(value) FILTER (WHERE output = 'visible') AS seen,
	max(value) FILTER (WHERE output = 'height') AS height,
	max(value) FILTER (WHERE output = 'pitch') AS angle
FROM methods, (VALUES (-3, 90), (-90, -1), (-4, 0.5), (2, 10)) AS fan (lowest, highest),
	unnest('{visible, height, pitch}'::text[]) output,
	cells(ST_Viewshed('hill_tiles', centre(11, 9), 9, min_pitch => lowest, max_pitch => highest,
					  algorithm => algorithm, model => model, output => output))
WHERE exact GROUP BY algorithm, model, lowest, highest, x, y;

SELECT never(format($$
	SELECT algorithm, lowest, highest, x, y, seen, height, least_height, most_height,
		(%s) IS NOT TRUE AS wrong
	FROM pitched JOIN truth USING (model, x, y),
		LATERAL (SELECT greatest(0, needed, distance * (tand(lowest) - tand(pitch))),
						distance * (tand(highest) - tand(pitch)))
							AS span (least_height, most_height)
	WHERE scene = 'hills from 11,9'$$, rule), description)
FROM (VALUES
	('targets outside the pitch limits are hidden, not NODATA',
		'seen = (visible AND pitch BETWEEN lowest AND highest)::integer'),
	('and have no pitch', '(angle IS NULL) = (seen = 0)'),
	('height also clears min_pitch, and is NODATA if it would pass max_pitch',
		'distance = 0 OR CASE WHEN least_height <= most_height
			THEN abs(height - least_height) < 1e-4 ELSE height IS NULL END')
) AS law (description, rule);

SELECT bag_eq(
	$$SELECT ST_AsText(geom) FROM ST_ViewshedPoints('hills', centre(11, 9), 9, 0, 260, 50, 300, 200,
		-5, 1)$$,
	$$SELECT ST_AsText(geom) FROM ST_ViewshedPoints('hills', centre(11, 9), 9)
	  WHERE distance BETWEEN 50 AND 260 AND (azimuth >= 300 OR azimuth < 200) AND pitch BETWEEN -5
			AND 1$$,
	'limits on points are filters on their columns');
SELECT is(ST_Area(ST_ViewshedPolygon('hills', centre(11, 9), 9, 0, 260, 50, 300, 200, -5, 1)),
		  900 * (ST_SummaryStats(ST_Viewshed('hills', centre(11, 9), 9, 0, 260, 50, 300, 200, -5,
				1))).sum,
		  'the polygon obeys them too');

SELECT is(digest(ST_Viewshed('hills', centre(11, 9), start_azimuth => first, end_azimuth => last)),
		  digest(ST_Viewshed('hills', centre(11, 9), start_azimuth => plain_first,
							 end_azimuth => plain_last)),
		  format('%s to %s is %s to %s', first, last, plain_first, plain_last))
FROM (VALUES (-39, 41, 321, 41), (315, 405, 315, 45), (-90, 0, 270, 360), (765, -675 + 45, 45, 90),
			 (-180, 180, 0, 360), (10.1, 370.1, 0, 360), (0.3, 1e300, 0, 360), (-1e-20, 90, 0, 90))
	AS sector (first, last, plain_first, plain_last);
SELECT is(array_agg(azimuth), '{270, 0, 90, 180}', 'a full skyline starts where it is told to')
FROM ST_Horizon('hills', centre(11, 9), start_azimuth => -90, end_azimuth => 270, step => 90);

SELECT * FROM finish();
ROLLBACK;
