"""examples/several-servers on three clusters: a coordinator, "west" and "east"."""

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import replace

import numpy as np
import psycopg2
import pytest

from devkit import CHECKOUT
from devkit.cluster import DATABASE, Cluster
from devkit.commands import run
from devkit.grid import decode_raster, fetch_grid, placed_on
from manual.examples import with_outputs
from processes import eventually
from scenery import UTM, assert_same_raster, hills, point

EXAMPLES = CHECKOUT / "examples" / "several-servers"
DEM = hills()
TILING = ("-t", "20x20", "-I", "-Y")
SEAM = 200
FETCH_SIZE = 8

# The servers' databases that hold half of the DEM; their usual ones hold all of it.
HALF = "half"

CENTRE = point(DEM, 190, 150)
FIVE = ", ".join(point(DEM, *cell) for cell in
                 [(20, 20), (120, 200), (190, 150), (210, 160), (380, 280)])
SPREAD_CALLS = [f"viewshed_in_batches(ST_Collect(ARRAY[{FIVE}]), 30, 2000)",
                f"viewshed_in_sectors({CENTRE}, 30)"]


def run_example(cluster, name, database=DATABASE, password="", **variables):
    run("psql", "-Xq", "-v", "ON_ERROR_STOP=1", "-f", EXAMPLES / name,
        *(f"--set={key}={value}" for key, value in variables.items()),
        env=cluster.environment(database) | {"SERVER_PASSWORD": password})


def add_server(coordinator, name, server, database):
    run_example(coordinator, "add_server.sql", password=server.password, server=name,
                host="127.0.0.1", port=server.port, dbname=database, user="reader")


@pytest.fixture(scope="module")
def servers():
    settings = {"shared_preload_libraries": "pg_stat_statements"}
    with Cluster(settings, tcp=True) as west, Cluster(settings, tcp=True) as east:
        yield {"west": west, "east": east}


@pytest.fixture(scope="module")
def coordinator(servers, tmp_path_factory):
    """Its table "dem" is there only to give the single-server answers."""
    folder = tmp_path_factory.mktemp("dem")
    whole = DEM.write(folder / "whole.tif")
    with Cluster() as cluster:
        cluster.load_dem(whole, "dem", TILING)
        run_example(cluster, "coordinator.sql")
        for (name, server), column in zip(servers.items(), (0, SEAM)):
            server.create_database(HALF, ["postgis_raster", "pg_stat_statements"])
            half = DEM.cut(column, 0, SEAM, 300).write(folder / f"{name}.tif")
            server.load_dem(half, "dem", TILING, HALF)
            with server.connect(HALF) as session:
                session.execute("ALTER TABLE dem ADD region text NOT NULL DEFAULT %s", [name])
                session.execute("CREATE ROLE reader LOGIN PASSWORD %s", [server.password])
                session.execute("GRANT SELECT ON dem TO reader")
            add_server(cluster, name, server, HALF)

            server.load_dem(whole, "dem", TILING)
            run_example(server, "worker.sql")
            with server.connect() as session:
                session.execute("GRANT SELECT ON dem, viewshed_result TO reader;"
                                "GRANT SELECT, INSERT, DELETE ON viewshed_job TO reader")
            add_server(cluster, f"{name} worker", server, DATABASE)
            with cluster.connect() as session:
                session.execute("SELECT add_worker(%s)", [f"{name} worker"])
        run_example(cluster, "partitioned_dem.sql")
        yield cluster


@pytest.fixture
def session(coordinator):
    with coordinator.connect() as connected:
        yield connected


def tiles_sent(servers, session, call):
    """The raster, and the rows that each server says it sent."""
    with ExitStack() as stack:
        remotes = {name: stack.enter_context(server.connect(HALF))
                   for name, server in servers.items()}
        for remote in remotes.values():
            remote.execute("SELECT pg_stat_statements_reset()")
        raster = fetch_grid(session, call)
        return raster, {name: remote.value(
            "SELECT coalesce(sum(rows), 0) FROM pg_stat_statements WHERE query LIKE 'FETCH %'")
            for name, remote in remotes.items()}


# A range of 25 cells reaches 3 x 3 tiles from the middle of one.
@pytest.mark.parametrize("column, in_range", [
    (90, {"west": 9, "east": 0}), (190, {"west": 6, "east": 3}), (310, {"west": 0, "east": 9})])
def test_only_tiles_in_range_travel(servers, session, column, in_range):
    arguments = f"{point(DEM, column, 150)}, 1, max_distance => 750"
    raster, sent = tiles_sent(servers, session, f"ST_Viewshed('whole_dem', {arguments})")
    assert_same_raster(raster, fetch_grid(session, f"ST_Viewshed('dem', {arguments})"))
    # The observer's tile travels twice more, to tell the SRID and how the grid lies.
    home = "west" if column < SEAM else "east"
    assert sent == in_range | {home: in_range[home] + 2}


def test_tiles_between_far_observers_stay(servers, session):
    arguments = f"ST_Collect({point(DEM, 30, 250)}, {point(DEM, 370, 50)}), 1, max_distance => 750"
    raster, sent = tiles_sent(servers, session, f"ST_Viewshed('whole_dem', {arguments})")
    assert_same_raster(raster, fetch_grid(session, f"ST_Viewshed('dem', {arguments})"))
    assert sent == {"west": 9 + 2, "east": 9}


def test_an_observer_in_another_srid_costs_one_more_batch_a_server(servers, session):
    arguments = f"ST_Transform({CENTRE}, 4326), 1, max_distance => 750"
    raster, sent = tiles_sent(servers, session, f"ST_Viewshed('whole_dem', {arguments})")
    assert_same_raster(raster, fetch_grid(session, f"ST_Viewshed('dem', {arguments})"))
    assert 6 <= sent["west"] <= 6 + 1 + FETCH_SIZE and 3 <= sent["east"] <= 3 + FETCH_SIZE


def test_every_tile_travels_without_the_extensions_option(servers, session):
    session.execute("BEGIN; ALTER SERVER east OPTIONS (DROP extensions)")
    _, sent = tiles_sent(servers, session, f"ST_Viewshed('whole_dem', {CENTRE}, 1, 0, 750)")
    assert sent["east"] >= 150


@pytest.mark.parametrize("options", ["30", "30, output => 'height'", "2, max_distance => 4000"])
def test_a_partitioned_dem_gives_the_local_cells(session, options):
    assert_same_raster(fetch_grid(session, f"ST_Viewshed('whole_dem', {CENTRE}, {options})"),
                       fetch_grid(session, f"ST_Viewshed('dem', {CENTRE}, {options})"))


@pytest.mark.parametrize("max_distance", ["NULL", "2000"])
@pytest.mark.parametrize("function, observers", [
    ("viewshed_in_sectors", CENTRE),
    ("viewshed_in_batches", CENTRE),
    ("viewshed_in_batches", f"ST_Collect(ARRAY[{FIVE}])")], ids=["sectors", "one", "five"])
def test_spread_work_gives_the_single_server_cells(session, function, observers, max_distance):
    assert_same_raster(
        fetch_grid(session, f"{function}({observers}, 30, {max_distance})"),
        fetch_grid(session, f"ST_Viewshed('dem', {observers}, 30, 0, {max_distance})"))
    assert session.value("SELECT count(*) FROM spread.job") == 0


def test_counts_may_outgrow_the_pixel_type_of_a_batch(session):
    crowd = f"""(SELECT ST_Collect(ST_Translate({CENTRE}, i % 20 * 30, i / 20 * 30))
                 FROM generate_series(0, 299) AS i)"""
    expected = fetch_grid(session, f"ST_Viewshed('dem', {crowd}, 200, max_distance => 900)")
    assert expected.cells[expected.valid()].max() > 255
    assert_same_raster(fetch_grid(session, f"viewshed_in_batches({crowd}, 200, 900)"), expected)


def mosaic(session, call):
    """The cells of a call's tiles, NaN for none, and their pixel types. No cell may come twice."""
    cells, types = np.full(DEM.cells.shape, np.nan), set()
    for wkb, in session.rows(f"SELECT ST_AsBinary(tile) FROM {call} AS tile"):
        tile = decode_raster(wkb)
        part = placed_on(DEM, replace(tile, cells=tile.elevations(), nodata=None), np.nan)
        assert not (np.isfinite(cells) & np.isfinite(part)).any()
        cells = np.fmax(cells, part)
        types.add(tile.cells.dtype)
    return cells, types


def assert_same_tiles(session, spread, local):
    (cells, types), (expected, expected_types) = mosaic(session, spread), mosaic(session, local)
    assert np.nanmax(expected) > np.nanmin(expected), "a uniform map would prove little"
    np.testing.assert_array_equal(cells, expected)
    assert types == expected_types
    assert session.value("SELECT count(*) FROM spread.job") == 0


def named(options):
    return "".join(f", \"{name}\" => '{value}'" for name, value in options.items())


@pytest.mark.parametrize("function, options, area, terrain", [
    ("ST_SkyView", {"directions": 6, "method": "radiative", "tile_size": 70}, "NULL", {}),
    ("ST_HorizonAngle", {"azimuth": 10, "curvature": False}, "NULL", {"void_elevation": 520}),
    ("ST_Shadow", {"at": "2024-12-21 15:30Z"}, f"ST_Buffer({CENTRE}, 2500)", {"z_factor": 3}),
    ("ST_Shadow", {"sun_azimuth": 0, "sun_altitude": 3}, f"ST_Expand({CENTRE}, 9e4)", {}),
    ("ST_SunHours", {"day": "2024-12-21", "step": "1 hour"},
     f"ST_Transform(ST_Expand({CENTRE}, 3000), 4326)", {}),
    ("ST_VisibilityIndex", {"max_distance": 900, "exact": True, "model": "layers"},
     f"ST_Buffer({CENTRE}, 200)", {})])
def test_any_map_is_shared_by_area(session, function, options, area, terrain):
    assert_same_tiles(
        session,
        f"spread_map('{function}', '{json.dumps(options)}', {area}, '{json.dumps(terrain)}')",
        f"{function}(ST_Terrain('dem'{named(terrain)}){named(options)}, area => {area})")


# Ids by position, a gap, a line, another SRID, a sector, and ranges of their own.
OBSERVERS = f"""ARRAY[
    ST_Observer({point(DEM, 380, 280)}, height => 30, weight => 2.5), NULL,
    ST_Observer({point(DEM, 120, 200)}, 77, max_distance => 3000, end_azimuth => 100),
    ST_Observer(ST_MakeLine({CENTRE}, {point(DEM, 195, 146)}), height => 9),
    ST_Observer(ST_Transform({point(DEM, 210, 120)}, 4326), elevation => 900),
    ST_Observer({point(DEM, 130, 60)}, height => 50, weight => 0.25)]"""


@pytest.mark.parametrize("output, share_by", [
    ("visible", "observers"), ("visible", "area"), ("height", "observers"), ("weight", None),
    ("elevation", "area"), ("nearest", None)])
def test_any_cumulative_viewshed_is_shared(session, output, share_by):
    options = {"output": output, "max_distance": 2000, "target_height": 3, "tile_size": 48}
    way = f", '{share_by}'" if share_by else ""
    assert_same_tiles(session, f"spread_viewshed({OBSERVERS}, '{json.dumps(options)}'{way})",
                      f"ST_CumulativeViewshedTiles('dem', {OBSERVERS}{named(options)})")


@pytest.mark.parametrize("share_by", ["observers", "area"])
@pytest.mark.parametrize("count, options", [(1, {}), (300, {"max_distance": 900})])
def test_few_or_many_observers(session, count, options, share_by):
    crowd = f"""ARRAY(SELECT ST_Observer(ST_Translate({CENTRE}, i / 20 * 30, mod(i, 20) * 30),
                                         height => 200) FROM generate_series(1, {count}) AS i)"""
    assert_same_tiles(session, f"spread_viewshed({crowd}, '{json.dumps(options)}', '{share_by}')",
                      f"ST_CumulativeViewshedTiles('dem', {crowd}{named(options)})")


@pytest.mark.parametrize("call, message", [
    ("spread_map('pg_sleep')", "cannot be shared"),
    ("""spread_map('ST_SkyView', '{"directions => 1), version(": 1}')""", "does not exist"),
    ("""spread_map('ST_SkyView', '{"method": "a''), version(''"}')""", "is not valid"),
    (f"""spread_viewshed({OBSERVERS}, '{{"output": "nearest"}}', 'observers')""", "cannot be")])
def test_names_and_options_stay_text(session, call, message):
    with pytest.raises(psycopg2.Error, match=message):
        session.execute(f"SELECT {call}")


def test_the_manual(coordinator, tmp_path):
    text = (CHECKOUT / "docs" / "several-servers.md").read_text()
    assert with_outputs(text, tmp_path, coordinator.environment()) == text


def test_sectors_refuse_several_observers(session):
    with pytest.raises(psycopg2.errors.InvalidParameterValue, match="one point"):
        session.execute(f"SELECT viewshed_in_sectors(ST_Collect(ARRAY[{FIVE}]))")


def test_a_workers_error_reaches_the_caller(session):
    with pytest.raises(psycopg2.errors.InvalidParameterValue, match="outside the DEM"):
        session.execute(f"SELECT viewshed_in_batches(ST_Collect({CENTRE}, ST_Point(0, 0, {UTM})))")
    assert session.value("SELECT count(*) FROM spread.job") == 0


def is_held_up(gate):
    """Only a job opens a worker's DEM, so whoever waits for it is inside that call."""
    return gate.value("SELECT count(*) > 0 FROM pg_locks"
                      " WHERE relation = 'dem'::regclass AND NOT granted")


@contextmanager
def behind_gates(servers, session, call):
    """Starts a call while each worker's DEM is locked; yields the locks' sessions and a future."""
    with ThreadPoolExecutor(1) as thread, ExitStack() as stack:
        gates = [stack.enter_context(server.connect()) for server in servers.values()]
        for gate in gates:
            gate.execute("BEGIN; LOCK dem")
        yield gates, thread.submit(fetch_grid, session, call)


@pytest.mark.parametrize("call", [
    *SPREAD_CALLS,
    "(SELECT ST_Union(tile) FROM spread_map('ST_HorizonAngle', '{\"azimuth\": 0}') AS tile)",
    f"(SELECT ST_Union(tile) FROM spread_viewshed({OBSERVERS}) AS tile)",
], ids=["batches", "sectors", "map", "tiles"])
def test_the_servers_work_at_the_same_time(servers, session, call):
    with behind_gates(servers, session, call) as (gates, result):
        # Neither can finish, so both can only get this far if neither waits for the other.
        eventually(lambda: all(map(is_held_up, gates)))
    assert_same_raster(result.result(), fetch_grid(session, call))


def test_without_asynchronous_scans_they_take_turns(servers, session):
    session.set("enable_async_append", "off")
    with behind_gates(servers, session, SPREAD_CALLS[1]) as ((first, second), result):
        eventually(lambda: is_held_up(first))
        assert not is_held_up(second)
        first.execute("COMMIT")
        eventually(lambda: is_held_up(second))
    assert result.result().valid().any()


def test_sessions_do_not_see_each_others_jobs(coordinator, session):
    with coordinator.connect() as other:
        other.execute("BEGIN; INSERT INTO spread.job VALUES (0, 2, 'ST_SkyView', '{}', '{}')")
        assert_same_raster(fetch_grid(session, f"viewshed_in_batches({CENTRE})"),
                           fetch_grid(session, f"ST_Viewshed('dem', {CENTRE})"))


def test_a_server_that_is_down_gives_an_error(servers, session):
    servers["east"].stop()
    try:
        for call in [f"ST_Viewshed('whole_dem', {CENTRE})", *SPREAD_CALLS]:
            with pytest.raises(psycopg2.Error, match='could not connect to server "east'):
                fetch_grid(session, call)
    finally:
        servers["east"].start()
    assert_same_raster(fetch_grid(session, SPREAD_CALLS[1]),
                       fetch_grid(session, f"ST_Viewshed('whole_dem', {CENTRE}, 30)"))


def test_a_server_that_goes_down_at_work_gives_an_error(servers, session):
    with behind_gates(servers, session, SPREAD_CALLS[0]) as (gates, result):
        eventually(lambda: all(map(is_held_up, gates)))
        gates[0].execute("COMMIT")
        servers["east"].stop("immediate")
    try:
        with pytest.raises(psycopg2.Error, match="connection"):
            result.result()
    finally:
        servers["east"].start()
    assert session.value("SELECT count(*) FROM spread.job") == 0
