-- The words of each kind of error.  Their SQLSTATEs are in test/pgtap/errors.sql.
\set SHOW_CONTEXT never
CREATE FUNCTION pg_temp.tile(x float8, y float8, size float8 = 30,
	srid integer = 32633) RETURNS raster
RETURN ST_SetValue(
	ST_AddBand(ST_MakeEmptyRaster(4, 4, x, y, size, -size, 0, 0, srid), '16BSI'::text, 10, -1), 4,
		4, -1);
CREATE TABLE dem AS SELECT pg_temp.tile(500000, 5200000) AS rast;
\set here '''POINT(500010 5199990)'''

-- Observers
SELECT ST_Viewshed('dem', ST_Point(5199990, 500010, 32633));
SELECT ST_Viewshed('dem', 'POINT(15 47)');
SELECT ST_Viewshed(rast, ST_Point(500200, 5199990, 32633)) FROM dem;
SELECT ST_Viewshed('dem', 'MULTIPOINT(500010 5199990, 500110 5199890)');
SELECT ST_ViewshedPoints('dem', 'LINESTRING(0 0, 1 1)');
SELECT ST_Viewshed(ST_SetSRID(rast, 0), ST_Point(15, 47, 4326)) FROM dem;
SELECT ST_Viewshed('dem', :here, observer_z => 'height');
SELECT ST_Viewshed('dem', 'MULTIPOINT(500010 5199990, 500040 5199990)', output => 'pitch');

-- Options
SELECT ST_Viewshed('dem', :here, observer_height => 'NaN');
SELECT ST_Viewshed('dem', :here, max_distance => -1);
SELECT ST_Viewshed('dem', :here, min_distance => 900, max_distance => 100);
SELECT ST_Viewshed('dem', :here, start_azimuth => 90, end_azimuth => 90);
SELECT ST_Viewshed('dem', :here, algorithm => 'r3');
SELECT ST_Viewshed('dem', :here, model => 'cells');
SELECT ST_Viewshed('dem', :here, band => 2);

-- Relations
CREATE VIEW no_raster AS SELECT 1 AS id;
CREATE VIEW two_rasters AS SELECT rast, rast AS "Bare earth" FROM dem;
CREATE VIEW no_tiles AS SELECT rast FROM dem WHERE false;
SELECT ST_Viewshed('missing', :here);
SELECT ST_Viewshed('no_raster', :here);
SELECT ST_Viewshed('two_rasters', :here);
SELECT ST_Viewshed('dem', :here, rast_column => 'tile');
SELECT ST_Viewshed('no_tiles', :here);
SELECT AddViewshedSummary('no_tiles');

-- Tiles
CREATE TABLE stray AS SELECT pg_temp.tile(500120, 5200000, srid => 32634) AS rast;
CREATE VIEW mosaic AS TABLE dem UNION ALL TABLE stray;
SELECT ST_Viewshed('mosaic', :here);
UPDATE stray SET rast = pg_temp.tile(500120, 5200000, size => 10);
SELECT ST_Viewshed('mosaic', :here);
UPDATE stray SET rast = pg_temp.tile(500130, 5200000);
SELECT ST_Viewshed('mosaic', :here);
UPDATE stray SET rast = pg_temp.tile(500000, 2200000);
SELECT ST_Viewshed('mosaic', :here);
SET viewshed.max_cells = 100000;
SELECT ST_ViewshedTiles('mosaic', :here);
RESET viewshed.max_cells;
SELECT ST_Viewshed(pg_temp.tile(0, 90, 1, 4326), 'POINT(0.5 89.5)');

DROP VIEW mosaic, no_raster, no_tiles, two_rasters;
DROP TABLE dem, stray;
