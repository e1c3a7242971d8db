"""The user of 1.0.0 goes on to use all that 1.1.0 brought. This never follows later versions."""

import program_1_0_0
from program_1_0_0 import OBSERVER
from programs import Program, calls_in_every_style

# The ground has a gap, a second band and a second column, and "mixed" has a coarser half.
TERRAIN_TABLES = """
    CREATE TABLE "Odd ""ground"" é" AS
    SELECT rast, ST_Band(rast, '{2, 1}'::integer[]) AS swapped FROM hills;
    CREATE TABLE ground AS SELECT rast FROM hills
    WHERE (ST_UpperLeftX(rast), ST_UpperLeftY(rast)) <> (401920, 3796160);
    CREATE TABLE canopy AS
    SELECT ST_SetValues(rast, 1, 30, 30, 4, 9, 1100) AS rast FROM hills;
    CREATE TABLE mixed AS
    SELECT CASE WHEN ST_UpperLeftX(rast) < 405000 THEN rast ELSE ST_Rescale(rast, 60, -60) END
        AS rast
    FROM ground;
    CREATE TABLE walls (geom geometry(Geometry, 32611), height float8);
    INSERT INTO walls VALUES ('LINESTRING(404000 3796310, 405010 3796400)', 400),
        ('POLYGON((403610 3795010, 404010 3795010, 404010 3795310, 403610 3795010))', 350)"""

TERRAIN_OPTIONS = {
    "surface": "'canopy'", "screens": "'walls'", "sea_level": "640.25", "void_elevation": "910.5",
    "nodata": "700", "z_factor": "0.9", "z_offset": "-12.5", "band": "2"}
# Arguments of ST_Terrain: every key of its text alone, and all of them together.
TERRAINS = {
    "plain": "'ground'",
    **{key: f"'ground', {key} => {value}" for key, value in TERRAIN_OPTIONS.items()},
    "resample": "'mixed', resample => true",
    "rast_column": """'"Odd ""ground"" é"', rast_column => 'swapped'""",
    "every_key": "'mixed', 'canopy', 'walls', 640.25, 910.5, 700, 0.9, -12.5, true, 2, 'rast'"}

OBSERVER_FIELDS = {
    "id": "5000000000", "height": "40", "elevation": "1200", "max_distance": "2500",
    "min_distance": "300", "start_azimuth": "100", "end_azimuth": "250", "min_pitch": "-1",
    "max_pitch": "-0.5", "weight": "2.5"}
TARGET_FIELDS = {"id": "-7", "height": "300", "elevation": "1500", "weight": "0.25"}
TARGET = "'SRID=32611;POINT(402715 3797435)'"


def each_field(place: str, values: dict[str, str]) -> dict[str, str]:
    """Arguments of ST_Observer or ST_Target: none, every field alone, and all of them together."""
    return {"plain": place,
            **{name: f"{place}, {name} => {value}" for name, value in values.items()},
            "every_field": ", ".join([place, *values.values()])}


OBSERVERS = each_field(OBSERVER, OBSERVER_FIELDS) | {
    "road": "'SRID=32611;LINESTRING(402010 3798010, 402100 3798070)', height => 25"}
TARGETS = each_field(TARGET, TARGET_FIELDS) | {
    "parcel": "ST_Transform(ST_MakeEnvelope(405010, 3795010, 405100, 3795100, 32611), 4326)"}


def store(table: str, function: str, arguments: dict[str, str]) -> str:
    rows = ", ".join(f"('{name}', {function}({given}))" for name, given in arguments.items())
    return f"CREATE TABLE {table} (name, value) AS VALUES {rows}"


def fetch(table: str, name: str) -> str:
    return f"(SELECT value FROM {table} WHERE name = '{name}')"


# A target for each of the observers' limits to include or leave out.
ARRAYS = """
    CREATE TABLE arrays AS SELECT
        ARRAY(SELECT value FROM observers ORDER BY name) AS observers,
        ARRAY(SELECT value FROM targets ORDER BY name)
        || ARRAY(SELECT ST_Target(ST_Point(401015 + 700 * i, 3799015 - 900 * j, 32611), 100 + n, 20)
                 FROM generate_series(0, 79) n, mod(n, 10) i, div(n, 10) j ORDER BY n) AS targets"""
ALL_OBSERVERS, ALL_TARGETS = "(SELECT observers FROM arrays)", "(SELECT targets FROM arrays)"

USES_OF_STORED_VALUES = [
    {f"terrain_{name}": f"""SELECT ST_Viewshed({fetch("terrains", name)}, {OBSERVER}, 40, 0, 2500,
                                               output => 'elevation')""" for name in TERRAINS},
    {f"observer_{name}": f"""
        SELECT ST_CumulativeViewshed('hills', one, output => output)
        FROM (SELECT ARRAY[{fetch("observers", name)}]) AS stored (one),
            unnest('{{weight, nearest}}'::text[]) AS output""" for name in OBSERVERS},
    {f"target_{name}": f"""
        SELECT pair::text, best::text
        FROM (SELECT ARRAY[{fetch("targets", name)}]) AS stored (one)
            CROSS JOIN ST_Intervisibility('hills', {ALL_OBSERVERS}, one) AS pair
            LEFT JOIN ST_BestObservers('hills', ARRAY[ST_Observer({OBSERVER}, 1, 5000)], 1, one)
                AS best ON true""" for name in TARGETS}]

# The air is absurd, so that it moves a shadow even in so small an area.
EARTH = {"curvature": "false", "refraction": "-10"}
MODEL = EARTH | {"model": "'layers'"}
AREA = {"area": "ST_MakeEnvelope(404010, 3795010, 405810, 3795610, 32611)", "tile_size": "16"}
MAP = {"max_distance": "2000", "observer_height": "3"}
CUMULATIVE = {"target_height": "3", "max_distance": "3500", "output": "'weight'"}
MORNING = "timestamptz '2024-12-21 15:40Z'"

# For each function, its required arguments and then its options, in the order of the signature.
FUNCTIONS = {
    "ST_CumulativeViewshed": ({"observers": ALL_OBSERVERS}, CUMULATIVE | MODEL),
    "ST_CumulativeViewshedTiles":
        ({"observers": ALL_OBSERVERS}, CUMULATIVE | {"tile_size": "100"} | MODEL),
    "ST_Intervisibility": ({"observers": ALL_OBSERVERS, "targets": ALL_TARGETS}, {
        "max_distance": "3500", "frequency": "2.4e9", "fresnel_share": "0.8"} | MODEL),
    "ST_BestObservers": ({"candidates": ALL_OBSERVERS, "count": "3"}, {
        "targets": "NULL", "target_height": "3", "max_distance": "3500"} | MODEL),
    "ST_SightProfile": ({"observer": OBSERVER, "target": TARGET}, {
        "observer_height": "40", "target_height": "3", "frequency": "2.4e9"} | MODEL),
    "ST_VisibilityIndex": ({"max_distance": "300"}, {
        "observer_height": "2.537", "target_height": "0.213", "directions": "24", "exact": "true"}
        | AREA | MODEL),
    "ST_HorizonAngle": ({"azimuth": "117"}, MAP | AREA | EARTH),
    "ST_SkyView": ({}, MAP | {"directions": "12", "method": "'radiative'"} | AREA | EARTH),
    "ST_Shadow": ({"sun_azimuth": "135", "sun_altitude": "6"}, MAP | AREA | EARTH),
    "ST_SunHours": ({"day": "'2024-12-21'"}, {"step": "'25 min'"} | MAP | AREA | EARTH),
}

CALLS = {}
for form in ("text", "raster"):
    for function, (required, options) in FUNCTIONS.items():
        CALLS |= calls_in_every_style(function, form, required, options)
    CALLS |= calls_in_every_style("ST_Shadow", form, {"at": MORNING}, MAP | AREA | EARTH, "_at")
CALLS |= {name: query for uses in USES_OF_STORED_VALUES for name, query in uses.items()}
CALLS |= {
    "geodesic": f"SELECT ST_Viewshed('hills', {OBSERVER}, 40, model => 'geodesic')",
    "sun": f"SELECT * FROM ST_SunPosition(geom => {OBSERVER}, at => {MORNING})",
    "best_for_targets": f"SELECT * FROM ST_BestObservers('hills', {ALL_OBSERVERS}, 3,"
                        f" {ALL_TARGETS})",
    "terrain_texts": "VALUES " + ", ".join(f"(ST_Terrain({given}))" for given in TERRAINS.values()),
}
for kind, given, names in [("Observer", OBSERVERS, OBSERVER_FIELDS),
                           ("Target", TARGETS, TARGET_FIELDS)]:
    CALLS[f"new_{kind}s".lower()] = " UNION ALL ".join(
        f"SELECT geom, {', '.join(names)} FROM ST_{kind}({arguments})"
        for arguments in given.values())


def read_back(table: str, names: dict[str, str]) -> list[str]:
    columns = ", ".join(f"(value).{name}" for name in ["geom", *names])
    return [f"SELECT name, {columns} FROM {table}",
            f"""SELECT i, {columns} FROM arrays, generate_subscripts({table}, 1) AS i,
                LATERAL (SELECT {table}[i]) AS element (value)"""]


PROGRAM = program_1_0_0.PROGRAM.extended(Program(
    setup=[TERRAIN_TABLES, store("terrains", "ST_Terrain", TERRAINS),
           store("observers", "ST_Observer", OBSERVERS), store("targets", "ST_Target", TARGETS),
           ARRAYS],
    functions=[*FUNCTIONS, "ST_Terrain", "ST_Observer", "ST_Target", "ST_SunPosition"],
    calls=CALLS,
    mistakes=[f"SELECT ST_Viewshed('mixed', {OBSERVER})",
              f"SELECT ST_Viewshed(ST_Terrain('hills', z_factor => 0), {OBSERVER})",
              f"SELECT ST_CumulativeViewshed('hills', {ALL_OBSERVERS}, output => 'absent')"],
    stored=["TABLE terrains", *read_back("observers", OBSERVER_FIELDS),
            *read_back("targets", TARGET_FIELDS)],
    distinct=[list(uses) for uses in USES_OF_STORED_VALUES]))
