-- What a map server needs in the database: limits, functions that enforce them, and a role that
-- can do nothing else.  The DEM is the table public.dem.

CREATE SCHEMA map;

CREATE TABLE map.settings (
	highest_observer float8 NOT NULL DEFAULT 1000,
	longest_range float8 NOT NULL DEFAULT 50000,
	-- Longitude and latitude on the DEM's planet, for areas; NULL if the DEM is in SRID 0.
	globe_srid integer DEFAULT 4326
);
CREATE UNIQUE INDEX one_row ON map.settings ((true));
INSERT INTO map.settings DEFAULT VALUES;

-- Every request comes through here.
CREATE FUNCTION map.visible_ground(observer geometry, observer_height float8, max_distance float8)
RETURNS geometry LANGUAGE plpgsql STABLE AS $$
DECLARE
	limits map.settings;
BEGIN
	SELECT * INTO STRICT limits FROM map.settings;

	-- IS NOT TRUE also refuses NULL, which as a max_distance would mean no limit.
	IF (observer_height BETWEEN 0 AND limits.highest_observer) IS NOT TRUE THEN
		RAISE invalid_parameter_value USING
			MESSAGE = format('observer_height must be from 0 to %s m', limits.highest_observer);
	END IF;
	IF (max_distance BETWEEN 1 AND limits.longest_range) IS NOT TRUE THEN
		RAISE invalid_parameter_value USING
			MESSAGE = format('max_distance must be from 1 to %s m', limits.longest_range);
	END IF;
	RETURN ST_ViewshedPolygon('public.dem', observer, observer_height => observer_height,
		max_distance => max_distance);
END $$;

-- The square metres in view, or why there are none.  MapServer keeps the database's errors from
-- its clients, so those that a visitor can mend are returned as text.
CREATE FUNCTION map.report(observer geometry, observer_height float8, max_distance float8,
	OUT area float8, OUT problem text)
LANGUAGE plpgsql STABLE AS $$
DECLARE
	globe integer := (SELECT globe_srid FROM map.settings);
	ground geometry;
	square geometry;
BEGIN
	ground := map.visible_ground(observer, observer_height, max_distance);
	area := ST_Area(ground);
	-- Measuring every edge on the ellipsoid can take as long as the viewshed.  The scale of a small
	-- square at the centroid is as good, since errors on either side of it cancel.
	IF globe IS NOT NULL THEN
		square := ST_Expand(ST_Centroid(ground), sqrt(area) / 10);
		area := area * ST_Area(ST_Transform(square, globe)::geography) / ST_Area(square);
	END IF;
EXCEPTION
	WHEN invalid_parameter_value OR program_limit_exceeded THEN
		problem := SQLERRM;
	WHEN query_canceled THEN
		problem := 'the viewshed took too long; try a shorter range';
END $$;

CREATE ROLE map_reader LOGIN;
ALTER ROLE map_reader SET default_transaction_read_only = on;
ALTER ROLE map_reader SET statement_timeout = '5s';
GRANT USAGE ON SCHEMA map TO map_reader;
GRANT SELECT ON public.dem, map.settings TO map_reader;
