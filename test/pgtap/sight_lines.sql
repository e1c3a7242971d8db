-- ST_LineOfSight and ST_IsVisible.
BEGIN;
SELECT plan(29);

CREATE TABLE lines AS
SELECT scene, model, xs[target_index] AS x, ys[target_index] AS y, line.*
FROM scenes JOIN (
		SELECT scene, model, array_agg(x) AS xs, array_agg(y) AS ys, ST_Collect(geom) AS targets
		FROM truth GROUP BY scene, model) AS every_cell USING (scene),
	ST_LineOfSight(dem, observer, targets, observer_height, target_height, observer_z => observer_z,
				   curvature => curvature, refraction => refraction, z_factor => z_factor,
				   model => model) AS line;
ANALYZE lines;

SELECT is((SELECT count(*) FROM lines), (SELECT count(*) FROM truth), 'a row for each target');
SELECT never(format($$
	SELECT scene, model, x, y, l.visible, required_height, needed, ST_AsText(obstruction),
		(%s) IS NOT TRUE AS wrong
	FROM lines l JOIN truth t USING (scene, model, x, y) JOIN scenes USING (scene)$$, rule),
	description)
FROM (VALUES
	('visible', 'l.visible = t.visible'),
	('distance', 'abs(l.distance - t.distance) < 1e-6'),
	('required_height',
		'abs(required_height - greatest(needed, 0)) <= 3e-7 * (1 + required_height)'),
	('an obstruction for hidden targets only', '(obstruction IS NULL) = t.visible'),
	('the obstruction is on the sight line, between its ends',
		$$t.visible OR model = 'cells'
			OR ST_Distance(obstruction, ST_MakeLine(observer, geom)) < 1e-6
			AND ST_Distance(obstruction, observer) BETWEEN 1 AND t.distance - 1$$)
) AS law (description, rule);
SELECT never($$
	SELECT l.scene, l.x, l.y,
		(abs((tand(top.pitch) - tand(target.pitch)) * target.distance - target.needed) < 1e-4)
			IS NOT TRUE AS wrong
	FROM lines l JOIN truth target USING (scene, model, x, y)
		LEFT JOIN truth top ON (top.scene, top.model, top.geom::text) = (l.scene, l.model,
			obstruction::text)
	WHERE l.model = 'cells' AND NOT l.visible AND l.scene LIKE 'hills%'$$,
	'in the cells model it is the cell that decides the horizon');
SELECT is(ST_AsText(ST_Force2D(obstruction)), ST_AsText(centre(4, 1)),
		  model || ': the steepest of three walls, not the first or the highest')
FROM models,
	ST_LineOfSight(raster_of('{{0, 3, 0, 12, 0, 14, 0}}'), centre(1, 1), centre(7, 1),
		model => model);

SELECT results_eq(
	$$SELECT ST_IsVisible('hill_tiles', centre(11, 9), geom,
		target_height => required_height + nudge)
	  FROM centre(23, 1) geom, ST_LineOfSight('hill_tiles', centre(11, 9), geom),
		unnest('{-1e-4, 1e-7}'::float8[]) nudge ORDER BY nudge$$,
	'VALUES (false), (true)', 'a target just above the required height is visible');
SELECT never($$
	SELECT model, x, y,
		ST_IsVisible('hill_tiles', centre(11, 9), ST_Translate(geom, 14, -14), 9, model => model)
			IS DISTINCT FROM visible AS wrong
	FROM truth WHERE scene = 'hills from 11,9' AND (x + y) % 3 = 0$$,
	'ST_IsVisible, with targets away from their centres');

SELECT never(format($$
	SELECT target_index, visible, seen, visible::integer IS DISTINCT FROM seen AS wrong
	FROM (SELECT ST_Collect(centre(x, y) ORDER BY y, x)
		  FROM generate_series(1, 23) x, generate_series(1, 17) y) AS every_cell (targets),
		ST_LineOfSight('hill_tiles', centre(11, 9), targets, 9, %1$s)
		JOIN (SELECT (y - 1) * 23 + x, value
			FROM cells(ST_Viewshed('hills', centre(11, 9), 9, %1$s)))
			AS viewshed (target_index, seen) USING (target_index)$$, options),
		'the viewshed''s answer with ' || options)
FROM unnest(ARRAY['min_pitch => -3, max_pitch => 1', 'max_distance => 150, min_distance => 60',
				  'start_azimuth => 315, end_azimuth => 45']) options;
SELECT never($$
	SELECT target_index, visible::integer IS DISTINCT FROM seen[target_index] AS wrong
	FROM (SELECT array_agg(value), ST_Collect(centre(x, y))
		  FROM cells(ST_Viewshed('mountain_tiles', centre(262, 140), 40))
		  WHERE noise(x, y, 30) = 0) AS sample (seen, targets),
		ST_LineOfSight('mountain_tiles', centre(262, 140), targets, 40)$$,
	'the viewshed''s answer across pages');

SELECT results_eq(
	format($$SELECT visible, required_height, obstruction IS NULL,
				ST_IsVisible('hill_tiles', centre(11, 9), %1$s)
			 FROM ST_LineOfSight('hill_tiles', centre(11, 9), %1$s)$$, arguments),
	format('VALUES (%L::boolean, %L::float8, true, %L::boolean)', visible, height, visible),
	description)
FROM (VALUES
	('the observer''s own cell', 'centre(11, 9)', true, 0),
	('a target on NODATA', 'centre(5, 5)', NULL, NULL),
	('a target off the DEM', 'centre(40, 9)', NULL, NULL),
	('a target a world away', 'centre(4e5, 9)', NULL, NULL),
	('a target too far', 'centre(12, 9), max_distance => 29', false, NULL),
	('a target too near', 'centre(12, 9), min_distance => 31', false, NULL),
	('a target outside the sector', 'centre(12, 9), end_azimuth => 90', false, NULL)
) AS special (description, arguments, visible, height);

CREATE TABLE sites AS
SELECT i, centre(4 * i - 2, 1 + 7 * i % 16) AS site FROM generate_series(1, 6) i;
SELECT bag_eq(
	$$SELECT observer_index, target_index, visible, required_height
	  FROM (SELECT ST_Collect(site ORDER BY i) FROM sites) AS network (sites),
		ST_LineOfSight('hill_tiles', sites, sites, 10, 10)$$,
	$$SELECT a.i, b.i AS j, visible, required_height
	  FROM sites a, sites b, ST_LineOfSight('hill_tiles', a.site, b.site, 10, 10)$$,
	'many against many is each against each');
SELECT never($$
	SELECT a.i, b.i,
		ST_IsVisible('hills', a.site, b.site, 10, 10)
			<> ST_IsVisible('hills', b.site, a.site, 10, 10) AS wrong
	FROM sites a, sites b$$,
	'masts of one height see each other or neither does');
SELECT results_eq(
	$$SELECT ST_IsVisible(wall, ST_Collect(centre(1, 1), centre(2, 1)),
		ST_Collect(centre(4, 1), centre(5, 1))),
		ST_IsVisible(wall, ST_Collect(centre(1, 1), centre(4, 1)), centre(5, 1)),
		ST_IsVisible(wall, centre(1, 1), ST_Collect(centre(5, 1), centre(2, 1)))
	  FROM raster_of('{{0, 0, 9, 0, 0}}') wall$$,
	'VALUES (false, true, true)', 'ST_IsVisible asks for any observer and any target');
SELECT results_eq(
	$$SELECT ST_IsVisible(wall, centre(1, 1), ST_Collect(centre(5, 1), centre(2, 1))),
		ST_IsVisible(wall, centre(1, 1), ST_Collect(centre(4, 1), centre(5, 1))),
		ST_IsVisible(wall, centre(1, 1), ST_Collect(centre(4, 1), centre(5, 1)), max_distance => 90)
	  FROM raster_of('{{0, 0, 9, 0, NULL}}') wall$$,
	'VALUES (true, NULL::boolean, false)', 'it is unknown if none is visible and one in range is unknown');
SELECT results_eq(
	$$SELECT observer_index, target_index FROM ST_LineOfSight('hills',
		'MULTIPOINT(EMPTY, 1100 49900)', 'MULTIPOINT(1200 49900, EMPTY, 1300 49900)') ORDER BY 2$$,
	'VALUES (2, 1), (2, 3)', 'empty members keep their index');

SELECT * FROM finish();
ROLLBACK;
