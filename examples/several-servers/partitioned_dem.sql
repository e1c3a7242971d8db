-- On the coordinator: one DEM whose tiles lie on the servers "west" and "east".  Each has its
-- part in a table public.dem, loaded with raster2pgsql -I.

CREATE TABLE whole_dem (rid integer, rast raster, region text) PARTITION BY LIST (region);

-- Each server's table needs the partition key too:
--   ALTER TABLE dem ADD region text NOT NULL DEFAULT 'west';
CREATE FOREIGN TABLE dem_west PARTITION OF whole_dem FOR VALUES IN ('west')
	SERVER west OPTIONS (schema_name 'public', table_name 'dem');
CREATE FOREIGN TABLE dem_east PARTITION OF whole_dem FOR VALUES IN ('east')
	SERVER east OPTIONS (schema_name 'public', table_name 'dem');
