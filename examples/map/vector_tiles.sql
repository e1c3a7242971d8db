-- The viewshed as Mapbox vector tiles, with one layer named "viewshed".  Run schema.sql first.

-- pg_tileserv passes the query string as named arguments.
CREATE FUNCTION map.viewshed_tile(z integer, x integer, y integer, lon float8, lat float8,
	observer_height float8 = 1.75, max_distance float8 = 10000)
RETURNS bytea LANGUAGE plpgsql STABLE AS $$
DECLARE
	ground geometry;
BEGIN
	IF (z BETWEEN 0 AND 24) IS NOT TRUE
		OR (x BETWEEN 0 AND (1 << z) - 1 AND y BETWEEN 0 AND (1 << z) - 1) IS NOT TRUE
	THEN
		RAISE invalid_parameter_value USING MESSAGE = format('there is no tile %s/%s/%s', z, x, y);
	END IF;
	IF (lon BETWEEN -180 AND 180 AND lat BETWEEN -90 AND 90) IS NOT TRUE THEN
		RAISE invalid_parameter_value USING
			MESSAGE = 'lon must be from -180 to 180, and lat from -90 to 90';
	END IF;

	ground := map.visible_ground(ST_Point(lon, lat, 4326), observer_height, max_distance);
	ground := ST_AsMVTGeom(ST_Transform(ground, 3857), ST_TileEnvelope(z, x, y));
	RETURN (
		SELECT ST_AsMVT(feature, 'viewshed')
		FROM (SELECT ground AS geom, observer_height, max_distance) AS feature
		WHERE ground IS NOT NULL);
END $$;
COMMENT ON FUNCTION map.viewshed_tile IS
	'The ground in view from lon, lat; observer_height and max_distance are metres';

-- Martin passes it as one JSON object.
CREATE FUNCTION map.viewshed_tile_query(z integer, x integer, y integer, query json)
RETURNS bytea LANGUAGE sql STABLE
RETURN map.viewshed_tile(z, x, y, (query ->> 'lon')::float8, (query ->> 'lat')::float8,
	coalesce((query ->> 'observer_height')::float8, 1.75),
	coalesce((query ->> 'max_distance')::float8, 10000));
