-- Clean DEMs, to compare with the same terrain stored in other ways.

CREATE FUNCTION mountain(x integer, y integer) RETURNS float8 IMMUTABLE
RETURN CASE WHEN NOT (x BETWEEN 301 AND 370 AND y BETWEEN 90 AND 160) THEN
	60 + round(35 * sin(x / 42.2::float8) * cos(y / 23.9::float8)
			   + 15 * sin((13 * x + 9 * y) / 117::float8)) + noise(x, y, 3) END;

-- 530 x 300 cells: several of the 256-cell pages that the extension works in.  Its elevations fit
-- every pixel type of 8 bits or more, and it has a lake of voids and some lone ones.
CREATE TABLE mountains AS
SELECT grid(530, 300, 'CASE WHEN noise(y, x, 400) > 0 THEN mountain(x, y) END', '16BSI') AS rast;
CREATE TABLE mountain_tiles AS SELECT ST_Tile(rast, 100, 64) AS rast FROM mountains;

-- Digests of what each algorithm, and each way of reading a DEM, makes of one.
CREATE FUNCTION answers(
	dem text, observer geometry, width integer, height integer, band integer = 1,
	z_factor float8 = NULL)
RETURNS text LANGUAGE plpgsql AS $$
BEGIN
	RETURN string_agg(
		algorithm || ' ' || output || ' ' || left(digest(
			ST_Viewshed(dem, observer, 40, algorithm => algorithm, output => output, band => band,
						z_factor => z_factor), width, height), 8),
		', ' ORDER BY algorithm, output)
	FROM (SELECT algorithm, 'visible' FROM algorithms UNION ALL SELECT 'horizon', 'height')
		AS call (algorithm, output);
EXCEPTION WHEN OTHERS THEN
	RETURN format('ERROR %s: %s', SQLSTATE, SQLERRM);
END $$;

CREATE TABLE samples AS
SELECT sample, rast, observer, width, height, answers(sample, observer, width, height) AS clean
FROM (SELECT 'hills', rast, centre(11, 9) FROM hills UNION ALL
	  SELECT 'mountains', rast, centre(262, 140) FROM mountains) AS dem (sample, rast, observer),
	ST_MetaData(rast);

-- A test for each sample.  "tiles" is a query that stores the sample's raster, $1, another way.
CREATE FUNCTION same_cells(
	description text, tiles text, band integer = 1, z_factor float8 = NULL, only_sample text = NULL)
RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
	s samples;
BEGIN
	FOR s IN SELECT * FROM samples WHERE sample = coalesce(only_sample, sample) LOOP
		EXECUTE 'CREATE TABLE variant AS ' || tiles USING s.rast;
		RETURN NEXT is(answers('variant', s.observer, s.width, s.height, band, z_factor), s.clean,
					   description || ': ' || s.sample);
		DROP TABLE variant;
	END LOOP;
END $$;

-- How many pieces of a table's out-of-line values a query fetches: a measure of the tiles it reads.
CREATE FUNCTION chunks_read(tiles regclass, query text) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
	toast oid := reltoastrelid FROM pg_class WHERE oid = tiles;
	before bigint := pg_stat_get_xact_tuples_fetched(indexrelid) FROM pg_index
		WHERE indrelid = toast;
BEGIN
	EXECUTE query;
	RETURN pg_stat_get_xact_tuples_fetched(indexrelid) - before FROM pg_index
		WHERE indrelid = toast;
END $$;
