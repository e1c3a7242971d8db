"""However a call ends, the session works and nothing of the call is left."""

import subprocess
import threading
import time

import psycopg2
import pytest
from psycopg2 import errors

from calls import (ALGORITHMS, LINE_OUTPUTS, OUTPUTS, SWEPT_OUTPUTS, Sql, call, crowd, digest,
                   points)
from watching import (ENDLESS, GATE, assert_cancels, assert_nothing_left, assert_recovered,
                      closed_gate, listen_to_progress, reported, running, temporary_files,
                      use_workers, wait_for_lock, wait_until, workers_of)

STREAMS = ("tiles", "points", "sight_lines", "skyline")

alone_and_with_workers = pytest.mark.parametrize("workers", [0, 2])
each_stream = pytest.mark.parametrize("output", STREAMS)


def cramp(session, workers=0):
    """The least memory that allows so many workers."""
    use_workers(session, workers)
    session.set("viewshed.work_mem", "16MB" if workers else "4MB")


def time_out(session, query, seconds):
    return session.value(f"SET LOCAL statement_timeout = {1 + int(seconds * 1000)}; {query}")


def cancel(session, query, seconds):
    timer = threading.Timer(seconds, session.connection.cancel)
    timer.start()
    try:
        return session.value(query)
    finally:
        timer.cancel()
        timer.join()


def interrupt_throughout(session, query, moments):
    """Moments are shares of the query's own time. One that comes too late changes nothing."""
    started = time.monotonic()
    undisturbed, report = reported(session, query)
    seconds = time.monotonic() - started
    assert report.bytes_spilled > 0
    interruptions = 0
    for number, moment in enumerate([0, *moments]):
        try:
            assert (time_out, cancel)[number % 2](session, query, moment * seconds) == undisturbed
        except errors.QueryCanceled:
            interruptions += 1
        assert_nothing_left(session)
    assert interruptions > 0


@alone_and_with_workers
@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.long
def test_sweeps_interrupted_at_any_moment(caller, expected, algorithm, workers):
    cramp(caller, workers)
    caller.execute(digest("hills"))
    for number, output in enumerate(SWEPT_OUTPUTS):
        query = digest("hills_spilling", output, algorithm=algorithm, max_distance=8000)
        offset = (number + 1) / len(SWEPT_OUTPUTS)
        interrupt_throughout(caller, query, [(third + offset) / 3 for third in range(3)])
    assert_recovered(caller, expected)


@pytest.mark.parametrize("output", LINE_OUTPUTS)
def test_sight_lines_interrupted_at_any_moment(caller, expected, output):
    cramp(caller)
    caller.execute(digest("hills"))
    # No target lies within this pitch, so ST_IsVisible has to try them all.
    options = {"step": 0.2} if output == "skyline" else {"target": crowd(3000), "min_pitch": 89}
    interrupt_throughout(caller, digest("hills_spilling", output, **options),
                         [tenth / 10 for tenth in range(1, 10)])
    assert_recovered(caller, expected)


def test_cancel_while_listing_tiles(caller, other, expected):
    cramp(caller)
    caller.execute(
        f"CREATE VIEW gated AS TABLE hills_spilling UNION ALL SELECT NULL WHERE {GATE}")
    with closed_gate(other), running(caller, digest("gated")) as future:
        wait_for_lock(other, caller)
        assert temporary_files(other)
        assert_cancels(caller, future)
    assert_recovered(caller, expected)


@alone_and_with_workers
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_cancel_while_sweeping(cluster, caller, other, expected, algorithm, workers):
    cramp(caller, workers)
    notices = listen_to_progress(cluster, caller)
    with running(caller, digest("hills_spilling", algorithm=algorithm, **ENDLESS)) as future:
        wait_until(lambda: "viewshed: sweeping" in "".join(notices()))
        wait_until(lambda: bool(workers_of(other, caller)) == bool(workers))
        assert temporary_files(other)
        assert_cancels(caller, future)
    assert_recovered(caller, expected)


def test_a_terminated_session_leaves_nothing(caller, other):
    cramp(caller, 2)
    pid = caller.pid
    with running(caller, digest("hills_spilling", **ENDLESS)) as future:
        workers = wait_until(lambda: workers_of(other, caller))
        other.execute("SELECT pg_terminate_backend(%s)", [pid])
        with pytest.raises(psycopg2.OperationalError):
            future.result()
    wait_until(lambda: not other.rows("SELECT 1 FROM pg_stat_activity WHERE pid = ANY (%s)",
                                      [[pid, *workers]]))
    assert temporary_files(other) == []


@pytest.mark.parametrize("output", OUTPUTS)
def test_an_error_after_spilling(caller, expected, output):
    cramp(caller)
    with pytest.raises(errors.InvalidParameterValue, match="outside the DEM"):
        caller.execute(digest("hills_spilling", output, points((-5, 5))))
    assert_recovered(caller, expected)


@alone_and_with_workers
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_temp_file_limit(caller, expected, algorithm, workers):
    """The limits are met while listing tiles, while sweeping, and while collecting points."""
    cramp(caller, workers)
    query = digest("hills_spilling", "points", **ENDLESS, algorithm=algorithm)
    for limit in ("0", "1MB", "12MB", "16MB"):
        with pytest.raises(errors.ConfigurationLimitExceeded, match="temp_file_limit"):
            caller.execute(f"SET LOCAL temp_file_limit = '{limit}'; {query}")
        assert_nothing_left(caller)
    assert_recovered(caller, expected)


@pytest.fixture(scope="module")
def small_tablespace(cluster, other):
    folder = cluster.shared_directory("small")
    owner = folder.stat()
    mounting = subprocess.run(
        ["mount", "-t", "tmpfs", "-o", f"size=12m,mode=700,uid={owner.st_uid}", "tmpfs", folder],
        capture_output=True, text=True)
    if mounting.returncode != 0:
        pytest.skip(f"cannot mount a tmpfs: {mounting.stderr.splitlines()[0]}")
    try:
        other.execute("CREATE TABLESPACE small LOCATION %s", [str(folder)])
        yield "small"
        other.execute("DROP TABLESPACE small")
    finally:
        subprocess.run(["umount", "--lazy", folder], check=True)


@alone_and_with_workers
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_full_temporary_tablespace(small_tablespace, caller, expected, algorithm, workers):
    cramp(caller, workers)
    caller.set("temp_tablespaces", small_tablespace)
    assert caller.value(digest("hills_spilling")) == expected["visible"]
    with pytest.raises(errors.DiskFull):
        caller.execute(digest("range", "points", crowd(100), observer_height=5000,
                              algorithm=algorithm))
    assert_recovered(caller, expected)


def open_cursor(session, output):
    session.execute(f"BEGIN; DECLARE rows CURSOR FOR SELECT {call('hills_spilling', output)}")
    assert len(session.rows("FETCH 2 FROM rows")) == 2
    assert temporary_files(session)


@each_stream
def test_a_cursor_left_unfinished(caller, expected, output):
    cramp(caller)
    open_cursor(caller, output)
    caller.execute("CLOSE rows")
    assert_nothing_left(caller)
    caller.execute("COMMIT")
    for ending in ("COMMIT", "ROLLBACK"):
        open_cursor(caller, output)
        caller.execute(ending)
        assert_nothing_left(caller)
    open_cursor(caller, output)
    with pytest.raises(errors.DivisionByZero):
        caller.execute("SELECT 1 / 0")
    caller.execute("ROLLBACK")
    assert_recovered(caller, expected)


@each_stream
def test_a_cursor_outlives_the_savepoint_and_transaction_that_started_it(caller, expected, output):
    cramp(caller, 2)
    query = f"SELECT {call('hills_spilling', output)}"
    caller.execute(f"BEGIN; DECLARE rows CURSOR WITH HOLD FOR {query}; SAVEPOINT first")
    rows = caller.rows("FETCH 2 FROM rows")
    caller.execute("ROLLBACK TO first")
    rows += caller.rows("FETCH 2 FROM rows")
    caller.execute("COMMIT")
    rows += caller.rows("FETCH ALL FROM rows")
    caller.execute("CLOSE rows")
    # Committing may run a cursor again from its start, and workers' points come in any order.
    assert len(rows) == len(caller.rows(query))
    assert_recovered(caller, expected)


@each_stream
def test_limit_and_rescan(caller, expected, output):
    """The subquery is abandoned and started again for each row, which sees no file pile up."""
    cramp(caller)
    stream = call("hills_spilling", output, observer_height=Sql("height"))
    files = [count for count, in caller.rows(f"""
        SELECT (SELECT count(*) FROM pg_ls_tmpdir() WHERE first.part IS NOT NULL)
        FROM generate_series(10, 15) AS height,
             LATERAL (SELECT {stream}::text AS part LIMIT 1) AS first""")]
    assert len(files) == 6 and len(set(files)) == 1 and files[0] > 0
    assert_recovered(caller, expected)


@alone_and_with_workers
def test_exception_blocks(caller, expected, workers):
    cramp(caller, workers)
    caller.execute(f"""
        CREATE FUNCTION attempts() RETURNS SETOF text LANGUAGE plpgsql AS $$
        DECLARE
            point record;
        BEGIN
            BEGIN
                FOR point IN SELECT {call("hills_spilling", "points")} LOOP
                    RAISE 'enough';
                END LOOP;
            EXCEPTION WHEN raise_exception THEN
                RETURN NEXT 'raised';
            END;
            BEGIN
                SET LOCAL temp_file_limit = '16MB';
                PERFORM {call("hills_spilling", "points", **ENDLESS)};
            EXCEPTION WHEN configuration_limit_exceeded THEN
                RETURN NEXT 'too much';
            END;
            RETURN QUERY SELECT count(*)::text FROM pg_ls_tmpdir();
            RETURN NEXT ({digest("hills_spilling")});
        END $$""")
    assert [row for row, in caller.rows("SELECT attempts()")] == [
        "raised", "too much", "0", str(expected["visible"])]
    assert_recovered(caller, expected)


def test_an_exception_block_catches_a_cancel_among_workers(caller, other, expected):
    cramp(caller, 2)
    caller.execute(f"""
        CREATE FUNCTION attempt() RETURNS numeric LANGUAGE plpgsql AS $$
        BEGIN
            PERFORM {call("hills_spilling", **ENDLESS)};
        EXCEPTION WHEN query_canceled THEN
            CREATE TABLE written_outside_parallel_mode ();
            RETURN ({digest("hills_spilling")});
        END $$""")
    with running(caller, "SELECT attempt()") as future:
        wait_until(lambda: workers_of(other, caller))
        caller.connection.cancel()
        assert future.result() == expected["visible"]
    assert_recovered(caller, expected)
