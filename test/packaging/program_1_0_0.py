"""A user's database and queries, written against 1.0.0. They never follow later versions."""

from typing import Any

import psycopg2
import ridge

from devkit.session import Session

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
    source, dem = ("", "'hills'") if form == "text" else ("whole, ", "whole.rast")
    target = {"target": TARGETS} if function in ("ST_LineOfSight", "ST_IsVisible") else {}
    given = {"dem": dem, "observer": OBSERVER_WITH_Z, **target, **options}
    styles = {
        "defaults": [dem, OBSERVER, *target.values()],
        "positional": list(given.values()),
        # The earth is curved here, so that refraction counts.
        "named": [f"{name} => {value}" for name, value in reversed(given.items())
                  if name != "curvature"]}
    return {f"{function}_{form}_{style}".lower():
            f"SELECT r.* FROM {source}{function}({', '.join(arguments)}) AS r"
            for style, arguments in styles.items()}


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

SIGNATURES = """
    SELECT p.oid::regprocedure::text, pg_get_function_arguments(p.oid),
           pg_get_function_result(p.oid), ARRAY(SELECT unnest(proacl)::text ORDER BY 1)
    FROM pg_proc p WHERE proname = ANY (%s) ORDER BY 1"""
NAMES = [name.lower() for name in [*FUNCTIONS, "AddViewshedSummary", "DropViewshedSummary"]]


def digest(query: str) -> str:
    return f"""SELECT count(*) || ' rows, ' || md5(string_agg(q::text, '' ORDER BY q::text))
               FROM ({query}) AS q"""


def create(session: Session) -> None:
    session.execute(ridge.CREATE_TABLE + "; SELECT AddViewshedSummary('ridge')")
    session.execute(TERRAIN)
    for name, query in CALLS.items():
        session.execute(f"CREATE VIEW {name} AS {query}")
        session.execute(f"CREATE FUNCTION {name}() RETURNS text BEGIN ATOMIC {digest(query)}; END")
    session.execute(f"""CREATE MATERIALIZED VIEW stored AS
                        SELECT ST_Viewshed('public.hills', {OBSERVER}, 40)""")

    # The analyst alone may call the forms that read tables, and nobody may change a summary.
    session.execute("""CREATE ROLE analyst; CREATE ROLE visitor;
                       GRANT SELECT ON hills, whole TO analyst, visitor""")
    for signature, *_ in session.rows(SIGNATURES, [NAMES]):
        if "(text" in signature:
            session.execute(f"REVOKE ALL ON FUNCTION {signature} FROM PUBLIC")
        if "(text,geometry" in signature:
            session.execute(f"GRANT EXECUTE ON FUNCTION {signature} TO analyst WITH GRANT OPTION")


def outcome(session: Session, query: str, role: str = "NONE") -> Any:
    """A query's only value, or its SQLSTATE. What it changes is undone."""
    session.execute(f"BEGIN; SET LOCAL ROLE {role}")
    try:
        return session.value(query)
    except psycopg2.Error as error:
        return f"error {error.pgcode}"
    finally:
        session.execute("ROLLBACK")


def answers(session: Session) -> dict[tuple[str, str], Any]:
    """All that the user can observe, less the wording and number of messages."""
    found = {("stored", "view"): outcome(session, digest("TABLE stored"))}
    for name, query in CALLS.items():
        found[name, "typed"] = outcome(session, digest(query))
        found[name, "view"] = outcome(session, digest(f"TABLE {name}"))
        found[name, "function"] = outcome(session, f"SELECT {name}()")
        if name.endswith("_defaults"):
            for role in ("analyst", "visitor"):
                found[name, role] = outcome(session, digest(query), role)
    for query in MISTAKES:
        found[query, "mistake"] = outcome(session, query)
    for signature, *details in session.rows(SIGNATURES, [NAMES]):
        found[signature, "signature"] = details
    for table in ("hills", "ridge"):
        found[table, "contents"] = outcome(session, digest(f"TABLE {table}"))
    return found
