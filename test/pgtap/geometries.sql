-- ST_ViewshedPoints and ST_ViewshedPolygon.
BEGIN;
SELECT plan(18);

CREATE TABLE points AS
SELECT scene, algorithm, model, columnx AS x, rowy AS y, point.*
FROM scenes, methods,
	ST_ViewshedPoints(dem, observer, observer_height, target_height, observer_z => observer_z,
					  curvature => curvature, refraction => refraction, z_factor => z_factor,
					  algorithm => algorithm, model => model) AS point,
	ST_WorldToRasterCoord(dem, geom);

CREATE TABLE seen AS
SELECT scene, algorithm, model, x, y
FROM scenes s, methods m, cells(viewshed_of(s, m, 'visible'), dem) WHERE value = 1;

SELECT bag_eq('SELECT scene, algorithm, model, x, y FROM points', 'TABLE seen',
			  'one point for each visible cell');
SELECT never(format($$
	SELECT scene, algorithm, x, y, p.elevation, p.distance, p.azimuth, t.azimuth, p.pitch,
		(%s) IS NOT TRUE AS wrong
	FROM points p JOIN truth t USING (scene, model, x, y)$$, rule),
			description)
FROM (VALUES
	('geom is the 2D centre', 'ST_Distance(p.geom, t.geom) < 1e-6 AND ST_NDims(p.geom) = 2'),
	('elevation is the ground''s', 'abs(p.elevation - t.ground) < 1e-9'),
	('distance', 'abs(p.distance - t.distance) < 1e-6'),
	('azimuth', 't.distance = 0 OR abs(p.azimuth - t.azimuth) < 1e-6'),
	('pitch', 'abs(p.pitch - t.pitch) < 1e-5'),
	('one point is observer 1', 'observer_index = 1')
) AS law (description, rule);

CREATE TABLE polygons AS
SELECT scene, algorithm, model, dem,
	ST_ViewshedPolygon(dem, observer, observer_height, target_height, observer_z => observer_z,
					   curvature => curvature, refraction => refraction, z_factor => z_factor,
					   algorithm => algorithm, model => model) AS polygon
FROM scenes, methods;

SELECT never($$
	SELECT scene, algorithm, ST_IsValidReason(polygon),
		(ST_IsValid(polygon) AND GeometryType(polygon) = 'MULTIPOLYGON') IS NOT TRUE AS wrong
	FROM polygons$$,
	'polygons are valid multipolygons');
SELECT never($$
	SELECT scene, algorithm, model,
		abs(ST_Area(polygon) / ST_Area(ST_PixelAsPolygon(dem, 1, 1)) - count) > 1e-6 AS wrong
	FROM polygons JOIN (SELECT scene, algorithm, model, count(*) FROM seen GROUP BY 1, 2, 3)
		AS cells
		USING (scene, algorithm, model)$$,
	'their area is that of the visible cells');
SELECT never($$
	SELECT scene, x, y, ST_Contains(polygon, geom) <> visible AS wrong
	FROM polygons JOIN truth USING (scene, model) WHERE algorithm = 'horizon'$$,
	'they hold the visible centres and no others');

-- From far above, every valid cell is visible, so voids draw any shape.
SELECT ok(ST_IsValid(polygon) AND ST_Equals(polygon, cell_union), description)
FROM (VALUES
	('a chessboard', '(x + y) % 2 = 0'),
	('nested rings', 'greatest(abs(x - 8), abs(y - 8)) % 2 = 0'),
	('holes that touch at corners', 'abs(x - 8) + abs(y - 8) <> 4'),
	('a hole that touches the outside', 'x <> y OR x > 5'),
	('random speckle', 'noise(x, y, 5) > 1')
) AS shape (description, mask),
	grid(15, 15, format('CASE WHEN %s THEN 0 END', mask)) AS dem,
	ST_ViewshedPolygon(dem, ST_Force3D(centre(8, 8), 1e5), observer_z => 'elevation') AS polygon,
	LATERAL (SELECT ST_Union(geom) FROM ST_PixelAsPolygons(dem)) AS reference (cell_union);

SELECT results_eq(
	$$SELECT ST_IsValid(polygon), ST_Area(polygon) / 900,
		(SELECT count(*) FROM ST_ViewshedPoints('mountain_tiles', centre(262, 140), 40))
	  FROM ST_ViewshedPolygon('mountain_tiles', centre(262, 140), 40) AS polygon$$,
	$$SELECT true, sum, sum::bigint
	  FROM ST_SummaryStats(ST_Viewshed('mountain_tiles', centre(262, 140), 40))$$,
	'the polygon and the points agree with the raster across pages');
SELECT ok(ST_Equals(ST_ViewshedPolygon('hill_tiles', ST_Collect(a, b)),
					ST_Union(ST_ViewshedPolygon('hill_tiles', a),
						ST_ViewshedPolygon('hill_tiles', b))),
		  'the polygon of several observers is the union of theirs')
FROM centre(3, 3) a, centre(18, 14) b;
SELECT is(ST_AsEWKT(ST_ViewshedPolygon(ST_SetSRID(rast, 3857), centre(11, 9),
	min_distance => 5000)),
		  'SRID=3857;MULTIPOLYGON EMPTY', 'nothing in view is an empty multipolygon')
FROM hills;

SELECT * FROM finish();
ROLLBACK;
