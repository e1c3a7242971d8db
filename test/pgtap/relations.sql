-- Every kind of relation, under any name.
BEGIN;
SELECT plan(35);

CREATE SCHEMA "Höhen modell";
CREATE TABLE source AS
SELECT row_number() OVER () AS rid, sample, tile AS rast
FROM samples, ST_Tile(rast, 4 + width / 5, 3 + height / 5) tile;

-- "definition" makes a relation from the query %s.
CREATE FUNCTION same_cells_in(dem text, definition text) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
	s samples;
	found text;
BEGIN
	FOR s IN TABLE samples LOOP
		BEGIN
			EXECUTE format(definition,
				format('SELECT rid, rast FROM source WHERE sample = %L', s.sample));
			found := answers(dem, s.observer, s.width, s.height);
			RAISE 'undo' USING ERRCODE = 'UNDO0';
		EXCEPTION WHEN SQLSTATE 'UNDO0' THEN
			RETURN NEXT is(found, s.clean, dem || ': ' || s.sample);
		END;
	END LOOP;
END $$;

SELECT same_cells_in(dem, definition) FROM (VALUES
	('a_view', 'CREATE VIEW a_view AS %s'),
	('computed', 'CREATE VIEW computed AS SELECT ST_Tile(rast, 50, 3) FROM (%s) AS tiles'),
	('unstable_order', 'CREATE VIEW unstable_order AS %s ORDER BY random()'),
	('barrier', 'CREATE VIEW barrier WITH (security_barrier) AS %s'),
	('materialized', 'CREATE MATERIALIZED VIEW materialized AS %s'),
	('temporary', 'CREATE TEMPORARY TABLE temporary AS %s'),
	('pg_temp.qualified', 'CREATE TEMPORARY TABLE qualified AS %s'),
	('unlogged', 'CREATE UNLOGGED TABLE unlogged AS %s'),
	('indexed', 'CREATE TABLE indexed AS %s;
		CREATE INDEX ON indexed USING gist (ST_ConvexHull(rast));
		SELECT AddRasterConstraints(''indexed''::name, ''rast'',
									VARIADIC ''{extent, scale}''::text[])'),
	('partitioned', 'CREATE TABLE partitioned (rid bigint, rast raster) PARTITION BY HASH (rid);
		CREATE TABLE even PARTITION OF partitioned FOR VALUES WITH (MODULUS 2, REMAINDER 0);
		CREATE TABLE odd (rast raster, rid bigint);
		ALTER TABLE partitioned ATTACH PARTITION odd FOR VALUES WITH (MODULUS 2, REMAINDER 1);
		INSERT INTO partitioned %s'),
	('parent', 'CREATE TABLE parent AS %1$s AND rid %% 2 = 0;
		CREATE TABLE child () INHERITS (parent);
		INSERT INTO child %1$s AND rid %% 2 = 1'),
	('altered', 'CREATE TABLE altered AS SELECT rast AS old, * FROM (%s) AS tiles;
		ALTER TABLE altered DROP old; UPDATE altered SET rid = 0 WHERE rid %% 3 = 0'),
	('of_a_domain', 'CREATE DOMAIN tile AS raster;
		CREATE TABLE of_a_domain AS SELECT rast::tile FROM (%s) AS tiles'),
	('PUBLIC.Folded', 'CREATE TABLE folded AS %s'),
	('"Höhen modell"."My ""DEM"". 山; --"',
		'CREATE TABLE "Höhen modell"."My ""DEM"". 山; --" ("select", "Höhe ""1""") AS %s')
) AS relation (dem, definition);

CREATE TABLE two_columns AS SELECT grid(23, 17, '0') AS rast, rast AS "Ground level" FROM hills;
SELECT is(digest(ST_Viewshed('two_columns', centre(11, 9), rast_column => 'Ground level')),
		  digest(ST_Viewshed('hills', centre(11, 9))), 'rast_column chooses the column');

CREATE TABLE "Höhen modell".hills AS SELECT grid(23, 17, '0') AS rast;
SET LOCAL search_path = "Höhen modell", public;
SELECT is((ST_SummaryStats(ST_Viewshed('hills', centre(11, 9)))).min, 1::float8,
		  'a name is looked up on the search_path of the moment');
RESET search_path;

SELECT digest(ST_Viewshed('hills', centre(11, 9), max_distance => 200)) AS expected \gset
CREATE TABLE on_the_globe AS SELECT ST_SetSRID(rast, 32633) AS rast FROM hill_tiles;
SELECT ST_Transform(ST_SetSRID(centre(11, 9), 32633), 4326) AS in_degrees \gset
SET LOCAL search_path = pg_catalog;
SELECT public.digest(public.ST_Viewshed('public.hill_tiles', 'POINT(1315 49745)',
	max_distance => 200)) AS found,
	public.ST_IsVisible('public.on_the_globe', :'in_degrees', :'in_degrees') AS transformed \gset
RESET search_path;
SELECT is(:'found'::text, :'expected', 'nothing needs to be on the search_path');
SELECT ok(:'transformed', 'not even to transform a point');

DROP EXTENSION viewshed CASCADE;
CREATE EXTENSION viewshed SCHEMA "Höhen modell";
SELECT "Höhen modell".AddViewshedSummary('hill_tiles');
SELECT is(digest("Höhen modell".ST_Viewshed('hill_tiles', centre(11, 9), max_distance => 200)),
		  :'expected', 'the extension and its summary work from another schema');

SELECT * FROM finish();
ROLLBACK;
