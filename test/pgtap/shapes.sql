-- Lines, polygons and collections as observers and targets.
BEGIN;
SELECT plan(45);

-- The cells that a geometry stands on, by PostGIS's own predicates.
CREATE TABLE pixels AS
SELECT x, y, val AS ground, geom AS square, centre(x, y) AS middle
FROM hills, ST_PixelAsPolygons(rast);
CREATE FUNCTION footing(shape geometry) RETURNS geometry LANGUAGE sql AS $$
	SELECT ST_Collect(DISTINCT middle) FROM pixels, ST_Dump(shape) AS part
	WHERE square && part.geom AND CASE ST_Dimension(part.geom)
		WHEN 0 THEN ST_Contains(square, part.geom)
		WHEN 1 THEN ST_Relate(part.geom, square, 'T********')
		ELSE ST_Contains(part.geom, middle) END
$$;

CREATE TABLE shapes (name text, shape geometry);
INSERT INTO shapes VALUES
	('a road', 'LINESTRING(1010 49990, 1333 49801, 1340 49802, 1650 49520)'),
	('a road over voids', ST_MakeLine(centre(3.1, 5.2), centre(8, 4.9))),
	('a diagonal through corners', ST_MakeLine(centre(1, 1), centre(9, 9))),
	('a line in one cell', ST_MakeLine(centre(7.1, 9), centre(7.2, 9.3))),
	('a loop', ST_Boundary(ST_Buffer(centre(11, 9), 100))),
	('a road from far away', ST_MakeLine(centre(-4e6, 3.2), centre(4, 3.2))),
	('a parcel with a hole', ST_Difference(ST_Buffer(centre(12, 8), 131), ST_Buffer(centre(12, 8), 50))),
	('a parcel over the edge', ST_Buffer(centre(23, 17), 101)),
	('a county around the DEM', ST_Buffer(centre(11, 9), 1e6));

ALTER TABLE shapes ADD footing geometry, ADD moved geometry, ADD moved_footing geometry;
UPDATE shapes SET footing = footing(shape), moved = ST_Translate(shape, 310, -170),
	moved_footing = footing(ST_Translate(shape, 310, -170));

CREATE FUNCTION seen_once(counts raster) RETURNS TABLE (x integer, y integer, value float8)
LANGUAGE sql AS $$ SELECT x, y, least(value, 1) FROM cells(counts) $$;

SELECT bag_eq(
	format('SELECT * FROM cells(ST_Viewshed(''hill_tiles'', %L::geometry, %s))', shape, options),
	format('SELECT * FROM seen_once(ST_Viewshed(''hills'', %L::geometry, %s))', footing, options),
	format('%s sees what its cells see, with %s', name, options))
FROM shapes, unnest(ARRAY['1.75', '3, 1, 200, 60, -39, 141, -9, 4']) options;

SELECT never($$
	SELECT name, algorithm, output,
		digest(ST_Viewshed('hill_tiles', shape, algorithm => algorithm, output => output))
			<> digest(ST_Viewshed('hills', footing, algorithm => algorithm, output => output))
			AS wrong
	FROM shapes, algorithms, unnest('{height, elevation}'::text[]) output
	WHERE name LIKE 'a road%'$$,
	'a height is the least over its cells, in every algorithm');
SELECT never($$
	SELECT name, algorithm,
		ST_ViewshedPolygon('hill_tiles', shape, algorithm => algorithm)::text
			<> ST_ViewshedPolygon('hills', footing, algorithm => algorithm)::text AS wrong
	FROM shapes, algorithms WHERE name LIKE 'a parcel%'$$,
	'the polygon is that of its cells, in every algorithm');

SELECT is(digest(ST_Viewshed('hills', shape::geometry)), digest(ST_Viewshed('hills', point)),
		  description)
FROM (VALUES
	('a polygon without a centre stands on a point of its own',
		'POLYGON((1301 49759, 1308 49759, 1308 49752, 1301 49759))', centre(11, 9)),
	('a line of no length is its point', 'LINESTRING(1315 49745, 1315 49745)', centre(11, 9)),
	('a line that ends on an edge does not cross it',
		'LINESTRING(1315 49745, 1330 49745, 1330 49745)', centre(11, 9)),
	('a line along the far edge is on the DEM', 'LINESTRING(1690 49755, 1690 49735)', centre(23, 9)),
	('a collection of one point is that point', 'GEOMETRYCOLLECTION(POINT(1315 49745))',
		centre(11, 9))
) AS small (description, shape, point);
SELECT is(digest(ST_Viewshed('hills', curve)), digest(ST_Viewshed('hills', ST_CurveToLine(curve))),
		  'a curve is followed')
FROM CAST('CIRCULARSTRING(1100 49900, 1300 49950, 1500 49800)' AS geometry) curve;

SELECT is(ST_Viewshed('hills', nothing::geometry)::text, NULL, nothing || ' is no observer')
FROM unnest('{CIRCULARSTRING EMPTY, TIN EMPTY, GEOMETRYCOLLECTION(CIRCULARSTRING EMPTY)}'::text[])
	nothing;

SELECT bag_eq(
	$$SELECT * FROM cells(ST_Viewshed('hill_tiles',
		(SELECT ST_Collect(ST_Collect(shape), centre(20, 15)) FROM shapes WHERE name = 'a road'
		 UNION ALL SELECT NULL LIMIT 1)))$$,
	$$SELECT x, y, sum(value) FROM (SELECT shape FROM shapes WHERE name = 'a road'
									UNION ALL SELECT centre(20, 15)) AS members,
		cells(ST_Viewshed('hills', shape)) GROUP BY x, y$$,
	'a line and a point in one collection are two observers');
SELECT bag_eq(
	$$SELECT * FROM cells(ST_Viewshed('hill_tiles', (SELECT ST_Collect(shape) FROM shapes)))$$,
	$$SELECT x, y, sum(value) FROM shapes, cells(ST_Viewshed('hills', shape)) GROUP BY x, y$$,
	'each member of a collection counts once');
SELECT bag_eq(
	$$SELECT * FROM cells(ST_CumulativeViewshed('hill_tiles',
		(SELECT ARRAY[ST_Observer(ST_Collect(shape))] FROM shapes WHERE name NOT LIKE '%county%')))$$,
	$$SELECT x, y, max(value) FROM shapes, cells(ST_Viewshed('hills', shape))
	  WHERE name NOT LIKE '%county%' GROUP BY x, y$$,
	'in ST_Observer the whole collection counts once');

SELECT bag_eq(
	$$SELECT * FROM cells(ST_Viewshed('hills', 'LINESTRING Z (1000 49745 80, 1120 49745 120)',
									  observer_z => 'elevation'))$$,
	$$SELECT * FROM seen_once(ST_Viewshed('hills',
		'MULTIPOINT Z (1015 49745 85, 1045 49745 95, 1075 49745 105, 1105 49745 115)',
		observer_z => 'elevation'))$$,
	'a flight path has its own elevation in each cell');

CREATE TABLE in_utm AS SELECT ST_SetSRID(ST_SetUpperLeft(rast, 501000, 5050000), 32633) FROM hills;
SELECT is(digest(ST_Viewshed('in_utm', ST_Transform(placed, 4326))),
		  digest(ST_Viewshed('in_utm', placed)), name || ' in another SRID')
FROM shapes, ST_SetSRID(ST_Translate(shape, 500000, 5000000), 32633) placed
WHERE name IN ('a road', 'a parcel with a hole');

SELECT never($$
	SELECT a.name, b.name, range,
		coalesce(ST_IsVisible('hill_tiles', a.shape, b.moved, 0.3, max_distance => range), false)
			<> (SELECT bool_or(visible) FROM ST_LineOfSight('hills', a.footing, b.moved_footing, 0.3,
				max_distance => range)) AS wrong
	FROM shapes a, shapes b, unnest('{150, 5000}'::float8[]) range
	WHERE a.name NOT LIKE '%county%' AND b.moved_footing IS NOT NULL$$,
	'a shape is visible if any of its cells is from any of the observer''s');
SELECT results_eq(
	$$SELECT ST_IsVisible(wall, centre(1, 1), ST_MakeLine(centre(4, 1), centre(9, 1))),
		ST_IsVisible(wall, centre(1, 1), ST_MakeLine(centre(5, 1), centre(9, 1))),
		ST_IsVisible(wall, centre(1, 1), ST_MakeLine(centre(2, 1), centre(9, 1)))
	  FROM raster_of('{{0, 0, 9, 0, NULL}}') wall$$,
	'VALUES (false, NULL::boolean, true)', 'a target passes over voids, and on voids alone is unknown');

SELECT matches(outcome(format('SELECT %s', call)), pattern, call) FROM (VALUES
	($$ST_Viewshed('continent', ST_Buffer(centre(700, 600), 6000))$$,
		'^ERROR 54000: observer stands on more than 100000 cells'),
	($$ST_Viewshed('hills', ST_Force3D(ST_Buffer(centre(1, 1), 1e9), 9), observer_z => 'elevation')$$,
		'^ERROR 54000'),
	($$ST_Viewshed('hills', ST_MakeLine(centre(5, 5), centre(6, 5)))$$, '^ERROR 22023: .*NODATA'),
	($$ST_Viewshed('hills', ST_MakeLine(centre(40, 5), centre(60, 5)))$$, '^ERROR 22023: .*outside'),
	($$ST_Viewshed('hills', 'LINESTRING(1100 49900, NaN 49900)')$$, '^ERROR 22023: .*finite'),
	($$ST_Viewshed('hills', 'POLYGON Z ((1100 49900 1, 1200 49900 2, 1200 49800 1, 1100 49900 1))',
				   observer_z => 'height')$$, '^ERROR 22023: .*not level'),
	($$ST_Viewshed('hills', ST_Buffer(centre(9, 9), 50), output => 'pitch')$$, '^ERROR 22023: .*POINT')
) AS bad (call, pattern);
SELECT isnt(ST_Count(ST_Viewshed('continent', ST_GeneratePoints(ST_Buffer(centre(700, 600), 900), 5, 1),
								 max_distance => 100)), 0::bigint, 'as the hint says, a sample works');

SELECT * FROM finish();
ROLLBACK;
