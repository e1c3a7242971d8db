-- No cell of a map depends on the area, the tiling, the summary, memory or workers.
BEGIN;
SELECT plan(27);

CREATE TABLE calls (call) AS VALUES
	($$ST_VisibilityIndex(%L, 4000, directions => 5, %s)$$),
	($$ST_HorizonAngle(%L, 100, %s)$$),
	($$ST_SkyView(%L, 9000, 1, 5, 'radiative', %s)$$),
	($$ST_SunHours(%L, '2024-12-01', '2 hours', %s)$$);

CREATE FUNCTION whole_map(call text, dem text) RETURNS raster LANGUAGE plpgsql AS $$
DECLARE
	result raster;
BEGIN
	EXECUTE format('SELECT %s', format(call, dem, 'tile_size => 999')) INTO STRICT result;
	RETURN result;
END $$;

CREATE TABLE projected AS SELECT placed(rast, 32633, 300017, 6500003, 70, 70) AS rast
	FROM mountains;
CREATE TABLE geographic AS
SELECT placed(rast, 4326, 179.8, 61, 1 / 1200.0, 1 / 1200.0) AS rast FROM mountains;
CREATE TABLE clean (call text, dem text, map raster);
ALTER TABLE clean ALTER map SET STORAGE EXTERNAL;
INSERT INTO clean
SELECT call, dem, whole_map(call, dem) FROM calls, unnest('{projected, geographic}'::text[]) dem;

-- The largest tile, which sets where pages start, lies at an odd place.
CREATE FUNCTION retile(rast raster) RETURNS SETOF raster LANGUAGE sql AS $$
	SELECT ST_Tile(part, CASE WHEN ST_Width(part) = 477 THEN 211 ELSE 53 END, 91)
	FROM unnest(ARRAY[
		ST_Clip(rast, ST_MakeEnvelope(ST_X(centre(rast, 0, 0)), ST_Y(centre(rast, 0, 301)),
									  ST_X(centre(rast, 53.5, 0)), ST_Y(centre(rast, 0, 0)),
									  ST_SRID(rast))),
		ST_Clip(rast, ST_MakeEnvelope(ST_X(centre(rast, 53.5, 0)), ST_Y(centre(rast, 0, 301)),
									  ST_X(centre(rast, 531, 0)), ST_Y(centre(rast, 0, 0)),
									  ST_SRID(rast)))]) part
$$;
CREATE TABLE projected_tiles AS SELECT retile(rast) AS rast FROM projected;
CREATE TABLE geographic_tiles AS SELECT retile(rast) AS rast FROM geographic;
CREATE VIEW changes AS
SELECT call, dem,
	digest(whole_map(call, dem || '_tiles'), 530, 300) <> digest(map, 530, 300) AS wrong
FROM clean;

SELECT never('TABLE changes', 'another tiling');
SELECT AddViewshedSummary('projected_tiles'), AddViewshedSummary('geographic_tiles') \gset
SET LOCAL viewshed.work_mem = '4MB';
SELECT never('TABLE changes', 'the summary and the least memory');
RESET viewshed.work_mem;
SET LOCAL parallel_setup_cost = 0;
SELECT never('TABLE changes', 'workers');
RESET parallel_setup_cost;

-- A ring around the lake's edge, and two squares that overlap.
CREATE TABLE areas AS
SELECT dem, rast, ST_Collect(ARRAY[
	ST_Difference(ST_Buffer(centre(rast, 300, 130), 20.3 * size),
				  ST_Buffer(centre(rast, 295, 128), 9.1 * size)),
	ST_Expand(centre(rast, 250, 120), 4.2 * size), ST_Expand(centre(rast, 253, 123), 4.2 * size)])
	AS area
FROM (SELECT 'projected', rast FROM projected UNION ALL SELECT 'geographic', rast FROM geographic)
	AS dem (dem, rast), ST_PixelWidth(rast) size;
CREATE TABLE inside AS
SELECT dem, x, y FROM areas, ST_UnaryUnion(area) whole, ST_MetaData(rast),
	generate_series(240, 325) x, generate_series(105, 155) y
WHERE ST_Intersects(whole, ST_Point(upperleftx + (x - 0.5) * scalex,
	upperlefty + (y - 0.5) * scaley,
									srid));
CREATE TABLE clean_cells AS
SELECT call, dem, x + 239 AS x, y + 104 AS y, value
FROM clean, ST_Clip(map, ST_Envelope(ST_Collect(centre(map, 239.5, 104.5),
	centre(map, 325.5, 155.5)))) part,
	map_of(part);
ANALYZE inside, clean_cells;
SELECT results_eq(
	format($$SELECT x, y, value FROM areas, map_cells(%L, rast) WHERE dem = %L ORDER BY x, y$$,
		   format(call, dem || '_tiles', format('area => %L, tile_size => 37', area)), dem),
	format($$SELECT x, y, value FROM inside JOIN clean_cells USING (dem, x, y)
			 WHERE dem = %L AND call = %L ORDER BY x, y$$, dem, call),
	format('an area chooses centres and changes no value: %s', format(call, dem, '...')))
FROM calls, areas;

SELECT is((SELECT sum(ST_Count(tile)) FROM ST_HorizonAngle('projected', 0,
			   area => ST_Transform(area, 4326)) tile),
		  (SELECT sum(ST_Count(tile)) FROM ST_HorizonAngle('projected', 0, area => area) tile),
	'an area may be in another SRID') FROM areas WHERE dem = 'projected';
SELECT is((SELECT sum(ST_Count(tile)) FROM ST_HorizonAngle('geographic', 0, area => box) tile),
		  (SELECT sum(ST_Count(tile))
		   FROM ST_HorizonAngle('geographic', 0, area => ST_Transform(box, 3832)) tile),
	'and cross the antimeridian there')
FROM ST_MakeEnvelope(179.9, 60.8, 180.1, 60.85, 4326) box;
SELECT is((SELECT sum(ST_Count(tile)) FROM ST_HorizonAngle('projected', 0,
			   area => ST_MakeEnvelope(-180, -80, 180, 80, 4326)) tile),
		  (SELECT sum(ST_Count(tile)) FROM ST_HorizonAngle('projected', 0) tile),
	'and go round the world');
SELECT is((SELECT sum(ST_Count(tile)) FROM ST_HorizonAngle('hill_tiles', 0, area => area) tile),
		  cells::numeric, what)
FROM ST_Expand(centre(4.5, 12.5), 120) square, LATERAL (VALUES
	(ST_Collect(square, square), 64, 'members of an area that overlap count once'),
	(ST_MakePolygon(ST_MakeLine(ARRAY[centre(0.5, 8.5), centre(8.5, 12.5), centre(8.5, 8.5),
									  centre(0.5, 12.5), centre(0.5, 8.5)])), 16,
										'a bow tie has both halves')
) AS invalid (area, cells, what);
SELECT is_empty(format($$SELECT ST_SkyView('mountain_tiles', %s, area => %L)$$, range, area), what)
FROM unnest(ARRAY['NULL', '500']) range, (VALUES
	('POLYGON EMPTY'::geometry, 'an empty area has no tiles'),
	(ST_MakeEnvelope(-9e5, 0, -8e5, 1e3), 'nor has one off the DEM'),
	(ST_Expand(centre(9.5, 9.5), 5), 'nor one between centres'),
	(ST_Expand(centre(330, 120), 99), 'nor one on a void')) AS nothing (area, what);

-- A belt round the planet with one peak, just east of the antimeridian.
CREATE TABLE belt AS
SELECT ST_Tile(placed(grid(3600, 3, 'CASE x WHEN 2 THEN 5000 ELSE 0 END'), 4326, -180, 0.15, 0.1,
	0.1),
			   500, 3) AS rast;
SELECT results_eq(
	$$SELECT ST_Value(tile, place) FROM ST_HorizonAngle('belt', 90, 50e3) tile,
		unnest(ARRAY[ST_Point(179.95, 0, 4326), ST_Point(-180.05, 0, 4326)]) place
	  WHERE ST_Intersects(ST_ConvexHull(tile), place)$$,
	$$SELECT map_value('ST_HorizonAngle(''belt'', 90, 50e3, %s)', ST_Point(179.95, 0, 4326))
		AS angle
	  WHERE map_value('ST_HorizonAngle(''belt'', 90, 50e3, %s)', ST_Point(179.95, 0, 4326)) > 12$$,
	'rays go round the planet, with or without an area');

CREATE TABLE mixed AS TABLE mountain_tiles;
INSERT INTO mixed SELECT ST_SetUpperLeft(grid(5, 5, '1'), 17007, 50000);
SELECT throws_ok($$SELECT ST_SkyView('mixed', 500, area => ST_Expand(centre(525, 5), 50))$$,
	'22000',
	NULL, 'a tile in range on another grid is an error');
SELECT isnt_empty($$SELECT ST_SkyView('mixed', 500, area => ST_Expand(centre(500, 5), 50))$$,
	'and one out of range is not');

SELECT * FROM finish();
ROLLBACK;
