"""A call sees the tiles of one moment, although it fetches their pixels long after listing them."""

from contextlib import ExitStack, contextmanager

import pytest
from psycopg2 import errors

from calls import ALGORITHMS, OUTPUTS, call, crowd, digest, digests
from watching import (GATE, assert_recovered, closed_gate, reported, running, use_workers,
                      wait_for_lock)

REWRITES = {
    "update": "UPDATE dem SET rast = ST_AddBand(ST_MakeEmptyRaster(rast), '16BSI'::text, 1)",
    "delete": "DELETE FROM dem",
    "replace": "DELETE FROM dem; INSERT INTO dem (rid, rast) SELECT rid, rast FROM range",
}


def rewrite(session, change):
    session.execute(REWRITES[change])
    session.execute("VACUUM (TRUNCATE off) dem")


@pytest.mark.parametrize("workers", [0, 2])
@pytest.mark.parametrize("change", REWRITES)
def test_tiles_rewritten_between_listing_and_reading(caller, other, reader, dem, change, workers):
    """A policy holds the call at a last row, so that the table and its summary are read as ever."""
    query = digest("dem", "height", crowd(8))
    before = caller.value(query)
    caller.execute(f"""INSERT INTO dem (rid) VALUES (-1);
                       ALTER TABLE dem ENABLE ROW LEVEL SECURITY;
                       CREATE POLICY gate ON dem USING (rid > 0 OR {GATE});
                       GRANT SELECT ON dem TO {reader};
                       SET ROLE {reader}""")
    use_workers(caller, workers)
    caller.set("viewshed.progress", "on")
    with running_behind_gate(caller, other, query, change) as future:
        assert future.result() == before
    assert f"Parallel workers: {workers}." in caller.take_notices()[-1]
    if change == "delete":
        with pytest.raises(errors.NoDataFound):
            caller.execute(query)
    elif change == "update":
        assert caller.value(query) != before


@contextmanager
def running_behind_gate(caller, other, query, change):
    with ExitStack() as call_running:
        with closed_gate(other):
            future = call_running.enter_context(running(caller, query))
            wait_for_lock(other, caller)
            rewrite(other, change)
        yield future


@pytest.mark.parametrize("who", ["another session", "the same transaction"])
def test_tiles_rewritten_between_a_cursors_rows(caller, other, dem, who):
    query = f"SELECT {call('dem', 'sight_lines')}"
    before = caller.rows(query)
    caller.execute(f"BEGIN; DECLARE lines CURSOR FOR {query}")
    first = caller.rows("FETCH 1 FROM lines")
    if who == "another session":
        rewrite(other, "update")
    else:
        caller.execute(REWRITES["update"])
    assert first + caller.rows("FETCH ALL FROM lines") == before
    assert caller.rows(query) != before


def test_a_loop_that_commits_while_it_rewrites_tiles(caller, dem):
    lines = call("dem", "sight_lines")
    before = caller.rows(f"SELECT {lines}::text")
    caller.execute("CREATE TABLE lines (number serial, line text)")
    caller.execute(f"""
        DO $$ DECLARE found_line text; BEGIN
            FOR found_line IN SELECT {lines}::text LOOP
                INSERT INTO lines (line) VALUES (found_line);
                DELETE FROM dem;
                COMMIT;
            END LOOP;
        END $$""")
    assert caller.rows("SELECT line FROM lines ORDER BY number") == before


@pytest.mark.parametrize("command", ["TRUNCATE dem", "DROP TABLE dem"])
def test_a_table_emptied_under_a_cursor(caller, expected, dem, command):
    query = f"SELECT {call('dem', 'sight_lines')}"
    before = caller.rows(query)
    caller.execute(f"BEGIN; DECLARE lines CURSOR FOR {query}")
    first = caller.rows("FETCH 1 FROM lines")
    assert first + caller.rows(f"{command}; FETCH ALL FROM lines") == before
    caller.execute("ROLLBACK")
    assert_recovered(caller, expected)


def test_a_call_keeps_another_session_from_truncating(caller, other, dem):
    caller.execute(f"BEGIN; DECLARE lines CURSOR FOR SELECT {call('dem', 'sight_lines')}")
    caller.execute("FETCH 1 FROM lines")
    with pytest.raises(errors.LockNotAvailable):
        other.execute("SET LOCAL lock_timeout = 10; TRUNCATE dem")


def test_repeatable_read(caller, other, expected, dem):
    use_workers(caller)
    caller.execute("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1")
    rewrite(other, "replace")
    assert digests(caller, "dem") == expected


def test_a_statement_does_not_see_its_own_writes(caller, expected, dem):
    assert caller.value(f"""WITH gone AS (DELETE FROM dem RETURNING rid)
                            SELECT ({digest("dem")}) FROM gone LIMIT 1""") == expected["visible"]


def assert_all_works(session, expected, on_primary):
    use_workers(session)
    session.set("viewshed.work_mem", "16MB")
    assert digests(session, "hills_spilling", OUTPUTS) == expected
    for algorithm in ALGORITHMS:
        query = digest("range_summarised", algorithm=algorithm, max_distance=6000)
        cells, report = reported(session, query)
        assert (cells, report.workers) == (on_primary.value(query), 2)


def test_a_read_only_transaction(caller, other, expected):
    caller.execute("BEGIN ISOLATION LEVEL SERIALIZABLE READ ONLY")
    assert_all_works(caller, expected, other)
    assert caller.value("SELECT pg_current_xact_id_if_assigned()") is None


def test_a_hot_standby(cluster, database, other, expected):
    with cluster.standby() as standby, standby.connect(database) as session:
        assert session.value("SELECT pg_is_in_recovery()")
        assert_all_works(session, expected, other)
