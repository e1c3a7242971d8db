-- Memory and workers change no cell, and a call reads only what it needs.
BEGIN;
SELECT plan(46);

CREATE TABLE calls (description text, query text);
INSERT INTO calls
SELECT format('%s, %s', algorithm, output), format(
	$$SELECT digest(ST_Viewshed('continent', centre(700, 520), 300, algorithm => %L,
		output => %L))$$,
	algorithm, output)
FROM (SELECT algorithm, 'visible' FROM algorithms
	UNION ALL VALUES ('horizon', 'height'), ('horizon', 'pitch'))
	AS call (algorithm, output);
INSERT INTO calls VALUES
	('tiles', $$SELECT md5(string_agg(digest(tile), '' ORDER BY digest(tile)))
		FROM ST_ViewshedTiles('continent', centre(1590, 1), 300, output => 'elevation',
			tile_size => 300) tile$$),
	('points', $$SELECT (count(*), sum(hashfloat8(pitch)), sum(hashfloat8(ST_X(geom) + elevation)))
		FROM ST_ViewshedPoints('continent', centre(700, 520), 90, min_distance => 9000)$$),
	('polygon', $$SELECT md5(ST_Normalize(ST_ViewshedPolygon('continent', centre(700, 520),
		90))::bytea)$$),
	('many observers', $$SELECT digest(ST_Viewshed('continent',
		ST_Collect(centre(61 * i, 300 * (i % 4) + 3 * i)),
												   50, max_distance => 8000))
		FROM generate_series(1, 26) i$$),
	('sight lines', $$SELECT array_agg(required_height ORDER BY target_index)
		FROM ST_LineOfSight('continent', centre(700, 520),
			(SELECT ST_Collect(centre(1 + 1589 * (i % 2), 20 * i))
				FROM generate_series(1, 60) i))$$),
	('skyline', $$SELECT array_agg(pitch ORDER BY azimuth)
		FROM ST_Horizon('continent', centre(700, 520))$$);

-- The server's own sorts and row stores must not be what spills.
SET LOCAL work_mem = '128MB';
SET LOCAL viewshed.max_workers = 0;
SET LOCAL viewshed.work_mem = '1GB';
SET LOCAL temp_file_limit = 0;
CREATE TABLE in_memory AS SELECT *, outcome(query) AS expected FROM calls;
SELECT never($$SELECT description, expected, expected LIKE 'ERROR%' AS wrong FROM in_memory$$,
	'with 1GB nothing spills');

SET LOCAL viewshed.work_mem = '4MB';
SELECT throws_ok(query, '53400', NULL, description || ' spills with 4MB') FROM calls
	WHERE query ~ 'Viewshed';
RESET temp_file_limit;
SELECT is(outcome(query), expected, description || ' with 4MB') FROM in_memory;

SET LOCAL viewshed.max_workers = 2;
SET LOCAL max_parallel_workers_per_gather = 2;
SET LOCAL parallel_setup_cost = 0;
SET LOCAL viewshed.work_mem = '20MB';
SELECT is(outcome(query), expected, description || ' with workers') FROM in_memory;

CREATE TEMPORARY TABLE private AS TABLE continent;
SELECT is(outcome(replace(query, 'continent', 'private')), expected,
		  'a temporary table, which workers cannot read')
FROM in_memory WHERE description = 'horizon, visible';

SET LOCAL viewshed.max_workers = 0;
CREATE TABLE sites AS SELECT centre(x, 1) AS site FROM generate_series(1, 23) x;
CREATE TEMPORARY TABLE private_hills AS TABLE hill_tiles;
SELECT sum(ST_Area(ST_ViewshedPolygon(rast, site))) AS area FROM hills, sites \gset
SET LOCAL min_parallel_table_scan_size = 0;
SET LOCAL parallel_tuple_cost = 0;
SET LOCAL parallel_leader_participation = off;
SELECT is(outcome(format('SELECT sum(ST_Area(ST_ViewshedPolygon(%L, site))) FROM sites', dem)),
	:'area',
		  'observers spread over workers by the planner: ' || dem)
FROM unnest('{hill_tiles, private_hills}'::text[]) dem;

SET LOCAL max_parallel_workers_per_gather = 0;
SELECT chunks_read('continent', $$SELECT ST_Viewshed('continent', centre(795, 600), 3000)$$)
	AS whole \gset
SELECT cmp_ok(chunks_read('continent', query), '<', (share * :whole)::bigint, description)
FROM (VALUES
	('max_distance leaves far tiles unread', 0.2,
		$$SELECT ST_Viewshed('continent', centre(795, 600), 3000, max_distance => 2000)$$),
	('a sector leaves the other tiles unread', 0.5,
		$$SELECT ST_Viewshed('continent', centre(795, 600), 3000, end_azimuth => 45)$$),
	('a sight line reads the tiles under it', 0.3,
		$$SELECT ST_IsVisible('continent', centre(795, 600), centre(1590, 610))$$),
	('tiles are not read again for each observer', 1.5,
		$$SELECT ST_Viewshed('continent', ST_Collect(centre(795, y)))
			FROM generate_series(601, 606) y$$)
) AS call (description, share, query);

CREATE TABLE islands AS
SELECT ST_SetUpperLeft(rast, 1000 + 30 * apart, 50000 - 30 * apart) AS rast
FROM hills, unnest('{0, 20000}'::integer[]) apart;
SET LOCAL viewshed.work_mem = '32MB';
SET LOCAL temp_file_limit = '8MB';
SELECT is(outcome($$SELECT sum(ST_Count(tile))
	FROM ST_ViewshedTiles('islands', centre(11, 9)) tile$$),
		  (2 * ST_Count(rast))::text, 'empty space between tiles takes no room')
FROM hills;

SELECT * FROM finish();
ROLLBACK;
