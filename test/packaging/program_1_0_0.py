"""A user's database and queries, written against 1.0.0. They never follow later versions."""

import ridge
from programs import Program, calls_in_every_style

# Hills of 300 x 270 cells with voids and two bands, as one value and as tiles.
TERRAIN = """
    CREATE TABLE whole AS
    SELECT ST_AddBand(ST_SetValues(blank, 1, 1, 1, cells),
                      ST_SetValues(blank, 1, 1, 1, cells[31:][21:])) AS rast
    FROM ST_AddBand(ST_MakeEmptyRaster(300, 270, 400000, 3800000, 30, -30, 0, 0, 32611),
                    '16BSI'::text, 600, -32768) AS blank,
        (SELECT array_agg(ARRAY(
            SELECT CASE WHEN (x * 31 + y * 17) % 997 > 0 THEN
                round(700 + 150 * sin(x / 23.0::float8) * cos(y / 19.0::float8)
                      + 60 * sin((x + 2 * y) / 17.0::float8)) + (x * 7919 + y * y) % 5 END
            FROM generate_series(1, 300) x) ORDER BY y)
         FROM generate_series(1, 270) y) AS terrain (cells);
    CREATE TABLE hills AS SELECT ST_Tile(rast, 64, 64) AS rast FROM whole;
    CREATE INDEX ON hills USING gist (ST_ConvexHull(rast));
    SELECT AddViewshedSummary('hills'), AddViewshedSummary('hills', 2, 'rast');
    CREATE TABLE spare AS SELECT rast FROM hills"""

OBSERVER = "'SRID=32611;POINT(404515 3795935)'"
OBSERVER_WITH_Z = "'SRID=32611;POINT(404515 3795935 90)'"
TARGETS = "'SRID=32611;MULTIPOINT({})'".format(
    ",".join(f"{401015 + 700 * i} {3799015 - 900 * j}" for i in range(10) for j in range(8)))

# In the order of the signatures. No two values are alike, and none is the default.
OPTIONS = {
    "observer_height": "40", "target_height": "3", "max_distance": "3500", "min_distance": "100",
    "start_azimuth": "20", "end_azimuth": "310", "min_pitch": "-12", "max_pitch": "1",
    "observer_z": "'height'", "curvature": "false", "refraction": "0.25", "z_factor": "0.9",
    "algorithm": "'horizon_dac'", "model": "'layers'", "band": "2", "rast_column": "'rast'",
    "output": "'height'", "tile_size": "100", "step": "7"}

# The options that each function lacks.
FUNCTIONS = {
    "ST_Viewshed": "tile_size step",
    "ST_ViewshedTiles": "step",
    "ST_ViewshedPoints": "output tile_size step",
    "ST_ViewshedPolygon": "output tile_size step",
    "ST_LineOfSight": "algorithm output tile_size step",
    "ST_IsVisible": "algorithm output tile_size step",
    "ST_Horizon": "target_height min_distance min_pitch max_pitch algorithm output tile_size",
}


def calls_of(function: str, form: str) -> dict[str, str]:
    options = {name: value for name, value in OPTIONS.items()
               if name not in FUNCTIONS[function].split()
               and (name, form) != ("rast_column", "raster")}
    target = {"target": TARGETS} if function in ("ST_LineOfSight", "ST_IsVisible") else {}
    return calls_in_every_style(function, form, {"observer": OBSERVER_WITH_Z, **target}, options)


CALLS = {name: query for function in FUNCTIONS for form in ("text", "raster")
         for name, query in calls_of(function, form).items()}
CALLS |= {
    algorithm: f"SELECT ST_Viewshed('hills', {OBSERVER}, 40, algorithm => '{algorithm}')"
    for algorithm in ("horizon", "horizon_dac", "radial_bands", "radial_sectors", "centrifugal")}
CALLS |= {
    "hidden": f"SELECT ST_IsVisible('hills', {OBSERVER}, 'POINT(400015 3799985)')",
    "null_observer": "SELECT ST_Viewshed('hills', NULL) IS NULL",
    "ridge_cells": f"SELECT ST_ValueCount({ridge.VIEWSHED}, 1::float8)",
    "summary_added": "SELECT AddViewshedSummary('spare', 1, 'rast')::text",
    "summary_dropped": "SELECT DropViewshedSummary('hills')::text",
}

MISTAKES = [
    f"SELECT ST_Viewshed('absent', {OBSERVER})",
    "SELECT ST_Viewshed('hills', 'POINT(1 2)')",
    f"SELECT ST_Viewshed('hills', {OBSERVER}, rast_column => 'absent')",
    f"SELECT ST_Viewshed('hills', {OBSERVER}, algorithm => 'absent')",
]

# Functions keep their settings in the catalog, and so in a dump.
SETTINGS = {"work_mem": "'4MB'", "max_workers": "0", "progress": "on", "max_cells": "1000"}
FUNCTIONS_WITH_SETTINGS = ";".join(
    f"""CREATE FUNCTION under_{name}() RETURNS raster SET viewshed.{name} = {value}
        RETURN ST_Viewshed('hills', {OBSERVER}, 40)""" for name, value in SETTINGS.items())
CALLS |= {f"set_{name}": f"SELECT under_{name}()" for name in SETTINGS if name != "max_cells"}
MISTAKES += ["SELECT under_max_cells()", "SELECT set_config('viewshed.work_mem', '1MB', true)"]

# The library has to be loaded, or its settings are not listed.
CALLS["settings"] = f"""
    SELECT name, vartype, unit, context FROM pg_settings
    WHERE name = ANY (ARRAY{[f"viewshed.{name}" for name in SETTINGS]})
        AND (SELECT ST_IsVisible('hills', {OBSERVER}, {OBSERVER}))"""

PROGRAM = Program(
    setup=[ridge.CREATE_TABLE, "SELECT AddViewshedSummary('ridge')", TERRAIN,
           FUNCTIONS_WITH_SETTINGS,
           f"""CREATE MATERIALIZED VIEW stored AS
               SELECT ST_Viewshed('public.hills', {OBSERVER}, 40)"""],
    functions=[*FUNCTIONS, "AddViewshedSummary", "DropViewshedSummary"],
    calls=CALLS,
    mistakes=MISTAKES,
    stored=["TABLE hills", "TABLE ridge", "TABLE stored"])
