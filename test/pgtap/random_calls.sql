-- Seeded random calls.  A tiled, holed, summarised and indexed table, read with little memory, must
-- give the cells of the one raster, and single sight lines must confirm them.
BEGIN;

-- By default there is one call for each layout with each method.
\if :{?calls}
\else
	\set calls 48
\endif
SELECT plan(:calls);

CREATE TABLE layouts (layout integer, srid integer, georeference text);
INSERT INTO layouts VALUES
	(0, 0, '30 0 0 -30 1000 50000'), (1, 0, '24 18 18 -24 1000 50000'),
		(2, 0, '90 0 0 20 1000 50000'),
	(3, 4326, '0.001953125 0 0 -0.0009765625 179.5 70'), (4, 3857, '400 0 0 -400 1000000 12000000'),
	(5, 3413, '200 0 0 -200 -50000 30000');

CREATE FUNCTION disagreement(seed integer) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	whole raster := rast FROM mountains;
	method methods := m FROM methods m ORDER BY algorithm, model
		OFFSET seed / 6 % (SELECT count(*) FROM methods) LIMIT 1;
	output text := (ARRAY['visible', 'visible', 'height'])[1 + noise(seed, 2, 3)];
	observer geometry;
	options text;
	from_raster raster;
	from_tiles raster;
	wrong bigint;
BEGIN
	SELECT ST_SetSRID(ST_SetGeoReference(whole, georeference), srid) INTO whole
	FROM layouts WHERE layout = seed % 6;
	CREATE TABLE dem AS
	SELECT tile AS rast FROM ST_Tile(whole, 20 + noise(seed, 3, 280), 20 + noise(seed, 4, 280)) tile
	WHERE ST_Count(tile) > 0 ORDER BY digest(tile);
	CREATE INDEX ON dem USING gist (ST_ConvexHull(rast));
	PERFORM AddViewshedSummary('dem');

	-- Often on the DEM's edge or a page's, and sometimes beyond the DEM.
	observer := ST_Force3D(centre(whole,
		(ARRAY[1, 530, 256, 257, noise(seed, 5, 530), noise(seed, 5, 590) - 30])[1 + noise(seed, 6,
			6)],
		(ARRAY[1, 300, 256, 257, noise(seed, 7, 300), noise(seed, 7, 360) - 30])[1 + noise(seed, 8,
			6)]),
		50 + noise(seed, 9, 15) ^ 2);
	options := concat_ws(', ',
		format('observer_z => ''elevation'', model => %L', method.model),
		CASE WHEN noise(seed, 10, 2) = 0 THEN 'target_height => ' || noise(seed, 11, 30) END,
		CASE WHEN noise(seed, 12, 2) = 0
			THEN 'max_distance => ' || 9000 + noise(seed, 13, 20000) END,
		CASE WHEN noise(seed, 14, 4) = 0 THEN 'min_distance => ' || noise(seed, 15, 4000) END,
		CASE WHEN noise(seed, 16, 2) = 0 THEN 'start_azimuth => ' || 15 * noise(seed, 17, 24)
			|| ', end_azimuth => ' || 0.5 + noise(seed, 18, 359) END,
		CASE WHEN noise(seed, 19, 4) = 0 THEN 'min_pitch => -1, max_pitch => 0.1' END,
		CASE WHEN noise(seed, 20, 3) = 0 THEN 'refraction => ' || noise(seed, 21, 9) / 4.0 END);

	EXECUTE format('SELECT ST_Viewshed($1, $2, %s, algorithm => $3, output => $4)', options)
	INTO from_raster USING whole, observer, method.algorithm, output;
	SET LOCAL viewshed.work_mem = '4MB';
	EXECUTE format('SELECT ST_Viewshed(''dem'', $1, %s, algorithm => $2, output => $3)', options)
	INTO from_tiles USING observer, method.algorithm, output;
	RESET viewshed.work_mem;

	-- Counting the lines that agree leaves no missing row or NULL unnoticed.
	EXECUTE format($query$
		SELECT 300 - count(*)
		FROM (SELECT array_agg(z[y][x]), ST_Collect(centre($3, x, y))
			  FROM ST_DumpValues($1, 1, false) z, generate_series(1, 300) i,
				LATERAL (SELECT 1 + noise(i, 1, array_length(z, 2)),
					1 + noise(i, 2, array_length(z, 1)))
					AS at (x, y)) AS sample (value, targets),
			ST_LineOfSight('dem', $2, targets, %s)
		WHERE CASE WHEN $4 = 'visible' THEN (value[target_index] = 1) = (visible IS TRUE)
			ELSE abs(greatest(value[target_index], -1) - coalesce(required_height, -1))
				<= 3e-7 * (1 + coalesce(required_height, 0)) END
		$query$, options)
	INTO wrong USING from_tiles, observer, ST_MakeEmptyRaster(from_tiles), output;
	DROP TABLE dem;

	RETURN CASE WHEN (digest(from_tiles) = digest(from_raster)) IS NOT TRUE
		THEN 'the table differs from the raster'
		WHEN wrong > 0 AND method.exact THEN wrong || ' sight lines differ' END
		|| format(': %s, %s, %s, %s', ST_AsEWKT(observer), method.algorithm, output, options);
END $$;

SELECT is(outcome(format('SELECT disagreement(%s)', seed)), NULL, 'seed ' || seed)
FROM generate_series(1, :calls) seed;

SELECT * FROM finish();
ROLLBACK;
