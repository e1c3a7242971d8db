-- Shapes that are vast, far away, bent or across the antimeridian, as observers, targets, screens
-- and areas.  The right cells come from the other direction: each cell is taken to the shape's SRID.
BEGIN;
SELECT plan(20);
SET client_min_messages = error;
SET jit = off;

CREATE TABLE dems AS
SELECT dem, placed(grid(12, 12, '100'), srid, x, y, step, step) AS rast FROM (VALUES
	('denver', 4326, -105.006, 40.006, 0.001),
	('denver_east', 4326, 254.994, 40.006, 0.001),
	('fiji', 4326, 179.994, -16.994, 0.001),
	('fiji_utm', 32760, 818850, 8118600, 100),
	('alps', 32633, 499410, 4983550, 100),
	('europe', 3035, 4321000, 3210000, 100),
	('south_pole', 3031, -610, 590, 100),
	('plane', 0, -5.7, 6.1, 1)) AS d (dem, srid, x, y, step);
DO $$DECLARE d text; BEGIN
	FOR d IN SELECT dem FROM dems LOOP
		EXECUTE format('CREATE TABLE %I AS SELECT ST_Tile(rast, 6, 6) AS rast FROM dems WHERE dem = %L', d, d);
	END LOOP;
END $$;
CREATE TABLE squares AS
SELECT dem, y * 100 + x AS id, centre(rast, x, y) AS middle, ST_PixelAsPolygon(rast, x, y) AS square
FROM dems, generate_series(1, 12) x, generate_series(1, 12) y;

CREATE FUNCTION box(float8, float8, float8, float8, integer = 4326) RETURNS geometry
RETURN ST_MakeEnvelope($1, $2, $3, $4, $5);
CREATE FUNCTION line(float8, float8, float8, float8, integer = 4326) RETURNS geometry
RETURN ST_SetSRID(ST_MakeLine(ST_Point($1, $2), ST_Point($3, $4)), $5);

-- "meant" is what a shape stands for, where PostGIS's predicates would read it otherwise.
CREATE TABLE cases (name text, dem text, shape geometry, covers text, meant geometry);
INSERT INTO cases VALUES
	('a box in Asia', 'denver', box(74, 39, 76, 41), 'none', NULL),
	('a line in Asia', 'denver', line(74, 40.0002, 76, 40.0002), 'none', NULL),
	('190 degrees wide', 'denver', box(-110, 39, 80, 41), 'all', NULL),
	('190 degrees wide, the other way', 'denver', box(80, 39, 255.0002, 41), 'some', NULL),
	('the other convention', 'denver_east', box(-105.0002, 39, 80, 41), 'some', NULL),
	('the world', 'denver_east', box(-180, -90, 180, 90), 'all', NULL),
	('nearly the world', 'denver', box(-179.9, -80, 179.9, 80), 'all', NULL),
	('the world with a hole', 'denver',
		ST_Difference(box(-180, -90, 180, 90), box(-105.002, 39.998, -104.998, 40.003)), 'some', NULL),
	('the world in Mercator', 'denver', box(-20037508, -2e7, 20037508, 4865942, 3857), 'some', NULL),
	('huge numbers in UTM', 'denver', box(500010, -1e12, 1e12, 1e12, 32613), 'some', NULL),
	('a parallel', 'denver', line(-180, 40.0002, 180, 40.0002), 'some', NULL),
	('the world, over its seam', 'fiji', box(-180, -90, 180, 90), 'all', NULL),
	('past 180', 'fiji', box(179.998, -18, 190, -16), 'some', NULL),
	('past -180', 'fiji', box(-190, -18, -179.998, -16), 'some', NULL),
	('split at 180', 'fiji', ST_Collect(box(179.998, -18, 180, -16), box(-180, -18, -179.997, -16)), 'some', NULL),
	('jumping at 180', 'fiji', box(179.998, -17.002, -179.997, -16.997), 'some',
		box(179.998, -17.002, 180.003, -16.997)),
	('the world, on UTM over its seam', 'fiji_utm', box(-180, -90, 180, 90), 'all', NULL),
	('past 180, on UTM', 'fiji_utm', box(179.998, -40, 230, 10), 'some', NULL),
	('a line jumping at 180', 'fiji_utm', line(179.998, -17, -179.997, -16.999), 'some',
		line(179.998, -17, 180.003, -16.999)),
	('a band round the world', 'alps', box(-180, 44.998, 180, 45.002), 'some', NULL),
	('a wall round the world', 'alps', line(-180, 45.001, 180, 45.001), 'some', NULL),
	('a long parallel', 'alps', line(12, 45.001, 18, 45.001), 'some', NULL),
	('a bent edge', 'alps', box(12, 44, 18, 45.001), 'some', NULL),
	('a line to where UTM fails', 'alps', line(15.001, 45, 105, 0), 'some', NULL),
	('a polygon to where UTM fails', 'alps', box(15.002, 0, 105, 60), 'some', NULL),
	('a dense world', 'alps', ST_Segmentize(box(-180, -90, 180, 90), 1), 'all', NULL),
	('beyond the poles', 'alps', box(15.002, -1e12, 16, 1e12), 'some', NULL),
	('the far side', 'alps', box(-170, -10, -160, 10), 'none', NULL),
	('the antipodes', 'europe', ST_Segmentize(box(-171, -53, -169, -51), 0.01), 'none', NULL),
	('a polar cap', 'south_pole', box(-180, -90, 180, -89.996), 'some', NULL),
	('a polar sector', 'south_pole', box(10, -90, 130, -60), 'some', NULL),
	('a tall strip', 'plane', box(1, -1e12, 2, 1e12, 0), 'some', NULL),
	('a huge slanting edge', 'plane', 'POLYGON((-2e12 -1e12, 2e12 1e12, 0 1e13, -2e12 -1e12))', 'some', NULL),
	('a huge slanting line', 'plane', line(-2e300, -1e300, 2e300, 1e300, 0), 'some', line(-20, -10, 20, 10, 0));

CREATE FUNCTION in_srid(geometry, integer) RETURNS geometry
RETURN CASE $2 WHEN 0 THEN $1 ELSE ST_Transform($1, $2) END;
CREATE FUNCTION holds(shape geometry, middle geometry, square geometry) RETURNS boolean
LANGUAGE sql AS $$
	SELECT bool_or(ST_Intersects(shape, ST_Translate(place, turn, 0)))
	FROM in_srid(CASE ST_Dimension(shape) WHEN 2 THEN middle ELSE square END, ST_SRID(shape)) AS place,
		unnest(CASE ST_SRID(shape) WHEN 4326 THEN '{-360, 0, 360}'::float8[] ELSE '{0}' END) AS turn
$$;
ALTER TABLE cases ADD ids integer[];
UPDATE cases c SET ids = ARRAY(
	SELECT id FROM squares s
	WHERE s.dem = c.dem AND CASE
		-- A square on the antimeridian comes back from ST_Transform as a band round the world.
		WHEN dem = 'fiji_utm' AND ST_Dimension(shape) = 1
			THEN ST_Intersects(square, ST_Transform(meant, 32760))
		ELSE holds(coalesce(meant, shape), middle, square) END
	ORDER BY id);
SELECT never($$SELECT name, cardinality(ids), covers <> CASE cardinality(ids)
				   WHEN 0 THEN 'none' WHEN 144 THEN 'all' ELSE 'some' END AS wrong FROM cases$$,
			 'each shape covers as much as it is meant to');

-- With a range of a centimetre, an observer has only its own cell in range.
CREATE FUNCTION as_observer(c cases) RETURNS integer[] RETURN ARRAY(
	SELECT target_id::integer FROM ST_Intervisibility(c.dem, ARRAY[ST_Observer(c.shape)],
		ARRAY(SELECT ST_Target(middle, id) FROM squares WHERE dem = c.dem), 0.01) ORDER BY 1);
CREATE FUNCTION as_target(c cases) RETURNS integer[] RETURN ARRAY(
	SELECT observer_id::integer FROM ST_Intervisibility(c.dem,
		ARRAY(SELECT ST_Observer(middle, id) FROM squares WHERE dem = c.dem),
		ARRAY[ST_Target(c.shape)], 0.01) ORDER BY 1);
CREATE FUNCTION as_area(c cases) RETURNS integer[] RETURN ARRAY(
	SELECT id FROM ST_HorizonAngle(c.dem, 0, area => c.shape) AS tile, squares
	WHERE dem = c.dem AND ST_Intersects(ST_ConvexHull(tile), middle) AND ST_Value(tile, middle) IS NOT NULL
	ORDER BY 1);
CREATE TABLE screen (geom geometry, height float8);
CREATE INDEX ON screen USING gist (geom);
CREATE FUNCTION as_screen(c cases) RETURNS integer[] LANGUAGE plpgsql AS $$
BEGIN
	DELETE FROM screen;
	INSERT INTO screen VALUES (c.shape, 10);
	RETURN ARRAY(
		SELECT id FROM squares, LATERAL (
			SELECT middle AS other FROM squares o WHERE o.dem = c.dem AND o.id <> squares.id LIMIT 1) o,
			ST_SightProfile(ST_Terrain(c.dem::regclass, screens => 'screen'), middle, other)
		WHERE dem = c.dem AND distance = 0 AND top = 110 ORDER BY 1);
END $$;
SELECT never(format('SELECT name, cardinality(got), got <> ids AS wrong FROM cases c, %s AS got', call), call)
FROM unnest(ARRAY['as_observer(c)', 'as_target(c)', 'as_screen(c)']) AS call;
SELECT never($$SELECT name, as_area(c) <> ids AS wrong FROM cases c WHERE ST_Dimension(shape) = 2$$, 'as_area(c)');

SELECT isnt(ST_IsVisible('denver', ST_Point(-105, 40, 4326), box(74, 39, 76, 41)), true,
			'a box in Asia is not seen from Denver');
SELECT ok(ST_IsVisible('denver', ST_Point(-105, 40, 4326), box(-110, 39, 80, 41)),
		  'but a polygon that reaches there from Denver is');
SELECT ok(ST_IsVisible('plane', ST_Point(0, 0), box(1, -1e12, 1.1, 1e12, 0)),
		  'a tall strip between the centres stands on one cell');
SELECT matches(outcome($$SELECT ST_IsVisible(ST_Terrain('plane', sea_level => 0), ST_Point(0, 0),
					   'POLYGON((-1e12 -1e12, 1e12 1e12, 1e12 1000000000000.01, -1e12 -1e12))')$$),
			   '^ERROR 54000: target spans more than', 'a sliver over the open sea is not scanned without end');

-- With the sea and no range, a screen could matter anywhere.
DELETE FROM screen;
INSERT INTO screen VALUES (box(15.002, 0, 105, 60), 10);
SELECT is(digest(ST_Viewshed(ST_Terrain('alps', screens => 'screen', sea_level => 0), middle)),
		  digest(ST_Viewshed(ST_Terrain('alps', screens => 'screen'), middle)), 'but a viewshed needs only what is near the DEM')
FROM squares WHERE dem = 'alps' AND id = 101;
UPDATE screen SET geom = box(1, -1e12, 2, 1e12, 0);
SELECT matches(outcome($$SELECT count(*) FROM ST_Horizon(ST_Terrain('plane', screens => 'screen', sea_level => 0), ST_Point(0, 0))$$),
			   '^ERROR 22023: .*too large for an unlimited range', 'a skyline cannot do with an endless screen');
SELECT is((SELECT distance FROM ST_Horizon(ST_Terrain('plane', screens => 'screen', sea_level => 0), ST_Point(0, 0),
										   max_distance => 1000, step => 90) WHERE azimuth = 90), 2::float8, 'until it has a range');

CREATE TABLE mercator AS
SELECT placed(grid(36, 10, '100'), 3857, -20037508.34, 5e6, 20037508.34 / 18, 1e6) AS rast;
SELECT is((SELECT sum(ST_Count(tile)) FROM ST_HorizonAngle('mercator', 0, 1000, area => box(-180, -90, 180, 90)) AS tile),
		  360::numeric, 'the world is an area for a DEM that fills the width of its projection');

CREATE TABLE lost (geom geometry);
INSERT INTO lost VALUES (line(105, 0, 105.1, 0)), (line(15, 45, 15, 147)), (box(10, 100, 11, 101)),
	(ST_Point(1, 1, 990001)), (line(1, 1, 2, 2, 990001)), (box(1, 1, 2, 2, 990001));
SELECT never($$
	SELECT ST_AsEWKT(geom), digest(ST_CumulativeViewshed('alps', ARRAY[ST_Observer(geom), ST_Observer(middle)]))
		<> digest(ST_CumulativeViewshed('alps', ARRAY[ST_Observer(middle)])) AS wrong
	FROM lost, squares WHERE dem = 'alps' AND id = 505$$, 'an observer that cannot be transformed is left out');
SELECT never($$
	SELECT ST_AsEWKT(geom), ARRAY(SELECT target_id FROM ST_Intervisibility('alps', ARRAY[ST_Observer(middle)],
		ARRAY[ST_Target(geom), ST_Target(middle)]) WHERE visible IS NOT NULL) <> '{2}' AS wrong
	FROM lost, squares WHERE dem = 'alps' AND id = 505$$, 'such a target gets no answer');
SELECT never($$
	SELECT ST_AsEWKT(geom), outcome(format('SELECT ST_Viewshed(''alps'', %L::geometry)', geom))
		!~ '^ERROR 22023: observer at .* cannot be transformed' AS wrong FROM lost$$,
	'outside an array it is an error');
SELECT matches(outcome(format('SELECT ST_SkyView(''alps'', area => %L)', area)),
			   '^ERROR 22023: (area cannot be transformed|SRID 990001 is not in)', ST_AsEWKT(area))
FROM unnest(ARRAY[box(10, 100, 11, 101), box(1, 1, 2, 2, 990001)]) AS area;

-- The edges of a small shape stay straight between its transformed vertices.
SELECT never(format($$
	SELECT i, %1$s(ROW('', 'alps', shape, '', NULL, NULL)::cases)
		<> %1$s(ROW('', 'alps', ST_Transform(shape, 32633), '', NULL, NULL)::cases) AS wrong
	FROM generate_series(1, 6) i,
		ST_Rotate(box(14.9, 44.9, 15.1, 45.001), i, ST_Point(15, 45)) AS shape$$, use),
	'a small shape has the cells of its ST_Transform: ' || use)
FROM unnest('{as_observer, as_area}'::text[]) AS use;

SELECT * FROM finish();
ROLLBACK;
