"""Parallel workers: when they start, that they change no cell, and how they may fail."""

import os
from pathlib import Path

import psycopg2
import pytest

from calls import ALGORITHMS, SWEPT_OUTPUTS, Sql, call, crowd, digest, points
from devkit.cluster import Cluster
from terrains import flat_tile, hills
from watching import (ENDLESS, assert_cancels, assert_recovered, reported, running, use_workers,
                      wait_for_lock, wait_until)


def assert_same_with_workers(session, query):
    use_workers(session, 0)
    alone, report = reported(session, query)
    assert report.workers == 0 and alone is not None
    use_workers(session, 2)
    shared, report = reported(session, query)
    assert (shared, report.workers) == (alone, 2), query


def workers_used(session, dem="hills", **options):
    return reported(session, digest(dem, **options))[1].workers


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_one_observer(caller, algorithm):
    reach = {"horizon": 20_000, "horizon_dac": 13_000}.get(algorithm, 11_000)
    for output in SWEPT_OUTPUTS:
        assert_same_with_workers(caller, digest(
            "range", output, points((1000, 1000)), algorithm=algorithm, max_distance=reach))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_many_observers(caller, algorithm):
    reach = 3500 if algorithm == "horizon" else 1500
    for output in ("visible", "height", "elevation", "tiles", "points", "polygon"):
        assert_same_with_workers(caller, digest(
            "hills", output, crowd(40), algorithm=algorithm, observer_height=2, max_distance=reach))


@pytest.mark.parametrize("source", ["small_tiles", "summarised", "view", "computed", "value"])
def test_each_source_of_tiles(caller, load, tmp_path, source):
    load(hills(600, 560).write(tmp_path / "hills.tif"), "small_tiles", "-t", "100x100", "-Y")
    caller.execute("""CREATE TABLE summarised AS TABLE small_tiles;
                      SELECT AddViewshedSummary('summarised');
                      CREATE VIEW view AS SELECT rast FROM hills""")
    dem = {"computed": "hills_spilling",
           "value": Sql("(SELECT ST_Union(rast) FROM hills)")}.get(source, source)
    options = {"observer": crowd(12), "observer_height": 300}
    clean = caller.value(digest("hills", "height", **options))
    use_workers(caller)
    caller.set("parallel_tuple_cost", 1e9)
    for memory in ("16MB", "256MB"):
        caller.set("viewshed.work_mem", memory)
        cells, report = reported(caller, digest(dem, "height", **options))
        assert (cells, report.workers) == (clean, 2)


def test_workers_start_unasked_for_a_long_sweep(caller):
    """One for each processor that the leader leaves."""
    caller.set("viewshed.max_workers", 2)
    used = workers_used(caller, observer=crowd(100), observer_height=5000)
    assert used == min(2, os.cpu_count() - 1)


@pytest.mark.parametrize("setting, value, workers", [
    ("viewshed.max_workers", 0, 0),
    ("viewshed.max_workers", 1, 1),
    ("viewshed.max_workers", 3, 3),
    ("max_parallel_workers_per_gather", 0, 0),
    ("max_parallel_workers_per_gather", 1, 1),
    ("max_parallel_workers", 0, 0),
    ("max_parallel_workers", 1, 1),
    ("viewshed.work_mem", "4MB", 0),
])
def test_limits(caller, expected, setting, value, workers):
    use_workers(caller, 4)
    caller.set("max_parallel_workers_per_gather", 4)
    caller.set(setting, value)
    cells, report = reported(caller, digest("hills"))
    assert (cells, report.workers) == (expected["visible"], workers)


def test_alone_for_a_small_window(caller):
    caller.set("viewshed.max_workers", 2)
    assert workers_used(caller, max_distance=3000, algorithm="radial_bands") == 0


@pytest.mark.parametrize("dem", ["private", "private_view"])
def test_alone_for_a_temporary_table(caller, expected, dem):
    use_workers(caller)
    caller.execute("""CREATE TEMPORARY TABLE private AS TABLE hills;
                      CREATE TEMPORARY VIEW private_view AS TABLE private""")
    cells, report = reported(caller, digest(dem))
    assert (cells, report.workers) == (expected["visible"], 0)


def test_a_value_from_a_temporary_table(caller, expected):
    use_workers(caller)
    caller.execute("CREATE TEMPORARY TABLE private AS SELECT ST_Union(rast) AS rast FROM hills")
    cells, report = reported(caller, digest(Sql("(TABLE private)")))
    assert (cells, report.workers) == (expected["visible"], 0)


def working(watcher, session):
    """A worker that has got as far as its tasks."""
    return wait_until(lambda: watcher.value(
        "SELECT min(pid) FROM pg_stat_activity WHERE leader_pid = %s AND state = 'active'",
        [session.pid]))


def loads_postgis(watcher, session, query):
    """Has a worker of this query loaded PostGIS by the time that it works?"""
    with running(session, query) as future:
        libraries = Path(f"/proc/{working(watcher, session)}/maps").read_text()
        assert_cancels(session, future)
    return "postgis" in libraries


NEW_ROWS = "DELETE FROM dem; INSERT INTO dem SELECT rid, ST_SetSRID(rast, 32611) FROM hills"


@pytest.mark.parametrize("change, in_session", [
    (NEW_ROWS, False),
    ("LOCK dem; CREATE TABLE unrelated ()", False),
    ("DROP TABLE dem; CREATE TABLE dem AS TABLE hills", True),
    ("TRUNCATE dem; INSERT INTO dem TABLE hills", True),
    (f"SAVEPOINT s; REINDEX TABLE dem; RELEASE s; {NEW_ROWS}", True),
])
def test_tiles_that_this_transaction_wrote(caller, other, change, in_session):
    """Only a table that other sessions cannot read needs the server's own, slower workers."""
    options = {"observer": crowd(60), "observer_height": 900}
    clean = caller.value(digest("hills", **options))
    caller.execute("CREATE TABLE dem AS TABLE hills")
    caller.execute(f"BEGIN; {change}")
    use_workers(caller)
    cells, report = reported(caller, digest("dem", **options))
    assert (cells, report.workers) == (clean, 2)
    assert loads_postgis(other, caller, digest("dem", **ENDLESS)) == in_session
    caller.execute("ROLLBACK")


def test_tiles_that_only_the_callers_snapshot_has(caller, other):
    query = digest("dem", observer=crowd(60), observer_height=900)
    caller.execute("CREATE TABLE dem AS TABLE hills")
    caller.execute("BEGIN ISOLATION LEVEL REPEATABLE READ")
    before = caller.value(query)
    other.execute("DELETE FROM dem")
    other.execute("VACUUM (TRUNCATE off) dem")
    use_workers(caller)
    assert caller.value(query) == before
    caller.execute("ROLLBACK")


def test_workers_do_not_queue_behind_one_who_waits_for_the_caller(caller, other, cluster, database):
    query = digest("dem", observer=crowd(60), observer_height=900)
    caller.execute("CREATE TABLE dem AS TABLE hills")
    alone = caller.value(query)
    toast = caller.value("SELECT reltoastrelid::regclass FROM pg_class WHERE oid = 'dem'::regclass")
    caller.execute(f"BEGIN; SELECT count(*) FROM {toast}")
    with cluster.connect(database) as waiter, running(waiter, f"VACUUM FULL {toast}"):
        wait_for_lock(other, waiter)
        use_workers(caller)
        caller.set("deadlock_timeout", "10ms")
        assert caller.value(query) == alone
        caller.execute("ROLLBACK")


def test_the_leader_does_not_wait_for_a_worker_that_cannot_start(caller, other, expected):
    """Whoever connects reads the locked catalog."""
    use_workers(caller)
    caller.value(digest("hills"))
    other.execute("BEGIN; LOCK pg_db_role_setting")
    try:
        cells, report = reported(caller, digest("hills"))
    finally:
        other.execute("ROLLBACK")
    assert (cells, report.workers) == (expected["visible"], 0)
    assert_recovered(caller, expected)


def test_workers_have_exited_when_the_call_returns(caller):
    """A leader that exits together with a worker can corrupt the server's list of processes."""
    use_workers(caller)
    postmaster = Path(f"/proc/{caller.pid}/stat").read_text().rpartition(")")[2].split()[1]
    children = Path(f"/proc/{postmaster}/task/{postmaster}/children")
    before = set(children.read_text().split())
    for _ in range(20):
        assert workers_used(caller) == 2
        assert set(children.read_text().split()) <= before


def test_what_light_workers_are_called(caller, other):
    use_workers(caller)
    with running(caller, digest("hills", **ENDLESS)) as future:
        assert other.value("SELECT backend_type FROM pg_stat_activity WHERE pid = %s",
                           [working(other, caller)]) == "viewshed worker"
        assert_cancels(caller, future)


@pytest.mark.parametrize("bar, lift", [
    ("ALTER DATABASE {} ALLOW_CONNECTIONS false", "ALTER DATABASE {} ALLOW_CONNECTIONS true"),
    ("ALTER DATABASE {} CONNECTION LIMIT 0", "ALTER DATABASE {} CONNECTION LIMIT -1"),
    ("REVOKE CONNECT ON DATABASE {} FROM PUBLIC", "GRANT CONNECT ON DATABASE {} TO PUBLIC"),
    ("ALTER ROLE visitor CONNECTION LIMIT 1", "SELECT"),
    ("ALTER ROLE visitor NOLOGIN", "SELECT")])
def test_workers_get_in_where_their_leader_did(cluster, database, expected, bar, lift):
    with cluster.connect() as admin:
        admin.execute("CREATE ROLE visitor LOGIN IN ROLE pg_read_all_data")
        try:
            with cluster.connect(database, user="visitor") as visitor:
                admin.execute(bar.format(database))
                use_workers(visitor)
                cells, report = reported(visitor, digest("hills"))
                assert (cells, report.workers) == (expected["visible"], 2)
        finally:
            admin.execute(lift.format(database))
            admin.execute("DROP ROLE visitor")


def test_alone_when_no_worker_is_free():
    with Cluster({"max_worker_processes": 0}) as cluster, cluster.connect() as session:
        query = digest(Sql(flat_tile(0, 0, 600, 560)))
        use_workers(session, 0)
        alone = session.value(query)
        use_workers(session, 2)
        cells, report = reported(session, query)
        assert (cells, report.workers) == (alone, 0)


@pytest.mark.parametrize("function, sqlstate", [("pg_cancel_backend", "57014"),
                                                ("pg_terminate_backend", "57P01")])
@pytest.mark.parametrize("output, most_workers", [("visible", 8), ("points", 8), ("visible", 2)])
def test_a_failing_worker_ends_the_call(caller, other, expected, output, most_workers, function,
                                        sqlstate):
    use_workers(caller)
    caller.set("max_parallel_workers", most_workers)
    caller.set("viewshed.work_mem", "16MB")
    with running(caller, digest("hills_spilling", output, **ENDLESS)) as future:
        worker = working(other, caller)
        other.execute(f"SELECT {function}(%s)", [worker])
        with pytest.raises(psycopg2.Error) as failure:
            future.result()
    assert failure.value.pgcode == sqlstate
    assert "viewshed worker" in failure.value.diag.context
    assert_recovered(caller, expected)


def test_a_view_that_calls_the_extension(caller):
    """The inner call starts and ends its workers while the outer one lists tiles."""
    caller.execute(f"""CREATE VIEW required AS SELECT {call("hills", "elevation")} AS rast;
                       CREATE TABLE stored AS TABLE required""")
    use_workers(caller)
    assert caller.value(digest("required")) == caller.value(digest("stored"))
