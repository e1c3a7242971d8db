"""Looking at a session from outside, and steering it."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pytest
from psycopg2 import errors

from calls import crowd, digest
from devkit.progress import run_reporting

# Only a hang takes so long.
PATIENCE_SECONDS = 120

# Far longer than any test waits before it interrupts.
ENDLESS = {"observer": crowd(2000), "observer_height": 5000}

# A condition that is false, but only once closed_gate() has ended.
GATE = "(SELECT pg_advisory_xact_lock_shared(1) IS NULL)"


def wait_until(condition):
    """Returns the first true value."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)
    return value


def use_workers(session, count=2):
    """Starts them at once, rather than when a sweep has run long enough to repay them."""
    session.set("parallel_setup_cost", 0)
    session.set("viewshed.max_workers", count)


def reported(session, query):
    """A query's only value, and the closing report of its call."""
    [(value,)], report = run_reporting(session, query)
    return value, report


def temporary_files(session):
    data = Path(session.value("SHOW data_directory"))
    return [*data.glob("base/pgsql_tmp/*"), *data.glob("pg_tblspc/*/*/pgsql_tmp/*")]


def workers_of(watcher, session):
    return [pid for pid, in watcher.rows(
        "SELECT pid FROM pg_stat_activity WHERE leader_pid = %s",
        [session.pid])]


def wait_for_lock(watcher, session):
    wait_until(lambda: watcher.value("SELECT pg_blocking_pids(%s)", [session.pid]))


def assert_nothing_left(session):
    """No file, worker or memory of a call remains, and the server found nothing to clean up."""
    assert temporary_files(session) == []
    wait_until(lambda: not workers_of(session, session))
    assert session.rows(
        "SELECT name FROM pg_backend_memory_contexts WHERE name LIKE 'viewshed%'") == []
    assert [notice for notice in session.take_notices() if "WARNING" in notice] == []


def assert_recovered(session, expected):
    assert_nothing_left(session)
    assert session.value(digest("hills")) == expected["visible"]


@contextmanager
def running(session, query):
    """The future value of a query, which is cancelled if the block ends before it does."""
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(session.value, query)
        try:
            yield future
        finally:
            if not future.done():
                session.connection.cancel()


def assert_cancels(session, future):
    session.connection.cancel()
    with pytest.raises(errors.QueryCanceled):
        future.result()


def listen_to_progress(cluster, session):
    """A function that gives the NOTICEs so far. The log has them before the query ends."""
    session.set("viewshed.progress", "on")
    session.set("log_min_messages", "notice")
    start, mark = cluster.log.stat().st_size, f"[{session.pid}] NOTICE"

    def notices():
        with cluster.log.open(errors="replace") as log:
            log.seek(start)
            return [line for line in log if mark in line]

    return notices


@contextmanager
def closed_gate(keeper):
    keeper.execute("SELECT pg_advisory_lock(1)")
    try:
        yield
    finally:
        keeper.execute("SELECT pg_advisory_unlock(1)")
