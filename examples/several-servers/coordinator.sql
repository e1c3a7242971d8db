-- On the coordinator: spreads work over servers that have run worker.sql.  It needs no DEM.
--
--   SELECT add_worker('west'), add_worker('east');
--   SELECT spread_map('ST_SkyView', '{"max_distance": 10000, "directions": 16}');
--   SELECT spread_viewshed(array_agg(ST_Observer(geom, id, 30))) FROM masts;

CREATE SCHEMA spread;
CREATE TABLE spread.worker (number integer PRIMARY KEY, server name NOT NULL UNIQUE);

CREATE TABLE spread.job (
	worker integer,
	workers integer,
	function text,
	terrain jsonb,
	options jsonb,
	observers viewshed_observer[],
	share_by text
) PARTITION BY LIST (worker);

-- A scan of this table starts the scans of all its partitions before it waits for any.
CREATE TABLE spread.result (worker integer, tile_column integer, tile_row integer, rast raster)
PARTITION BY LIST (worker);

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
CREATE FUNCTION spread.run_jobs() RETURNS SETOF spread.result LANGUAGE plpgsql AS $$
BEGIN
	RETURN QUERY TABLE spread.result;
	DELETE FROM spread.job;
END $$;

-- The tiles of any map.  Each worker takes a strip of its rows, so there is nothing to combine.
-- "options" holds the function's arguments by name, and "terrain" those of ST_Terrain.
CREATE FUNCTION spread_map(
	function text, options jsonb = '{}', area geometry = NULL, terrain jsonb = '{}')
RETURNS SETOF raster LANGUAGE sql
BEGIN ATOMIC
	INSERT INTO spread.job
	SELECT number, workers, function, terrain, jsonb_build_object('area', area::text) || options
	FROM spread.worker_count() AS workers, spread.worker;

	SELECT rast FROM spread.run_jobs();
END;

-- The tiles of any cumulative viewshed.  By 'observers', each is swept once and the tiles that
-- several workers return are combined.  By 'area', each worker takes a strip of the tiles and all
-- observers that can reach it.  'nearest' cannot be combined, so it is shared by area.
CREATE FUNCTION spread_viewshed(
	observers viewshed_observer[], options jsonb = '{}', share_by text = NULL, terrain jsonb = '{}')
RETURNS SETOF raster LANGUAGE plpgsql AS $$
DECLARE
	output text := lower(coalesce(options ->> 'output', 'visible'));
BEGIN
	share_by := coalesce(share_by, CASE output WHEN 'nearest' THEN 'area' ELSE 'observers' END);
	IF share_by <> 'area' AND (share_by <> 'observers' OR output = 'nearest') THEN
		RAISE invalid_parameter_value USING
			MESSAGE = format('output %L cannot be shared by %L', output, share_by),
			HINT = 'Share by ''area'', or any output but ''nearest'' by ''observers''.';
	END IF;
	INSERT INTO spread.job
	SELECT number, workers, 'ST_CumulativeViewshedTiles', terrain, options, observers, share_by
	FROM spread.worker_count() AS workers, spread.worker;

	RETURN QUERY
	SELECT CASE WHEN cardinality(parts) = 1 THEN parts[1] ELSE (
		SELECT ST_Union(part, CASE WHEN output IN ('visible', 'weight') THEN 'SUM' ELSE 'MIN' END)
		FROM unnest(parts) AS part) END
	FROM (SELECT array_agg(rast ORDER BY worker) AS parts FROM spread.run_jobs()
		  GROUP BY tile_row, tile_column) AS tiles;
END $$;

-- For results small enough to be one raster: how many of the observers see each cell, as 32BUI.
-- Each worker takes every n-th observer.
CREATE FUNCTION viewshed_in_batches(
	observers geometry, observer_height float8 = 1.75, max_distance float8 = NULL)
RETURNS raster LANGUAGE sql
BEGIN ATOMIC
	INSERT INTO spread.job
	SELECT coalesce(path[1], 0) % spread.worker_count() AS worker, spread.worker_count(),
		'ST_Viewshed', '{}',
		jsonb_build_object('observer', ST_Collect(geom)::text, 'observer_height', observer_height,
						   'max_distance', max_distance)
	FROM ST_Dump(observers)
	GROUP BY worker;

	-- A sum may not fit the pixel type of its terms, so they are widened first.
	SELECT ST_Union(ST_Reclass(rast, 1, '[0-1000000000]:0-1000000000', '32BUI', 4294967295), 'SUM')
	FROM spread.run_jobs();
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
	SELECT number, workers, 'ST_Viewshed', '{}', jsonb_build_object(
		'observer', observer::text, 'observer_height', observer_height,
		'max_distance', max_distance,
		'start_azimuth', 360.0 * number / workers, 'end_azimuth', 360.0 * (number + 1) / workers)
	FROM spread.worker;

	-- Sectors share only the observer's cell, on which they agree.
	RETURN (SELECT ST_Union(rast, 'MAX') FROM spread.run_jobs());
END $$;
