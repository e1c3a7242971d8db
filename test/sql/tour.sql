-- Each function once, on a plain with a wall and a void.  Cells are 10 m, and (1005, 25) is the
-- centre of the first cell of the middle row.
\pset format unaligned
CREATE TEMPORARY TABLE dem AS
SELECT ST_Tile(ST_SetValues(
	ST_AddBand(ST_MakeEmptyRaster(7, 5, 1000, 50, 10), '16BSI'::text, 0, -32768), 1, 1, 1,
	'{{0, 0, 0, 0, 0, 0,  NULL},
	  {0, 0, 0, 0, 0, 0,  0},
	  {0, 0, 4, 0, 0, 0, 12},
	  {0, 0, 4, 0, 0, 0,  0},
	  {0, 0, 0, 0, 0, 0,  0}}'::float8[]), 3, 3) AS rast;
\set eye '''POINT(1005 25)'', observer_height => 2, curvature => false'

CREATE FUNCTION pg_temp.draw(rast raster) RETURNS SETOF text LANGUAGE sql AS $$
	SELECT string_agg(lpad(coalesce(round(ST_Value(rast, x, y))::text, '.'), 4), '' ORDER BY x)
	FROM generate_series(1, ST_Width(rast)) x, generate_series(1, ST_Height(rast)) y
	GROUP BY y ORDER BY y
$$;

SELECT pg_temp.draw(ST_Viewshed('dem', :eye));
SELECT pg_temp.draw(ST_Viewshed('dem', :eye, output => 'height'));
SELECT pg_temp.draw(ST_Viewshed('dem', :eye, output => 'pitch'));
SELECT pg_temp.draw(ST_Viewshed('dem', :eye, max_distance => 40, end_azimuth => 90));
SELECT pg_temp.draw(ST_Viewshed('dem', 'MULTIPOINT(1005 25, 1065 25)'));

SELECT ST_UpperLeftX(tile) AS x, ST_UpperLeftY(tile) AS y, ST_Count(tile) AS cells
FROM ST_ViewshedTiles('dem', :eye, tile_size => 4) AS tile ORDER BY x, y;

SELECT ST_AsText(geom), elevation, distance, azimuth, round(pitch::numeric, 2) AS pitch
FROM ST_ViewshedPoints('dem', :eye, min_distance => 20, start_azimuth => 90, end_azimuth => 91)
ORDER BY distance;

SELECT ST_Area(seen), ST_NumGeometries(seen) FROM ST_ViewshedPolygon('dem', :eye) AS seen;

SELECT target_index, visible, distance, round(required_height::numeric, 2) AS required_height,
	ST_AsText(obstruction)
FROM ST_LineOfSight('dem', 'POINT(1005 25)', 'MULTIPOINT(1045 25, 1065 25)', 2, curvature => false)
ORDER BY target_index;

SELECT mast, ST_IsVisible('dem', 'POINT(1005 25)', 'POINT(1045 25)', 2, mast, curvature => false)
FROM (VALUES (6), (6.01)) AS target (mast);

SELECT azimuth, round(pitch::numeric, 2) AS pitch, distance, ST_AsText(geom)
FROM ST_Horizon('dem', :eye, step => 90);

SELECT pg_temp.draw(ST_Viewshed('dem', 'LINESTRING(1005 25, 1005 5)', curvature => false));
SELECT pg_temp.draw(ST_Viewshed(ST_Terrain('dem', sea_level => 3), :eye));

CREATE TEMPORARY VIEW posts AS
SELECT ARRAY[ST_Observer('POINT(1005 25)', 7, height => 2), ST_Observer('POINT(1055 15)', 8)] AS eyes;
SELECT pg_temp.draw(ST_CumulativeViewshed('dem', eyes, output => 'nearest')) FROM posts;
SELECT best.* FROM posts, ST_BestObservers('dem', eyes, 2) AS best;
SELECT observer_id, visible, round(required_height::numeric, 2) AS required_height
FROM posts, ST_Intervisibility('dem', eyes, ARRAY[ST_Target('POINT(1045 25)')]) ORDER BY observer_id;
SELECT distance, top, sight_line, clearance
FROM ST_SightProfile('dem', 'POINT(1005 25)', 'POINT(1045 25)', 2, 8, curvature => false);
