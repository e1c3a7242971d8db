-- On each server that holds the whole DEM and takes a share of the work.
--
-- postgres_fdw cannot call a function on another server, but it can write a table and read a
-- view there.  So the arguments are a row, and the view is the call.

CREATE TABLE viewshed_job (
	worker integer NOT NULL,  -- this server's number, from 0
	workers integer NOT NULL,
	function text NOT NULL,
	terrain jsonb NOT NULL,   -- the arguments of ST_Terrain; "ground" is public.dem unless given
	options jsonb NOT NULL,   -- those of the function
	observers viewshed_observer[],
	share_by text
);

-- Named arguments, each after a comma.  Names and values are quoted, so none can become SQL.
CREATE FUNCTION viewshed_arguments(arguments jsonb) RETURNS text
RETURN (SELECT coalesce(string_agg(format(', %I => %L', key, value), ''), '')
		FROM jsonb_each_text(arguments));

-- The DEM's grid and extent, as an empty raster of 1 x 1 at its first cell, and its size in cells.
CREATE FUNCTION viewshed_frame(
	terrain jsonb, OUT frame raster, OUT width integer, OUT height integer)
LANGUAGE plpgsql AS $$
BEGIN
	EXECUTE format($query$
		WITH tiles AS MATERIALIZED (SELECT (ST_MetaData(%I)).* FROM %s),
		sample AS MATERIALIZED (
			SELECT *, scalex * scaley - skewx * skewy AS area FROM tiles WHERE width > 0 LIMIT 1),
		extent AS (
			SELECT min(x) AS x0, min(y) AS y0,
				max(x + tiles.width) AS x1, max(y + tiles.height) AS y1
			FROM tiles, sample s, float8mi(tiles.upperleftx, s.upperleftx) dx,
				float8mi(tiles.upperlefty, s.upperlefty) dy,
				round((dx * s.scaley - dy * s.skewx) / area) x,
				round((dy * s.scalex - dx * s.skewy) / area) y
			HAVING count(DISTINCT (tiles.srid, tiles.scalex::float4, tiles.scaley::float4))
				FILTER (WHERE tiles.width > 0) = 1)
		SELECT ST_MakeEmptyRaster(1, 1, upperleftx + x0 * scalex + y0 * skewx,
								  upperlefty + x0 * skewy + y0 * scaley,
								  scalex, scaley, skewx, skewy, srid), x1 - x0, y1 - y0
		FROM sample, extent$query$,
		coalesce(terrain ->> 'rast_column', 'rast'), (terrain ->> 'ground')::regclass)
	INTO frame, width, height;
	IF frame IS NULL THEN
		RAISE data_exception USING MESSAGE = 'work is shared only on a DEM with tiles on one grid';
	END IF;
END $$;

-- A box, given in cells from the frame's corner.
CREATE FUNCTION viewshed_box(frame raster, x0 float8, y0 float8, x1 float8, y1 float8)
RETURNS geometry
RETURN (SELECT ST_Affine(ST_MakeEnvelope(x0, y0, x1, y1, srid),
						 scalex, skewx, skewy, scaley, upperleftx, upperlefty)
		FROM ST_MetaData(frame));

CREATE FUNCTION viewshed_in_srid(geom geometry, srid integer) RETURNS geometry
RETURN CASE WHEN ST_SRID(geom) = 0 THEN ST_SetSRID(geom, srid) ELSE ST_Transform(geom, srid) END;

-- The row of the grid that a geometry's middle lies in, from 0.
CREATE FUNCTION viewshed_row(frame raster, geom geometry) RETURNS integer
RETURN CASE WHEN NOT ST_IsEmpty(geom) THEN
	ST_WorldToRasterCoordY(frame, ST_Centroid(viewshed_in_srid(geom, ST_SRID(frame)))) - 1 END;

-- This worker's equal share of the rows of a map.
CREATE FUNCTION viewshed_share_of_map(job viewshed_job) RETURNS geometry LANGUAGE plpgsql AS $$
DECLARE
	dem record := viewshed_frame(job.terrain);
	area geometry := viewshed_in_srid((job.options ->> 'area')::geometry, ST_SRID(dem.frame));
	first bigint := 0;
	rows bigint := dem.height;
	margin float8 := 0;
	strip geometry;
BEGIN
	IF area IS NOT NULL THEN
		-- An area may give its longitudes the other way round the planet.
		margin := 1e8;
		SELECT greatest(min(y), 0), least(max(y) + 1, dem.height) - greatest(min(y), 0)
		INTO first, rows FROM ST_DumpPoints(area), viewshed_row(dem.frame, geom) y;
	END IF;
	strip := viewshed_box(dem.frame, -margin, first + rows * job.worker / job.workers,
						  dem.width + margin, first + rows * (job.worker + 1) / job.workers);
	RETURN CASE WHEN area IS NULL THEN strip ELSE ST_CollectionExtract(
		ST_Intersection(ST_MakeValid(area, 'method=structure'), strip), 3) END;
END $$;

-- Could an observer see into a box?  It errs on the side of yes.
CREATE FUNCTION viewshed_may_reach(geom geometry, range float8, box geometry) RETURNS boolean
RETURN CASE WHEN range IS NULL THEN true
	WHEN ST_SRID(box) = 0 THEN ST_DWithin(geom, box, range)
	ELSE ST_DWithin(ST_Transform(geom, 4326)::geography, ST_Transform(box, 4326)::geography,
					1.01 * range) END;

-- This worker's tiles of a cumulative viewshed, numbered from the DEM's corner.
CREATE FUNCTION viewshed_share_of_view(job viewshed_job, dem text)
RETURNS TABLE (tile_column integer, tile_row integer, rast raster) LANGUAGE plpgsql AS $$
DECLARE
	grid record := viewshed_frame(job.terrain);
	side integer := coalesce((job.options ->> 'tile_size')::integer, 256);
	tile_rows integer[];
	first_row integer := 0;
	end_row integer := ceil(grid.height::float8 / side);
	strip geometry;
	mine viewshed_observer[];
	pixel_type text;
BEGIN
	tile_rows := ARRAY(SELECT y / side FROM unnest(job.observers), viewshed_row(grid.frame, geom) y
					   WHERE y IS NOT NULL ORDER BY y);

	-- The others' observers become NULL, so that positions, which are the default ids, stay.
	IF job.share_by = 'area' THEN
		IF job.worker > 0 THEN
			first_row := tile_rows[1 + cardinality(tile_rows) * job.worker / job.workers];
		END IF;
		end_row := coalesce(tile_rows[1 + cardinality(tile_rows) * (job.worker + 1) / job.workers],
							end_row);
		strip := viewshed_box(grid.frame, -2, first_row * side - 2,
							  grid.width + 2, end_row * side + 2);
		strip := ST_Segmentize(strip, ST_Perimeter(strip) / 400);
		mine := ARRAY(
			SELECT CASE WHEN viewshed_may_reach(
				viewshed_in_srid((o).geom, ST_SRID(strip)),
				coalesce((o).max_distance, (job.options ->> 'max_distance')::float8), strip)
			THEN o END
			FROM (SELECT unnest(job.observers) AS o) AS given);
	ELSE
		-- Neighbours go to the same worker, so that few tiles have to be combined.
		mine := ARRAY(
			SELECT CASE WHEN job.worker + 1 = ntile(job.workers) OVER by_row THEN o END
			FROM (SELECT unnest(job.observers) AS o, generate_subscripts(job.observers, 1) AS i)
				AS given
			WINDOW by_row AS (ORDER BY viewshed_row(grid.frame, (o).geom), i)
			ORDER BY i);
	END IF;

	-- Tiles are cut from the corner of the observers' ranges.  One more observer, on the DEM's
	-- first cell and with nothing in range, gives all workers the same corner.
	mine := mine || ST_Observer(ST_Centroid(viewshed_box(grid.frame, 0, 0, 1, 1)), elevation => 1e6,
								min_distance => 1e-6, max_distance => 1e-6);

	-- Counts take the type that all the observers together need.
	IF lower(coalesce(job.options ->> 'output', 'visible')) = 'visible' THEN
		pixel_type := CASE WHEN cardinality(tile_rows) < 255 THEN '8BUI'
						   WHEN cardinality(tile_rows) < 65535 THEN '16BUI' ELSE '32BUI' END;
	END IF;

	FOR rast IN EXECUTE format('SELECT ST_CumulativeViewshedTiles($1, $2 %s)',
							   viewshed_arguments(job.options)) USING dem, mine LOOP
		SELECT (columnx - 1) / side, (rowy - 1) / side INTO tile_column, tile_row
		FROM ST_WorldToRasterCoord(grid.frame, ST_PixelAsCentroid(rast, 1, 1));
		CONTINUE WHEN tile_row < first_row OR tile_row >= end_row;
		IF ST_BandPixelType(rast) <> pixel_type THEN
			rast := ST_Reclass(rast, 1, '[0-1000000000]:0-1000000000', pixel_type,
							   2 ^ rtrim(pixel_type, 'BUI')::integer - 1);
		END IF;
		RETURN NEXT;
	END LOOP;
END $$;

-- postgres_fdw leaves only pg_catalog on the path, so this function brings its own.
CREATE FUNCTION viewshed_run(job viewshed_job)
RETURNS TABLE (tile_column integer, tile_row integer, rast raster)
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
	name text := lower(job.function);
	dem text;
BEGIN
	job.terrain := '{"ground": "public.dem"}' || job.terrain;
	EXECUTE format('SELECT ST_Terrain(%s)', substr(viewshed_arguments(job.terrain), 3)) INTO dem;

	IF name = 'st_cumulativeviewshedtiles' THEN
		RETURN QUERY SELECT * FROM viewshed_share_of_view(job, dem);
		RETURN;
	ELSIF name IN ('st_visibilityindex', 'st_horizonangle', 'st_skyview',
				   'st_shadow', 'st_sunhours') THEN
		job.options := job.options || jsonb_build_object('area', viewshed_share_of_map(job)::text);
	ELSIF name <> 'st_viewshed' THEN
		RAISE invalid_parameter_value USING MESSAGE = format('%s cannot be shared', job.function);
	END IF;
	RETURN QUERY EXECUTE format('SELECT NULL::integer, NULL::integer, %I($1 %s)',
								name, viewshed_arguments(job.options)) USING dem;
END $$;

CREATE VIEW viewshed_result AS
SELECT job.worker, tile.* FROM viewshed_job AS job, viewshed_run(job) AS tile;
