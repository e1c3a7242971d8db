-- ST_Target, ST_Intervisibility and ST_SightProfile.
BEGIN;
SELECT plan(31);

CREATE TABLE pairs AS
SELECT scene, model, target_id / 100 AS x, target_id % 100 AS y, pair.*
FROM scenes JOIN (
		SELECT scene, model, array_agg(ST_Target(geom, x * 100 + y, target_height)) AS targets
		FROM truth JOIN scenes USING (scene) WHERE z_factor = 1 GROUP BY scene, model) AS every_cell
		USING (scene),
	ST_Intervisibility(dem, ARRAY[ST_Observer(ST_Force2D(observer), elevation => eye)], targets,
					   curvature => curvature, refraction => refraction, model => model) AS pair;
SELECT never($$
	SELECT scene, model, x, y, p.visible, required_height, needed,
		(p.visible = t.visible AND abs(p.distance - t.distance) < 1e-6
			AND (t.distance = 0 OR abs(p.azimuth - t.azimuth) < 1e-6) AND abs(p.pitch - t.pitch) < 1e-5
			AND abs(required_height - greatest(needed, 0)) <= 3e-7 * (1 + required_height))
			IS NOT TRUE AS wrong
	FROM pairs p FULL JOIN (SELECT truth.* FROM truth JOIN scenes USING (scene) WHERE z_factor = 1) t
		USING (scene, model, x, y)$$,
	'a row for each target, as brute force has it');

-- So many targets are swept.  A Fresnel zone too thin to matter makes the same call follow lines.
CREATE TABLE addresses AS
SELECT array_agg(ST_Target(CASE WHEN i % 500 = 0 THEN ST_Buffer(place, 70) ELSE place END,
						   height => i % 4, elevation => CASE WHEN i % 7 = 0 THEN 80 END)) AS targets
FROM generate_series(1, 20000) i, centre(noise(i % 9000, 1, 550) - 9, noise(i % 9000, 2, 320) - 9) place;
CREATE TABLE turbines AS SELECT ARRAY[
	ST_Observer(centre(262, 140), height => 40),
	ST_Observer(centre(-30, 400), elevation => 300, min_pitch => -1.5),
	ST_Observer(centre(500, 20), height => 90, min_distance => 900, max_distance => 9000,
				start_azimuth => 170, end_azimuth => 265),
	ST_Observer(ST_MakeLine(centre(100, 100), centre(102, 101)), max_distance => 4000)] AS observers;
CREATE FUNCTION between_them(model text, frequency float8)
RETURNS TABLE (observer_id bigint, target_id bigint, visible boolean, distance float8, pitch float8,
			   required_height float8) LANGUAGE sql AS $$
	SELECT observer_id, target_id, visible, distance, pitch, required_height
	FROM turbines, addresses,
		ST_Intervisibility('mountain_tiles', observers, targets, frequency => frequency,
						   fresnel_share => CASE WHEN frequency > 0 THEN 1e-30 ELSE 0.6 END,
						   model => model)
$$;
SELECT never(format($$
	SELECT *,
		(a.visible, a.distance, a.pitch, a.required_height IS NULL)
			IS DISTINCT FROM (b.visible, b.distance, b.pitch, b.required_height IS NULL)
			OR coalesce(abs(a.required_height - b.required_height), 0) > 3e-7
			OR (a IS NULL) <> (b IS NULL) AS wrong
	FROM between_them(%1$L, NULL) a FULL JOIN between_them(%1$L, 1e9) b
		USING (observer_id, target_id)$$, model),
	'sweeps and lines agree in ' || model)
FROM unnest('{gridlines, geodesic, layers}'::text[]) model;
SELECT results_eq(
	$$SELECT count(*), count(DISTINCT target_id), count(DISTINCT visible), bool_or(visible IS NULL)
	  FROM between_them(NULL, NULL) WHERE observer_id = 1$$,
	'VALUES (20000::bigint, 20000::bigint, 2::bigint, true)', 'and give each pair once');

CREATE TABLE woods AS
SELECT ST_Buffer(centre(noise(i, 1, 530), noise(i, 2, 300)), 100, 2) AS geom, 5 + i % 20 AS height
FROM generate_series(1, 200) i;
CREATE TABLE wooded AS
SELECT model, cell.value = 1 AS seen, visible
FROM ST_Terrain('mountain_tiles', screens => 'woods', sea_level => 40.1) dem,
	ST_Observer(centre(262, 140), height => 60) mast, unnest('{gridlines, cells}'::text[]) model,
	LATERAL (SELECT array_agg(ST_Target(centre(x, y), 1000 * y + x, 2))
			 FROM generate_series(1, 530, 3) x, generate_series(1, 300, 3) y) AS lattice (targets),
	LATERAL (SELECT ST_DumpValues(ST_CumulativeViewshed(dem, ARRAY[mast], 2, model => model), 1)
			 OFFSET 0) AS viewshed (cells),
	ST_Intervisibility(dem, ARRAY[mast], targets, model => model),
	LATERAL (SELECT cells[target_id / 1000][target_id % 1000]) AS cell (value);
SELECT ok(bool_and(seen = visible) AND count(visible) = 17700 AND count(DISTINCT visible) = 2,
		  'among screens and by the sea, pairs agree with the viewshed in ' || model)
FROM wooded GROUP BY model;

CREATE FUNCTION on_wall(observers viewshed_observer[], targets viewshed_target[], range float8 = NULL)
RETURNS text LANGUAGE sql AS $$
	SELECT string_agg(ROW(observer_id, target_id, visible, distance, round(required_height))::text, ' '
					  ORDER BY observer_id, target_id, distance)
	FROM ST_Intervisibility(raster_of('{{0, 0, 10, 0, NULL}}'), observers, targets, range,
							curvature => false)
$$;
SELECT is(found, expected, description)
FROM ST_Observer(centre(1, 1), height => 2) AS one, LATERAL (VALUES
	('ids, and positions for those without',
		on_wall(ARRAY[NULL, one], ARRAY[ST_Target(NULL), ST_Target(centre(2, 1)),
										ST_Target(centre(4, 1), 70)]), '(2,2,t,30,0) (2,70,f,90,14)'),
	('ids may repeat', on_wall(ARRAY[one], ARRAY[ST_Target(centre(2, 1), 5), ST_Target(centre(4, 1), 5)]),
		'(1,5,t,30,0) (1,5,f,90,14)'),
	('nothing to stand on', on_wall(ARRAY[one], ARRAY[ST_Target(centre(5, 1)), ST_Target(centre(9, 1))]),
		'(1,1,,120,) (1,2,,240,)'),
	('an elevation needs no ground',
		on_wall(ARRAY[one], ARRAY[ST_Target(centre(5, 1), elevation => 10),
								  ST_Target(centre(9, 1), height => 30, elevation => 10)]),
		'(1,1,f,120,8) (1,2,t,240,24)'),
	('the call''s range is for observers without one',
		on_wall(ARRAY[one, ST_Observer(centre(1, 1), height => 2, max_distance => 90)],
				ARRAY[ST_Target(centre(2, 1)), ST_Target(centre(4, 1))], 30),
		'(1,1,t,30,0) (2,1,t,30,0) (2,2,f,90,14)'),
	('a pitch limit hides, and a sector leaves out',
		on_wall(ARRAY[ST_Observer(centre(1, 1), height => 2, min_pitch => 0),
					  ST_Observer(centre(1, 1), end_azimuth => 45)], ARRAY[ST_Target(centre(2, 1))]),
		'(1,1,f,30,2)'),
	('a line at either end has no measures',
		on_wall(ARRAY[one, ST_Observer(ST_MakeLine(centre(1, 1), centre(3, 1)))],
				ARRAY[ST_Target(centre(4, 1)), ST_Target(ST_MakeLine(centre(4, 1), centre(7, 1))),
					  ST_Target(ST_MakeLine(centre(5, 1), centre(7, 1)))]),
		'(1,1,f,90,14) (1,2,f,,) (1,3,,,) (2,1,t,,) (2,2,t,,) (2,3,,,)'),
	('an observer with nothing to stand on has no rows',
		on_wall(ARRAY[ST_Observer(centre(5, 1)), one], ARRAY[ST_Target(centre(2, 1))]), '(2,1,t,30,0)'),
	('no targets', on_wall(ARRAY[one], '{}'), NULL),
	('NULL for targets', on_wall(ARRAY[one], NULL), NULL)
) AS example (description, found, expected);

-- Beyond the DEM, and in its voids, the sea blocks and is stood on.
CREATE TABLE islet AS SELECT ST_SetScale(raster_of('{{2, NULL, 2}}'), 100, -100) AS rast;
SELECT results_eq(
	$$SELECT visible, round(required_height) FROM islet,
		ST_Intervisibility(ST_Terrain('islet', sea_level => 0),
			ARRAY[ST_Observer(centre(rast, -300, 1), height => 2)],
			ARRAY[ST_Target(centre(rast, 1, 1)), ST_Target(centre(rast, -290, 9)),
				  ST_Target(centre(rast, -300, 301), height => 150)]) ORDER BY target_id$$,
	'VALUES (false, 39::float8), (true, 0), (true, 40)', 'at sea');

-- A knife edge half way along 12 km.
CREATE TABLE edge AS SELECT grid(401, 1, 'CASE WHEN x = 201 THEN 20 ELSE -100 END') AS rast;
SELECT ok(abs(required_height - 2 * share * sqrt(299792458 / 5.8e9 * 3000)) < 1e-5
		  AND visible = (share < 0.6), format('a link that needs %s of the zone clear', share))
FROM unnest('{0.2, 0.6, 1}'::float8[]) share,
	ST_Intervisibility('edge', ARRAY[ST_Observer(centre(1, 1), elevation => 20)],
					   ARRAY[ST_Target(centre(401, 1), height => 14, elevation => 20)],
					   frequency => 5.8e9, fresnel_share => share, curvature => false);

CREATE TABLE profiles AS
SELECT model, x, y, point.*
FROM truth, ST_SightProfile('hill_tiles', centre(11, 9), geom, 9, 0, 2.4e9, model => model)
	WITH ORDINALITY AS point
WHERE scene = 'hills from 11,9' AND (x + y) % 3 = 0 AND (x, y) <> (11, 9);
CREATE VIEW summed AS
SELECT model, x, y, count(*) AS points, min(clearance) FILTER (WHERE between_ends) AS tightest,
	max((0.6 * fresnel_radius - clearance) * length / distance) FILTER (WHERE between_ends) AS for_radio
FROM (SELECT *, max(distance) OVER line AS length,
		ordinality BETWEEN 2 AND count(*) OVER line - 1 AS between_ends
	  FROM profiles WINDOW line AS (PARTITION BY model, x, y)) AS placed
GROUP BY model, x, y;

SELECT never($$
	SELECT *, (coalesce(tightest, 1) > 0) <> visible AS wrong
	FROM summed JOIN truth USING (model, x, y) WHERE scene = 'hills from 11,9'$$,
	'a profile is clear exactly if its target is visible');
SELECT never($$
	SELECT *, abs(required_height - greatest(for_radio, 0)) > 1e-5 AS wrong
	FROM summed, ST_Intervisibility('hills', ARRAY[ST_Observer(centre(11, 9), height => 9)],
		ARRAY[ST_Target(centre(x, y))], frequency => 2.4e9, model => model)$$,
	'and its Fresnel radii give the height that a link needs');
SELECT never($$
	SELECT *,
		(abs(clearance - (sight_line - top)) < 1e-9 AND top = ground
			AND abs(distance - ST_Distance(geom, centre(11, 9))) < 1e-6
			AND (model = 'cells'
				OR ST_Distance(geom, ST_MakeLine(centre(11, 9), centre(x, y))) < 1e-6)
			AND (ordinality > 1 OR distance = 0 AND sight_line = ST_Value(rast, 11, 9) + 9))
			IS NOT TRUE AS wrong
	FROM profiles p, hills$$,
	'its points are on the line, from the eye on');
SELECT never($$
	SELECT *, step <= 0 AS wrong
	FROM (SELECT distance - lag(distance) OVER (PARTITION BY model, x, y ORDER BY ordinality)
				   FROM profiles) AS steps (step)
	WHERE step IS NOT NULL$$,
	'in order, and each once');
SELECT results_eq(
	$$SELECT round(distance / sqrt(13) / 5), ground, round(sight_line::numeric, 6), fresnel_radius
	  FROM ST_SightProfile(raster_of('{{0, 3, 6, 0}, {0, 6, 12, 0}, {0, 0, 3, 8}}'), centre(1, 1),
						   centre(4, 3), 2, 6, curvature => false)$$,
	$$VALUES (0::float8, 0::float8, 2.0, NULL::float8), (2, 5, 6, NULL), (3, 9, 8, NULL),
		(4, 9, 10, NULL), (6, 8, 14, NULL)$$, 'every crossing of a row or column is there');
SELECT ok(abs(sight_line - (10 - 6 / 7.0 * 6000 ^ 2 / (2 * 6378137) - 100)) < 1e-9,
		  'the line dips towards the curved earth')
FROM ST_SightProfile('edge', centre(1, 1), centre(401, 1), 10, 10) WHERE distance = 6000;
SELECT results_eq(
	$$SELECT ground, sight_line
	  FROM ST_SightProfile(raster_of('{{1, 2, NULL}}'), centre(1, 1), centre(3, 1), 2)$$,
	'VALUES (1::float8, 3::float8), (2, NULL), (NULL, NULL)', 'a target without ground has no line');
SELECT matches(outcome(format('SELECT count(*) FROM ST_SightProfile(''hills'', %s)', arguments)),
			   '^ERROR 22023: .*' || pattern, arguments)
FROM (VALUES
	('centre(1, 1), ST_Collect(centre(2, 2), centre(3, 3))', 'one target'),
	('ST_Buffer(centre(1, 1), 9), centre(2, 2)', 'POINT'),
	('centre(1, 1), centre(2, 2), frequency => 0', 'frequency')) AS bad (arguments, pattern);

SELECT * FROM finish();
ROLLBACK;
