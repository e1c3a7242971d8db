-- A surface and screens block, while observers and targets stay on the ground.
BEGIN;
SELECT plan(46);

SET LOCAL viewshed.max_workers = 0;

CREATE FUNCTION located(rast raster) RETURNS raster RETURN ST_SetSRID(
	ST_SetUpperLeft(rast, ST_UpperLeftX(rast) + 499000, ST_UpperLeftY(rast) + 5e6), 32633);
CREATE FUNCTION located(geom geometry) RETURNS geometry
RETURN ST_SetSRID(ST_Translate(geom, 499000, 5e6), 32633);

-- Its coordinates are columns and rows, whole at the centres of cells.
CREATE FUNCTION drawn(wkt text) RETURNS geometry
RETURN ST_Affine(wkt::geometry, 30, 0, 0, -30, 985, 50015);

CREATE TABLE canopy AS
SELECT ST_Tile(grid(23, 17, 'CASE WHEN x > 3 AND noise(x, y, 3) = 0 OR (x, y) = (13, 8)
							 THEN 55 + noise(y, x, 30) END'), 6, 9) AS rast;
CREATE TABLE woods (geom geometry, height numeric);
INSERT INTO woods SELECT drawn(wkt), height FROM (VALUES
	('POLYGON((1.2 1.3, 8.6 2.1, 7.1 7.7, 1.2 1.3), (5.4 2.6, 6.6 2.6, 6.6 4.6, 5.4 2.6))', 12.1),
	('POLYGON((6.5 1.5, 9.5 1.5, 9.5 3.5, 6.5 3.5, 6.5 1.5))', 20),
	('POLYGON((10.5 8.5, 11.5 8.5, 11.5 9.5, 10.5 9.5, 10.5 8.5))', 4),
	('POLYGON((2.4 10.3, 8.7 15.4, 8.7 10.3, 2.4 15.4, 2.4 10.3))', 7),
	('MULTIPOLYGON(((14.5 1.5, 18.5 1.5, 18.5 4.5, 14.5 4.5, 14.5 1.5)),
				   ((16.5 2.5, 20.5 2.5, 20.5 6.5, 16.5 6.5, 16.5 2.5)))', 9),
	('POLYGON((12.1 12.1, 12.3 12.1, 12.3 12.3, 12.1 12.1))', 99),
	('CURVEPOLYGON(CIRCULARSTRING(18.2 14, 21.8 14, 18.2 14))', 6),
	('LINESTRING Z(13.1 16.2 5, 16.3 9.1 5, 40 7.9 5)', 8),
	('GEOMETRYCOLLECTION(POINT(10.4 6.4), POINT EMPTY, POINT(-5 -5))', 15),
	('POINT(12 10)', 0), ('POINT(12 11)', NULL), ('POLYGON EMPTY', 5), (NULL, 5))
		AS wood (wkt, height);

CREATE TABLE screened AS
SELECT x, y, max(height)::float8 AS height
FROM generate_series(1, 23) x, generate_series(1, 17) y, woods,
	LATERAL (SELECT ST_MakeValid(geom) FROM ST_Dump(ST_ForceSFS(geom))) AS member (part)
WHERE ST_Intersects(part, CASE WHEN ST_Dimension(part) = 2 THEN centre(x, y)
							   ELSE ST_Expand(centre(x, y), 15) END)
GROUP BY x, y;

-- What blocks and what is stood on, worked out cell by cell.
CREATE TABLE raised AS
SELECT dem, x, y, ground,
	greatest(ground, ground + CASE WHEN has_screens THEN screened.height END,
			 CASE WHEN has_surface THEN surface.value * factor + shift END) AS top
FROM (VALUES
	(ST_Terrain('hill_tiles', screens => 'woods'), false, true, 1, 0, NULL::float8),
	(ST_Terrain('hill_tiles', surface => 'canopy'), true, false, 1, 0, NULL),
	(ST_Terrain('hill_tiles', 'canopy', 'woods', 45.1, z_factor => 1.1, z_offset => -20),
		true, true, 1.1::float8, -20, 45.1)) AS terrain (dem, has_surface, has_screens, factor, shift, sea)
	CROSS JOIN generate_series(1, 23) x CROSS JOIN generate_series(1, 17) y
	LEFT JOIN (SELECT cell.* FROM hills, cells(rast) cell) AS bare USING (x, y)
	LEFT JOIN (SELECT cell.* FROM canopy, cells(rast) cell) AS surface USING (x, y)
	LEFT JOIN screened USING (x, y),
	LATERAL (SELECT greatest(bare.value * factor + shift, sea)) AS levelled (ground);
CREATE TABLE needs AS
SELECT dem, model, x, y, needed + top - raised.ground AS needed
FROM (SELECT dem, raster_of(array_agg(line ORDER BY y), '64BF') AS rast
	  FROM (SELECT dem, y, array_agg(top ORDER BY x) AS line FROM raised GROUP BY 1, 2) AS lines
	  GROUP BY dem) AS tops
	JOIN (SELECT dem, ground + 9 AS eye FROM raised WHERE (x, y) = (11, 9)) AS eyes USING (dem)
	CROSS JOIN models
	CROSS JOIN brute_force(rast, 11, 9, eye, model) cell JOIN raised USING (dem, x, y)
WHERE raised.ground IS NOT NULL;
ANALYZE needs;

SELECT never(format($$
	SELECT *,
		(seen.value = (needed < 2)::integer AND abs(heights.value - greatest(needed, 0)) < 1e-4)
			IS NOT TRUE AS wrong
	FROM (SELECT * FROM needs WHERE (dem, model) = (%1$L, %2$L)) AS wanted
		FULL JOIN cells(ST_Viewshed(%1$L, centre(11, 9), 9, 2, model => %2$L, algorithm => %3$L))
			AS seen USING (x, y)
		FULL JOIN cells(ST_Viewshed(%1$L, centre(11, 9), 9, model => %2$L, algorithm => %3$L,
									output => 'height')) AS heights USING (x, y)$$, dem, model, algorithm),
	format('%s, %s: %s', algorithm, model, dem))
FROM methods, (SELECT DISTINCT dem FROM raised) AS terrain WHERE exact;
SELECT never($$
	SELECT *, visible IS DISTINCT FROM needed < 2 AS wrong
	FROM needs, ST_LineOfSight(dem, centre(11, 9), centre(x, y), 9, 2, model => model)
	WHERE (x + y) % 7 = 0$$,
	'sight lines agree');
SELECT never($$
	SELECT dem, ST_AsText(geom), elevation, (dem, ST_X(geom), ST_Y(geom), elevation)
		NOT IN (SELECT dem, ST_X(centre(x, y)), ST_Y(centre(x, y)), ground FROM raised) AS wrong
	FROM (SELECT DISTINCT dem FROM raised) AS terrain, ST_ViewshedPoints(dem, centre(11, 9), 99)$$,
	'elevations are the ground''s');

-- Screens in any SRID, and in several.
CREATE TABLE land AS SELECT located(rast) AS rast FROM hills;
CREATE TABLE same_srid AS
SELECT located(ST_ForceSFS(geom)) AS geom, height FROM woods WHERE height > 0;
CREATE TABLE typed AS
SELECT ST_Transform(ST_Force2D(geom), 4326)::geometry(Geometry, 4326) AS geom, height
FROM same_srid;
CREATE TABLE assorted AS
SELECT CASE height::integer % 3 WHEN 0 THEN ST_SetSRID(geom, 0)
	ELSE ST_Transform(geom, (ARRAY[3857, 32634])[height::integer % 3]) END AS "Shape", height::real
FROM same_srid WHERE height <> 12.1
UNION ALL SELECT geom, height FROM same_srid WHERE height = 12.1;
CREATE FUNCTION view_past(screens regclass, range float8 = NULL) RETURNS text
RETURN digest(ST_Viewshed(ST_Terrain('land', screens => screens), located(centre(11, 9)), 30,
						  max_distance => range));
SELECT isnt(view_past('same_srid'), digest(ST_Viewshed('land', located(centre(11, 9)), 30)),
			'screens change the view');
SELECT is(view_past(screens, range), view_past('same_srid', range), format('%s %s', screens, range))
FROM unnest('{typed, assorted}'::regclass[]) screens, unnest('{NULL, 200}'::float8[]) range;

-- On both sides of the antimeridian, and beyond the DEM where voids are filled.
CREATE TABLE dateline AS
SELECT ST_SetSRID(ST_SetGeoReference(grid(20, 3, '0'), 179.99, 0.0015, 0.001, -0.001, 0, 0), 4326);
CREATE TABLE fences AS
VALUES ('SRID=4326;LINESTRING(-179.9955 -1, -179.9955 1)'::geometry, 5),
	('SRID=4326;LINESTRING(179.5005 -1, 179.5005 1)', 500);
ALTER TABLE fences RENAME column2 TO height;
SELECT is(ST_IsVisible(ST_Terrain('dateline', screens => 'fences', sea_level => 0),
					   'POINT(179.9955 0)', ST_Point(longitude, 0), curvature => false), visible,
		  'a fence and a target at ' || longitude)
FROM (VALUES (-179.9965, true), (-179.9925, false), (179.6, true), (179.4, false))
	AS target (longitude, visible);

CREATE TABLE coarse_canopy AS
SELECT ST_SetGeoReference(grid(9, 9, '500'), 1400, 50000, 45, -45, 0, 0) AS rast;
SELECT matches(outcome($$SELECT ST_Viewshed(ST_Terrain('hills', 'coarse_canopy'), centre(11, 9))$$),
			   '^ERROR 22000: the surface is on another grid.*resample',
				'a surface on another grid');
SELECT is(ST_IsVisible(ST_Terrain('hills', 'coarse_canopy', resample => true), centre(11, 9),
					   centre(x, 9), 200), x < 14, 'blocks with resample, at column ' || x)
FROM unnest('{12, 20}'::integer[]) x;
SELECT lives_ok(
	$$SELECT ST_Viewshed(ST_Terrain('hills', 'coarse_canopy'), centre(3, 9), 2, 0, 90)$$,
	'and does not matter out of range');

CREATE TABLE second_band AS
SELECT ST_AddBand(ST_AddBand(ST_MakeEmptyRaster(rast), '8BUI'::text), rast) AS heights FROM hills;
SELECT is(answers(ST_Terrain('second_band', 'canopy', band => 2, rast_column => 'heights'),
				  centre(11, 9), 23, 17),
		  answers(ST_Terrain('hills', 'canopy'), centre(11, 9), 23, 17),
		  'a surface with one band and one column needs neither named');

CREATE VIEW no_screens AS SELECT * FROM woods WHERE false;
SELECT is(answers(ST_Terrain('hills', screens => 'no_screens'), observer, width, height), clean,
		  'an empty table screens nothing')
FROM samples WHERE sample = 'hills';

CREATE FUNCTION refusal(screens text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
	DROP VIEW IF EXISTS faulty;
	EXECUTE 'CREATE VIEW faulty AS SELECT ' || screens;
	RETURN outcome($q$SELECT ST_Viewshed(ST_Terrain('hills', NULL, 'faulty'), centre(11, 9))$q$);
END $$;
SELECT matches(refusal(screens), pattern, screens) FROM (VALUES
	('centre(2, 2), -1 AS height', '^ERROR 22023: the height .* out of range: -1'),
	('centre(2, 2), ''NaN''::float8 AS height', '^ERROR 22023: the height .* out of range: NaN'),
	('centre(2, 2), 1 AS tallness', '^ERROR 42703: .*no column "height"'),
	('1 AS height', '^ERROR 42703: .*no geometry column'),
	('centre(2, 2) a, centre(2, 2) b, 1 AS height', '^ERROR 42702: .*several geometry columns'),
	('ST_MakeLine(centre(2, 2), ST_Point(''Infinity'', 0)), 1 AS height',
		'^ERROR 22023: .*not finite'),
	('located(centre(2, 2)), 1 AS height', '^ERROR 22023: .*SRID 32633, but the DEM has none')
) AS bad (screens, pattern);

SELECT doesnt_match(refusal('centre(900, 900), -1 AS height'), '^ERROR',
	'out of range, none matters');

SELECT * FROM finish();
ROLLBACK;
