-- Reading maps of the whole terrain.  "call" is SQL for a call that returns tiles.

-- The cells of one tile that are not NODATA, by their own column and row.
CREATE FUNCTION map_of(tile raster) RETURNS TABLE (x integer, y integer, value float8)
LANGUAGE plpgsql AS $$
DECLARE
	width integer := ST_Width(tile);
BEGIN
	RETURN QUERY SELECT (i::integer - 1) % width + 1, (i::integer - 1) / width + 1, v
	FROM unnest(ST_DumpValues(tile, 1)) WITH ORDINALITY AS cell (v, i) WHERE v IS NOT NULL;
END $$;

CREATE FUNCTION map_cells(call text, frame raster = grid(1, 1, '0'))
RETURNS TABLE (x integer, y integer, value float8) LANGUAGE plpgsql AS $$
BEGIN
	RETURN QUERY EXECUTE format(
		'SELECT columnx + x - 1, rowy + y - 1, value
		 FROM %s AS tile, ST_WorldToRasterCoord($1, centre(tile, 1, 1)), map_of(tile)', call)
		USING frame;
END $$;

-- The value at the centre of a cell.  "call" has a %s where the area goes.
CREATE FUNCTION map_value(call text, place geometry) RETURNS float8
LANGUAGE plpgsql AS $$
DECLARE
	value float8;
BEGIN
	EXECUTE format('SELECT ST_Value(tile, 1, 1) FROM %s AS tile', format(call, 'area => $1'))
		INTO value USING ST_Expand(place, 0.01);
	RETURN value;
END $$;

-- The same cells, with their first corner and their size in another system.
CREATE FUNCTION placed(rast raster, srid integer, x float8, y float8, width float8, height float8)
RETURNS raster
RETURN ST_SetSRID(ST_SetUpperLeft(ST_SetScale(rast, width, -height), x, y), srid);
