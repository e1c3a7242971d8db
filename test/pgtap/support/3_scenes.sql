-- Small awkward scenes, and what brute force makes of them in each model.

CREATE TABLE methods (algorithm text, model text, exact boolean, first_model boolean);
INSERT INTO methods VALUES
	('horizon', 'gridlines', true, true), ('horizon', 'layers', true, false),
	('horizon', 'geodesic', true, false),
	('horizon_dac', 'gridlines', true, true), ('horizon_dac', 'layers', true, false),
	('radial_bands', 'cells', true, true), ('radial_sectors', 'cells', true, true),
	('centrifugal', 'cells', false, true);
CREATE VIEW algorithms AS SELECT algorithm FROM methods WHERE first_model;
CREATE VIEW models AS SELECT DISTINCT model FROM methods;

-- 23 x 17 cells, with a few voids.
CREATE TABLE hills AS SELECT grid(23, 17, $$
	CASE WHEN (x, y) NOT IN ((5, 5), (6, 5), (15, 12), (13, 8), (20, 3))
	THEN 60 + round(14 * sin(x / 2.5) * cos(y / 3.0)) + noise(x, y, 5) END$$, '16BSI') AS rast;
CREATE TABLE hill_tiles AS SELECT ST_Tile(rast, 7, 5) AS rast FROM hills;

CREATE TABLE scenes (
	scene text PRIMARY KEY, dem raster, eye_x integer, eye_y integer,
	observer_height float8 DEFAULT 1.75, curvature boolean DEFAULT true,
	target_height float8 DEFAULT 0, refraction float8 DEFAULT 1 / 7.0::float8,
	z_factor float8 DEFAULT 1, eye float8, observer_z text DEFAULT 'ignore', observer geometry);

INSERT INTO scenes (scene, dem, eye_x, eye_y, observer_height)
SELECT format('hills from %s,%s', x, y), rast, x, y, 9
FROM hills, unnest('{1, 11, 23}'::integer[]) x, unnest('{1, 9, 17}'::integer[]) y;

INSERT INTO scenes (scene, dem, eye_x, eye_y, observer_height, curvature) VALUES
	('rough', grid(19, 18, 'noise(x, y, 9000) / 100.0 - 45', '64BF'), 8, 11, 60, true),
	('ties', grid(19, 18, 'noise(x, y, 3)', '8BUI', 255), 9, 9, 2, false),
	('ties, eye on the ground', grid(15, 15, 'noise(x, y, 2)'), 6, 9, 0, false),
	('flat', grid(12, 9, '7'), 4, 4, 1.75, true),
	('flat, eye on the ground', grid(12, 9, '7'), 4, 4, 0, false),
	('plane, eye on the ground', grid(13, 13, '3 * x - 2 * y'), 7, 7, 0, false),
	('voids', grid(19, 18, 'CASE WHEN noise(y, x, 5) > 1 OR x = y THEN noise(x, y, 20) END'),
		9, 9, 12, true),
	('lone points', grid(21, 21, 'CASE WHEN x % 2 = 1 AND y % 2 = 1 THEN noise(x, y, 20) END'),
		11, 11, 5, true),
	('one cell', grid(1, 1, '5'), 1, 1, 1.75, true),
	('one row', grid(40, 1, 'noise(x, y, 9)'), 13, 1, 9, true),
	('one column', grid(1, 40, 'noise(x, y, 9)'), 1, 40, 9, true),
	('on a pillar', grid(13, 13, 'CASE WHEN (x, y) = (7, 7) THEN 900 ELSE noise(x, y, 400) END'),
		7, 7, 1.75, true),
	('in a pit', grid(9, 9, 'CASE WHEN (x, y) = (5, 5) THEN -900 ELSE noise(x, y, 2000) END'),
		5, 5, 1.75, true),
	('from 1000 km', ST_SetScale(grid(15, 15, 'noise(x, y, 8000)'), 4e5, -4e5), 5, 6, 1e6, true);

INSERT INTO scenes (scene, dem, eye_x, eye_y, observer_height, target_height, refraction, z_factor)
SELECT scene, ST_SetSkew(ST_SetScale(rast, scale_x, scale_y), skew_x, skew_y), 10, 7, 12,
	target_height, refraction, z_factor
FROM hills, (VALUES
	('tall targets', 30, -30, 0, 0, 6, 0.13, 1),
	('exaggerated', 30, -30, 0, 0, 6, 0.13, 2.5),
	('radio', 2000, -2000, 0, 0, 2, 0.25, 1),
	('duct', 2000, -2000, 0, 0, 0, 1.5, 1),
	('mirage', 2000, -2000, 0, 0, 0, -0.5, 1),
	('oblong', 300, -1700, 0, 0, 0, 0.13, 1),
	('south-up', 900, 900, 0, 0, 0, 0.13, 1),
	('east-left', -900, -900, 0, 0, 0, 0.13, 1),
	('rotated', 800, -800, 600, 600, 0, 0.13, 1),
	('sheared', 800, -500, 400, 100, 0, 0.13, 1)
) AS variant (scene, scale_x, scale_y, skew_x, skew_y, target_height, refraction, z_factor);

INSERT INTO scenes (scene, dem, eye_x, eye_y, eye, observer_z)
SELECT scene, rast, x, y, eye, 'elevation'
FROM hills, (VALUES
	('over a void', 13, 8, 80), ('underground', 11, 9, 20), ('west of the DEM', -6, 5, 95),
	('beyond a corner', 31, 22, 110), ('far north of the DEM', 9, -40, 200)
) AS aircraft (scene, x, y, eye);

UPDATE scenes SET eye = ST_Value(dem, eye_x, eye_y) * z_factor + observer_height WHERE eye IS NULL;
UPDATE scenes SET observer = ST_Force3D(centre(dem, eye_x, eye_y), eye);

CREATE TABLE truth AS
SELECT scene, model, cell.*, centre(dem, x, y) AS geom
FROM scenes, models, brute_force(dem, eye_x, eye_y, eye, model, target_height,
								 curvature::integer * (1 - refraction), z_factor) AS cell;
ANALYZE methods, scenes, truth;

CREATE FUNCTION viewshed_of(s scenes, m methods, output text) RETURNS raster
RETURN ST_Viewshed(
	s.dem, s.observer, s.observer_height, s.target_height, observer_z => s.observer_z,
	curvature => s.curvature, refraction => s.refraction, z_factor => s.z_factor,
	algorithm => m.algorithm, model => m.model, output => output);
