-- Every raster output of every algorithm and model, against brute force.
BEGIN;
SELECT plan(82);

-- First the reference itself, on cases small enough to work out by hand.
SELECT results_eq(
	$$SELECT round(needed::numeric, 3)
	  FROM brute_force(raster_of('{{0, 4, 0, 16}}'), 1, 1, 1, 'gridlines', bending => 0)
	  WHERE x > 2 ORDER BY x$$,
	'VALUES (7.0), (-6.0)', 'reference: a wall 3 m above the eye');
SELECT results_eq(
	$$SELECT model, round(needed::numeric, 2)
	  FROM models, brute_force(raster_of('{{0, 0, 0, 0}, {0, 9, 0, 0}, {0, 0, 0, 0}}'), 1, 1, 0,
			model,
							   bending => 0)
	  WHERE (x, y) = (4, 3) ORDER BY model$$,
	$$VALUES ('cells', 22.95), ('geodesic', 18), ('gridlines', 18), ('layers', 18)$$,
		'reference: a post beside the line');
SELECT cmp_ok(count(*) FILTER (WHERE visible), '>', 3000::bigint,
	model || ': many cells are visible')
	|| E'\n' || cmp_ok(count(*) FILTER (WHERE NOT visible), '>', 3000::bigint,
		model || ': many are hidden')
FROM truth GROUP BY model;

CREATE TABLE result AS
SELECT scene, algorithm, model, x, y,
	max(value) FILTER (WHERE output = 'visible') AS seen,
	max(value) FILTER (WHERE output = 'height') AS height,
	max(value) FILTER (WHERE output = 'elevation') AS elevation,
	max(value) FILTER (WHERE output = 'pitch') AS angle
FROM scenes s, methods m, unnest('{visible, height, elevation, pitch}'::text[]) output,
	cells(viewshed_of(s, m, output), dem)
GROUP BY scene, algorithm, model, x, y;

CREATE TABLE compared AS
SELECT * FROM (truth JOIN methods USING (model)) FULL
	JOIN result USING (scene, algorithm, model, x, y);

SELECT never(format($$
	SELECT scene, x, y, seen, height, elevation, angle, ground, needed, pitch, NOT (%s) AS wrong
	FROM compared WHERE (algorithm, model) = (%L, %L)$$, rule, algorithm, model),
	format('%s, %s: %s', algorithm, model, description))
FROM methods, (VALUES
	(true, 'visible', 'seen = visible::integer'),
	(true, 'height is the least that clears the horizon',
		'height - greatest(needed, 0) BETWEEN -1e-9 * (1 + abs(needed)) AND 3e-7 * (1 + height)'),
	(false, 'shows no cell that is hidden', 'seen <= visible::integer'),
	(false, 'height is never too low', 'height >= greatest(needed - 1e-9 * (1 + abs(needed)), 0)'),
	(false, 'elevation is the ground plus the height',
		'abs(elevation - ground - height) <= 3e-7 * (abs(ground) + height)'),
	(false, 'pitch is there for visible cells only',
		'CASE seen WHEN 1 THEN abs(angle - pitch) < 1e-5 ELSE angle IS NULL END')
) AS law (exact_only, description, rule)
WHERE exact OR NOT exact_only;

SELECT never($$
	SELECT scene, algorithm, x, y, (height = 0) <> (seen = 1) AS wrong
	FROM result JOIN scenes USING (scene) WHERE target_height = 0$$,
	'height is 0 exactly where the ground is visible');
SELECT never($$
	SELECT scene, x, y, a.seen > b.seen AS wrong
	FROM result a JOIN result b USING (scene, algorithm, x, y)
	WHERE a.model = 'gridlines' AND b.model = 'layers'$$,
	'what gridlines shows, layers shows');

-- Across pages, on sampled cells.
CREATE TABLE far_truth AS
SELECT model, cell.*
FROM mountains, models,
	brute_force(rast, 262, 140, ST_Value(rast, 262, 140) + 40, model, sample => 250) AS cell;

SELECT never(format($$
	SELECT x, y, seen[y][x], height[y][x], needed,
		(seen[y][x] = visible::integer AND abs(height[y][x] - greatest(needed, 0)) < 1e-3)
			IS NOT TRUE AS wrong
	FROM ST_DumpValues(ST_Viewshed('mountain_tiles', centre(262, 140), 40, %1$s), 1) seen,
		ST_DumpValues(ST_Viewshed('mountain_tiles', centre(262, 140), 40, %1$s, output => 'height'),
			1,
					  false) height,
		far_truth
	WHERE model = %2$L$$,
	format('algorithm => %L, model => %L', algorithm, model), model),
	format('%s, %s: several pages', algorithm, model))
FROM methods WHERE exact;

CREATE TABLE approximation AS
SELECT exact, approximate, count(*)
FROM unnest(ARRAY[centre(262, 140), centre(1, 1), centre(66, 150), centre(500, 280)]) observer,
	unnest(ST_DumpValues(ST_Viewshed('mountains', observer, 20, algorithm => 'radial_bands'), 1),
		   ST_DumpValues(ST_Viewshed('mountains', observer, 20, algorithm => 'centrifugal'), 1))
		AS cell (exact, approximate)
GROUP BY exact, approximate;

SELECT never($$
	SELECT *, approximate > exact AS wrong
	FROM approximation WHERE num_nulls(exact, approximate) < 2$$,
	'centrifugal never shows more');
SELECT cmp_ok(sum(count) FILTER (WHERE approximate = 1) / sum(count), '>=', 0.95,
			  'centrifugal hides at most 5% more')
FROM approximation WHERE exact = 1;

SELECT is(ST_Value(ST_Viewshed(raster_of('{{0, 4, 0}}'), centre(1, 1), 1, target_height,
							   curvature => false, algorithm => algorithm), 3, 1),
		  seen::float8, format('%s: a target %s m tall, where 7 m grazes', algorithm,
				target_height))
FROM algorithms, (VALUES (7, 0), (7.0000009, 0), (7.0000011, 1)) AS tie (target_height, seen);

SELECT * FROM finish();
ROLLBACK;
