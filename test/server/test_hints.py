"""Messages about coordinate systems and relations, each followed by the cure that it gives.

The tables are loaded with constraints, as the README does.
"""

import re
from dataclasses import replace

import psycopg2
import pytest

from calls import SRID, Sql, call, digest
from devkit import CHECKOUT
from devkit.grid import Grid
from manual.examples import examples_in
from terrains import hills

OPTIONS = ("-t", "16x16", "-I", "-C", "-Y")
FEET = (6_500_000, 10, 0, 1_900_000, 0, -10)
METRES = (400_000, 30, 0, 3_800_000, 0, -30)
DEGREES = (-118, 0.001, 0, 34, 0, -0.001)
US_FOOT = 1200 / 3937

# The manual's own command, for the file that is its first argument.
[LOADING, *_] = examples_in((CHECKOUT / "docs" / "loading.md").read_text())
LOAD = LOADING.code.replace("hills.tif", '"$1"')


@pytest.fixture
def place(load, tmp_path):
    """Loads 40 x 40 cells as "dem", and gives an observer without an SRID."""
    def load_at(transform, srid, table="dem"):
        grid = Grid(hills(40, 40).cells, transform, "")
        given = ("-s", str(srid)) if srid else ()
        load(grid.write(tmp_path / "dem.tif"), table, *OPTIONS, *given)
        return f"POINT({transform[0] + 20.5 * transform[1]} {transform[3] + 20.5 * transform[5]})"
    return load_at


def said(session, query):
    """A query's messages, with its error if it has one."""
    session.take_notices()
    try:
        session.execute(query)
    except psycopg2.Error as error:
        return [*session.take_notices(), str(error)]
    return session.take_notices()


def for_rows(observer, dem="dem", **options):
    looking = call(dem, "visible", observer, observer_height=Sql("i"), **options)
    return f"SELECT {looking} FROM generate_series(1, 3) i"


def carry_out(session, message, srid):
    session.execute(re.search(r"Run (SELECT .*?, )srid\)", message)[1] + f"{srid})")


def test_srid_0_is_told_once_a_session_for_each_table(cluster, database, caller, place):
    observer = place(FEET, 0)
    place(FEET, 0, "second")
    both = f"{for_rows(observer, z_factor=1)} UNION ALL {for_rows(observer, 'second')}"
    first, second = said(caller, both)
    assert "scratch.dem has SRID 0" in first and "scratch.second has SRID 0" in second
    assert said(caller, both) == []
    with cluster.connect(database) as session:
        assert len(said(session, both)) == 2


def test_srid_0_is_told_once_for_each_value_and_statement(caller, place):
    place(FEET, 0)
    tiles = "SELECT ST_Viewshed(%s, ST_Centroid(ST_Envelope(rast))) FROM %s"
    [notice] = said(caller, tiles % ("rast", "dem"))
    assert "SRID 0" in notice and "ST_SetSRID" in notice
    assert said(caller, tiles % ("rast", "dem")) == []
    caller.execute("CREATE VIEW whole AS SELECT ST_Union(rast) AS rast FROM dem")
    assert said(caller, tiles % ("ST_SetSRID(rast, 8718)", "whole")) == []
    assert said(caller, tiles % ("rast", "whole")) == [notice]


@pytest.mark.parametrize("then", [
    "SELECT AddViewshedSummary('dem')",
    """ALTER TABLE dem RENAME TO tiles; CREATE TABLE dem (LIKE tiles) PARTITION BY RANGE (rid);
       CREATE TABLE part PARTITION OF dem DEFAULT; INSERT INTO dem TABLE tiles;
       SELECT AddRasterConstraints('scratch'::name, 'dem', 'rast'::name)""",
    '''ALTER TABLE dem RENAME TO tiles; CREATE TABLE dem AS SELECT rast AS "It's" FROM tiles''',
    "CREATE TEMPORARY TABLE dem (LIKE dem INCLUDING ALL); INSERT INTO dem TABLE scratch.dem"],
    ids=["summarised", "partitioned", "another column", "temporary"])
def test_the_cure_for_a_lost_system_in_feet(caller, place, then):
    place(FEET, 0)
    stored = hills(40, 40).cells[0, 0]
    caller.execute(then)
    reach = """SELECT round(max(ST_X(geom)) - 6500005), max(elevation) FILTER (WHERE distance = 0)
               FROM ST_ViewshedPoints('dem', 'POINT(6500005 1899995)', 9000, max_distance => 62)"""
    [notice] = said(caller, reach)
    assert caller.rows(reach) == [(60, stored)]
    carry_out(caller, notice, 8718)
    assert said(caller, reach) == []
    assert caller.rows(reach) == [(200, pytest.approx(stored * US_FOOT))]


@pytest.mark.parametrize("transform, wrong, right, complaint", [
    (DEGREES, 0, 4326, "look like degrees"),
    (DEGREES, SRID, 4326, "look like degrees"),
    (METRES, 4326, SRID, "impossible"),
    (FEET, SRID, 8718, "impossible"),
    ((400_000, 30, 0, 13_800_000, 0, -30), SRID, 3857, "impossible"),
    (FEET, 990_000, 8718, "not in spatial_ref_sys"),
    (METRES, 4978, SRID, "neither geographic nor projected")])
def test_a_wrong_srid(caller, place, transform, wrong, right, complaint):
    query = for_rows(place(transform, wrong))
    for _ in range(2):
        [message] = [message for message in said(caller, query) if complaint in message]
    assert "UpdateRasterSRID" in message
    if "WARNING" in message:
        carry_out(caller, message, right)
    else:
        caller.execute(f"SELECT UpdateRasterSRID('dem', 'rast', {right})")
    assert said(caller, query) == []


def test_feet_without_a_vertical_unit(caller, place):
    observer = place(FEET, 2229)
    [notice] = said(caller, for_rows(observer))
    assert "z_factor => 1" in notice
    assert said(caller, for_rows(observer, z_factor=1)) == []


def test_earths_refraction_on_mars(caller, place):
    observer = place(DEGREES, 104_905)
    [warning] = said(caller, for_rows(observer))
    assert "another body" in warning and "refraction => 0" in warning
    assert said(caller, for_rows(observer, refraction=0)) == []
    assert said(caller, for_rows(observer, curvature=False)) == []


def test_depths(caller, place):
    caller.execute("""BEGIN; INSERT INTO spatial_ref_sys (srid, srtext)
                      VALUES (990001, 'EPSG:32611+6358')""")
    observer = place(METRES, 990_001)
    [warning] = said(caller, for_rows(observer))
    negated = re.search(r"as (ST_MapAlgebra.*\)) gives", warning)[1]
    caller.execute(f"CREATE TABLE heights AS SELECT {negated} AS rast FROM dem")
    z_factor = float(re.search(r"z_factor to ([\d.]+)\.", warning)[1])
    assert said(caller, for_rows(observer, "heights", z_factor=z_factor)) == []
    own_cell = call("heights", "points", observer, z_factor=z_factor, max_distance=0)
    assert caller.value(f"SELECT elevation FROM {own_cell}") == pytest.approx(
        -hills(40, 40).cells[20, 20] * US_FOOT)


def test_the_hints_about_names_and_columns(caller, place):
    observer = place(METRES, SRID)
    cells = caller.value(digest("dem", observer=observer))
    caller.execute('ALTER TABLE dem RENAME TO "My DEM"')
    assert "double quotes" in said(caller, for_rows(observer, "My DEM"))[0]
    assert caller.value(digest('scratch."My DEM"', observer=observer)) == cells

    caller.execute('ALTER TABLE "My DEM" RENAME TO dem; ALTER TABLE dem ADD "it\'s" raster')
    choice = re.search("one of: (.*?),", said(caller, for_rows(observer))[0])[1]
    assert caller.value(digest("dem", observer=observer, rast_column=Sql(choice))) == cells

    caller.execute("CREATE VIEW shown AS SELECT rast FROM dem")
    assert "store them in a table" in said(caller, "SELECT AddViewshedSummary('shown')")[0]
    caller.execute("CREATE TABLE stored AS TABLE shown; SELECT AddViewshedSummary('stored')")
    assert caller.value(digest("stored", observer=observer)) == cells


@pytest.mark.parametrize("width, height", [(100, 100), (100, 300), (300, 20), (1, 1), (257, 513)])
def test_the_load_command_adds_no_ground(cluster, database, caller, tmp_path, width, height):
    file = replace(hills(width, height), nodata=None).write(tmp_path / "hills.tif")
    cluster.client("bash", "-ec", LOAD, "load", file, database=database)
    assert caller.value("SELECT sum(ST_Count(rast)) FROM dem") == width * height
