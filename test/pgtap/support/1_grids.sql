-- Making rasters and reading them back.  Columns (x) and rows (y) count from 1, as in PostGIS.

-- Compiling these one-off queries would take longer than running them.
SELECT format('ALTER DATABASE %I SET jit = off', current_database()) \gexec
SET jit = off;

-- Messages are tested where they can be read: in test/server/ and test/sql/.
SELECT format('ALTER DATABASE %I SET client_min_messages = error', current_database()) \gexec
SET client_min_messages = error;

-- From 0 to bound - 1, and the same on every run.
CREATE FUNCTION noise(x integer, y integer, bound integer) RETURNS integer
IMMUTABLE RETURN abs(hashint4(x * 65536 + y) % bound);

CREATE FUNCTION raster_of(cells float8[], pixel_type text = '32BF', nodata float8 = -9999)
RETURNS raster
RETURN ST_SetValues(
	ST_AddBand(
		ST_MakeEmptyRaster(array_length(cells, 2), array_length(cells, 1), 1000, 50000, 30, -30, 0,
			0),
		pixel_type, nodata, nodata),
	1, 1, 1, cells);

-- A plane of 30 m cells.  The formula is SQL in x and y, and NULL for a void.
CREATE FUNCTION grid(
	width integer, height integer, formula text, pixel_type text = '32BF', nodata float8 = -9999)
RETURNS raster LANGUAGE plpgsql AS $$
DECLARE
	cells float8[];
BEGIN
	EXECUTE format(
		'SELECT array_agg(ARRAY(SELECT (%s)::float8 FROM generate_series(1, $1) x) ORDER BY y)
		 FROM generate_series(1, $2) y', formula)
	INTO cells USING width, height;
	RETURN raster_of(cells, pixel_type, nodata);
END $$;

-- Whole numbers give a cell's centre, also beyond the raster.
CREATE FUNCTION centre(rast raster, x float8, y float8) RETURNS geometry LANGUAGE sql AS $$
	SELECT ST_SetSRID(ST_MakePoint(upperleftx + (x - 0.5) * scalex + (y - 0.5) * skewx,
								   upperlefty + (x - 0.5) * skewy + (y - 0.5) * scaley), srid)
	FROM ST_MetaData(rast)
$$;

-- The same on the plane of grid().
CREATE FUNCTION centre(x float8, y float8) RETURNS geometry
IMMUTABLE RETURN ST_MakePoint(985 + 30 * x, 50015 - 30 * y);

-- The cells that are not NODATA, by their column and row in an aligned frame.
CREATE FUNCTION cells(rast raster, frame raster = grid(1, 1, '0'))
RETURNS TABLE (x integer, y integer, value float8) LANGUAGE sql AS $$
	SELECT columnx + (i::integer - 1) % width, rowy + (i::integer - 1) / width, v
	FROM ST_MetaData(rast), ST_WorldToRasterCoord(frame, centre(rast, 1, 1)),
		unnest(ST_DumpValues(rast, 1)) WITH ORDINALITY AS cell (v, i)
	WHERE v IS NOT NULL
$$;

-- Equal only if the georeference, the pixel type, NODATA and every cell are.
CREATE FUNCTION digest(rast raster) RETURNS text RETURN md5(ST_AsBinary(rast));

-- The same for only the cells in a corner of the given size, wherever it lies.
CREATE FUNCTION digest(rast raster, width integer, height integer) RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
	wkb bytea := ST_AsBinary(rast);
	pixel_size integer := CASE ST_BandPixelType(rast) WHEN '8BUI' THEN 1 WHEN '32BF' THEN 4 END;
	stride integer := ST_Width(rast) * pixel_size;
	first_pixel integer := length(wkb) - ST_Height(rast) * stride + 1;
BEGIN
	RETURN md5(string_agg(substr(wkb, first_pixel + y * stride, width * pixel_size), '' ORDER BY y))
	FROM generate_series(0, height - 1) y;
END $$;

-- A query's only value as text, or its error, so that one failure does not end a file.
CREATE FUNCTION outcome(query text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	result text;
BEGIN
	EXECUTE query INTO STRICT result;
	RETURN result;
EXCEPTION WHEN OTHERS THEN
	RETURN format('ERROR %s: %s', SQLSTATE, SQLERRM);
END $$;

-- The query has a row for each case, with a boolean column "wrong".  It passes only if there are
-- cases and every one is false, since no row or a NULL means that nothing was compared.
CREATE FUNCTION never(query text, description text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	cases bigint;
	faults text[];
BEGIN
	EXECUTE format(
		'SELECT count(*), array_agg(ROW(tried.*)::text) FILTER (WHERE wrong IS NOT FALSE)
		 FROM (%s) AS tried', query)
	INTO cases, faults;
	RETURN ok(cases > 0 AND faults IS NULL, description) || CASE
		WHEN cases = 0 THEN E'\n' || diag('The query has no rows, so nothing was tested.')
		WHEN faults IS NULL THEN ''
		ELSE E'\n' || diag(format(E'%s of %s cases are wrong or NULL, such as:\n%s',
			cardinality(faults), cases, array_to_string(faults[:5], E'\n'))) END;
END $$;
