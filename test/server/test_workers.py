"""Parallel workers: when they start, that they change no cell, and how they may fail."""

import os

import psycopg2
import pytest

from calls import ALGORITHMS, SWEPT_OUTPUTS, Sql, call, crowd, digest, points
from devkit.cluster import Cluster
from terrains import flat_tile, hills
from watching import (ENDLESS, assert_recovered, reported, running, use_workers, wait_until,
                      workers_of)


def assert_same_with_workers(session, query):
    use_workers(session, 0)
    alone, report = reported(session, query)
    assert report.workers == 0 and alone is not None
    use_workers(session, 2)
    shared, report = reported(session, query)
    assert (shared, report.workers) == (alone, 2), query


def workers_used(session, dem="hills", **options):
    return reported(session, digest(dem, **options))[1].workers


# With less to do, the leader would have done it all before a worker has started.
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


def test_tiles_that_this_transaction_wrote(caller):
    caller.execute("BEGIN; CREATE TABLE fresh AS TABLE range")
    assert_same_with_workers(caller, digest("fresh", "height"))
    caller.execute("ROLLBACK")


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
@pytest.mark.parametrize("output", ["visible", "points"])
def test_a_failing_worker_ends_the_call(caller, other, expected, output, function, sqlstate):
    use_workers(caller)
    caller.set("viewshed.work_mem", "16MB")
    with running(caller, digest("hills_spilling", output, **ENDLESS)) as future:
        worker, *_ = wait_until(lambda: workers_of(other, caller))
        other.execute(f"SELECT {function}(%s)", [worker])
        with pytest.raises(psycopg2.Error) as failure:
            future.result()
    assert failure.value.pgcode == sqlstate
    assert "parallel worker" in failure.value.diag.context
    assert_recovered(caller, expected)


@pytest.fixture
def sites(caller):
    """A table of observers, in enough pages to share out."""
    caller.execute("""CREATE TABLE sites (geom geometry, notes char(1500))
                          WITH (parallel_workers = 2, fillfactor = 10);
                      INSERT INTO sites SELECT (ST_Dump(%s::geometry)).geom, '';
                      ANALYZE sites""", [crowd(20)])


def over_sites(dem):
    return f"SELECT sum(hashtext({call(dem, observer=Sql('geom'))}::text)) FROM sites"


def plan_of(session, query, options="COSTS OFF"):
    return "\n".join(line for line, in session.rows(f"EXPLAIN ({options}) {query}"))


def test_the_planner_spreads_observers_and_each_call_runs_alone(caller, sites):
    caller.set("max_parallel_workers_per_gather", 0)
    alone = caller.value(over_sites("hills"))
    caller.execute("RESET max_parallel_workers_per_gather")
    assert "Workers Launched: 2" in plan_of(caller, over_sites("hills"), "ANALYZE")

    use_workers(caller)
    caller.set("viewshed.progress", "on")
    assert caller.value(over_sites("hills")) == alone
    assert sum("Parallel workers: 0." in notice for notice in caller.take_notices()) == 20


@pytest.mark.parametrize("dem", ["private", "pg_temp.private", "private_view",
                                 Sql("'private' || left(notes, 0)")])
def test_the_planner_keeps_a_temporary_dem_from_workers(caller, sites, dem):
    caller.execute("""CREATE TEMPORARY TABLE private AS TABLE hills;
                      CREATE TEMPORARY VIEW private_view AS TABLE private""")
    assert "Gather" in plan_of(caller, over_sites("hills"))
    assert "Gather" not in plan_of(caller, over_sites(dem))
    assert caller.value(over_sites(dem)) == caller.value(over_sites("hills"))


def test_a_prepared_plan_survives_a_temporary_dem_of_the_same_name(caller, sites):
    caller.execute(f"""CREATE TEMPORARY TABLE unrelated ();
                       CREATE TABLE dem AS TABLE hills;
                       PREPARE total AS {over_sites("dem")}""")
    before = caller.value("EXECUTE total")
    caller.execute("DROP TABLE dem; CREATE TEMPORARY TABLE dem AS TABLE hills")
    assert caller.value("EXECUTE total") == before


def test_a_view_that_calls_the_extension(caller):
    """The inner call starts and ends its workers while the outer one lists tiles."""
    caller.execute(f"""CREATE VIEW required AS SELECT {call("hills", "elevation")} AS rast;
                       CREATE TABLE stored AS TABLE required""")
    use_workers(caller)
    assert caller.value(digest("required")) == caller.value(digest("stored"))
