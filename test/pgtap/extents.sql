-- The georeference of a result, and its tiles.
BEGIN;
SELECT plan(69);

CREATE FUNCTION box(rast raster) RETURNS integer[] LANGUAGE sql AS $$
	SELECT ARRAY[(upperleftx - 1000) / 30 + 1, (50000 - upperlefty) / 30 + 1, width,
		height]::integer[]
	FROM ST_MetaData(rast)
$$;

SELECT never($$
	SELECT scene, algorithm,
		ST_MetaData(viewshed_of(s, m, 'visible')) IS DISTINCT FROM ST_MetaData(dem) AS wrong
	FROM scenes s, methods m$$,
	'a result has the georeference of its DEM');
SELECT is(ST_BandPixelType(result) || ' ' || ST_BandNoDataValue(result)::float4,
	'32BF -3.4028235e+38', output)
FROM unnest('{height, elevation, pitch}'::text[]) output,
	ST_Viewshed('hills', centre(11, 9), output => output) result;

CREATE TABLE projected AS SELECT ST_SetSRID(rast, 32633) AS rast FROM hill_tiles;
SELECT is(outcome(format(query, '''projected'', centre(11, 9)')), '32633', 'SRID: ' || query)
FROM unnest(ARRAY[
	'SELECT ST_SRID(ST_Viewshed(%s))', 'SELECT ST_SRID(ST_ViewshedTiles(%s))',
	'SELECT ST_SRID(ST_ViewshedPolygon(%s))',
		'SELECT DISTINCT ST_SRID(geom) FROM ST_ViewshedPoints(%s)',
	'SELECT DISTINCT ST_SRID(geom) FROM ST_Horizon(%s)',
	'SELECT ST_SRID(obstruction) FROM ST_LineOfSight(%s, centre(23, 1))']) query;

-- Each box is a first column and row, a width and a height.
CREATE TABLE holed AS
SELECT rast FROM hill_tiles WHERE (box(rast))[1] <> 15;
CREATE TABLE indexed AS TABLE holed;
CREATE INDEX ON indexed USING gist (ST_ConvexHull(rast));

SELECT is(box(ST_Viewshed(dem, observer, max_distance => range)), expected::integer[],
		  description || ': ' || dem)
FROM unnest('{hills, hill_tiles, holed, indexed}'::text[]) dem, (VALUES
	('no range', centre(11, 9), NULL, '{1, 1, 23, 17}'),
	('a range beyond the DEM', centre(11, 9), 1e6, '{1, 1, 23, 17}'),
	('a range of whole cells', centre(11, 9), 90, '{8, 6, 7, 7}'),
	('a range just short of them', centre(11, 9), 89, '{9, 7, 5, 5}'),
	('a range of 0', centre(11, 9), 0, '{11, 9, 1, 1}'),
	('a range in a corner', centre(2, 16), 90, '{1, 13, 5, 5}'),
	('a range that ends where tiles may be missing', centre(11, 9), 180, '{5, 3, 13, 13}'),
	('two observers', ST_Collect(centre(4, 4), centre(12, 9)), 60, '{2, 2, 13, 10}')
) AS call (description, observer, range, expected);
SELECT is(box(ST_Viewshed('hill_tiles', centre(11, 9), start_azimuth => 10, end_azimuth => 20)),
		  '{1, 1, 23, 17}', 'a sector does not cut the extent');
SELECT is(box(ST_Viewshed('hill_tiles', ST_Force3D(centre(-2, 9), 99), max_distance => 150,
						  observer_z => 'elevation')),
		  '{1, 4, 3, 11}', 'an observer off the DEM does not widen it');
SELECT ok(ST_IsEmpty(ST_Viewshed('hill_tiles', ST_Force3D(centre(-99, 9), 99), max_distance => 150,
								 observer_z => 'elevation')), 'and out of its range gets no cells');

CREATE TABLE tiled AS
SELECT dem, observer, output, size, tile
FROM (VALUES ('hill_tiles', centre(11, 9), '{1, 2, 7, 23, 256, 1000}'::integer[]),
			 ('hill_tiles', ST_Collect(centre(1, 1), centre(20, 9)), '{5}'),
			 ('mountain_tiles', centre(262, 140), '{100, 257}')) AS call (dem, observer, sizes),
	unnest(sizes) size, unnest('{visible, height}'::text[]) output,
	ST_ViewshedTiles(dem, observer, 40, 0, 4500, 70, 30, 300, output => output,
		tile_size => size) tile;

SELECT is(
	(SELECT md5(array_agg(cell ORDER BY x, y)::text) FROM unnest(tiles) tile, cells(tile) cell),
	(SELECT md5(array_agg(cell ORDER BY x, y)::text)
	 FROM cells(ST_Viewshed(dem, observer, 40, 0, 4500, 70, 30, 300, output => output)) cell),
	format('%s of %s in tiles of %s equals the one raster', output, dem, size))
FROM (SELECT dem, observer, output, size, array_agg(tile) AS tiles FROM tiled GROUP BY 1, 2, 3, 4)
	AS call;
SELECT never($$SELECT dem, size, box(tile), ST_Count(tile) = 0 AS wrong FROM tiled$$,
	'no tile is all NODATA');
SELECT never($$
	SELECT dem, size, box(tile), greatest(ST_Width(tile), ST_Height(tile)) > size AS wrong
	FROM tiled$$,
	'none is larger than tile_size');
SELECT never($$
	SELECT dem, size, count(DISTINCT ((box(tile))[1] % size, (box(tile))[2] % size)) > 1
		OR NOT bool_and(ST_SameAlignment(tile, rast)) AS wrong
	FROM tiled, hills GROUP BY dem, size$$, 'they form one regular grid');
SELECT is(max(ST_Width(tile)), 256, 'the default size is 256')
FROM ST_ViewshedTiles('mountains', centre(262, 140)) tile;
SELECT is_empty($$SELECT ST_ViewshedTiles('hills', centre(11, 9), min_distance => 5000)$$,
				'nothing in range, no tiles');
SELECT is(count(*), 23::bigint * 17 - 5, 'a tile of hidden cells is kept')
FROM ST_ViewshedTiles('hills', centre(11, 9), tile_size => 1);

SELECT * FROM finish();
ROLLBACK;
