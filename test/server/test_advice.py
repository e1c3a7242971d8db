"""What a call says of its arguments and of voids: once a statement, and with a cure that works."""

import pytest
from psycopg2 import errors

from devkit.commands import run

ROWS = "FROM generate_series(0, 2) AS i"
SHORE, FAR_SHORE, OFFSHORE = (f"ST_Point({x} + i, -1050, 32631)" for x in (470950, 529050, 479950))


@pytest.fixture
def strait(caller):
    """600 x 20 cells of 100 m: two shores 2 m high and 58 km apart, and the sea as NODATA."""
    caller.execute("""
        CREATE TABLE strait AS SELECT ST_Tile(ST_SetValues(
            ST_AddBand(ST_MakeEmptyRaster(600, 20, 470000, 0, 100, -100, 0, 0, 32631),
                       '16BSI'::text, 2, -9999), 1, 11, 1, 580, 20, -9999), 100, 20) AS rast""")


def said(session, expression):
    """The distinct values over three rows, and the messages."""
    session.take_notices()
    return {value for value, in session.rows(f"SELECT {expression} {ROWS}")}, session.take_notices()


def seen(observer=SHORE, options="", dem="'strait'"):
    return f"ST_ValueCount(ST_Viewshed({dem}, {observer}, max_distance => 900{options}), 1.0)"


def with_z(point, z):
    return f"ST_Force3D({point}, {z})"


NEAR = "ST_Point(470050, -1050, 32631)"
INDEX = f"ST_VisibilityIndex('strait', 300, area => ST_Buffer({NEAR}, 99), model => 'geodesic'{{}})"
LINK = f"""(SELECT required_height FROM ST_Intervisibility(
    'strait', ARRAY[ST_Observer({SHORE})], ARRAY[ST_Target({NEAR})]{{}}))"""


@pytest.mark.parametrize("doubtful, message, cure, cured", [
    (seen(with_z(SHORE, 30)), "Z coordinate of observer is ignored", "observer_z => 'height'",
     seen(with_z(SHORE, 30), ", observer_z => 'height'")),
    (f"ST_IsVisible('strait', {SHORE}, {with_z(NEAR, 9)})", "Z coordinate of target is ignored",
     "ST_Target(geom, elevation => ST_Z(geom))",
     f"ST_Intervisibility('strait', ARRAY[ST_Observer({SHORE})],"
     f" ARRAY[ST_Target({with_z(NEAR, 9)}, elevation => 9)])"),
    (f"ST_CumulativeViewshed('strait', ARRAY[ST_Observer({with_z(SHORE, 9)})], 0, 900)",
     "Z coordinate of observer 1 is ignored", "height => ST_Z(geom)",
     f"ST_CumulativeViewshed('strait', ARRAY[ST_Observer({with_z(SHORE, 9)}, 1, 9)], 0, 900)"),
    (seen(with_z(SHORE, 30), ", observer_z => 'height', observer_height => 5"),
     "observer_height is ignored", "ST_Translate(geom, 0, 0, 5)",
     seen(f"ST_Translate({with_z(SHORE, 30)}, 0, 0, 5)", ", observer_z => 'height'")),
    (seen(with_z(SHORE, 0.5), ", observer_z => 'elevation'"), "1.5 m under the ground",
     "observer_z => 'height'", seen(with_z(SHORE, 0.5), ", observer_z => 'height'")),
    (seen(options=", refraction => 1.333"), "k-factor", "refraction => 0.25",
     seen(options=", refraction => 0.25")),
    (seen(options=", refraction => 0.85714"), "gdal_viewshed", "refraction => 0.143",
     seen(options=", refraction => 0.143")),
    (seen(options=", refraction => 0.25, curvature => false"), "refraction is ignored",
     "Leave one", seen(options=", curvature => false")),
    (seen(options=", target_height => 2, output => 'height'"), "target_height is ignored",
     "'visible'", seen(options=", target_height => 2")),
    (f"ST_BestObservers('strait', ARRAY[ST_Observer({SHORE})], 1, ARRAY[ST_Target({NEAR})], 2)",
     "target_height is ignored", "ST_Target(geom, height => 2)",
     f"ST_BestObservers('strait', ARRAY[ST_Observer({SHORE})], 1,"
     f" ARRAY[ST_Target({NEAR}, height => 2)])"),
    (LINK.format(", frequency => 5800"), "hertz", "5.8e9", LINK.format(", frequency => 5.8e9")),
    (LINK.format(", fresnel_share => 1"), "fresnel_share is ignored", "frequency",
     LINK.format(", fresnel_share => 1, frequency => 868e6")),
    (INDEX.format(""), "'geodesic' is ignored", "exact => true", INDEX.format(", exact => true")),
], ids=lambda value: value if "(" not in value else "")
def test_doubtful_arguments(caller, strait, doubtful, message, cure, cured):
    for _ in range(2):
        _, [notice] = said(caller, doubtful)
        assert message in notice and cure in notice
    values, notices = said(caller, cured)
    assert values and None not in values and notices == []


def test_a_z_of_zero_is_no_cause_for_doubt(caller, strait):
    assert said(caller, seen(with_z(SHORE, 0))) == said(caller, seen())
    assert said(caller, seen())[1] == []


SEA = "ST_Terrain('strait', sea_level => 0)"


@pytest.mark.parametrize("call, over_void, over_sea", [
    (f"ST_IsVisible({{}}, {SHORE}, {FAR_SHORE}, target_height => 2)", True, False),
    (f"(SELECT round(required_height, -1) FROM (SELECT required_height::numeric"
     f" FROM ST_LineOfSight({{}}, {SHORE}, {FAR_SHORE})) AS line)", 0, 170),
    (f"ST_Value(ST_Viewshed({{}}, {SHORE}, target_height => 2), {FAR_SHORE})", 1, 0),
    (f"(SELECT min(clearance) > 0 FROM ST_SightProfile({{}}, {SHORE}, {FAR_SHORE}, 2, 2))",
     True, False),
    (f"(SELECT distance > 50000 FROM ST_Horizon({{}}, {SHORE}, start_azimuth => 90,"
     f" end_azimuth => 91))", True, False),
    (f"ST_IsVisible({{}}, {SHORE}, {OFFSHORE}, target_height => 150)", None, True),
], ids=["is_visible", "line", "viewshed", "profile", "skyline", "turbine"])
def test_the_sea_as_a_void(caller, strait, call, over_void, over_sea):
    values, [notice] = said(caller, call.format("'strait'"))
    assert values == {over_void} and "sea_level => 0" in notice and "void_elevation" in notice
    assert said(caller, call.format(SEA)) == ({over_sea}, [])


@pytest.mark.parametrize("observer", [OFFSHORE, "ST_Point(469500 + i, -1050, 32631)"])
def test_an_observer_at_sea(caller, strait, observer):
    with pytest.raises(errors.InvalidParameterValue) as refusal:
        said(caller, seen(observer))
    assert "ST_Terrain('strait', sea_level => 0)" in refusal.value.diag.message_hint
    [count], notices = said(caller, seen(observer, dem=SEA))
    assert count > 0 and notices == []


TILTED = "'SRID=32631;POLYGON Z ((470100 -900 1, 470400 -900 2, 470400 -600 1, 470100 -900 1))'"
WHOLE_SEA = "ST_Buffer(ST_Point(500000, 0, 32631), 30000)"
LARGE_ID = "ST_CumulativeViewshed('strait', ARRAY[ST_Observer({}{})], 0, 900, 'nearest')"


@pytest.mark.parametrize("refused, cure, cured", [
    (seen(options=", model => 'cells'"), "algorithm => 'radial_bands'",
     seen(options=", model => 'cells', algorithm => 'radial_bands'")),
    (seen(options=", model => 'layers', algorithm => 'centrifugal'"), "algorithm => 'horizon'",
     seen(options=", model => 'layers', algorithm => 'horizon'")),
    (seen(TILTED, ", observer_z => 'height'"), "ST_Force3D(ST_Force2D(geom), z)",
     seen(f"ST_Force3D(ST_Force2D({TILTED}::geometry), 2)", ", observer_z => 'height'")),
    (seen(TILTED, ", observer_z => 'height'"), "ST_Boundary",
     seen(f"ST_Boundary({TILTED}::geometry)", ", observer_z => 'height'")),
    (seen(WHOLE_SEA, dem=SEA), "ST_GeneratePoints",
     f"ST_Width(ST_Viewshed({SEA}, ST_GeneratePoints({WHOLE_SEA}, 5, 1)))"),
    (f"ST_Horizon('strait', ST_Buffer({NEAR}, 30))", "ST_PointOnSurface",
     f"ST_Horizon('strait', ST_PointOnSurface(ST_Buffer({NEAR}, 30)), 2, 800)"),
    (f"ST_Horizon({SEA}, {NEAR}, curvature => false, step => 90)", "max_distance",
     f"ST_Horizon({SEA}, {NEAR}, curvature => false, step => 90, max_distance => 9000)"),
    (LARGE_ID.format(NEAR, ", 2e18::bigint"), "Leave id out", LARGE_ID.format(NEAR, "")),
], ids=lambda value: value if "strait" not in value else "")
def test_refusals_and_their_cures(caller, strait, refused, cure, cured):
    with pytest.raises((errors.InvalidParameterValue, errors.ProgramLimitExceeded)) as refusal:
        said(caller, refused)
    assert cure in refusal.value.diag.message_hint
    values, _ = said(caller, cured)
    assert values and None not in values


def test_a_dem_at_the_pole_is_projected(caller, load, tmp_path):
    degrees, polar = tmp_path / "degrees.tif", tmp_path / "polar.tif"
    run("gdal_create", "-outsize", "360", "20", "-ot", "Int16", "-burn", "5", "-a_nodata", "-1",
        "-a_srs", "EPSG:4326", "-a_ullr", "-180", "90", "180", "89.8", degrees)
    query = "SELECT ST_ValueCount(ST_Viewshed(%s, ST_Point(10, 89.95, 4326), 30), 1.0)"
    load(degrees, "degrees")
    with pytest.raises(errors.FeatureNotSupported, match="pole") as refusal:
        caller.execute(query, ["degrees"])
    assert "gdalwarp" in refusal.value.diag.message_hint
    run("gdalwarp", "-t_srs", "EPSG:3413", "-tr", "500", "500", degrees, polar)
    load(polar, "polar")
    assert caller.value(query, ["polar"]) > 1000


def test_small_voids_and_those_with_nothing_behind_are_no_news(caller):
    caller.execute("""CREATE TABLE holed AS SELECT ST_SetValues(ST_SetBandNoDataValue(rast, -1),
                          1, 100, 100, 20, 20, -1) FROM hills""")
    assert said(caller, "ST_Count(ST_Viewshed('holed', ST_Point(401000 + i, 3799000), 900,"
                        " max_distance => 50000)) > 0") == ({True}, [])


def test_one_warning_names_who_is_left_out(caller, strait):
    caller.execute("""
        SELECT ST_CumulativeViewshed('strait', array_agg(ST_Observer(
            ST_Point(CASE WHEN i % 3 = 0 THEN 470050 ELSE 525000 - 1000 * i END, -1050), 100 + i)),
            max_distance => 300)
        FROM generate_series(1, 12) AS i""")
    [warning] = caller.take_notices()
    assert warning.startswith("WARNING:  8 observers are left out")
    assert "ids 101, 102, 104, 105, 107, ..." in warning
