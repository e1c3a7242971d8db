-- Targets on the very border of visibility, through every function that decides it.
BEGIN;
SELECT plan(9);

-- The eye is in the first cell of a row, with a wall in the fourth.  On a flat earth the line over
-- the wall passes each later cell at a height that decimals give exactly.
CREATE TABLE walls AS
SELECT wall, eye, 'wall_' || row_number() OVER () AS dem,
	grid(16, 1, format('%s + CASE x WHEN 4 THEN %s ELSE 0 END', base, wall), '64BF') AS rast
FROM unnest('{0, 100.1, 2500}'::numeric[]) base,
	(VALUES (2, 2), (3.3, 0), (30, 1.5)) AS sizes (wall, eye);

DO $$
DECLARE
	name text;
BEGIN
	FOR name IN SELECT dem FROM walls LOOP
		EXECUTE format('CREATE TABLE %I AS SELECT rast FROM walls WHERE dem = %1$L', name);
	END LOOP;
END $$;

CREATE TABLE targets AS
SELECT dem, eye::float8, x, centre(x, 1) AS target, spare > 0.000001 AS expected,
	(eye + (wall - eye) * (x - 1) / 3 + spare)::float8 AS height
FROM walls, unnest('{5, 7, 11, 16}'::integer[]) x,
	unnest('{0, 0.0000005, 0.000001, 0.000001001}'::numeric[]) spare;

-- The approximate algorithm is exact too in a single row.
SELECT never($$
	SELECT algorithm, model, eye, x, height,
		expected <> (ST_Value(ST_Viewshed(dem, centre(1, 1), eye, height, curvature => false,
			algorithm => algorithm, model => model), target) = 1) AS wrong
	FROM targets, methods$$,
	'a sweep sees a target only with more than 0.000001 m to spare');

SELECT never($$
	SELECT model, eye, x, height, expected <> ST_IsVisible(dem, centre(1, 1), target, eye, height,
		curvature => false, model => model) AS wrong
	FROM targets, models$$,
	'so does ST_IsVisible');

SELECT never($$
	SELECT eye, x, height, expected <> visible OR expected = (obstruction IS NOT NULL) AS wrong
	FROM targets, ST_LineOfSight(dem, centre(1, 1), target, eye, height, curvature => false)$$,
	'so does ST_LineOfSight, which names an obstruction for the others');

SELECT never($$
	SELECT eye, x, height, expected <> (
		SELECT min(clearance) > 0
		FROM ST_SightProfile(dem, centre(1, 1), target, eye, height, curvature => false)
		WHERE distance > 0 AND distance < 30 * (x - 1) - 1) AS wrong
	FROM targets$$,
	'a profile is clear of all obstacles just for those');

-- So many targets on so few cells are judged by a sweep.
SELECT never($$
	SELECT eye, x, height, expected <> visible AS wrong
	FROM (SELECT * FROM targets WHERE x = 11) AS t, LATERAL (
		SELECT DISTINCT visible FROM ST_Intervisibility(dem,
			ARRAY[ST_Observer(centre(1, 1), height => eye)],
			array_fill(ST_Target(target, height => height), ARRAY[1000]),
			curvature => false)) AS pairs$$,
	'so do pairs');

SELECT never($$
	SELECT eye, x, required_height, NOT ST_IsVisible(dem, centre(1, 1), target, eye,
			required_height * (1 + 3e-16), curvature => false)
		OR NOT expected AND height > required_height AS wrong
	FROM targets, ST_LineOfSight(dem, centre(1, 1), target, eye, curvature => false)$$,
	'anything taller than the required height is seen');

SELECT never($$
	SELECT algorithm, model, base, spare,
		(spare > 0.000001) <> ANY (ARRAY[
			ST_IsVisible(dem, centre(1, 1), centre(9, 1), 0, curvature => false, model => model),
			ST_Value(ST_Viewshed(dem, centre(1, 1), 0, curvature => false, algorithm => algorithm,
				model => model), 9, 1) = 1,
			ST_Value(ST_Viewshed(dem, centre(1, 1), 0, curvature => false, algorithm => algorithm,
				model => model, output => 'height'), 9, 1) = 0]) AS wrong
	FROM methods, unnest('{0, 2, 10, 100.1, 2500}'::numeric[]) base,
		unnest('{0.000001, 0.000001001}'::numeric[]) spare,
		grid(9, 1, format('CASE x WHEN 9 THEN %s ELSE %s END', base + spare, base), '64BF') dem$$,
	'ground that is itself 0.000001 m clear is hidden, and needs some height');

-- In the observer's own cell a target lies straight below the eye, at it, or straight above it.
CREATE TABLE own_cell (eye float8, least float8, most float8, required float8);
INSERT INTO own_cell VALUES
	(0, 1, 90, 2 ^ -22), (0, 0, 90, 0), (0, 1, 89, NULL), (0, -90, -1, NULL),
	(2, 1, 90, 2), (2, -5, 5, 2), (2, -90, -1, 0), (2, 1, 89, NULL), (2, -10, -5, NULL);

SELECT never($$
	SELECT o, algorithm, height, visible, height IS DISTINCT FROM required
		OR (visible = 1) <> (required IS NOT DISTINCT FROM 0) AS wrong
	FROM own_cell o, algorithms, grid(3, 3, '50') dem,
		ST_Value(ST_Viewshed(dem, centre(2, 2), eye, min_pitch => o.least, max_pitch => most,
			algorithm => algorithm, output => 'height'), 2, 2) height,
		ST_Value(ST_Viewshed(dem, centre(2, 2), eye, min_pitch => o.least, max_pitch => most,
			algorithm => algorithm), 2, 2) visible$$,
	'within pitch limits, the height of the observer''s own cell is 0 just if it is visible');

SELECT never($$
	SELECT o, required_height, visible, required_height IS DISTINCT FROM required
		OR visible <> (required IS NOT DISTINCT FROM 0) AS wrong
	FROM own_cell o, ST_LineOfSight(grid(3, 3, '50'), centre(2, 2), centre(2, 2), eye,
		min_pitch => o.least, max_pitch => most)$$,
	'and a line of sight agrees');

SELECT * FROM finish();
ROLLBACK;
