-- Places are transformed exactly as ST_Transform does it.
BEGIN;
SELECT plan(5);
SET client_min_messages = error;

INSERT INTO spatial_ref_sys (srid, auth_name, auth_srid, srtext, proj4text)
SELECT 990001, NULL, NULL::integer, srtext, NULL FROM spatial_ref_sys WHERE srid = 31467
UNION ALL SELECT 990002, 'nobody', 1, 'nonsense', proj4text FROM spatial_ref_sys WHERE srid = 21781
UNION ALL SELECT 990003, 'EPSG', 32632, srtext, proj4text FROM spatial_ref_sys WHERE srid = 32633;

-- Among these are other datums, axis orders, units and prime meridians, and the reserved SRIDs.
CREATE TABLE pairs AS
SELECT ST_Transform(ST_Point(x + 0.123456789, y + 0.123456789, 4326), source) AS place, target
FROM (VALUES
	(15, 45, 4326, 32633), (15, 45, 32633, 4326), (15, 45, 3857, 3035), (-2, 53, 27700, 4326),
	(-2, 53, 4258, 27700), (9, 50, 31467, 25832), (19, 52, 4326, 2180), (15, 50, 5514, 4326),
	(15, 50, 2065, 32633), (2, 47, 4807, 2154), (2, 47, 4326, 27572), (8, 47, 2056, 21781),
	(-118, 34, 2229, 26911), (-118, 34, 4267, 4269), (-118, 34, 8718, 4326), (-100, 40, 102003, 5070),
	(174, -41, 4326, 2193), (147, -35, 7844, 28355), (25, -30, 2051, 4326),
	(40, -80, 4326, 3031), (40, 80, 3413, 32661), (5, 52, 7415, 4979), (15, 45, 54009, 4326),
	(9, 50, 990001, 4326), (9, 50, 4326, 990001), (8, 47, 990002, 4326), (11, 45, 990003, 4326),
	(15, 45, 999000, 4326), (15, 45, 999033, 4326), (15, 80, 999061, 4326), (15, 80, 999062, 4326),
	(15, -45, 999133, 4326), (15, -80, 999161, 4326), (15, -80, 999162, 4326), (-130, -70, 999163, 4326),
	(15, -15, 999209, 4326), (15, 45, 999247, 4326), (100, 70, 999266, 4326)) AS v (x, y, source, target);

-- The DEM is one cell that is far smaller than the gap between two doubles.
CREATE FUNCTION lands_on(place geometry, corner geometry) RETURNS text
RETURN outcome(format('SELECT ST_IsVisible(%L::raster, %2$L::geometry, %2$L::geometry)',
	placed(grid(1, 1, '100'), ST_SRID(corner), ST_X(corner), ST_Y(corner), 1e-18, 1e-18), place));
SELECT never($$SELECT ST_SRID(place), target, answer, answer <> 'true' AS wrong
			   FROM pairs, lands_on(place, ST_Transform(place, target)) AS answer$$,
			 'an observer lands on its ST_Transform, bit for bit');
SELECT never($$SELECT ST_SRID(place), target, answer, answer !~ 'outside the DEM' AS wrong
			   FROM pairs, lands_on(place, ST_Scale(ST_Transform(place, target), 1 + 3e-16, 1)) AS answer$$,
			 'and a difference in the last bits would be noticed');

-- The DEM's own transformation is dropped from the session's cache while the call still needs it.
INSERT INTO spatial_ref_sys (srid, proj4text)
SELECT 991000 + i, format('+proj=tmerc +lon_0=15 +x_0=%s +datum=WGS84', i) FROM generate_series(1, 140) i;
CREATE TABLE many AS SELECT placed(rast, 32633, 500000, 5000000, 30, 30) AS rast FROM hills;
SELECT is(digest(ST_CumulativeViewshed('many', ARRAY(
			  SELECT ST_Observer(ST_Transform(place, 991000 + i)) FROM generate_series(1, 140) i))),
		  digest(ST_CumulativeViewshed('many', array_fill(ST_Observer(place), '{140}'))),
		  'a call may have more SRIDs than the session keeps transformations')
FROM ST_Point(500045, 4999955, 32633) AS place;

-- The row is read as a SELECT would read it.
CREATE ROLE transformer;
GRANT SELECT ON many TO transformer;
ALTER TABLE spatial_ref_sys ENABLE ROW LEVEL SECURITY;
CREATE POLICY usual ON spatial_ref_sys USING (srid < 990000);
SET ROLE transformer;
SELECT throws_like($$SELECT ST_Viewshed('many', ST_Point(45, 4999955, 991001))$$,
				   '%cannot be transformed%', 'a row that a policy hides is not used');
RESET ROLE;
ALTER TABLE spatial_ref_sys DISABLE ROW LEVEL SECURITY;
REVOKE SELECT ON spatial_ref_sys FROM PUBLIC;
SET ROLE transformer;
SELECT throws_ok($$SELECT ST_Viewshed('many', ST_Point(45, 4999955, 991001))$$, '42501', NULL,
				 'nor is one that the user may not read');
RESET ROLE;

SELECT * FROM finish();
ROLLBACK;
