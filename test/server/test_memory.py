"""Calls leak nothing, and hold no more than their setting whatever they are given."""

import resource
from pathlib import Path

import pytest
from psycopg2 import errors

from calls import ALGORITHMS, LINE_OUTPUTS, SWEPT_OUTPUTS, Sql, crowd, digest, points
from devkit.commands import as_owner_of, run
from terrains import flat_tile
from watching import assert_nothing_left, reported, use_workers

MEGABYTE = 2**20


def growth_over(session, queries, calls):
    """Runs the queries in turn in one statement; what grew after the first tenth of them."""
    session.execute("""
        CREATE FUNCTION holdings() RETURNS bigint[] LANGUAGE sql AS $$ SELECT ARRAY[
            (SELECT count(*) FROM pg_backend_memory_contexts),
            (SELECT sum(used_bytes) FROM pg_backend_memory_contexts),
            substring(pg_read_file('/proc/self/status') FROM 'RssAnon:\\s*(\\d+)')::bigint * 1024,
            (SELECT count(*) FROM pg_ls_dir('/proc/self/fd')),
            regexp_count(pg_read_file('/proc/self/maps'), '/PostgreSQL\\.')] $$;
        SELECT holdings()""")
    cases = " ".join(f"WHEN {number} THEN ({query})" for number, query in enumerate(queries))
    session.set("jit", "off")

    # Whether a call's result is kept depends on how long it took, unless the call repeats.
    # So each is repeated just before the holdings are counted.
    repeats = " OR ".join(f"{end} - turn BETWEEN 0 AND {2 * len(queries) - 1}"
                          for end in (calls // 10, calls))
    *warming_up, early, late = [row for row, in session.rows(f"""
        SELECT holdings() FROM generate_series(1, {calls}) AS turn,
            LATERAL (SELECT CASE WHEN {repeats} THEN 0 ELSE turn END AS i) AS varied
        WHERE CASE WHEN CASE turn % {len(queries)} {cases} END IS NULL THEN true
                   ELSE turn IN ({calls // 10 - 1}, {calls // 10}, {calls}) END""")]
    assert len(warming_up) == 1, "a call gave nothing"
    return dict(zip(("contexts", "used", "private", "descriptors", "segments"),
                    (after - before for before, after in zip(early, late))))


def assert_no_leak(growth):
    assert (growth["contexts"], growth["descriptors"], growth["segments"]) == (0, 0, 0)
    assert growth["used"] < 4096
    assert growth["private"] < 2 * MEGABYTE


# Depends on the row, so that no call is run just once.
HEIGHT = Sql("50 + i % 7")


@pytest.mark.long
def test_ten_thousand_calls(caller):
    caller.execute(f"CREATE TABLE small AS SELECT {flat_tile(0, 0, 40, 40)} AS rast")
    near = {"observer": points((9, 9)), "observer_height": HEIGHT, "max_distance": 100}
    queries = [
        *(digest("small", output, **near) for output in SWEPT_OUTPUTS),
        *(digest("small", output, **near, target=points((11, 9))) for output in LINE_OUTPUTS[:2]),
        digest("small", "skyline", **near, step=90),
        *(digest("small", **near, algorithm=algorithm) for algorithm in ALGORITHMS[1:]),
        digest("range_summarised", **near),
        digest(Sql("(TABLE small)"), **near),
    ]
    assert_no_leak(growth_over(caller, queries, 10_000))


def test_calls_that_spill_and_start_workers(caller):
    use_workers(caller, 1)
    caller.set("viewshed.work_mem", "16MB")
    query = digest("hills_spilling", "tiles", observer_height=HEIGHT)
    _, report = reported(caller, query.replace(HEIGHT, "50"))
    assert report.workers == 1 and report.bytes_spilled > 0
    growth = growth_over(caller, [query], 40)
    assert (growth["contexts"], growth["descriptors"], growth["segments"]) == (0, 0, 0)
    assert growth["used"] < 4096


def test_calls_that_fail(caller):
    caller.execute(f"""
        CREATE FUNCTION refused(i integer) RETURNS integer LANGUAGE plpgsql AS $$
        BEGIN
            PERFORM ({digest("hills", observer=points((-5, 5)), observer_height=HEIGHT)});
            RETURN NULL;
        EXCEPTION WHEN invalid_parameter_value THEN
            RETURN i;
        END $$""")
    assert_no_leak(growth_over(caller, ["SELECT refused(i)"], 1000))


def cap_memory(session, room):
    """Lets the backend map only so much more than it has with its libraries loaded."""
    session.execute(digest("hills", max_distance=100))
    mapped = int(Path(f"/proc/{session.pid}/statm").read_text().split()[0]) * resource.getpagesize()
    run("prlimit", f"--pid={session.pid}", f"--as={mapped + room}",
        **as_owner_of(Path(session.value("SHOW data_directory"))))
    with pytest.raises(errors.OutOfMemory):
        session.execute("SELECT length(repeat('x', %s))", [room * 2])


@pytest.mark.parametrize("output, distance, message, hint", [
    ("visible", 40_000, "too large for one raster", "ST_ViewshedTiles"),
    ("height", 20_000, "too large for one raster", "ST_ViewshedTiles"),
    ("tiles", 1_000_000, "viewshed.max_cells", "max_distance"),
    ("points", 1_000_000, "viewshed.max_cells", "max_distance"),
    ("polygon", 1_000_000, "viewshed.max_cells", "max_distance"),
])
def test_a_huge_window_is_refused_unread(caller, output, distance, message, hint):
    """A summary spares even the tiles' headers, so no block of their TOAST table is touched."""
    caller.execute(f"""CREATE TABLE stray AS TABLE hills;
                       INSERT INTO stray (rast) VALUES ({flat_tile(distance, distance, 1, 1)});
                       SELECT AddViewshedSummary('stray')""")
    cap_memory(caller, 16 * MEGABYTE)
    toast_blocks = """SELECT pg_stat_get_xact_blocks_fetched(reltoastrelid)
                      FROM pg_class WHERE oid = 'stray'::regclass"""
    caller.execute("BEGIN; SAVEPOINT before")
    before = caller.value(toast_blocks)
    for algorithm in ALGORITHMS:
        with pytest.raises(errors.ProgramLimitExceeded, match=message) as refusal:
            caller.execute(digest("stray", output, algorithm=algorithm))
        assert hint in refusal.value.diag.message_hint
        caller.execute("ROLLBACK TO before")
    assert caller.value(toast_blocks) == before
    assert caller.value(digest("stray", output, max_distance=1000))
    assert caller.value(toast_blocks) > before


def test_running_out_of_memory_is_an_ordinary_error(caller, expected):
    caller.execute(f"CREATE VIEW wide AS SELECT rast FROM hills"
                   f" UNION ALL SELECT {flat_tile(20_000, 20_000, 1, 1)}")
    cap_memory(caller, 32 * MEGABYTE)
    with pytest.raises(errors.OutOfMemory):
        caller.execute(digest("wide"))
    assert_nothing_left(caller)
    assert caller.value(digest("hills")) == expected["visible"]


def within_setting(session, query, megabytes):
    """The value of a query that holds no more than the setting, by its count and the kernel's."""
    session.set("viewshed.work_mem", f"{megabytes}MB")
    cap_memory(session, (megabytes + 16) * MEGABYTE)
    value, report = reported(session, query)
    assert report.peak_memory <= megabytes * MEGABYTE
    return value


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_empty_space_costs_no_memory(caller, algorithm):
    """The window has 900 million cells."""
    caller.execute(f"""CREATE TABLE islands AS SELECT {flat_tile("at", "at", 50, 50)} AS rast
                       FROM unnest(ARRAY[0, 30000]) AS at""")
    assert within_setting(caller, f"""
        SELECT count(*) FROM ST_ViewshedPoints(
            'islands', '{points((25, 25))}', observer_height => 1000, curvature => false,
            algorithm => '{algorithm}', min_distance => 100000)""", 32) > 0


@pytest.mark.parametrize("output", ["tiles", "points", "sight_lines"])
@pytest.mark.long
def test_very_many_observers(caller, output):
    caller.execute("CREATE VIEW plane AS SELECT ST_SetSRID(rast, 0) FROM hills")
    observers = crowd(30_000).partition(";")[2]
    target = points((5, 5)).partition(";")[2]
    query = digest("plane", output, observers, target=target, max_distance=50)
    assert within_setting(caller, query, 4) is not None


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_very_many_tiny_tiles(caller, confetti, algorithm):
    clean = caller.value(digest("hills", "tiles", algorithm=algorithm))
    assert within_setting(caller, digest(confetti, "tiles", algorithm=algorithm), 4) == clean


@pytest.fixture(scope="module")
def confetti(other):
    """84,000 tiles."""
    other.execute("CREATE TABLE public.confetti AS SELECT ST_Tile(rast, 2, 2) FROM hills")
    yield "confetti"
    other.execute("DROP TABLE confetti")
