-- The tables that the manual's examples use, for the demo's DEM in the table "dem".
-- "make samples" loads both.  The terrain is real; everything in this file is made up.

-- Each mast has a camera, which faces a bearing and reaches so many metres.
CREATE TABLE masts (id integer PRIMARY KEY, name text, height float8, bearing float8, reach float8,
	geom geometry(Point, 4326));
INSERT INTO masts VALUES
	(1, 'Summit', 30, 250, 10000, ST_Point(-84.2725, 36.5658, 4326)),
	(2, 'Ridge', 25, 190, 8000, ST_Point(-84.1500, 36.6900, 4326)),
	(3, 'Plain', 15, 290, 8000, ST_Point(-84.1100, 36.5875, 4326)),
	(4, 'Gap', 20, 120, 10000, ST_Point(-84.2358, 36.6150, 4326));

CREATE TABLE turbines (id integer PRIMARY KEY, tip_height float8, geom geometry(Point, 4326));
INSERT INTO turbines VALUES
	(1, 150, ST_Point(-84.2100, 36.6275, 4326)),
	(2, 150, ST_Point(-84.2008, 36.6317, 4326)),
	(3, 150, ST_Point(-84.1917, 36.6367, 4326)),
	(4, 120, ST_Point(-84.1833, 36.6417, 4326)),
	(5, 120, ST_Point(-84.1800, 36.6492, 4326)),
	(6, 120, ST_Point(-84.1700, 36.6583, 4326));

CREATE TABLE villages (id integer PRIMARY KEY, name text, population integer,
	geom geometry(Point, 4326));
INSERT INTO villages VALUES
	(1, 'Ashford', 1200, ST_Point(-84.1700, 36.6150, 4326)),
	(2, 'Brook End', 350, ST_Point(-84.2142, 36.5850, 4326)),
	(3, 'Coldwell', 800, ST_Point(-84.1150, 36.6500, 4326)),
	(4, 'Deepdale', 150, ST_Point(-84.3300, 36.5900, 4326)),
	(5, 'Eastfield', 2100, ST_Point(-84.1300, 36.5500, 4326)),
	(6, 'Fernside', 500, ST_Point(-84.2600, 36.6600, 4326));

CREATE TABLE roads (id integer PRIMARY KEY, name text, geom geometry(LineString, 4326));
INSERT INTO roads VALUES
	(1, 'Valley road', 'SRID=4326;LINESTRING(-84.2951 36.7012, -84.2752 36.6741, -84.2571 36.6462,
		-84.2372 36.6171, -84.2261 36.5962, -84.2142 36.5791, -84.1921 36.5512, -84.1702 36.5211)'),
	(2, 'Ridge road', 'SRID=4326;LINESTRING(-84.2261 36.5962, -84.1952 36.6071, -84.1701 36.6152,
		-84.1422 36.6341, -84.1151 36.6502)');

CREATE TABLE woods (id integer PRIMARY KEY, height float8, geom geometry(Polygon, 4326));
INSERT INTO woods VALUES
	(1, 25, 'SRID=4326;POLYGON((-84.1861 36.6162, -84.1712 36.6161, -84.1591 36.6252,
		-84.1652 36.6301, -84.1791 36.6242, -84.1861 36.6162))'),
	(2, 20, 'SRID=4326;POLYGON((-84.1751 36.5652, -84.1402 36.5571, -84.1221 36.5652,
		-84.1352 36.5881, -84.1651 36.5902, -84.1751 36.5652))'),
	(3, 20, 'SRID=4326;POLYGON((-84.2351 36.6602, -84.2102 36.6551, -84.1901 36.6752,
		-84.2052 36.6901, -84.2301 36.6802, -84.2351 36.6602))');
CREATE INDEX ON woods USING gist (geom);

-- Candidates for a lookout, on a lattice of 10 by 10.
CREATE TABLE sites (id integer PRIMARY KEY, geom geometry(Point, 4326));
INSERT INTO sites
SELECT 10 * y + x + 1, ST_Point(-84.38 + 0.03 * x, 36.4775 + 0.025 * y, 4326)
FROM generate_series(0, 9) AS x, generate_series(0, 9) AS y;

-- A surface model: the ground, with a canopy of 20 m over the woods.
CREATE TABLE dsm AS
SELECT ST_Union(part, 'MAX') AS rast
FROM (SELECT rid, rast FROM dem
	UNION ALL
	SELECT rid, ST_Reclass(ST_Clip(rast, geom, 0::float8), 1, '1-2000:21-2020', '16BSI', 0)
	FROM dem JOIN woods ON ST_Intersects(ST_ConvexHull(rast), geom)) AS parts (rid, part)
GROUP BY rid;
