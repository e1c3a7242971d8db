-- On the coordinator: spreads viewsheds over servers that have run worker.sql.  It needs no DEM.
--
--   SELECT add_worker('west'), add_worker('east');
--   SELECT viewshed_in_batches(ST_Collect(geom), 30, 10000) FROM masts;
--   SELECT viewshed_in_sectors(ST_Point(-84.25, 36.6, 4326), 30);

CREATE SCHEMA spread;
CREATE TABLE spread.worker (number integer PRIMARY KEY, server name NOT NULL UNIQUE);

CREATE TABLE spread.job (
	worker integer,
	observers geometry,
	observer_height float8,
	max_distance float8,
	start_azimuth float8,
	end_azimuth float8
) PARTITION BY LIST (worker);

-- A scan of this table starts the scans of all its partitions before it waits for any.
CREATE TABLE spread.result (worker integer, rast raster) PARTITION BY LIST (worker);

-- Workers are numbered from 0.
CREATE FUNCTION add_worker(server name) RETURNS integer LANGUAGE plpgsql AS $$
DECLARE
	number integer := (SELECT count(*) FROM spread.worker);
	side text;
BEGIN
	INSERT INTO spread.worker VALUES (number, server);
	FOREACH side IN ARRAY ARRAY['job', 'result'] LOOP
		EXECUTE format(
			'CREATE FOREIGN TABLE spread.%I PARTITION OF spread.%I FOR VALUES IN (%s) '
			'SERVER %I OPTIONS (schema_name ''public'', table_name %L)',
			side || '_' || number, side, number, server, 'viewshed_' || side);
	END LOOP;
	RETURN number;
END $$;

CREATE FUNCTION spread.worker_count() RETURNS integer LANGUAGE plpgsql STABLE AS $$
DECLARE
	workers integer := (SELECT count(*) FROM spread.worker);
BEGIN
	IF workers = 0 THEN
		RAISE object_not_in_prerequisite_state USING
			MESSAGE = 'there are no workers', HINT = 'Call add_worker for each server.';
	END IF;
	RETURN workers;
END $$;

-- Runs the jobs that this transaction has written.  They are deleted before it commits, so no
-- other session ever sees them, and a failure leaves none behind.
CREATE FUNCTION spread.run_jobs() RETURNS raster[] LANGUAGE plpgsql AS $$
DECLARE
	results raster[] := ARRAY(SELECT rast FROM spread.result);
BEGIN
	DELETE FROM spread.job;
	RETURN results;
END $$;

-- How many of the observers see each cell, as 32BUI.  Each worker takes every n-th observer.
CREATE FUNCTION viewshed_in_batches(
	observers geometry, observer_height float8 = 1.75, max_distance float8 = NULL)
RETURNS raster LANGUAGE sql
BEGIN ATOMIC
	INSERT INTO spread.job
	SELECT coalesce(path[1], 0) % spread.worker_count() AS worker, ST_Collect(geom),
		observer_height, max_distance, 0, 360
	FROM ST_Dump(observers)
	GROUP BY worker;

	-- A sum may not fit the pixel type of its terms, so they are widened first.
	SELECT ST_Union(ST_Reclass(rast, 1, '[0-1000000000]:0-1000000000', '32BUI', 4294967295), 'SUM')
	FROM unnest(spread.run_jobs()) AS rast;
END;

-- One viewshed, of which each worker takes an equal sector.
CREATE FUNCTION viewshed_in_sectors(
	observer geometry, observer_height float8 = 1.75, max_distance float8 = NULL)
RETURNS raster LANGUAGE plpgsql AS $$
DECLARE
	workers integer := spread.worker_count();
BEGIN
	-- Several observers' sectors would overlap.
	IF ST_NumGeometries(observer) > 1 THEN
		RAISE invalid_parameter_value USING
			MESSAGE = 'observer must be one point', HINT = 'Use viewshed_in_batches for several.';
	END IF;
	INSERT INTO spread.job
	SELECT number, observer, observer_height, max_distance,
		360.0 * number / workers, 360.0 * (number + 1) / workers
	FROM spread.worker;

	-- Sectors share only the observer's cell, on which they agree.
	RETURN (SELECT ST_Union(rast, 'MAX') FROM unnest(spread.run_jobs()) AS rast);
END $$;
