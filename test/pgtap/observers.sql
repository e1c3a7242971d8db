-- Where an observer stands, how high, and many at once.
BEGIN;
SELECT plan(41);

SELECT is(digest(ST_Viewshed('hill_tiles', centre(x, y), output => 'height')),
		  digest(ST_Viewshed('hill_tiles', centre(column_, row_), output => 'height')), description)
FROM (VALUES
	('an observer moves to the centre of its cell', 11.49, 8.51, 11, 9),
	('the north-west corner is inside', 0.5, 0.5, 1, 1),
	('the north-east corner is inside', 23.5, 0.5, 23, 1),
	('the south-west corner is inside', 0.5, 17.5, 1, 17),
	('the south-east corner is inside', 23.5, 17.5, 23, 17),
	('the east edge is inside', 23.5, 6, 23, 6),
	('the south edge is inside', 7, 17.5, 7, 17),
	('a corner between four tiles is in the cell that PostGIS says', 7.5, 5.5, 8, 6)
) AS place (description, x, y, column_, row_);
SELECT lives_ok(format('SELECT ST_Viewshed(%L::raster, %L)', dem, geom),
				format('corner %s is inside, where coordinates round', path[2]))
FROM hills, ST_SetSRID(ST_SetGeoReference(rast, -84.41375, 36.7329, 1 / 1200.0, -1 / 1200.0, 0, 0),
	4326) dem,
	ST_DumpPoints(ST_ConvexHull(dem))
WHERE path[2] < 5;
SELECT is(ST_Width(ST_Viewshed('hill_tiles', centre(23.5, 17.5), max_distance => 0)), 1,
		  'the corner is inside with no range at all');

SELECT is(digest(ST_Viewshed('hill_tiles', observer::geometry, 3, observer_z => observer_z,
							 output => 'height')),
		  digest(ST_Viewshed('hill_tiles', centre(11, 9), height, output => 'height')), description)
FROM hills, LATERAL (VALUES
	('Z is ignored by default', 'POINT Z (1315 49745 500)', 'ignore', 3),
	('M is not Z', 'POINT M (1315 49745 500)', 'ignore', 3),
	('Z as a height', 'POINT Z (1315 49745 25)', 'height', 25),
	('Z beside M', 'POINT ZM (1315 49745 25 500)', 'Height', 25),
	('a multipoint of one', 'MULTIPOINT Z (1315 49745 25)', 'height', 25),
	('Z as an elevation', 'POINT Z (1315 49745 100)', 'ELEVATION', 100 - ST_Value(rast, 11, 9))
) AS eye (description, observer, observer_z, height);

CREATE TABLE masts AS
SELECT i, ST_Force3D(centre(x, y), height) AS mast
FROM (VALUES (1, 2, 2, 5), (2, 529, 299, 80), (3, 262, 140, 40), (4, 262, 140, 40),
	(5, 250, 257, 15))
	AS mast (i, x, y, height);

CREATE FUNCTION from_masts(observer geometry, algorithm text, output text,
	range float8) RETURNS raster
RETURN ST_Viewshed('mountain_tiles', observer, 0, 0, range, 100, 20, 340, observer_z => 'height',
				   algorithm => algorithm, output => output);

SELECT is(digest(from_masts(ST_Collect(mast), algorithm, output, range), 530, 300),
		  digest(ST_Union(from_masts(mast, algorithm, output, range), combination), 530, 300),
		  format('%s: %s is the %s over observers', algorithm, output, combination))
FROM masts, algorithms,
	(VALUES ('visible', 'SUM', 4000), ('height', 'MIN', 2500), ('elevation', 'MIN', 900))
		AS call (output, combination, range)
GROUP BY algorithm, output, combination, range;

SELECT bag_eq(
	$$SELECT observer_index, ST_AsText(geom), distance, azimuth, pitch
	  FROM ST_ViewshedPoints('mountain_tiles', (SELECT ST_Collect(mast ORDER BY i) FROM masts),
							 max_distance => 900, observer_z => 'height')$$,
	$$SELECT i, ST_AsText(geom), distance, azimuth, pitch
	  FROM masts, ST_ViewshedPoints('mountain_tiles', mast, max_distance => 900,
			observer_z => 'height')$$,
	'points come once for each observer that sees them');
SELECT set_eq(
	$$SELECT observer_index
	  FROM ST_ViewshedPoints('hills', 'MULTIPOINT(EMPTY, 1100 49900, EMPTY, 1300 49900)')$$,
	ARRAY[2, 4], 'empty members keep their index');

-- On flat ground every observer sees every cell, so the count is as large as it can be.
SELECT results_eq(
	format($$SELECT ST_BandPixelType(seen), ST_BandNoDataValue(seen), ST_DumpValues(seen, 1)
			 FROM ST_Viewshed(raster_of('{{0, 0, NULL}}'),
							  (SELECT ST_Collect(centre(1 + i %% 2, 1))
									FROM generate_series(1, %s) i)) seen$$,
		   observers),
	format('VALUES (%L, %s::float8, ARRAY[[%3$s, %3$s, NULL]]::float8[])', pixel_type, nodata,
		observers),
	format('%s observers are counted in %s', observers, pixel_type))
FROM (VALUES (1, '8BUI', 255), (254, '8BUI', 255), (255, '16BUI', 65535), (65534, '16BUI', 65535),
			 (65535, '32BUI', 4294967295)) AS counter (observers, pixel_type, nodata);

SELECT * FROM finish();
ROLLBACK;
