-- Terrains that are built up from screens, roofs and canopies, and what stands on top of them.
BEGIN;
SELECT plan(30);

SET LOCAL viewshed.max_workers = 0;

-- Its coordinates are columns and rows, whole at the centres of cells.
CREATE FUNCTION block(x0 float8, y0 float8, x1 float8, y1 float8) RETURNS geometry
RETURN ST_Envelope(ST_Collect(centre(x0 - 0.5, y0 - 0.5), centre(x1 + 0.5, y1 + 0.5)));

-- 280 x 24 cells, which is more than a page.  A tile is missing, and there are lone voids.
CREATE TABLE dtm AS
SELECT rast FROM ST_Tile(grid(280, 24,
	'CASE WHEN noise(y, x, 60) > 0 THEN 50 + x / 7 + noise(x, y, 9) / 3.0 END'), 40, 12) AS rast
WHERE NOT ST_Intersects(ST_ConvexHull(rast), centre(250, 18));
CREATE TABLE dsm AS
SELECT ST_Tile(grid(280, 24, 'CASE WHEN noise(x, y + 50, 40) = 0 THEN 70 + noise(x, y, 40) END'),
			   64, 9) AS rast;
CREATE TABLE trees AS
SELECT ST_Tile(grid(280, 24, 'CASE noise(x + 9, y, 30) WHEN 0 THEN 9.3 WHEN 1 THEN -5 WHEN 2 THEN 0 END'),
			   50, 24) AS rast;
CREATE TABLE shrubs AS SELECT grid(100, 24, 'noise(x, y + 7, 3)', '8BUI', 255) AS rast;
CREATE TABLE houses ("Hauteur" text, "ROOF" numeric, geom geometry);
INSERT INTO houses VALUES
	('12.1', NULL, block(20, 3, 24, 6)), (' 8 ', NULL, block(23, 5, 28, 9)),
	('', NULL, block(100, 10, 104, 12)), (NULL, NULL, block(150, 1, 151, 20)),
	('99', 95.3, block(236, 10, 262, 16)), (NULL, 20, block(60, 5, 64, 9)),
	('0', NULL, block(70, 5, 74, 9));
CREATE TABLE walls AS SELECT block(200, 2, 200, 22) AS geom, 6 AS "HEIGHT";

CREATE VIEW town AS
SELECT ST_AddCanopy(ST_AddCanopy(ST_AddScreens(
	ST_AddScreens(ST_Terrain('dtm', surface => 'dsm', z_factor => 1.5, z_offset => -20),
				  'houses', 'hauteur', 7, 'roof'),
	'walls'), 'trees'), 'shrubs') AS dem;

-- What blocks and what is stood on, worked out cell by cell.
CREATE TABLE expected AS
SELECT x, y, ground,
	greatest(ground, surface.value * 1.5 - 20, ground + tree.value, ground + shrub.value,
			 (SELECT max(coalesce("ROOF"::float8, ground + coalesce(nullif("Hauteur", '')::float8, 7)))
			  FROM houses WHERE ST_Intersects(geom, centre(x, y))),
			 ground + (SELECT "HEIGHT" FROM walls WHERE ST_Intersects(geom, centre(x, y)))) AS top
FROM generate_series(1, 280) x CROSS JOIN generate_series(1, 24) y
LEFT JOIN (SELECT x, y, value * 1.5 - 20 AS ground FROM dtm, cells(rast)) bare USING (x, y)
LEFT JOIN (SELECT cells.* FROM dsm, cells(rast)) surface USING (x, y)
LEFT JOIN (SELECT cells.* FROM trees, cells(rast)) tree USING (x, y)
LEFT JOIN (SELECT cells.* FROM shrubs, cells(rast)) shrub USING (x, y);
CREATE TABLE prepared_ground AS
SELECT raster_of(array_agg(cells ORDER BY y), '64BF') AS rast
FROM (SELECT y, array_agg(ground ORDER BY x) AS cells FROM expected GROUP BY y) AS lines;
CREATE TABLE prepared_top AS
SELECT raster_of(array_agg(cells ORDER BY y), '64BF') AS rast
FROM (SELECT y, array_agg(top ORDER BY x) AS cells FROM expected GROUP BY y) AS lines;

CREATE FUNCTION all_answers(dem text) RETURNS text[] RETURN ARRAY[
	answers(dem, centre(131, 14), 280, 24),
	digest(ST_Viewshed(dem, centre(131, 14), 25, model => 'geodesic')),
	(SELECT md5(string_agg(line::text, '' ORDER BY line::text))
	 FROM ST_LineOfSight(dem, centre(131, 14), ST_Collect(centre(22, 4), centre(250, 14)), 9) line),
	(SELECT md5(string_agg(cell::text, '' ORDER BY cell::text))
	 FROM ST_SkyView(dem, 900, directions => 5) tile, cells(tile) cell)];

CREATE VIEW comparisons AS
SELECT all_answers(dem) AS built,
	all_answers(ST_Terrain('prepared_ground', surface => 'prepared_top')) AS prepared,
	all_answers(ST_StandOnTop(dem)) AS on_top, all_answers('prepared_top') AS prepared_on_top
FROM town;
CREATE TABLE plain AS TABLE comparisons;
SELECT ok(built::text !~ 'ERROR' AND built <> on_top AND built <> all_answers('prepared_ground'),
	'the covers change the answers') FROM plain;
SELECT is(built, prepared, 'a town equals the surface that is worked out from it') FROM plain;
SELECT is(on_top, prepared_on_top, 'on top, that surface is the ground, also over voids') FROM plain;

SELECT AddViewshedSummary(name) FROM unnest('{dtm, dsm, trees}'::text[]) name;
SELECT is(ARRAY[all_answers(dem), all_answers(ST_StandOnTop(dem))], ARRAY[built, on_top],
	'summaries change nothing') FROM town, plain;
SET LOCAL viewshed.work_mem = '4MB';
SELECT is(digest(ST_Viewshed(dem, centre(131, 14), 25)),
		  digest(ST_Viewshed(ST_Terrain('prepared_ground', 'prepared_top'), centre(131, 14), 25)),
	'nor does the least memory') FROM town;
RESET viewshed.work_mem;
SET LOCAL viewshed.max_workers = 2;
SET LOCAL parallel_setup_cost = 0;
SELECT is(all_answers(ST_StandOnTop(dem)), on_top, 'nor do workers') FROM town, plain;
SET LOCAL viewshed.max_workers = 0;

SELECT is(ST_StandOnTop(ST_SetCellSize(ST_AddCanopy(ST_AddCanopy(
			  ST_AddScreens(ST_AddScreens('dtm', 'walls'), 'houses', NULL, 3), 'trees'), 'shrubs'), 10)),
		  ST_AddScreens(ST_AddScreens(ST_AddCanopy(ST_AddCanopy(ST_AddCanopy(
			  ST_SetCellSize(ST_SetCellSize(ST_StandOnTop(ST_Terrain('dtm')), 10), 15), 'shrubs'),
			  'trees'), 'shrubs'), 'houses', NULL, 3), 'walls'),
	'the order of the calls makes no difference');
SELECT is(ST_AddCanopy(ST_AddScreens('dtm', 'houses', NULL, 3, 'roof'), 'trees'),
	'{"ground": "public.dtm", "added_screens": [{"screens": "public.houses", "default_height": 3, '
	'"elevation_column": "roof"}], "canopies": ["public.trees"]}', 'the text has qualified names');
SELECT is(ARRAY[ST_AddScreens(NULL, 'walls'), ST_AddScreens('dtm', NULL), ST_AddCanopy('dtm', NULL),
				ST_SetCellSize('dtm', NULL), ST_StandOnTop(NULL)],
	array_fill(NULL::text, '{5}'), 'a NULL gives NULL');
SELECT never($$
	SELECT call, outcome('SELECT ' || call), outcome('SELECT ' || call) NOT LIKE error AS wrong
	FROM (VALUES
		($c$ST_AddScreens('dtm', 'walls', NULL)$c$, '%22023%nothing says how tall%'),
		($c$ST_AddScreens('dtm', 'walls', default_height => -1)$c$, '%22023%default_height%'),
		($c$ST_SetCellSize('dtm', 0)$c$, '%22023%cell_size%'),
		($c$ST_SetCellSize('dtm', 'NaN')$c$, '%22023%cell_size%'),
		($c$ST_StandOnTop('nowhere')$c$, '%42P01%'),
		($c$ST_StandOnTop('{"ground": "dtm", "canopies": "trees"}')$c$, '%22023%'),
		($c$ST_StandOnTop('{"ground": "dtm", "added_screens": [{"colour": 1}]}')$c$, '%22023%'),
		($c$ST_Viewshed(ST_SetCellSize('dtm', 1e-6), centre(9, 9))$c$, '%54000%parts%'),
		($c$ST_Viewshed(ST_AddScreens('dtm', 'houses'), centre(9, 9))$c$, '%42703%"height"%'),
		($c$ST_SnapToTerrain('dtm', block(1, 1, 2, 2), 9)$c$, '%22023%'),
		($c$ST_SnapToTerrain('dtm', centre(1, 1), 9, 'lowest')$c$, '%22023%'))
		AS bad (call, error)$$, 'bad input gets a clear error');

-- Resampling.  Between the centres of its cells, a plane is interpolated exactly.
CREATE TABLE ramp AS SELECT ST_Tile(grid(12, 10, '100 + 3 * x + 6 * y'), 5, 4) AS rast;
CREATE TABLE whole_ramp AS SELECT ST_Union(rast) AS rast FROM ramp;
SELECT is(
	ARRAY(SELECT ST_ScaleX(ST_Viewshed(ST_SetCellSize('ramp', size), centre(6, 5)))
		  FROM unnest('{100, 30, 23, 22, 10, 8}'::float8[]) size),
	'{30, 30, 30, 15, 10, 7.5}', 'a cell is cut into the parts that come nearest to the size');
SELECT is(ST_MetaData(ST_Viewshed(ST_SetCellSize('ramp', 10), centre(6, 5)))::text,
	'(1000,50000,36,30,10,-10,0,0,0,1)', 'the finer grid covers the ground');
SELECT is(digest(ST_Viewshed(ST_SetCellSize('ramp', 7), centre(6, 5), output => 'pitch')),
		  digest(ST_Viewshed(ST_SetCellSize('whole_ramp', 7), centre(6, 5), output => 'pitch')),
	'whatever the tiling');
SELECT never($$
	SELECT abs(elevation - (100 + (ST_X(geom) - 985) / 10 + (50015 - ST_Y(geom)) / 5)) > 1e-5 AS wrong
	FROM ST_ViewshedPoints(ST_SetCellSize('ramp', 10), centre(6, 5), 50, max_distance => 100)$$,
	'and its ground is interpolated');
CREATE TABLE in_degrees AS SELECT placed(grid(9, 9, '5'), 4326, 10, 60, 0.001, 0.001) AS rast;
SELECT is(ARRAY[ST_Width(tile), ST_Height(tile)], '{54, 99}', 'the size is in metres each way')
FROM ST_Shadow(ST_SetCellSize('in_degrees', 10), 180, 30) tile;

CREATE TABLE level AS SELECT grid(20, 20, '100') AS rast;
CREATE TABLE shifted_trees AS
SELECT ST_SetUpperLeft(grid(20, 20, 'CASE x WHEN 9 THEN 20 ELSE -9000 END'), 1015, 50000) AS rast;
SELECT is(array_agg(top ORDER BY distance), '{100, 110, 110, 100}',
	'a canopy is resampled unasked, and values below 0 count as 0')
FROM ST_SightProfile(ST_AddCanopy('level', 'shifted_trees'), centre(7, 5), centre(12, 5),
					 curvature => false)
WHERE distance BETWEEN 1 AND 149;

-- Geography, with its index, also across the antimeridian.
CREATE TABLE island AS SELECT placed(grid(40, 40, '5'), 4326, 179.98, -16, 0.001, 0.001) AS rast;
CREATE TABLE huts AS
SELECT ST_MakeEnvelope(x, -16.0251, x + 0.0042, -16.0151, 4326) AS geom, 9 AS height
FROM unnest('{179.9851, 179.9981, 180.0101}'::float8[]) x;
CREATE TABLE huts_on_globe AS SELECT geom::geography, height FROM huts;
CREATE INDEX ON huts_on_globe USING gist (geom);
SET LOCAL enable_seqscan = off;
SELECT is(digest(ST_Viewshed(ST_AddScreens('island', 'huts_on_globe'), eye, 3, 0, 2000)),
		  digest(ST_Viewshed(ST_AddScreens('island', 'huts'), eye, 3, 0, 2000)),
	'a geography blocks as its geometry does') FROM ST_Point(-179.994, -16.02, 4326) eye;
SELECT isnt(digest(ST_Viewshed(ST_AddScreens('island', 'huts_on_globe'), eye, 3, 0, 2000)),
			digest(ST_Viewshed('island', eye, 3, 0, 2000)),
	'and that is not nothing') FROM ST_Point(-179.994, -16.02, 4326) eye;
RESET enable_seqscan;

-- Snapping.
CREATE TABLE places AS
SELECT centre(x + 0.31, y - 0.17) AS geom, reach, height
FROM (VALUES (22, 5), (250, 14), (255, 22), (150, 9), (-3, 4), (131, 14)) AS place (x, y),
	unnest('{10, 70, 400}'::float8[]) reach, unnest('{0, 10}'::float8[]) height;
SELECT never($$
	SELECT places.*, ST_SnapToTerrain(dem, geom, reach, 'open', height) IS DISTINCT FROM (
		SELECT centre(x, y) FROM expected
		WHERE ST_DWithin(centre(x, y), geom, reach) AND (top = ground OR top < ground + height)
		ORDER BY ST_Distance(centre(x, y), geom) LIMIT 1) AS wrong
	FROM town, places$$, 'a point moves to the nearest open cell, or gives NULL');
SELECT never($$
	SELECT places.*, ST_SnapToTerrain(dem, geom, reach, 'highest') IS DISTINCT FROM (
		SELECT centre(x, y) FROM expected
		WHERE ST_DWithin(centre(x, y), geom, reach) AND ground IS NOT NULL
		ORDER BY ground DESC, ST_Distance(centre(x, y), geom) LIMIT 1) AS wrong
	FROM town, places WHERE height = 0$$, 'or to the highest ground, and the nearest in a tie');
SELECT is(ST_AsEWKT(ST_SnapToTerrain('island', 'SRID=4326;POINT(-179.9942 -16.0201 7)', 100), 6),
	'SRID=4326;POINT(-179.9945 -16.0205 7)', 'it keeps its Z and its way of writing longitudes');
SELECT is(ST_AsEWKT(ST_Transform(ST_SnapToTerrain(
			  'island', ST_Transform(ST_Point(179.9902, -16.0201, 4326), 32760), 100), 4326), 6),
	'SRID=4326;POINT(179.9905 -16.0205)', 'and its SRID');
SELECT is(ST_SnapToTerrain('island', ST_Point(10, 50, 4326), 100), NULL, 'far off the DEM it is NULL');
SELECT is(ST_SnapToTerrain(ST_Terrain('level', sea_level => 0), centre(-9.2, 5), 100), centre(-9, 5),
	'unless there is a sea');

-- Roofs.  The house is 10 x 10 m on cells of 1 m, in a street that slopes.
CREATE TABLE street AS SELECT placed(grid(30, 30, '100 + x / 8.0'), 32633, 5e5, 5e6, 1, 1) AS rast;
CREATE TABLE house AS SELECT ST_MakeEnvelope(500010, 4999980, 500020, 4999990, 32633) AS geom, roof
FROM unnest('{105.2}'::float8[]) roof;
CREATE VIEW roof AS
SELECT ST_StandOnTop(ST_AddScreens('street', 'house', NULL, elevation_column => 'roof')) AS dem, geom
FROM house;
SELECT is(ARRAY[count, min, max], '{100, 1, 1}', 'the rim of a flat roof is level')
FROM roof, ST_SkyView(dem, method => 'radiative', area => geom) tile, ST_SummaryStats(tile);
SELECT ok(min > 15, 'a roof has the sun all day')
FROM roof, ST_SunHours(dem, '2026-06-21', area => geom) tile, ST_SummaryStats(tile);
SELECT ok(max < 1, 'whereas the ground under it has next to none')
FROM house, ST_SunHours(ST_AddScreens('street', 'house', NULL, 20), '2026-06-21',
						area => ST_Buffer(geom, -1)) tile, ST_SummaryStats(tile);

CREATE TABLE steep AS
SELECT degrees, grid(9, 9, format('30 * x * tand(%s)', degrees)) AS rast FROM unnest('{64, 66}'::int[]) degrees;
SELECT ok(abs(ST_Value(tile, 5, 5) - (1 + cosd(64)) / 2) < 0.001, 'a slope of 64 degrees is one')
FROM steep, ST_SkyView(rast, method => 'radiative', directions => 360) tile WHERE degrees = 64;
SELECT ok(abs(ST_Value(tilted, 5, 5) - ST_Value(level, 5, 5)) < 1e-6, 'and one of 66 is a wall')
FROM steep, ST_SkyView(rast, method => 'radiative') tilted, ST_SkyView(rast, method => 'level') level
WHERE degrees = 66;
SELECT never($$
	SELECT abs(sky.value - mean) > 1e-5 AS wrong
	FROM ST_SkyView('hill_tiles', directions => 6, method => 'level') tile, cells(tile) sky
	JOIN (SELECT x, y, avg(cosd(greatest(value, 0)) ^ 2) AS mean
		  FROM generate_series(0, 300, 60) azimuth, ST_HorizonAngle('hill_tiles', azimuth) tile, cells(tile)
		  GROUP BY x, y) AS horizons USING (x, y)$$, 'the level sky view is the mean of cos^2 h');

SELECT finish();
ROLLBACK;
