-- However a DEM is cut into tiles, the cells are the same.
BEGIN;
SELECT plan(68);

SELECT never($$SELECT clean, clean LIKE 'ERROR%' AS wrong FROM samples$$,
	'the clean DEMs have answers');

CREATE FUNCTION cut(rast raster, x integer, y integer, width integer, height integer) RETURNS raster
RETURN ST_Clip(rast, ST_Envelope(ST_Collect(centre(x - 0.5, y - 0.5),
											centre(x + width - 0.5, y + height - 0.5))));

SELECT same_cells(description, tiles) FROM (VALUES
	('256 x 256', 'SELECT ST_Tile($1, 256, 256)'),
	('one cell over a page', 'SELECT ST_Tile($1, 257, 255)'),
	('padded', 'SELECT ST_Tile($1, 128, 128, true, -9999)'),
	('one-row tiles', 'SELECT ST_Tile($1, ST_Width($1), 1)'),
	('one-column tiles', 'SELECT ST_Tile($1, 1, ST_Height($1))'),
	('one-cell slivers', 'SELECT ST_Tile($1, ST_Width($1) - 1, ST_Height($1) - 1)'),
	('backwards', 'SELECT t FROM ST_Tile($1, 21, 13) WITH ORDINALITY tile (t, i) ORDER BY i DESC'),
	('shuffled', 'SELECT t FROM ST_Tile($1, 19, 11) t ORDER BY digest(t)'),
	('empty tiles dropped', 'SELECT t FROM ST_Tile($1, 16, 16) t WHERE ST_Count(t) > 0'),
	('duplicates', 'SELECT ST_Tile($1, 100, 10) FROM generate_series(1, 2)'),
	('two tilings at once', 'SELECT ST_Tile($1, 100, 10) UNION ALL SELECT ST_Tile($1, 13, 77)'),
	('files that share a row and a column',
		'SELECT cut($1, x, y, CASE x WHEN 1 THEN 11 ELSE 600 END, CASE y WHEN 1 THEN 9 ELSE 600 END)
		 FROM unnest(ARRAY[1, 11]) x, unnest(ARRAY[1, 9]) y'),
	('origins that differ by rounding',
		'SELECT ST_SetUpperLeft(t, ST_UpperLeftX(t) + (i % 3 - 1) * 1e-7,
								ST_UpperLeftY(t) - i % 2 * 1e-7)
		 FROM ST_Tile($1, 20, 15) WITH ORDINALITY tile (t, i)'),
	('cell sizes that differ by rounding',
		'SELECT ST_SetScale(t, 30 + i % 2 * 1e-13, -30)
		 FROM ST_Tile($1, 20, 150) WITH ORDINALITY tile (t, i)'),
	('NULL, empty and bandless rasters',
		'VALUES (NULL), (ST_MakeEmptyRaster(0, 0, 0, 0, 1)),
			(ST_MakeEmptyRaster($1)), ($1), (NULL)')
) AS tiling (description, tiles);

SELECT same_cells('one-cell tiles', 'SELECT ST_Tile($1, 1, 1)', only_sample => 'hills');

-- The sample is the greatest of its copies, in either order.
SELECT same_cells(description || ', ' || direction, format(
	'SELECT t FROM (VALUES (1, $1), (2, ST_Reclass($1, 1, %L, ''16BSI'', -9999))) copy (i, t)
	 ORDER BY i %s',
	reclassing, direction))
FROM unnest('{ASC, DESC}'::text[]) direction, (VALUES
	('under a lower copy', '[1-200]:0'), ('under a copy of voids', '[500-600]:0')
) AS overlap (description, reclassing);
SELECT same_cells('two copies that fill each other''s voids', $$
	SELECT ST_Reclass($1, 1, reclassing, '16BSI', -9999)
	FROM unnest(ARRAY['[0-60]:0-60', '[61-200]:61-200']) reclassing$$);

CREATE TABLE far_apart AS
SELECT rast FROM hills UNION ALL SELECT ST_SetUpperLeft(rast, 1000 + 30 * 3000, 50000) FROM hills;
SELECT is(digest(ST_Viewshed('far_apart', centre(11, 9), 900, algorithm => algorithm)),
		  digest(ST_Viewshed((SELECT ST_Union(rast) FROM far_apart), centre(11, 9), 900,
							 algorithm => algorithm)), algorithm || ': missing tiles are voids')
FROM algorithms;

-- Mirrored storage: the same ground, with rows or columns in the other order.
CREATE FUNCTION mirrored(rast raster, flip_x boolean, flip_y boolean) RETURNS raster LANGUAGE sql
	AS $$
	SELECT ST_SetGeoReference(
		raster_of(array_agg(line ORDER BY CASE WHEN flip_y THEN -y ELSE y END)),
		1000 + 30 * ST_Width(rast) * flip_x::integer,
			50000 - 30 * ST_Height(rast) * flip_y::integer,
		30 - 60 * flip_x::integer, 60 * flip_y::integer - 30, 0, 0)
	FROM (SELECT (i - 1) / ST_Width(rast), array_agg(v ORDER BY CASE WHEN flip_x THEN -i ELSE i END)
		  FROM unnest(ST_DumpValues(rast, 1)) WITH ORDINALITY AS cell (v, i) GROUP BY 1)
				AS lines (y, line)
$$;
CREATE TABLE mirrors AS
SELECT description, sample, mirrored(rast, flip_x, flip_y) AS dem
FROM samples, (VALUES ('south-up', false, true), ('upside down', true, true))
	AS m (description, flip_x, flip_y);

SELECT is(ST_AsBinary(ST_Normalize(ST_ViewshedPolygon(dem, observer, 40, algorithm => algorithm)))
		  = ST_AsBinary(ST_Normalize(ST_ViewshedPolygon(rast, observer, 40,
				algorithm => algorithm))),
		  true, format('%s, %s: %s', description, algorithm, sample))
FROM mirrors JOIN samples USING (sample), algorithms;

CREATE TABLE rotated AS
SELECT ST_Tile(ST_SetGeoReference(rast, 1000, 50000, 24, -24, 18, 18), 90, 70) AS rast
	FROM mountains;
SELECT is(answers('rotated', centre(turned, 262, 140), width, height), clean, 'rotated tiles')
FROM samples, ST_SetGeoReference(rast, 1000, 50000, 24, -24, 18, 18) AS turned
WHERE sample = 'mountains';

SELECT * FROM finish();
ROLLBACK;
