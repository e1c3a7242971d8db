-- ST_Observer, ST_CumulativeViewshed and its tiles, and ST_BestObservers.
BEGIN;
SELECT plan(48);

CREATE TABLE cameras AS
SELECT 100 - i AS id, i AS position, 1 + noise(i, 1, 23) AS x, 1 + noise(i, 2, 17) AS y,
	2 + noise(i, 3, 12) AS height, nullif(noise(i, 4, 3), 0) * 150 AS range,
	noise(i, 5, 720) - 360 AS first, 60 + noise(i, 6, 330) AS width, 0.1::float8 * i - 1 AS weight
FROM generate_series(1, 24) i;
DELETE FROM cameras USING hills WHERE ST_Value(rast, x, y) IS NULL;
CREATE TABLE rig AS
SELECT array_agg(ST_Observer(centre(x, y), id, height, max_distance => range, start_azimuth => first,
							 end_azimuth => first + width, weight => weight) ORDER BY position)
	AS observers
FROM cameras;

-- What brute force says of each camera and each cell in its range.
CREATE TABLE sightings AS
SELECT model, id, position, weight, cell.*
FROM hills, cameras, models,
	brute_force(rast, x, y, ST_Value(rast, x, y) + height, model, 1) AS cell
WHERE distance <= coalesce(range, 400)
	AND (distance = 0 OR (round(azimuth::numeric, 9) - first + 720) % 360 < width);

SELECT never(format($$
	SELECT model, x, y, value, expected,
		NOT (abs(value - expected) <= %s OR num_nulls(value, expected) = 2) AS wrong
	FROM (SELECT model, cell.* FROM rig, models,
			cells(ST_CumulativeViewshed('hill_tiles', observers, %s, 400, %L, model => model)) AS cell)
			AS found
		FULL JOIN (SELECT model, x, y, %s AS expected FROM sightings GROUP BY model, x, y) AS wanted
			USING (model, x, y)$$,
	tolerance, target_height, output, expected), format('%L is what brute force gives', output))
FROM (VALUES
	('visible', 1, 'count(*) FILTER (WHERE visible)', 0),
	('height', 0, 'greatest(min(needed), 0)', 1e-4),
	('elevation', 0, 'min(ground + greatest(needed, 0))', 1e-4),
	('weight', 1, 'coalesce(sum(weight) FILTER (WHERE visible), 0)', 1e-13),
	('nearest', 1, '(array_agg(id ORDER BY distance, position) FILTER (WHERE visible))[1]', 0)
) AS call (output, target_height, expected, tolerance);

SELECT results_eq(
	$$SELECT ST_BandPixelType(ST_CumulativeViewshed(rast, observers, output => output))
	  FROM hills, rig, unnest('{visible, height, elevation, weight, nearest}'::text[]) output$$,
	ARRAY['8BUI', '32BF', '32BF', '64BF', '64BF'], 'pixel types');
SELECT bag_eq(
	format($$SELECT cell.* FROM rig, ST_CumulativeViewshedTiles('hill_tiles', observers,
				output => %L, tile_size => 6) tile, cells(tile) AS cell$$, output),
	format($$SELECT cell.* FROM rig, hills,
				cells(ST_CumulativeViewshed(rast, observers, output => %L)) AS cell$$, output),
	format('the tiles of %L are the raster''s cells', output))
FROM unnest('{visible, height, weight, nearest}'::text[]) output;

CREATE FUNCTION on_flat(output text, VARIADIC observers viewshed_observer[]) RETURNS float8[]
RETURN ST_DumpValues(ST_CumulativeViewshed(raster_of('{{0, 0, 0, 0, 0, NULL}}'), observers,
										   output => output), 1);
SELECT is(found, ARRAY[expected::float8[]], description) FROM (VALUES
	('a tie goes to the earlier one',
		on_flat('nearest', ST_Observer(centre(5, 1), 7), ST_Observer(centre(1, 1), 3)),
		'{3, 3, 7, 7, 7, NULL}'),
	('NULL and empty rows keep their position',
		on_flat('nearest', NULL, ST_Observer(NULL), ST_Observer('POINT EMPTY'),
				ST_Observer(centre(1, 1), max_distance => 60)), '{4, 4, 4}'),
	('ids may repeat, and be 0 or negative',
		on_flat('nearest', ST_Observer(centre(1, 1), 0), ST_Observer(centre(3, 1), -2),
				ST_Observer(centre(5, 1), 0)), '{0, 0, -2, -2, 0, NULL}'),
	('a line is as near as its nearest cell',
		on_flat('nearest', ST_Observer(centre(5, 1)),
				ST_Observer(ST_MakeLine(centre(1, 1), centre(3, 1)))), '{2, 2, 2, 1, 1, NULL}'),
	('a line adds its weight once',
		on_flat('weight', ST_Observer(ST_MakeLine(centre(1, 1), centre(3, 1)), weight => 0.1)),
		'{0.1, 0.1, 0.1, 0.1, 0.1, NULL}'),
	('weights add up exactly, in any order',
		on_flat('weight', ST_Observer(centre(1, 1), weight => 1e-3, max_distance => 0),
				ST_Observer(centre(2, 1), weight => 1e9), ST_Observer(centre(3, 1), weight => -1e9)),
		'{1e-3, 0, 0, 0, 0, NULL}'),
	('NULL is the default',
		on_flat('weight', ST_Observer(centre(1, 1), NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL,
									  NULL)), '{1, 1, 1, 1, 1, NULL}'),
	('those with nothing to stand on are left out',
		on_flat('visible', ST_Observer(centre(6, 1)), ST_Observer(centre(1e12, 1)),
				ST_Observer(ST_MakeLine(centre(6, 1), centre(9, 1))), ST_Observer(centre(2, 1))),
		'{1, 1, 1, 1, 1, NULL}')
) AS example (description, found, expected);

SELECT is(digest(ST_CumulativeViewshed('hills', ARRAY[observer], output => 'height')),
		  digest(ST_Viewshed('hills', ST_Force3D(place, eye), observer_z => 'elevation',
							 output => 'height')), description)
FROM hills, LATERAL (VALUES
	('the eye is 1.75 above the ground', ST_Observer(centre(11, 9)), centre(11, 9),
		ST_Value(rast, 11, 9) + 1.75),
	('or at the elevation', ST_Observer(centre(11, 9), elevation => 90), centre(11, 9), 90),
	('or above that, and needs no ground', ST_Observer(centre(-5, 9), height => 5, elevation => 90),
		centre(-5, 9), 95)
) AS eye (description, observer, place, eye);

CREATE TABLE in_utm AS
SELECT ST_SetSRID(ST_SetUpperLeft(rast, 201000, 5050000), 32633) AS rast FROM hills;
SELECT is(digest(ST_CumulativeViewshed('in_utm', ARRAY[
			ST_Observer(ST_Point(105, 0, 4326)), ST_Observer(ST_Transform(a, 4326)),
			ST_Observer(ST_Point(10, 147, 4326)), ST_Observer(ST_Transform(b, 3857))])),
		  digest(ST_Viewshed('in_utm', ST_Collect(a, b))),
		  'rows have their own SRIDs, and those that cannot be transformed are left out')
FROM ST_Point(201100, 5049900, 32633) a, ST_Point(201400, 5049700, 32633) b;
CREATE VIEW far_flung AS
SELECT rast FROM hills UNION ALL SELECT ST_SetUpperLeft(rast, 1000 + 3e6, 50000 - 3e6) FROM hills;
SELECT is(ST_Width(ST_CumulativeViewshed('far_flung',
			ARRAY[ST_Observer(centre(11, 9)), ST_Observer(centre(2e5, 2e5))], max_distance => 60)), 5,
		  'a stray row does not stretch the window');

SELECT is(outcome(format('SELECT %s IS NULL', call)), 'true', call) FROM unnest(ARRAY[
	$$ST_CumulativeViewshed('hills', '{}')$$, $$ST_CumulativeViewshed('hills', NULL)$$,
	$$ST_CumulativeViewshed('hills', ARRAY[ST_Observer(NULL)])$$]) call;
SELECT matches(outcome(format('SELECT ST_CumulativeViewshed(''hills'', %s)', arguments)),
			   '^ERROR 22023: .*' || pattern, arguments)
FROM (VALUES
	('ARRAY[ST_Observer(centre(1, 1), height => -1)]', 'height'),
	('ARRAY[ST_Observer(centre(1, 1), elevation => ''NaN'')]', 'elevation'),
	('ARRAY[ST_Observer(centre(1, 1), weight => ''Infinity'')]', 'weight'),
	('ARRAY[ST_Observer(centre(1, 1), min_distance => 9)], max_distance => 8', 'min_distance'),
	('ARRAY[ST_Observer(centre(1, 1), start_azimuth => 5, end_azimuth => -355)]', 'no sector'),
	('ARRAY[ST_Observer(centre(1, 1))], output => ''pitch''', 'weight.*nearest'),
	('ARRAY[ST_Observer(centre(1, 1), 9007199254740993)], output => ''nearest''', 'too large')
) AS bad (arguments, pattern);

-- Greedy choice, from a table of what each candidate sees and what that is worth.
CREATE FUNCTION greedy(sets text, most integer)
RETURNS TABLE (rank integer, observer_id bigint, gain float8, covered float8) LANGUAGE plpgsql AS $$
BEGIN
	EXECUTE 'CREATE TEMP TABLE unseen (id, position, member, worth) AS ' || sets;
	covered := 0;
	FOR turn IN 1 .. most LOOP
		SELECT turn, id, sum(worth) INTO rank, observer_id, gain FROM unseen
		GROUP BY id, position HAVING sum(worth) > 0 ORDER BY 3 DESC, position LIMIT 1;
		EXIT WHEN NOT FOUND;
		covered := covered + gain;
		RETURN NEXT;
		DELETE FROM unseen WHERE member IN (SELECT member FROM unseen WHERE id = observer_id);
	END LOOP;
	DROP TABLE unseen;
END $$;

SELECT results_eq(
	format($$SELECT best.* FROM rig, ST_BestObservers('hill_tiles', observers, %s, target_height => 1,
				max_distance => 400, model => %L) AS best$$, most, model),
	format('VALUES %s', (SELECT string_agg(format('(%s, %s::bigint, %s::float8, %s::float8)',
		rank, observer_id, gain, covered), ', ') FROM greedy(format(
		$$SELECT id, position, x * 100 + y, 900 FROM sightings WHERE visible AND model = %L$$, model),
		most))),
	format('the best %s by ground, in %s', most, model))
FROM (VALUES ('gridlines', 3), ('gridlines', 1000), ('cells', 5)) AS call (model, most);

CREATE TABLE homes AS
SELECT row_number() OVER () AS home, x, y, noise(x, y, 4) * 0.25::float8 AS people FROM cells(
	(TABLE hills));
CREATE TABLE by_people AS SELECT * FROM greedy($$
	SELECT id, position, home, people FROM sightings JOIN homes USING (x, y)
	WHERE visible AND model = 'gridlines'$$, 99);
SELECT results_eq(
	$$SELECT best.* FROM rig, ST_BestObservers('hill_tiles', observers, 99,
		(SELECT array_agg(ST_Target(centre(x, y), height => 1, weight => people)) FROM homes),
		max_distance => 400) AS best$$,
	'TABLE by_people', 'the best by their targets'' weights');

SELECT results_eq(
	$$SELECT * FROM ST_BestObservers(raster_of('{{0, 0, 0, 9, 0, 0, 0}}'), ARRAY[
		ST_Observer(centre(7, 1), 5), ST_Observer(centre(1, 1), 4), ST_Observer(centre(2, 1), 3),
		ST_Observer(centre(90, 1), 2)], 9)$$,
	'VALUES (1, 5::bigint, 3600::float8, 3600::float8), (2, 4, 2700, 6300)',
	'a tie goes to the earlier one, and it stops when none adds anything');
SELECT results_eq(
	$$SELECT * FROM ST_BestObservers(raster_of('{{0, 0, 0, 9, 0, 0, 0}}'), ARRAY[
		ST_Observer(centre(1, 1)), ST_Observer(ST_MakeLine(centre(3, 1), centre(5, 1)))], 9,
		ARRAY[ST_Target(ST_MakeLine(centre(1, 1), centre(7, 1)), weight => 5), NULL,
			  ST_Target(centre(7, 1), weight => 2)])$$,
	'VALUES (1, 2::bigint, 7::float8, 7::float8)', 'lines count once, on either side');
SELECT cmp_ok(abs(gain / ST_Area(ST_Transform(ST_ViewshedPolygon(dem, eye, 30), 4326)::geography) - 1),
			  '<', 1e-4::float8, format('gain is square metres of ground in SRID %s', ST_SRID(dem)))
FROM hills, LATERAL (VALUES
	(ST_SetSRID(ST_SetGeoReference(rast, 10, 61, 0.001, -0.001, 0, 0), 4326)),
	(ST_SetSRID(ST_SetUpperLeft(rast, 1e6, 8e6), 3857)),
	(ST_SetSRID(ST_SetUpperLeft(rast, 201000, 5050000), 32633))) AS placed (dem),
	centre(dem, 11, 9) eye, ST_BestObservers(dem, ARRAY[ST_Observer(eye, height => 30)], 1);
SELECT is_empty(format('SELECT * FROM ST_BestObservers(''hills'', %s)', arguments), arguments)
FROM unnest(ARRAY['''{}'', 3', 'ARRAY[ST_Observer(centre(1, 1))], 0',
				  'ARRAY[ST_Observer(centre(99, 1))], 3, max_distance => 9',
				  'ARRAY[ST_Observer(centre(1, 1))], 3, ''{}''']) arguments;
SELECT matches(outcome(format('SELECT ST_BestObservers(''hills'', ARRAY[ST_Observer(centre(1, 1))], %s)',
							  arguments)), '^ERROR 22023: .*' || pattern, arguments)
FROM (VALUES ('-1', 'count'), ('1, ARRAY[ST_Target(centre(1, 1), weight => -1)]', 'negative'))
	AS bad (arguments, pattern);

SELECT * FROM finish();
ROLLBACK;
