-- What a call says when it has had to guess, and that it is otherwise silent.
\pset format unaligned
\pset tuples_only on
CREATE FUNCTION pg_temp.tile(x float8, y float8, size float8, srid integer, elevation float8)
RETURNS raster
RETURN ST_SetValue(
	ST_AddBand(ST_MakeEmptyRaster(4, 4, x, y, size, -size, 0, 0, srid), '32BF'::text, 10), 4, 4,
		elevation);

-- A sentinel that is not declared gets one warning, however many tiles and observers there are.
CREATE TABLE dem AS
SELECT pg_temp.tile(1000 + 120 * i, 5000, 30, 0, -9999) AS rast FROM generate_series(0, 5) i;
SELECT ST_Count(ST_Viewshed('dem', 'MULTIPOINT(1010 4990, 1500 4990)'));
SELECT ST_IsVisible('dem', 'POINT(1010 4990)', 'POINT(1700 4890)');
SELECT ST_Count(ST_Viewshed(pg_temp.tile(1000, 5000, 30, 0, sentinel), 'POINT(1010 4990)'))
FROM unnest('{-32768, 32767, 1.70141e38, -3.402823e38}'::float8[]) AS sentinel;

-- The summary does not hide it.
SELECT AddViewshedSummary('dem');
SELECT ST_Count(ST_Viewshed('dem', 'POINT(1010 4990)'));

-- Once declared it is a void, and the highest and deepest places on Earth are no sentinels.
UPDATE dem SET rast = ST_SetBandNoDataValue(rast, -9999);
SELECT ST_Count(ST_Viewshed('dem', 'POINT(1010 4990)'));
SELECT ST_Count(ST_Viewshed(pg_temp.tile(1000, 5000, 30, 0, elevation), 'POINT(1010 4990)'))
FROM unnest('{8849, -10935}'::float8[]) AS elevation;

-- Degrees without an SRID, with one, and a small plane that is in metres.
SELECT ST_Count(ST_Viewshed(pg_temp.tile(10, 47, 0.001, 0, 10), 'POINT(10 47)'));
SELECT ST_Count(ST_Viewshed(pg_temp.tile(10, 47, 0.001, 4326, 10), 'POINT(10 47)'));
SELECT ST_Count(ST_Viewshed(pg_temp.tile(0, 4, 1, 0, 10), 'POINT(1 1)'));

-- A system in feet, without z_factor and with it.
SELECT ST_Count(ST_Viewshed(pg_temp.tile(6500000, 1900000, 10, 2229, 10), 'POINT(6500001 1899999)',
							z_factor => z_factor))
FROM (VALUES (NULL), (1)) AS given (z_factor);

SELECT AddViewshedSummary('dem');
SELECT DropViewshedSummary('dem');
SELECT DropViewshedSummary('dem');
DROP TABLE dem;
