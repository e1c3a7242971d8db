"""Messages about a town's data, each followed by the cure that it names.

The ground is level at 100 m. A house of 10 x 10 m and 10 m tall stands between two people.
"""

import re

import psycopg2
import pytest

from calls import NORTH, SRID, WEST, Sql, digest
from devkit.progress import run_reporting


def at(x, y):
    return f"ST_Point({WEST + x}, {NORTH - y}, {SRID})"


def box(x0, y0, x1, y1):
    return f"ST_Envelope(ST_Collect({at(x0, y0)}, {at(x1, y1)}))"


def raster(outside, inside=None, cell=1, side=60, shape=box(25, 25, 35, 35)):
    whole = (f"ST_AddBand(ST_MakeEmptyRaster({side // cell}, {side // cell}, {WEST}, {NORTH},"
             f" {cell}, -{cell}, 0, 0, {SRID}), '32BF'::text, {outside}, -9999)")
    return whole if inside is None else f"ST_SetValue({whole}, {shape}, {inside})"


HOUSE = box(25, 25, 35, 35)
SCREENS = "ST_AddScreens('dtm', 'house')"


@pytest.fixture
def town(caller):
    caller.execute(f"""
        CREATE TABLE dtm AS SELECT ST_Tile({raster(100)}, 30, 30) AS rast;
        CREATE TABLE house AS SELECT 7 AS id, {HOUSE} AS geom, 10 AS height, 110 AS roof;
        CREATE TABLE heights AS SELECT {raster(0, 10)} AS rast;
        CREATE TABLE dsm AS SELECT {raster(100, 110)} AS rast""")
    return caller


def looks(session, dem, eye=at(10.5, 30.5)):
    """Whether the two people see each other, and the messages of a statement that asks thrice."""
    session.take_notices()
    [(seen,)] = session.rows(f"""SELECT DISTINCT ST_IsVisible({dem}, {eye}, {at(50.5, 30.5)}, i, 1)
                                 FROM generate_series(1, 3) i""")
    return seen, session.take_notices()


def is_fooled(session, dem, words):
    """Returns the only message of a call that sees through the house."""
    seen, [message] = looks(session, dem)
    assert seen and message.startswith("WARNING") and words in message
    return message


def is_right(session, dem):
    return looks(session, dem) == (False, [])


def terrain_in(hint):
    return re.search(r"pass (ST_.*) as dem", hint)[1]


@pytest.mark.parametrize("dem", [
    SCREENS, "ST_AddScreens('dtm', 'house', NULL, elevation_column => 'roof')",
    "ST_AddCanopy('dtm', 'heights')", "ST_Terrain('dtm', 'dsm')", f"ST_StandOnTop({SCREENS})",
    f"ST_SetCellSize(ST_AddCanopy({SCREENS}, 'heights'), 0.5)"])
def test_a_correct_call_is_silent(town, dem):
    assert is_right(town, dem)


def test_heights_as_a_surface(town):
    message = is_fooled(town, "ST_Terrain('dtm', 'heights')", "far below the ground")
    assert is_right(town, re.search(r"ST_AddCanopy\(.*\)", message)[0].replace("dem", "'dtm'"))


def test_a_surface_with_zeroes_or_a_little_low_is_silent(town):
    town.execute(f"UPDATE dsm SET rast = {raster(0, 110)}")
    assert is_right(town, "ST_Terrain('dtm', 'dsm')")
    town.execute(f"UPDATE dsm SET rast = {raster(97, 110)}")
    assert is_right(town, "ST_Terrain('dtm', 'dsm')")


def test_heights_as_roofs(town):
    dem = "ST_AddScreens('dtm', 'house', NULL, elevation_column => 'height')"
    assert "height_column" in is_fooled(town, dem, "far below the ground")


def test_a_surface_as_a_canopy(town):
    town.execute("SELECT ST_Shadow(ST_AddCanopy('dtm', 'dsm'), 180, 30)")
    [message] = town.take_notices()
    assert is_right(town, "ST_Terrain('dtm', {})".format(re.search(r"surface => '.*'", message)[0]))


@pytest.mark.parametrize("dem", [SCREENS, "ST_AddCanopy('dtm', 'heights')"])
def test_voids_under_buildings(town, dem):
    town.execute(f"TRUNCATE dtm; INSERT INTO dtm SELECT ST_Tile({raster(100, -9999)}, 30, 30)")
    message = is_fooled(town, dem, "on voids")
    assert "elevation_column" in message and "void_elevation" in message
    assert is_right(town, "ST_AddScreens('dtm', 'house', elevation_column => 'roof')")
    assert is_right(town, dem.replace("'dtm'", "ST_Terrain('dtm', void_elevation => 100)"))


def test_a_house_beyond_the_edge_of_the_data_is_silent(town):
    town.execute(f"""UPDATE dtm SET rast = ST_SetValue(rast, {box(-1, 45, 61, 61)}, -9999);
                     INSERT INTO house VALUES (8, {box(25, 48, 35, 58)}, 10)""")
    town.execute(f"SELECT ST_Shadow({SCREENS}, 180, 30)")
    assert town.take_notices() == []


@pytest.mark.parametrize("fault, cure", [
    ("ST_SetSRID(ST_Transform(geom, 4326), 0)", "ST_SetSRID(geom, 4326)"),
    ("ST_SetSRID(geom, 4326)", f"ST_SetSRID(geom, {SRID})"),
    ("ST_FlipCoordinates(geom)", "ST_FlipCoordinates(geom)"),
    ("ST_FlipCoordinates(ST_Transform(geom, 4326))", "ST_FlipCoordinates(geom)")])
def test_screens_that_lie_nowhere_on_the_dem(town, fault, cure):
    town.execute(f"UPDATE house SET geom = {fault}")
    message = is_fooled(town, SCREENS, "none lies on the DEM")
    assert "UpdateGeometrySRID" in message and "ST_FlipCoordinates" in message
    town.execute(f"UPDATE house SET geom = {cure}")
    assert is_right(town, SCREENS)


def test_a_canopy_that_lies_nowhere_on_the_dem(town):
    town.execute("UPDATE heights SET rast = ST_SetSRID(rast, 32612)")
    is_fooled(town, "ST_AddCanopy('dtm', 'heights')", "UpdateRasterSRID")
    town.execute(f"SELECT UpdateRasterSRID('scratch', 'heights', 'rast', {SRID})")
    assert is_right(town, "ST_AddCanopy('dtm', 'heights')")


@pytest.mark.parametrize("rows", ["VALUES (1, NULL::geometry)", f"VALUES (1, {HOUSE})",
                                  f"VALUES (1, {at(9000, 0)}), (1, {HOUSE})"])
def test_screens_that_are_out_of_range_are_silent(town, rows):
    town.execute(f"""CREATE TABLE others (height, geom) AS {rows};
                     SELECT ST_Viewshed(ST_AddScreens('dtm', 'others'), {at(3, 3)}, 2, 0, 5)""")
    assert town.take_notices() == []


def test_a_fine_surface_on_a_coarse_ground(town):
    town.execute(f"""TRUNCATE dtm; INSERT INTO dtm SELECT {raster(100, cell=10)};
                     UPDATE dsm SET rast = {raster(100, 110, shape=box(26, 0, 34, 60))}""")
    with pytest.raises(psycopg2.DataError) as refusal:
        looks(town, "ST_Terrain('dtm', 'dsm')")
    assert is_right(town, terrain_in(refusal.value.diag.message_hint))
    message = is_fooled(town, "ST_Terrain('dtm', 'dsm', resample => true)", "ST_SetCellSize")
    assert is_right(town, terrain_in(message))


def test_houses_between_the_centres_of_cells(town):
    town.execute(f"TRUNCATE dtm; INSERT INTO dtm SELECT {raster(100, cell=30)}")
    assert is_right(town, terrain_in(is_fooled(town, SCREENS, "ST_SetCellSize")))


def test_an_eye_inside_its_building(town):
    camera = at(25.2, 30.5)
    town.execute(f"""SELECT ST_CumulativeViewshed({SCREENS}, ARRAY[
        ST_Observer({camera}, 41, 4), ST_Observer({at(5, 5)}, 42), ST_Observer({at(30, 30)}, 43),
        ST_Observer({at(30, 30)}, 44, 12), ST_Observer(ST_MakeLine({at(5, 5)}, {camera}), 45)])""")
    [message] = town.take_notices()
    assert "ids 41, 43\n" in message
    assert "ST_SnapToTerrain" in message and "ST_StandOnTop" in message
    assert len(looks(town, SCREENS, camera)[1]) == 1
    assert looks(town, SCREENS, f"ST_SnapToTerrain({SCREENS}, {camera}, 2)") == (False, [])
    assert looks(town, f"ST_StandOnTop({SCREENS})", at(34.5, 30.5)) == (True, [])


@pytest.mark.parametrize("columns, named", [("id, geom", "id = 8"), ("geom", "ctid = (0,2)")])
def test_a_height_that_is_no_number(town, columns, named):
    town.execute(f"""
        INSERT INTO house VALUES (8, {box(40, 25, 45, 35)}), (9, {at(9000, 0)});
        CREATE TABLE mapped AS
            SELECT {columns}, (ARRAY['10', '10.5 m', 'tall'])[id - 6] AS height FROM house""")
    with pytest.raises(psycopg2.DataError) as refusal:
        looks(town, "ST_AddScreens('dtm', 'mapped')")
    assert f'"10.5 m", in the row with {named}' in refusal.value.diag.message_primary
    cure = re.search(r"substring\(.*\)", refusal.value.diag.message_hint)[0]
    town.execute(f"CREATE VIEW cured AS SELECT geom, {cure} AS height FROM mapped")
    assert is_right(town, "ST_AddScreens('dtm', 'cured')")


@pytest.mark.parametrize("tile", [41, 21])
def test_a_pyramid_is_not_padded(caller, tile):
    caller.execute(f"""
        CREATE TABLE pyramid AS
        SELECT ST_Tile(ST_SetValues(ST_SetBandNoDataValue({raster(0, side=41)}, NULL), 1, 1, 1,
            ARRAY(SELECT ARRAY(SELECT 20 - greatest(abs(x), abs(y)) FROM generate_series(-20, 20) x)
                  FROM generate_series(-20, 20) y)::float8[]), {tile}, {tile}) AS rast;
        SELECT ST_Viewshed('pyramid', {at(20.5, 20.5)})""")
    assert caller.take_notices() == []


@pytest.mark.parametrize("on_top", ["", "ST_StandOnTop"])
def test_hidden_tiles_are_skipped_in_bounded_memory(caller, on_top):
    caller.execute(f"""
        CREATE TABLE trees AS
            SELECT ST_Reclass(rast, 1, '0-2000:0-20', '32BF', -9999) AS rast FROM range;
        CREATE TABLE sheds AS
            SELECT ST_Buffer(ST_Point({WEST} + 900 * x, {NORTH} - 900 * y, {SRID}), 60, 1) AS geom,
                   25 AS height, CASE WHEN x = y THEN 1000 END AS roof
            FROM generate_series(1, 68) x, generate_series(1, 68) y""")

    def viewshed(ground):
        return run_reporting(caller, digest(Sql(
            f"{on_top}(ST_AddScreens(ST_AddCanopy('{ground}', 'trees'), 'sheds',"
            " elevation_column => 'roof'))")))

    expected, plain = viewshed("range")
    caller.execute("SELECT AddViewshedSummary('trees'); SET viewshed.work_mem = '4MB'")
    found, summarised = viewshed("range_summarised")
    assert found == expected
    assert summarised.tiles_read < plain.tiles_read / 2
    assert summarised.peak_memory <= 4 * 2 ** 20
