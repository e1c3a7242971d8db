"""However raster2pgsql loads a DEM, every algorithm gives the cells of the clean one."""

import re
from dataclasses import replace

import numpy as np
import psycopg2
import pytest

from calls import ALGORITHMS, call, digest, points
from devkit.grid import fetch_grid, placed_on
from terrains import hills
from watching import assert_nothing_left, reported, use_workers

OBSERVER = points((140, 130))
WIDTH, HEIGHT = 300, 270
TILED = ("-t", "64x64")


def voided(pixel_type="i2", void=-32768, declared=True):
    """Hills with a lake that covers whole tiles, a seam, and lone voids."""
    grid = hills(WIDTH, HEIGHT, pixel_type)
    for voids in (np.s_[50:200, 160:260], np.s_[100, 20:120], np.s_[::17, 3::23]):
        grid.cells[voids] = void
    return replace(grid, nodata=void if declared else None)


def results(session, dem):
    """Each algorithm's cells, on the DEM's grid: padding makes a result larger."""
    frame = hills(2 * WIDTH, 2 * HEIGHT)
    found = {}
    for algorithm in ALGORITHMS:
        for output in ("visible", "height"):
            grid = fetch_grid(session, call(dem, output, OBSERVER, algorithm=algorithm))
            found[algorithm, output] = placed_on(frame, grid, grid.nodata)
    return found


@pytest.fixture(scope="module")
def clean(cluster, database, other, tmp_path_factory):
    grid = voided()
    cluster.load_dem(grid.write(tmp_path_factory.mktemp("clean") / "clean.tif"), "public.clean",
                     database=database)
    found = results(other, "clean")
    for algorithm in ALGORITHMS:
        cells = found[algorithm, "visible"][:HEIGHT, :WIDTH]
        assert ((cells == 255) == ~grid.valid()).all() and {0, 1} < set(np.unique(cells))
    return found


def warnings(session):
    """All that was said, but for the lake."""
    return [notice for notice in session.take_notices() if "wide void" not in notice]


def assert_clean(session, clean, dem="dem"):
    for case, cells in results(session, dem).items():
        assert np.array_equal(cells, clean[case]), case
    assert warnings(session) == []


@pytest.mark.parametrize("options", [
    (), ("-t", "auto"), ("-t", "128x128", "-P"), ("-t", f"{WIDTH}x1"), ("-t", f"1x{HEIGHT}"),
    ("-t", f"{WIDTH - 1}x{HEIGHT - 1}"), (*TILED, "-k"), (*TILED, "-I", "-C", "-M", "-F"),
    (*TILED, "-f", "heights"), (*TILED, "-l", "2")], ids=" ".join)
def test_tilings(caller, load, clean, tmp_path, options):
    load(voided().write(tmp_path / "dem.tif"), "dem", *options)
    assert_clean(caller, clean)
    caller.execute("SELECT AddViewshedSummary('dem')")
    assert_clean(caller, clean)


def test_empty_tiles_that_were_dropped(caller, load, clean, tmp_path):
    load(voided().write(tmp_path / "dem.tif"), "dem", "-t", "30x30")
    assert caller.value("SELECT count(*) FROM dem") < (WIDTH // 30) * (HEIGHT // 30)
    assert_clean(caller, clean)


def test_neighbouring_files_that_share_a_row_and_a_column(caller, load, clean, tmp_path):
    """They differ in pixel type and NODATA too, and one is loaded twice."""
    quarters = [voided("f4", -9999).cut(150, 135, 150, 135), voided().cut(0, 0, 151, 136),
                voided("u2", 0).cut(150, 0, 150, 136), voided("f8", np.nan).cut(0, 135, 151, 135)]
    files = [grid.write(tmp_path / f"{number}.tif") for number, grid in enumerate(quarters)]
    load([*files, files[1]], "dem", *TILED)
    assert_clean(caller, clean)


@pytest.mark.parametrize("pixel_type, void, declared", [
    ("i2", 32767, True), ("i2", 0, True), ("u2", 65535, True), ("i4", -2**31, True),
    ("u4", 2**32 - 1, True), ("f4", -32768, True), ("f4", 1.70141e38, True),
    ("f4", -3.402823e38, True), ("f4", float(np.finfo("f4").min), True), ("f4", np.nan, True),
    ("f4", np.nan, False), ("f4", -np.inf, False), ("f8", 1.70141e38, True),
    ("f8", -3.402823e38, True), ("f8", float(np.finfo("f8").min), True), ("f8", np.nan, False)])
def test_nodata_values(caller, load, clean, tmp_path, pixel_type, void, declared):
    load(voided(pixel_type, void, declared).write(tmp_path / "dem.tif"), "dem", *TILED)
    assert_clean(caller, clean)
    caller.execute("SELECT AddViewshedSummary('dem')")
    assert_clean(caller, clean)


@pytest.mark.parametrize("void", [-32768, -9999])
def test_an_undeclared_sentinel_warns_once_and_its_remedy_works(caller, load, clean, tmp_path,
                                                                void):
    load(voided("i2", void, False).write(tmp_path / "dem.tif"), "dem", *TILED)
    use_workers(caller)
    caller.execute(digest("dem", observer=OBSERVER))
    [warning] = warnings(caller)
    assert "WARNING" in warning and "ST_SetBandNoDataValue" in warning
    use_workers(caller, 0)
    caller.execute("UPDATE dem SET rast = ST_SetBandNoDataValue(rast, %s)", [void])
    assert_clean(caller, clean)


@pytest.fixture
def outside(cluster, caller, load):
    """The file of a table whose pixels are not in the database."""
    file = voided().write(cluster.shared_directory("rasters") / "dem.tif")
    load(file, "dem", "-R", "-t", "128x128")
    caller.set("postgis.enable_outdb_rasters", "on")
    caller.set("postgis.gdal_enabled_drivers", "GTiff")
    return file


def test_out_of_database_tiles(caller, clean, outside):
    """A summary cannot speak for a file, which may change."""
    assert_clean(caller, clean)
    caller.execute("SELECT AddViewshedSummary('dem')")
    assert caller.value("SELECT count(viewshed_summary) FROM dem") == 0
    assert_clean(caller, clean)


def test_out_of_database_tiles_with_workers(caller, clean, outside):
    options = {"observer": points(*((11 + i, 20) for i in range(12))), "algorithm": "radial_bands"}
    use_workers(caller)
    cells, report = reported(caller, digest("dem", **options))
    assert (cells, report.workers) == (caller.value(digest("clean", **options)), 2)


def answer_or_refusal(session, query):
    try:
        return session.value(query)
    except psycopg2.InternalError as error:
        return error.diag.message_primary


def assert_read_as_postgis_would(session, query, wanted):
    """The query fails as ST_Value on "dem" does, or both succeed. Returns whether they did.

    The rules are PostGIS's: 3.5.2, for one, ignores postgis.enable_outdb_rasters.
    """
    ours = answer_or_refusal(session, query)
    theirs = answer_or_refusal(session, "SELECT count(ST_Value(rast, 1, 1)) FROM dem")
    if isinstance(theirs, str):
        assert re.search("offline|drivers disabled", theirs)
        assert ours == theirs
        return False
    assert ours == wanted
    return True


@pytest.mark.parametrize("setting, may_be_read", [
    (("postgis.enable_outdb_rasters", "on"), {True}),
    (("postgis.enable_outdb_rasters", "off"), {True, False}),
    (("postgis.gdal_enabled_drivers", "DISABLE_ALL"), {False})])
def test_workers_read_files_under_the_leaders_settings(cluster, caller, load, reader, setting,
                                                       may_be_read):
    """The leader is busy with the first octant, and the only outside tile is in the second."""
    load(hills(2048, 2048).write(cluster.shared_directory("large") / "dem.tif"), "files",
         "-R", "-t", "256x256")
    caller.execute(f"""
        CREATE TABLE dem AS SELECT rast FROM range WHERE rid <> 57
                            UNION ALL SELECT rast FROM files WHERE rid = 57;
        GRANT SELECT ON dem TO {reader}""")
    options = {"observer": points((0, 0)), "algorithm": "radial_bands"}
    wanted = caller.value(digest("range", **options))
    caller.set("postgis.enable_outdb_rasters", "on")
    caller.set("postgis.gdal_enabled_drivers", "GTiff")
    caller.set(*setting)
    caller.execute(f"SET ROLE {reader}")
    use_workers(caller)
    was_read = assert_read_as_postgis_would(caller, digest("dem", **options), wanted)
    assert was_read in may_be_read
    if was_read:
        assert reported(caller, digest("dem", **options))[1].workers == 2


@pytest.mark.parametrize("fault", ["access off", "driver off", "file gone"])
def test_out_of_database_tiles_that_may_not_or_cannot_be_read(caller, clean, outside, fault):
    query = digest("dem", observer=OBSERVER)
    wanted = caller.value(query)
    if fault == "access off":
        caller.set("postgis.enable_outdb_rasters", "off")
    elif fault == "driver off":
        caller.set("postgis.gdal_enabled_drivers", "DISABLE_ALL")
    else:
        outside.unlink()
    was_read = assert_read_as_postgis_would(caller, query, wanted)
    assert fault == "access off" or not was_read
    caller.take_notices()
    assert_nothing_left(caller)
    assert_clean(caller, clean, "clean")


@pytest.fixture
def foreign(cluster, database, caller):
    """The table "dem" is "clean" by way of this same cluster's socket."""
    caller.execute("""
        CREATE EXTENSION postgres_fdw SCHEMA scratch;
        CREATE SERVER loopback FOREIGN DATA WRAPPER postgres_fdw
            OPTIONS (host %s, port %s, dbname %s, extensions 'postgis,postgis_raster');
        CREATE USER MAPPING FOR CURRENT_USER SERVER loopback OPTIONS (user 'postgres');
        CREATE FOREIGN TABLE dem (rid integer, rast raster) SERVER loopback
            OPTIONS (schema_name 'public', table_name 'clean')""",
                   [str(cluster.directory), str(cluster.port), database])


@pytest.mark.parametrize("workers", [0, 2])
def test_a_foreign_table(caller, clean, foreign, workers):
    use_workers(caller, workers)
    assert_clean(caller, clean)
    near = {"observer": OBSERVER, "max_distance": 1000}
    cells, report = reported(caller, digest("dem", **near))
    assert (cells, report.tiles_read) == (caller.value(digest("clean", **near)), 1)
