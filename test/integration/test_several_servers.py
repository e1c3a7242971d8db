"""examples/several-servers on three clusters: a coordinator, "west" and "east"."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

import psycopg2
import pytest

from devkit import CHECKOUT
from devkit.cluster import DATABASE, Cluster
from devkit.commands import run
from devkit.grid import fetch_grid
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
    # The observer's tile travels once more, to tell how the grid lies.
    home = "west" if column < SEAM else "east"
    assert sent == in_range | {home: in_range[home] + 1}


def test_tiles_between_far_observers_stay(servers, session):
    arguments = f"ST_Collect({point(DEM, 30, 250)}, {point(DEM, 370, 50)}), 1, max_distance => 750"
    raster, sent = tiles_sent(servers, session, f"ST_Viewshed('whole_dem', {arguments})")
    assert_same_raster(raster, fetch_grid(session, f"ST_Viewshed('dem', {arguments})"))
    assert sent == {"west": 9 + 1, "east": 9}


def test_an_observer_in_another_srid_costs_one_more_batch_a_server(servers, session):
    arguments = f"ST_Transform({CENTRE}, 4326), 1, max_distance => 750"
    raster, sent = tiles_sent(servers, session, f"ST_Viewshed('whole_dem', {arguments})")
    assert_same_raster(raster, fetch_grid(session, f"ST_Viewshed('dem', {arguments})"))
    assert 6 <= sent["west"] <= 6 + FETCH_SIZE and 3 <= sent["east"] <= 3 + FETCH_SIZE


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


def test_sectors_refuse_several_observers(session):
    with pytest.raises(psycopg2.errors.InvalidParameterValue, match="one point"):
        session.execute(f"SELECT viewshed_in_sectors(ST_Collect(ARRAY[{FIVE}]))")


def test_a_workers_error_reaches_the_caller(session):
    with pytest.raises(psycopg2.errors.InvalidParameterValue, match="outside the DEM"):
        session.execute(f"SELECT viewshed_in_batches(ST_Collect({CENTRE}, ST_Point(0, 0, {UTM})))")
    assert session.value("SELECT count(*) FROM spread.job") == 0


def is_held_up(gate):
    """Only ST_Viewshed opens a worker's DEM, so whoever waits for it is inside that call."""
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


@pytest.mark.parametrize("call", SPREAD_CALLS, ids=["batches", "sectors"])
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
        other.execute(f"BEGIN; INSERT INTO spread.job VALUES (0, {CENTRE}, 500, NULL, 0, 360)")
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
