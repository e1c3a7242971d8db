-- Stores a viewshed of public.dem so that GDAL, and with it QGIS, opens it as one raster:
--
--   psql -v table=from_mast -v observer='SRID=4326;POINT(-84.25 36.6)' -v output=visible \
--        -f stored_result.sql
--   gdalinfo "PG:dbname=gis table=from_mast mode=2"

-- No primary key: from a table with one, an index and raster constraints, GDAL 3.6 returns
-- nothing but NODATA when its first read is of the whole raster.
CREATE TABLE :"table" (rid serial, rast raster NOT NULL);

INSERT INTO :"table" (rast)
SELECT ST_ViewshedTiles('public.dem', :'observer'::geometry, observer_height => 30,
	max_distance => 5000, output => :'output', tile_size => 128);

-- GDAL fetches tiles through the index, and reads extent, CRS and NODATA from the constraints.
CREATE INDEX ON :"table" USING gist (ST_ConvexHull(rast));
SELECT AddRasterConstraints(:'table'::name, 'rast'::name);
