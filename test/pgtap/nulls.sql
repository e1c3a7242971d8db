-- An argument may be NULL if that is its default, and max_distance always.  Any other NULL gives
-- no result.
BEGIN;
SET LOCAL client_min_messages = warning;
SELECT no_plan();

CREATE TABLE level AS
SELECT ST_AddBand(ST_MakeEmptyRaster(20, 20, 500000, 4000000, 10, -10, 0, 0, 32611),
				  '16BSI'::text, 100, -9999) AS rast;

-- A value for each argument that has no default, by its name or else its type.
CREATE TABLE stand_ins (name_or_type text PRIMARY KEY, value text);
INSERT INTO stand_ins VALUES
	('text', '''level'''), ('raster', '(TABLE level)'), ('double precision', '45'),
	('integer', '1'), ('date', '''2026-06-21'''),
	('timestamp with time zone', '''2026-06-21 20:00Z'''),
	('geometry', 'ST_Point(500055, 3999945)'),
	('viewshed_observer[]', 'ARRAY[ST_Observer(ST_Point(500055, 3999945))]'),
	('viewshed_target[]', 'ARRAY[ST_Target(ST_Point(500155, 3999945))]');

CREATE VIEW arguments AS
SELECT f.oid, f.proname, a.name, a.type::regtype::text AS type,
	   pg_get_function_arg_default(f.oid, a.place::integer) AS default_value
FROM pg_proc AS f,
	 unnest(f.proargnames[1:f.pronargs], f.proargtypes::oid[]) WITH ORDINALITY
		 AS a (name, type, place)
WHERE f.proargnames[1] = 'dem' AND f.proname LIKE 'st\_%'
  AND f.prorettype <> 'text'::regtype;

CREATE FUNCTION gives_a_result(called oid, null_name text) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
	found_one boolean;
BEGIN
	EXECUTE (
		SELECT format('SELECT count(part::text) > 0 FROM (SELECT %I(%s) AS part) AS parts', proname,
					  string_agg(format('%I => (%s)::%s', name,
										CASE WHEN name = null_name THEN 'NULL'
											 ELSE coalesce(named.value, typed.value) END, type),
								 ', '))
		FROM arguments
		LEFT JOIN stand_ins AS named ON named.name_or_type = name
		LEFT JOIN stand_ins AS typed ON typed.name_or_type = type
		WHERE oid = called AND (default_value IS NULL OR name = null_name)
		GROUP BY proname)
	INTO found_one;
	RETURN found_one;
END $$;

SELECT cmp_ok(count(*), '>', 300::bigint, 'the functions and their arguments are found')
FROM arguments;

SELECT is(array_agg(name ORDER BY name) FILTER (WHERE gives_a_result(oid, name)),
		  array_agg(name ORDER BY name) FILTER (WHERE default_value LIKE 'NULL%' OR name = 'max_distance'),
		  format('which arguments of %s may be NULL', oid::regprocedure))
FROM arguments GROUP BY oid;

SELECT finish();
ROLLBACK;
