-- However elevations and voids are stored, the cells are the same.
BEGIN;
SELECT plan(73);


-- The same terrain, with voids stored as the given value.
CREATE FUNCTION recoded(rast raster, pixel_type text, void float8,
	declared boolean = true) RETURNS raster
RETURN ST_SetBandNoDataValue(
	ST_SetValues(ST_AddBand(ST_MakeEmptyRaster(rast), pixel_type), 1, 1, 1,
				 array_replace(ST_DumpValues(rast, 1), NULL, void)),
	CASE WHEN declared THEN void END);

SELECT same_cells(format('%s with NODATA %s', pixel_type, void),
				  format('SELECT recoded($1, %L, %L)', pixel_type, void))
FROM (VALUES
	('8BSI', '-128'), ('8BUI', '0'), ('8BUI', '255'), ('16BSI', '-32768'), ('16BSI', '32767'),
	('16BUI', '65535'), ('32BSI', '-2147483648'), ('32BUI', '4294967295'), ('32BF', '0'),
	('32BF', '1.70141e38'), ('32BF', '-3.402823e38'), ('32BF', 'NaN'),
		('64BF', '-1.7976931348623157e308'),
	('64BF', '1.70141e38'), ('64BF', 'NaN')
) AS form (pixel_type, void);

SELECT same_cells(description, tiles) FROM (VALUES
	('undeclared NaN', $$SELECT recoded($1, '32BF', 'NaN', false)$$),
	('NaN beside a declared value', $$SELECT ST_SetBandNoDataValue(recoded($1, '64BF', 'NaN'),
		-9999)$$),
	('infinity', $$SELECT recoded($1, '64BF', 'Infinity', false)$$),
	('minus infinity', $$SELECT recoded($1, '64BF', '-Infinity', false)$$),
	('below the sea', $$SELECT ST_Reclass($1, 1, '[0-120]:-120-0', '8BSI', 127)$$),
	('beyond the signed range', $$SELECT ST_Reclass($1, 1, '[0-120]:40000-40120', '16BUI', 0)$$),
	('tiles of different types and NODATA', $$
		SELECT recoded(t, (ARRAY['8BUI', '64BF', '16BSI', '32BF', '32BSI'])[i % 5 + 1], 125 + i % 3)
		FROM ST_Tile($1, 120, 4 + ST_Height($1) / 5) WITH ORDINALITY tile (t, i)$$),
	('a band flagged all NODATA', $$
		SELECT $1 UNION ALL
		SELECT ST_SetBandIsNoData(ST_AddBand(ST_MakeEmptyRaster($1), '16BSI'::text, 32767,
			32767))$$)
) AS form (description, tiles);

SELECT same_cells('scaled integers, with z_factor',
				  $$SELECT ST_Reclass($1, 1, '[0-128]:0-131072', '32BSI', -1)$$,
				  z_factor => 1 / 1024.0);
SELECT same_cells('the third of four bands', $$
	SELECT ST_AddBand(ST_AddBand(ST_AddBand(ST_AddBand(ST_MakeEmptyRaster(t), '8BUI'::text, 9),
											'64BF'::text, 500), t), '1BB'::text)
	FROM ST_Tile($1, 101, 13) t$$, band => 3);

SELECT is(digest(ST_Viewshed(grid(20, 20, formula, pixel_type, NULL), centre(9, 9), 0.5,
	output => 'height')),
		  digest(ST_Viewshed(grid(20, 20, formula), centre(9, 9), 0.5, output => 'height')),
				pixel_type)
FROM (VALUES ('1BB', 2), ('2BUI', 4), ('4BUI', 16)) AS small (pixel_type, bound),
	format('noise(x, y, %s)', bound) formula;

-- Single precision would round these walls to the same height.
SELECT is(ST_DumpValues(ST_Viewshed(raster_of(profile::float8[], pixel_type, NULL), centre(1, 1), 0,
									curvature => false, algorithm => algorithm), 1),
		  '{{1, 1, 0, 1}}', format('%s keeps the precision of %s', algorithm, pixel_type))
FROM algorithms, (VALUES
	('64BF', '{{8000, 8000.00001, 8000.00002, 8000.00004}}'),
	('32BSI', '{{100000000, 100000001, 100000002, 100000004}}'),
	('32BUI', '{{4000000000, 4000000001, 4000000002, 4000000004}}')) AS fine (pixel_type, profile);
SELECT is(ST_DumpValues(ST_Viewshed(raster_of('{{1, 0, 1}}', '16BSI', NULL), centre(1, 1)), 1),
		  '{{1, 1, 1}}', 'without a NODATA value, 0 is terrain');

CREATE TABLE stored (rast raster);
CREATE FUNCTION stored_with(option text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
	TRUNCATE stored;
	EXECUTE 'ALTER TABLE stored ALTER rast SET ' || option;
	INSERT INTO stored SELECT ST_Tile(recoded(rast, '32BF', -9999), 200, 200) FROM mountains;
	RETURN answers('stored', observer, width, height) FROM samples WHERE sample = 'mountains';
END $$;
SELECT is(stored_with(option), clean, option)
FROM samples, (
	SELECT 'COMPRESSION ' || unnest(enumvals) FROM pg_settings
		WHERE name = 'default_toast_compression'
	UNION ALL VALUES ('STORAGE MAIN'), ('STORAGE EXTERNAL')) AS storage (option)
WHERE sample = 'mountains';

SELECT * FROM finish();
ROLLBACK;
