-- On each server that holds the whole DEM, in public.dem, and takes a share of the work.
--
-- postgres_fdw cannot call a function on another server, but it can write a table and read a
-- view there.  So the arguments are a row, and the view is the call.

CREATE TABLE viewshed_job (
	worker integer NOT NULL,
	observers geometry NOT NULL,
	observer_height float8 NOT NULL,
	max_distance float8,
	start_azimuth float8 NOT NULL,
	end_azimuth float8 NOT NULL
);

-- The DEM is named with its schema, because postgres_fdw leaves only pg_catalog on the path.
CREATE VIEW viewshed_result AS
SELECT worker,
	ST_Viewshed('public.dem', observers, observer_height => observer_height,
		max_distance => max_distance, start_azimuth => start_azimuth,
		end_azimuth => end_azimuth) AS rast
FROM viewshed_job;
