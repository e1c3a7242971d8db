-- The summary lets a call skip tiles, and never changes a cell.
BEGIN;
SELECT plan(57);

SET LOCAL viewshed.max_workers = 0;

-- A call from a valley that hides most of the DEM, and one from above it.
CREATE FUNCTION views_of(dem text, band integer = 1, rast_column text = NULL) RETURNS text
LANGUAGE sql AS $$
	SELECT string_agg(digest(ST_Viewshed(dem, centre(200, 150), height, band => band,
										 rast_column => rast_column)), ' ' ORDER BY height)
	FROM unnest('{2, 150}'::float8[]) height
$$;
CREATE FUNCTION valley_reads(dem regclass) RETURNS bigint
RETURN chunks_read(dem, format('SELECT ST_ViewshedPolygon(%L, centre(200, 150))', dem));
CREATE FUNCTION tower(x integer, y integer) RETURNS raster
RETURN ST_SetUpperLeft(grid(100, 64, 'CASE WHEN x = 50 THEN 9000 ELSE 1 END', '16BSI'),
					   1000 + 30 * x, 50000 - 30 * y);

CREATE TABLE dem (LIKE continent INCLUDING ALL);
INSERT INTO dem TABLE continent;
SELECT valley_reads('dem') AS reads_without \gset
SELECT AddViewshedSummary('dem');
SELECT has_column('dem', 'viewshed_summary');
SELECT cmp_ok(valley_reads('dem'), '<', :reads_without::bigint / 4, 'hidden tiles are not read');
SELECT cmp_ok(chunks_read('dem', $$SELECT ST_Viewshed('dem', centre(200, 150))$$), '<',
			  :reads_without::bigint * 3 / 4, 'even for a raster, which must know their voids');

SELECT is(outcome(format(query, 'dem')), outcome(format(query, 'continent')), query)
FROM (
	SELECT format('SELECT digest(ST_Viewshed(%%L, %s))', arguments) FROM unnest(ARRAY[
		'centre(200, 150)', 'centre(1590, 1200), 60', 'centre(200, 150), 2, 35',
		'centre(200, 150), output => ''height''', 'centre(200, 150), output => ''pitch''',
		'centre(200, 150), 9, 0, 20000, 3000, 100, 170', 'centre(200, 150), refraction => 9',
		'centre(200, 150), z_factor => 12', 'centre(200, 150), model => ''layers''',
		'ST_Collect(centre(200, 150), centre(900, 800))']) arguments
	UNION ALL
	SELECT format('SELECT digest(ST_Viewshed(%%L, centre(200, 150), 2, 0, 15000, algorithm => %L))',
		algorithm)
	FROM algorithms
	UNION ALL VALUES
		('SELECT md5(ST_ViewshedPolygon(%L, centre(200, 150), 30)::bytea)'),
		('SELECT sum(ST_Count(t)) FROM ST_ViewshedTiles(%L, centre(200, 150), tile_size => 100) t'),
		('SELECT sum(pitch) FROM ST_Horizon(%L, centre(200, 150), 30)'),
		('SELECT required_height FROM ST_LineOfSight(%L, centre(200, 150), centre(1500, 1100))')
) AS call (query);

SET LOCAL viewshed.max_workers = 2;
SET LOCAL parallel_setup_cost = 0;
SELECT is(views_of('dem'), views_of('continent'), 'with workers');
RESET parallel_setup_cost;
SET LOCAL viewshed.max_workers = 0;
SET LOCAL viewshed.work_mem = '4MB';
SELECT is(views_of('dem'), views_of('continent'), 'with 4MB');
RESET viewshed.work_mem;

-- Each edit must show in the result, as it does in a copy that has no summary.
CREATE FUNCTION follows(description text, edit text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	before text := views_of('dem');
	after text;
	expected text;
BEGIN
	EXECUTE edit;
	after := views_of('dem');
	CREATE TABLE plain AS SELECT rast FROM dem;
	expected := views_of('plain');
	DROP TABLE plain;
	RETURN ok(after = expected AND after <> before, 'after ' || description);
END $$;

SELECT follows('INSERT', 'INSERT INTO dem VALUES (tower(1111, 777))');
SELECT follows('UPDATE', 'UPDATE dem SET rast = tower(1260, 64)
	WHERE ST_Intersects(ST_ConvexHull(rast), centre(1270, 70))');
SELECT follows('a new void', 'UPDATE dem SET rast = ST_SetValue(rast, 9, 9, NULL)
	WHERE ST_Intersects(ST_ConvexHull(rast), centre(1500, 1130))');
SELECT follows('a new NODATA value', 'UPDATE dem SET rast = ST_SetBandNoDataValue(rast, 1)
	WHERE ST_Intersects(ST_ConvexHull(rast), centre(1270, 70))');
SELECT follows('DELETE', 'DELETE FROM dem
	WHERE ST_Intersects(ST_ConvexHull(rast), centre(700, 900))');

SELECT views_of('dem') AS before \gset
SAVEPOINT edit;
-- One cell of 9000 m, at column 1001 and row 1001.
COPY dem (rast) FROM STDIN;
01000001000000000000003E400000000000003EC0000000000046DE40000000000088D3400000000000000000000000000000000000000000010001000500002823
\.
SELECT ST_Value(ST_Viewshed('dem', centre(200, 150)), 1001, 1001) AS copied \gset
ROLLBACK TO edit;
SELECT is(:copied, 1, 'after COPY');
SELECT is(views_of('dem'), :'before', 'after a rollback');

SELECT AddViewshedSummary('dem');
SELECT columns_are('dem', ARRAY['rast', 'viewshed_summary'], 'adding it again changes nothing');
SELECT valley_reads('dem') AS reads_with \gset
ALTER TABLE dem RENAME rast TO "Höhe";
ALTER TABLE dem RENAME viewshed_summary TO renamed;
SELECT is(valley_reads('dem'), :reads_with::bigint, 'it survives renaming');
SELECT DropViewshedSummary('dem');
SELECT columns_are('dem', ARRAY['Höhe'], 'DropViewshedSummary removes it');
SELECT is(views_of('dem'), :'before', 'and calls go on working');

-- Columns that say the terrain is flat and low, and are not this raster's and band's summary.
CREATE TABLE layered AS
SELECT ST_AddBand(rast, '16BSI'::text, 1, -9999) AS rast,
	ST_AddBand(ST_MakeEmptyRaster(rast), '16BSI'::text, 1, -9999) AS other
FROM mountain_tiles;
CREATE SCHEMA forger;
CREATE FUNCTION forger._viewshed_summary(rast raster, band integer) RETURNS bytea
IMMUTABLE RETURN public._viewshed_summary(rast, 2);

CREATE FUNCTION ignores(description text, forgery text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	found text;
BEGIN
	CREATE TABLE forged AS TABLE layered;
	EXECUTE forgery;
	found := views_of('forged', rast_column => 'rast');
	DROP TABLE forged CASCADE;
	RETURN is(found, views_of('mountains'), 'not trusted: ' || description);
END $$;

SELECT ignores(description, forgery) FROM (VALUES
	('another band''s', $$SELECT AddViewshedSummary('forged', 2, 'rast')$$),
	('another column''s', $$SELECT AddViewshedSummary('forged', rast_column => 'other')$$),
	('a plain column', 'ALTER TABLE forged ADD viewshed_summary bytea;
		UPDATE forged SET viewshed_summary = _viewshed_summary(other, 1)'),
	('one that is no longer generated', $$SELECT AddViewshedSummary('forged', 1, 'rast');
		ALTER TABLE forged ALTER viewshed_summary DROP EXPRESSION;
		UPDATE forged SET viewshed_summary = _viewshed_summary(other, 1)$$),
	('one of an expression', 'ALTER TABLE forged ADD viewshed_summary bytea
		GENERATED ALWAYS AS (_viewshed_summary(ST_Band(rast, 2), 1)) STORED'),
	('one from a function of the same name', 'ALTER TABLE forged ADD viewshed_summary bytea
		GENERATED ALWAYS AS (forger._viewshed_summary(rast, 1)) STORED')
) AS attempt (description, forgery);

CREATE VIEW disguised AS SELECT rast, _viewshed_summary(other, 1) AS viewshed_summary FROM layered;
SELECT is(views_of('disguised'), views_of('mountains'), 'not trusted: a view''s');

SELECT AddViewshedSummary('layered', band, 'rast') FROM generate_series(2, 1, -1) band;
SELECT is(views_of('layered', 1, 'rast'), views_of('mountains'), 'two summaries: band 1');
SELECT is(views_of('layered', 2, 'rast'), views_of('layered', 1, 'other'), 'two summaries: band 2');

SELECT DropViewshedSummary(ST_Terrain('layered'));
SELECT columns_are('layered', ARRAY['rast', 'other'], 'ST_Terrain stands for its ground');
SELECT AddViewshedSummary(ST_Terrain('layered', band => 2, rast_column => 'rast'), 1, 'other');
SELECT is(pg_get_expr(adbin, adrelid), '_viewshed_summary(rast, 2)', 'and its band and column win')
FROM pg_attrdef WHERE adrelid = 'layered'::regclass;

CREATE TABLE parted (part integer, rast raster) PARTITION BY LIST (part);
CREATE TABLE west PARTITION OF parted FOR VALUES IN (0);
ALTER TABLE parted ALTER rast SET STORAGE EXTERNAL;
INSERT INTO parted SELECT 0, rast FROM continent WHERE ST_UpperLeftX(rast) < 20000;
SELECT AddViewshedSummary('parted');
CREATE TABLE east PARTITION OF parted FOR VALUES IN (1);
INSERT INTO parted SELECT 1, rast FROM continent WHERE ST_UpperLeftX(rast) >= 20000;
SELECT is(views_of('parted'), views_of('continent'), 'a partitioned table');
SELECT cmp_ok(chunks_read('east', $$SELECT ST_ViewshedPolygon('parted', centre(200, 150))$$), '<',
			  :reads_without::bigint / 20, 'whose hidden tiles are not read');

-- From PostgreSQL 16 on, a partition may generate the column in its own way.
CREATE TABLE mixed (part integer, rast raster) PARTITION BY LIST (part);
SELECT AddViewshedSummary('mixed');
SELECT CASE WHEN current_setting('server_version_num')::integer < 160000
	THEN skip('partitions share their parent''s expression')
	ELSE is(outcome($$
		CREATE TABLE own (part integer, rast raster,
			viewshed_summary bytea GENERATED ALWAYS AS (_viewshed_summary(rast, 2)) STORED);
		ALTER TABLE mixed ATTACH PARTITION own DEFAULT;
		INSERT INTO mixed SELECT 1, rast FROM layered;
		SELECT views_of('mixed')$$), views_of('mountains'), 'not trusted: a partition''s own') END;

CREATE TABLE odd_tiles AS
SELECT ST_Tile(rast, 17, 31) AS rast FROM mountains
UNION ALL VALUES (NULL::raster), (ST_MakeEmptyRaster(0, 0, 0, 0, 1)), (grid(40, 40, 'NULL'));
SELECT AddViewshedSummary('odd_tiles');
SELECT is(answers('odd_tiles', observer, width, height), clean, 'small, NULL, empty and void tiles')
FROM samples WHERE sample = 'mountains';

-- A whole page of floats without voids is decompressed where it is swept.  The others are as large.
CREATE TABLE floats AS SELECT grid(256, 256, 'noise(x, y / 8, 9) + 0.5') AS rast;
CREATE TABLE holed AS SELECT grid(256, 256, 'nullif(noise(x, y / 8, 9) * sign(x), 0)') AS rast;
CREATE TABLE integers AS SELECT grid(256, 256, 'noise(x, y / 8, 9)', '32BSI') AS rast;
CREATE TABLE covered AS TABLE floats UNION ALL TABLE integers UNION ALL TABLE floats;
CREATE FUNCTION heights_over(dem text) RETURNS text LANGUAGE sql AS $$
	SELECT digest(ST_Viewshed(dem, ST_Collect(ARRAY[centre(101, 90), centre(102, 90),
		centre(103, 90)]), 40, output => 'elevation'))
$$;
CREATE TABLE without_summary AS
SELECT kind, dem, heights_over(dem) AS heights FROM (VALUES
	('floats', 'floats'), ('with voids', 'holed'), ('integers', 'integers'),
	('several tiles', 'covered'), ('a second NODATA', ST_Terrain('floats', nodata => 0.5))
) AS pages (kind, dem);
SELECT count(AddViewshedSummary(dem)) AS summaries
FROM unnest('{floats, holed, integers, covered}'::text[]) dem \gset
SELECT is(array_agg(DISTINCT pg_column_compression(rast)), '{pglz}', 'whole pages, compressed')
FROM (TABLE floats UNION ALL TABLE holed UNION ALL TABLE integers UNION ALL TABLE covered) AS pages;
SELECT is(heights_over(dem), heights, 'a whole page: ' || kind) FROM without_summary;

SELECT cmp_ok(pg_column_size(_viewshed_summary(tile, 1)) / pg_column_size(tile)::float8, '<=',
	0.01::float8,
			  'it adds at most 1% to a 256 x 256 tile')
FROM grid(256, 256, 'noise(x, y, 100)', '8BUI', 255) tile;

SELECT * FROM finish();
ROLLBACK;
