-- True metres and true north in any coordinate system.
BEGIN;
SELECT plan(161);


INSERT INTO spatial_ref_sys (srid, proj4text) VALUES
	(990001, '+proj=longlat +a=3396190 +b=3376200 +no_defs'),
	(990002, '+proj=eqc +a=3396190 +b=3396190 +units=m +no_defs'),
	(990003, '+proj=longlat +a=3396190 +b=3396190 +no_defs'),
	(990004, '+proj=longlat +R=1737400 +no_defs'),
	(990005, '+proj=stere +lat_0=-90 +R=1737400 +units=m +no_defs'),
	(990006, '+proj=utm +zone=33 +datum=WGS84 +units=km +no_defs');

-- "spot" is in the system itself; "globe" is a geographic system on the same body.
CREATE TABLE systems (
	system text, srid integer, longitude float8, latitude float8, globe integer DEFAULT 4326,
	radius float8 DEFAULT 6378137, turn float8 DEFAULT 0, spot geometry);
INSERT INTO systems (system, srid, longitude, latitude) VALUES
	('degrees at the equator', 4326, 10, 0), ('degrees at 69 north', 4326, 19, 69),
	('degrees at 45 south', 4326, 170, -45), ('degrees at 84 north', 4326, -40, 84),
	('longitudes past 180', 4326, 250, 40), ('across the antimeridian', 4326, 179.9, -17),
	('across the antimeridian from the east', 4326, -179.9, 65), ('grads from Paris', 4807, 3, 46),
	('Web Mercator at 60 north', 3857, 10, 60), ('Web Mercator at 80 north', 3857, 15, 80),
	('Web Mercator across the antimeridian', 3857, 179.9, 52),
	('State Plane feet', 2229, -118, 34.3), ('UTM', 32633, 15, 47),
	('UTM far from its zone', 32633, 33, 70),
	('UTM in kilometres', 990006, 13, 50), ('British grid', 27700, -4, 57),
	('a compound system', 7415, 5, 52), ('northing first', 3035, 25, 66),
	('Albers', 5070, -120, 46),
	('westings and southings', 2053, 29.5, -26), ('Krovak', 5514, 15, 50),
	('sinusoidal, sheared', 54008, 100, 50), ('the north pole', 3413, 0, 90),
	('near the south pole', 3031, 60, -89.5);
INSERT INTO systems (system, srid, longitude, latitude, turn) VALUES
	('rotated degrees', 4326, 8, 60, 0.5), ('rotated UTM', 32633, 17, 60, 2);
INSERT INTO systems (system, srid, longitude, latitude, globe, radius) VALUES
	('Mars in degrees', 990001, 226, 18, 990001, 3396190),
	('Mars projected', 990002, 137, -40, 990003, 3396190),
	('the Moon in degrees', 990004, 20, 50, 990004, 1737400),
	('the Moon''s pole', 990005, 0, -90, 990004, 1737400);
UPDATE systems SET spot = ST_Transform(ST_Point(longitude, latitude, globe), srid);

CREATE FUNCTION on_globe(point geometry, globe integer) RETURNS geography
RETURN ST_Transform(point, globe)::geography;

-- A flat sea of (2 * reach + 1) cells a side around the spot, each about "size" metres across.
CREATE FUNCTION sea(s systems, reach integer, size float8) RETURNS raster LANGUAGE sql AS $$
	SELECT ST_AddBand(ST_MakeEmptyRaster(
			2 * reach + 1, 2 * reach + 1,
			ST_X(s.spot) - (reach + 0.5) * x * (cos(s.turn) + sin(s.turn)),
			ST_Y(s.spot) - (reach + 0.5) * y * (sin(s.turn) - cos(s.turn)),
			x * cos(s.turn), -y * cos(s.turn), x * sin(s.turn), y * sin(s.turn), s.srid),
				'8BUI'::text, 0)
	FROM on_globe(s.spot, s.globe) here, LATERAL (
		SELECT size * 0.5 / ST_Distance(here, on_globe(ST_Translate(s.spot, 0.5, 0), s.globe)),
			   size * 0.5 / ST_Distance(here, on_globe(ST_Translate(s.spot, 0, 0.5), s.globe))
	) AS cell (x, y)
$$;

-- The azimuth that counts is the one at which the line, straight in the grid, leaves the observer.
CREATE TABLE measured AS
SELECT system, latitude, radius, distance, azimuth, pitch,
	ST_Distance(here, on_globe(geom, globe)) AS true_distance,
	degrees(ST_Azimuth(here, on_globe(ST_LineInterpolatePoint(ST_MakeLine(spot, geom), 1e-4),
		globe)))
		AS true_azimuth
FROM systems s, on_globe(spot, globe) here,
	ST_ViewshedPoints(sea(s, 10, 20000), spot, 50000, z_factor => 1)
WHERE distance > 0;

SELECT is(count(*), 440::bigint * (SELECT count(*) FROM systems), 'every cell is measured')
	FROM measured;
SELECT cmp_ok(max(abs(distance / true_distance - 1)), '<', 0.001::float8, system || ': distances')
FROM measured WHERE true_distance <= 200000 GROUP BY system;
SELECT cmp_ok(max(acosd(cosd(azimuth - true_azimuth))), '<', 0.05::float8, system || ': azimuths')
FROM measured WHERE abs(latitude) < 90 GROUP BY system;
SELECT never($$
	SELECT system,
		abs(distance ^ 2 * 3 / 7 / (-distance * tand(pitch) - 50000) / radius - 1) > 5e-4 AS wrong
	FROM measured WHERE distance > 150000$$,
	'curvature uses the radius of the body');

-- The outline lies about a cell beyond the horizon.  It is less round where the scale changes fast,
-- since a sight line is straight in the grid.
SELECT ok(avg(reach) BETWEEN horizon AND horizon + 250 AND max(abs(reach / horizon - 1)) < 0.03,
		  format('%s: an eye 50 m up sees the sea to %s km', system,
				round(horizon::numeric / 1000, 1)))
FROM systems s, sqrt(2 * radius * 50 * 7 / 6) horizon,
	ST_DumpPoints(ST_ViewshedPolygon(sea(s, 190, 250), spot, 50, z_factor => 1)),
	ST_Distance(on_globe(spot, globe), on_globe(geom, globe)) reach
GROUP BY system, horizon;

CREATE TABLE tiles (system text, rast raster);
CREATE INDEX ON tiles USING gist (ST_ConvexHull(rast));
INSERT INTO tiles SELECT system, ST_Tile(sea(s, 20, 10000), 6, 6) FROM systems s;
CREATE VIEW one_system AS SELECT rast FROM tiles WHERE system = current_setting('test.system');
CREATE FUNCTION cells_in_range(s systems, observer geometry) RETURNS text
RETURN outcome(format('SET LOCAL test.system = %L;
					   SELECT ST_Count(ST_Viewshed(''one_system'', %L, 1, 0, 123456))',
					  s.system, observer));

SELECT is(cells_in_range(s, ST_Point(longitude, latitude, globe)), count(*)::text,
		  system || ': max_distance, around an observer in degrees')
FROM systems s, ST_ViewshedPoints(sea(s, 20, 10000), spot, 50000)
WHERE distance <= 123456 GROUP BY s, system, longitude, latitude, globe;
SELECT is(cells_in_range(s, observer), cells_in_range(s, spot),
	system || ': from ' || ST_AsEWKT(observer, 1))
FROM systems s JOIN (VALUES
	('longitudes past 180', ST_Point(-110, 40, 4326)),
	('longitudes past 180', ST_Transform(ST_Point(-110, 40, 4326), 32612)),
	('across the antimeridian from the east', ST_Point(180.1, 65, 4326)),
	('degrees at 69 north', ST_Point(19, 69)),
	('degrees at 69 north', ST_Transform(ST_Point(19, 69, 4326), 3857))
) AS other (system, observer) USING (system);

-- Elevations in feet, heights in metres.
CREATE TABLE in_feet AS
SELECT ST_SetSRID(ST_SetUpperLeft(rast, 6561666, 1900000), 2229) AS rast FROM hills;
SELECT is(round(elevation::numeric, 4), round((ST_Value(rast, 11, 9) * metres)::numeric, 4),
	description)
FROM in_feet, (VALUES
	('a system in feet has elevations in feet', NULL, 1200 / 3937.0),
		('unless z_factor says otherwise', 1, 1)
) AS unit (description, z_factor, metres),
	ST_ViewshedPoints(rast, centre(rast, 11, 9), max_distance => 0, z_factor => z_factor);
SELECT is(ST_Value(ST_Viewshed(rast, ST_Force3D(ST_Transform(centre(rast, 11, 9), 4326), 100),
							   observer_z => 'elevation', output => 'pitch'), 1, 1)::numeric(9, 3),
		  ST_Value(ST_Viewshed(rast, centre(rast, 11, 9), 100 - ST_Value(rast, 11, 9) * 1200 / 3937,
							   output => 'pitch'), 1, 1)::numeric(9, 3),
									'Z is metres in any system')
FROM in_feet;

-- The same hills on both sides of the antimeridian: as one raster, and as a file on each side.
CREATE TABLE straddling AS
SELECT ST_SetSRID(ST_SetGeoReference(rast, 179.875, -16, 1 / 128.0, -1 / 128.0, 0, 0), 4326) AS rast
	FROM hills;
CREATE TABLE two_files AS
SELECT ST_SetUpperLeft(t, CASE WHEN x >= 180 THEN x - 360 ELSE x END, ST_UpperLeftY(t)) AS rast
FROM straddling, ST_Tile(rast, 16, 17) t, ST_UpperLeftX(t) x;
SELECT is(outcome(format(query, 'two_files', observer)),
	outcome(format(query, 'straddling', observer)),
		  format('two files, from %s: %s', longitude, substring(query, '(ST_\w+)\(%')))
FROM unnest('{179.96, -179.97}'::float8[]) longitude, ST_Point(longitude, -16.07, 4326) observer,
	unnest(ARRAY[
	'SELECT ST_Count(ST_Viewshed(%L, %L, 30, max_distance => 7000))',
	'SELECT (count(*), round(sum(distance))) FROM ST_ViewshedPoints(%L, %L, 30)',
	'SELECT (round(distance), visible)
	 FROM ST_LineOfSight(%L, %L, ST_Point(-179.95, -16.01, 4326))']) query;
SELECT cmp_ok(distance, '<', 11000::float8,
	'a sight line takes the short way across the antimeridian')
FROM ST_LineOfSight('two_files', ST_Point(179.96, -16.07, 4326), ST_Point(-179.95, -16.07, 4326));

CREATE TABLE world AS
SELECT ST_Tile(ST_AddBand(ST_MakeEmptyRaster(720, 360, -180, 90, 0.5, -0.5, 0, 0, 4326),
	'8BUI'::text, 0),
			   90, 90) AS rast;

SELECT is(outcome(format('SELECT ST_Count(ST_Viewshed(''world'', %L, max_distance => 300000))',
						 ST_Point(179.75, 10.25, 4326))),
		  outcome(format('SELECT ST_Count(ST_Viewshed(''world'', %L, max_distance => 300000))',
						 ST_Point(20.25, 10.25, 4326))),
								'a DEM of the whole world has no edge at 180');
SELECT cmp_ok(max(abs(distance / ST_Distance(geom, ST_GeometryN(observers, observer_index),
	true) - 1)),
			  '<', 0.001::float8, 'each of several observers has its own scale')
FROM ST_GeomFromText('MULTIPOINT(10.25 0.25, 50.25 87.75, -100.25 -60.25)', 4326) observers,
	ST_ViewshedPoints('world', observers, 9000, max_distance => 200000)
WHERE distance > 0;
SELECT throws_ok($$SELECT ST_Viewshed('world', ST_Point(0, 89, 4326), max_distance => 200000)$$,
				 '0A000', NULL, 'a window around a pole in degrees is refused');
SELECT lives_ok($$SELECT ST_Viewshed('world', ST_Point(0, 85, 4326), max_distance => 200000)$$,
				'one that stops short of the pole is not');

-- What is known of a system is kept for the session, but not of one that users may edit.
CREATE VIEW degree_of_equator AS
SELECT round(distance) AS metres
FROM ST_LineOfSight(
	ST_AddBand(ST_MakeEmptyRaster(2, 1, 0, 0.5, 1, -1, 0, 0, 990004), '8BUI'::text, 0),
	'POINT(0.5 0)', 'POINT(1.5 0)');
SELECT is(metres, round(radians(1737400)), 'a degree on the Moon') FROM degree_of_equator;
UPDATE spatial_ref_sys SET proj4text = '+proj=longlat +R=2439700 +no_defs' WHERE srid = 990004;
SELECT is(metres, round(radians(2439700)), 'an edited system counts at once')
FROM degree_of_equator;

-- Units that a system declares for its elevations, and rows that only name their system.
CREATE TABLE declared (
	srid serial, metres float8, srtext text, proj4text text, auth_name text, auth_srid integer);
ALTER SEQUENCE declared_srid_seq RESTART 990100;
INSERT INTO declared (metres, srtext)
SELECT metres, format(wkt, srtext) FROM spatial_ref_sys, (VALUES
	(0.3048, 'COMPD_CS["a",%s,VERT_CS["b",VERT_DATUM["c",2005],UNIT["foot",0.3048],AXIS["Up",UP]]]'),
	(0.01, '%s,VERTCS["b",VDATUM["c"],PARAMETER["Direction",1.0],UNIT["Centimeter",0.01]]')
) AS compound (metres, wkt) WHERE srid = 32633;
INSERT INTO declared (metres, srtext) VALUES
	(0.3048, 'CompoundCRS ["a", EngCRS ("b", EDATUM["c"], CS[Cartesian,2], AXIS["x",east],
		AXIS["y",north], LENGTHUNIT["metre",1]), VERTCRS["d", VDATUM["e"], CS[vertical,1],
		AXIS["height (H)", up, LENGTHUNIT["foot",0.3048]]]]'),
	(0.1, 'ENGCRS["a",EDATUM["b"],CS[Cartesian,3],AXIS["x",east,LENGTHUNIT["metre",1]],
		AXIS["y",north,LENGTHUNIT["metre",1]],AXIS["z",up,LENGTHUNIT["decimetre",0.1]]]'),
	(1200 / 3937.0, 'EPSG:32633+6360');
INSERT INTO declared (metres, proj4text) VALUES
	(1200 / 3937.0, '+proj=utm +zone=33 +datum=WGS84 +units=m +vunits=us-ft'),
	(0.001, '+proj=utm +zone=33 +datum=WGS84 +vunits=mm'),
	(0.25, '+proj=utm +zone=33 +datum=WGS84 +vto_meter=0.25'),
	(1, '+proj=utm +zone=33 +datum=WGS84 +units=ft +vunits=m'),
	(1, 'EPSG:32633');
INSERT INTO declared (metres, auth_name, auth_srid) VALUES
	(1, 'EPSG', 32633), (1200 / 3937.0, 'EPSG', 8718), (1, 'ESRI', 54008), (1, 'IAU_2015', 49910);
INSERT INTO spatial_ref_sys (srid, srtext, proj4text, auth_name, auth_srid)
SELECT srid, srtext, proj4text, auth_name, auth_srid FROM declared;

SELECT is(outcome(format($$SELECT round(elevation::numeric, 6) FROM hills,
			ST_ViewshedPoints(ST_SetSRID(rast, %s), centre(11, 9), max_distance => 0)$$, srid)),
		  round((ST_Value(rast, 11, 9) * metres)::numeric, 6)::text,
		  'elevations in ' || coalesce(auth_name || ':' || auth_srid, proj4text, right(srtext, 50)))
FROM declared, hills;

CREATE FUNCTION seen_in(srid integer) RETURNS float8
RETURN (SELECT round(sum(distance + pitch)) FROM hills,
		ST_ViewshedPoints(ST_SetSRID(rast, srid), centre(11, 9), 30, z_factor => 1));
SELECT is(seen_in(srid), seen_in(auth_srid), format('%s:%s by its code alone', auth_name, auth_srid))
FROM declared WHERE auth_name IN ('EPSG', 'ESRI');
UPDATE spatial_ref_sys SET auth_srid = 8718 WHERE srid > 990000 AND auth_srid = 32633
RETURNING srid AS recoded \gset
SELECT cmp_ok(elevation, '<', ST_Value(rast, 11, 9) / 3, 'an edited code counts at once')
FROM hills, ST_ViewshedPoints(ST_SetSRID(rast, :recoded), centre(11, 9), max_distance => 0);
UPDATE spatial_ref_sys SET auth_srid = 4978 WHERE srid = :recoded;
SELECT throws_like('SELECT seen_in(' || :recoded || ')', '%neither geographic nor projected',
				   'a geocentric code is refused');
UPDATE spatial_ref_sys SET auth_srid = 1 WHERE srid = :recoded;
SELECT throws_ok('SELECT seen_in(' || :recoded || ')', '22023', NULL, 'and so is an unknown one');

SELECT * FROM finish();
ROLLBACK;
