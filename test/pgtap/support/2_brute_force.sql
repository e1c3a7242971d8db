-- The definition of visibility, one sight line at a time, on a DEM in SRID 0.  That is a plane, so
-- a geodesic is the straight line that the gridlines model follows.

-- Where the sight line to a cell "along" lines away and "across" to the side crosses those lines:
-- on line i, the given fraction of the way from grid point j to j + 1.
CREATE FUNCTION crossings(along integer, across integer)
RETURNS TABLE (i integer, j integer, fraction float8, share_of_way float8)
LANGUAGE sql IMMUTABLE AS $$
	SELECT CASE WHEN along < 0 THEN -step ELSE step END, floor(side)::integer, side - floor(side),
		step::float8 / abs(along)
	FROM generate_series(1, abs(along) - 1) step,
		LATERAL (SELECT (step * across)::float8 / abs(along)) AS crossing (side)
$$;

-- The cells between the two ends whose interior the sight line to (dx, dy) enters.
CREATE FUNCTION cells_entered(dx integer, dy integer) RETURNS TABLE (i integer, j integer)
LANGUAGE sql IMMUTABLE AS $$
	SELECT CASE WHEN dx < 0 THEN -a ELSE a END, CASE WHEN dy < 0 THEN -b ELSE b END
	FROM generate_series(0, abs(dx)) a,
		generate_series(greatest(0, (a - 1) * abs(dy) / nullif(abs(dx), 0)),
						least(abs(dy), (a + 1) * abs(dy) / nullif(abs(dx), 0) + 1)) b
	WHERE 2 * abs(a * abs(dy) - b * abs(dx)) < abs(dx) + abs(dy)
		AND (a, b) <> (0, 0) AND (a, b) <> (abs(dx), abs(dy))
$$;

CREATE FUNCTION between_points(near float8, far float8, fraction float8) RETURNS float8
IMMUTABLE
RETURN nullif(CASE WHEN fraction = 0 THEN near ELSE near + fraction * (far - near) END, 'NaN');

-- The height over the eye, at the cell (x, y), of the steepest line that touches an obstacle.
-- The arrays hold each grid point's height over the eye (NaN for a void) and its distance.
CREATE FUNCTION horizon_height(
	relief float8[], distance float8[], model text, eye_x integer, eye_y integer, x integer,
		y integer)
RETURNS float8 LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan AS $$
DECLARE
	dx integer := x - eye_x;
	dy integer := y - eye_y;
BEGIN
	RETURN coalesce(max(height), '-Infinity') FROM (
		SELECT between_points(relief[eye_y + j][eye_x + i], relief[eye_y + j + 1][eye_x + i],
			fraction)
			/ share_of_way
		FROM crossings(dx, dy)
		WHERE model IN ('gridlines', 'geodesic') OR model = 'layers' AND abs(dx) >= abs(dy)
		UNION ALL
		SELECT between_points(relief[eye_y + i][eye_x + j], relief[eye_y + i][eye_x + j + 1],
			fraction)
			/ share_of_way
		FROM crossings(dy, dx)
		WHERE model IN ('gridlines', 'geodesic') OR model = 'layers' AND abs(dy) >= abs(dx)
		UNION ALL
		SELECT nullif(relief[eye_y + j][eye_x + i], 'NaN') / distance[eye_y + j][eye_x + i]
			* distance[y][x]
		FROM cells_entered(dx, dy)
		WHERE model = 'cells'
	) AS obstacle (height);
END $$;

-- A row for each valid cell, or for one in "sample".  The eye is an absolute elevation, and
-- "bending" is 1 - refraction, or 0 on a flat earth.  A target must be taller than "needed".
CREATE FUNCTION brute_force(
	dem raster, eye_x integer, eye_y integer, eye float8, model text, target_height float8 = 0,
	bending float8 = 6 / 7.0, z_factor float8 = 1, sample integer = 1)
RETURNS TABLE (x integer, y integer, ground float8, distance float8, azimuth float8, pitch float8,
	needed float8, visible boolean)
LANGUAGE sql AS $$
	WITH point AS MATERIALIZED (
		SELECT x, y, ground, distance,
			CASE WHEN east < 0 THEN 360 ELSE 0 END + atan2d(east + 0, north + 0) AS azimuth,
			coalesce(ground - bending * distance ^ 2 / (2 * 6378137) - eye, 'NaN') AS relief
		FROM ST_MetaData(dem), unnest(ST_DumpValues(dem, 1)) WITH ORDINALITY AS cell (stored, i),
			LATERAL (SELECT (i::integer - 1) % width + 1, (i::integer - 1) / width + 1) a (x, y),
			LATERAL (SELECT (x - eye_x) * scalex + (y - eye_y) * skewx,
							(x - eye_x) * skewy + (y - eye_y) * scaley) b (east, north),
			LATERAL (SELECT stored * z_factor, sqrt(east * east + north * north)) c (ground,
				distance)
	), line AS (
		SELECT y, array_agg(relief ORDER BY x) AS reliefs,
			array_agg(distance ORDER BY x) AS distances
		FROM point GROUP BY y
	), target AS MATERIALIZED (
		SELECT *, horizon_height((SELECT array_agg(reliefs ORDER BY y) FROM line),
								 (SELECT array_agg(distances ORDER BY y) FROM line),
								 model, eye_x, eye_y, x, y) + 1e-6 - relief AS needed
		FROM point WHERE ground IS NOT NULL AND noise(y, x, sample) = 0
	)
	SELECT x, y, ground, distance, azimuth, atan2d(relief + target_height, distance), needed,
		target_height > needed
	FROM target
$$;
