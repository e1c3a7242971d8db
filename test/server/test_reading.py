"""Which tiles a call reads, by its own report and by the server's statistics."""

import re
import time

import pytest

from calls import ALGORITHMS, CELL, SRID, SWEPT_OUTPUTS, digest, points
from terrains import flat_tile, hills
from watching import (ENDLESS, assert_cancels, listen_to_progress, reported, running, use_workers,
                      wait_until)

TILES = 64
MIDDLE = points((1100, 1100))

# On the floor of a valley.
SHUT_IN = {"observer": points((1196, 1132)), "observer_height": 2}


def measured(session, table, query):
    """The value, the report, and the table's rows and TOAST chunks that the server fetched."""
    counts = """SELECT pg_stat_get_xact_tuples_returned(oid) + sum_of_indexes,
                       (SELECT pg_stat_get_xact_tuples_returned(indexrelid)
                        FROM pg_index WHERE indrelid = reltoastrelid)
                FROM pg_class, LATERAL (
                    SELECT coalesce(sum(pg_stat_get_xact_tuples_returned(indexrelid)), 0)
                    FROM pg_index WHERE indrelid = pg_class.oid) AS indexes (sum_of_indexes)
                WHERE oid = %s::regclass"""
    session.execute("BEGIN")
    [before] = session.rows(counts, [table])
    value, report = reported(session, query)
    [after] = session.rows(counts, [table])
    session.execute("COMMIT")
    return value, report, after[0] - before[0], after[1] - before[1]


def chunks_of(session, table):
    toast = session.value("SELECT reltoastrelid::regclass FROM pg_class WHERE oid = %s::regclass",
                          [table])
    return session.value(f"SELECT count(*) FROM {toast}")


@pytest.mark.parametrize("analysed", [False, True])
def test_max_distance_goes_through_the_index(caller, analysed):
    caller.execute(f"""
        CREATE TABLE dem AS
            SELECT {flat_tile("x * 16", "y * 16", 16, 16)} AS rast
            FROM generate_series(0, 49) AS x, generate_series(0, 49) AS y;
        ALTER TABLE dem ADD CHECK (ST_SRID(rast) = {SRID});
        CREATE INDEX ON dem USING gist (ST_ConvexHull(rast))""")
    if analysed:
        caller.execute("ANALYZE dem")
    _, report, rows, _ = measured(caller, "dem", digest("dem", max_distance=16 * CELL))
    assert 9 <= report.tiles_read <= 16
    assert rows < 100


def test_other_srids_are_sought_once_and_not_where_constraints_rule_them_out(caller):
    caller.execute(f"""
        CREATE TABLE dem AS
            SELECT {flat_tile("x * 16", "y * 16", 16, 16)} AS rast
            FROM generate_series(0, 29) AS x, generate_series(0, 29) AS y;
        CREATE INDEX ON dem USING gist (ST_ConvexHull(rast));
        CREATE VIEW over_it AS SELECT rast FROM dem WHERE rast IS NOT NULL""")
    thrice = (f"SELECT count(ST_Viewshed('%s', '{points((9, 9))}', i, max_distance => 1))"
              " FROM generate_series(1, 3) AS i")

    def rows_read(dem):
        count = "SELECT pg_stat_get_xact_tuples_returned('dem'::regclass)"
        caller.execute("BEGIN")
        before = caller.value(count)
        caller.execute(thrice % dem)
        after = caller.value(count)
        caller.execute("COMMIT")
        return after - before

    assert 900 <= rows_read("dem") < 1000
    caller.execute("SELECT AddRasterConstraints('dem', 'rast', 'srid')")
    assert rows_read("dem") < 10 and rows_read("over_it") < 10


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_max_distance_leaves_far_tiles_unread(caller, algorithm):
    query = digest("range", observer=MIDDLE, algorithm=algorithm, max_distance=100 * CELL)
    _, report, _, chunks = measured(caller, "range", query)
    assert report.tiles_read + report.tiles_skipped == 4
    assert 0 < chunks < chunks_of(caller, "range") * 6 / TILES


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_sector_reads_a_quarter_at_most(caller, algorithm):
    query = digest("range", observer=MIDDLE, algorithm=algorithm, start_azimuth=50, end_azimuth=95)
    _, report, _, chunks = measured(caller, "range", query)
    assert 0 < report.tiles_read <= TILES / 4
    assert chunks < chunks_of(caller, "range") * 0.3


@pytest.mark.parametrize("output", ["sight_lines", "is_visible"])
@pytest.mark.parametrize("target, most", [((2040, 100), 8), ((2000, 1900), 15), ((120, 110), 1)])
def test_a_sight_line_reads_the_tiles_under_it(caller, output, target, most):
    query = digest("range", output, points((100, 100)), target=points(target))
    _, report, _, chunks = measured(caller, "range", query)
    assert 0 < report.tiles_read <= most
    assert chunks < chunks_of(caller, "range") * (most + 2) / TILES


def test_many_observers_decode_no_tile_twice(caller):
    observers = points(*((100 + 450 * i, 1900 - 450 * i) for i in range(5)))
    _, report, _, chunks = measured(caller, "range", digest("range", observer=observers))
    assert report.tiles_read == TILES
    assert chunks < chunks_of(caller, "range") * 1.1


def test_workers_fetch_tiles_for_themselves(caller):
    """The statistics of the caller's transaction leave out what its workers read."""
    use_workers(caller)
    query = digest("range", observer=MIDDLE, algorithm="radial_bands", observer_height=5000)
    _, report, _, chunks = measured(caller, "range", query)
    assert (report.workers, report.tiles_read) == (2, TILES)
    assert chunks < chunks_of(caller, "range")


def test_the_summary_skips_hidden_tiles(caller):
    cells, plain, _, all_chunks = measured(caller, "range", digest("range", **SHUT_IN))
    same, report, _, chunks = measured(caller, "range_summarised",
                                       digest("range_summarised", **SHUT_IN))
    assert same == cells
    assert plain.tiles_read == report.tiles_read + report.tiles_skipped == TILES
    assert report.tiles_read <= TILES / 4 and chunks <= all_chunks / 4


@pytest.mark.parametrize("workers", [0, 2])
@pytest.mark.parametrize("height", [2, 400])
def test_the_summary_changes_no_cell(caller, height, workers):
    use_workers(caller, workers)
    options = {**SHUT_IN, "observer_height": height, "max_distance": 15_000}
    for output in SWEPT_OUTPUTS:
        assert (caller.value(digest("range_summarised", output, **options))
                == caller.value(digest("range", output, **options))), output


def test_the_summary_adds_a_hundredth_at_most(caller):
    caller.execute("CREATE TABLE dem (LIKE range); INSERT INTO dem TABLE range")
    before = caller.value("SELECT pg_total_relation_size('dem')")
    caller.execute("SELECT AddViewshedSummary('dem')")
    assert caller.value("SELECT count(viewshed_summary) FROM dem") == TILES
    assert caller.value("SELECT pg_total_relation_size('dem')") <= before * 1.01


@pytest.mark.parametrize("options", [(), ("-Y",)], ids=["insert", "copy"])
def test_the_summary_follows_appended_files(caller, load, tmp_path, options):
    whole = hills(2048, 2048)
    load(whole.cut(0, 0, 2048, 1280).write(tmp_path / "north.tif"), "dem", "-t", "256x256", "-Y")
    caller.execute("SELECT AddViewshedSummary('dem')")
    north = caller.value(digest("dem", **SHUT_IN))
    load(whole.cut(0, 1280, 2048, 768).write(tmp_path / "south.tif"), "dem", "-t", "256x256", "-a",
         *options)
    cells, report = reported(caller, digest("dem", **SHUT_IN))
    assert north != cells == caller.value(digest("range", **SHUT_IN))
    assert report.tiles_skipped >= TILES * 3 / 4


@pytest.mark.parametrize("workers", [0, 2])
def test_progress_comes_at_most_once_a_second(cluster, caller, workers):
    use_workers(caller, workers)
    notices_so_far = listen_to_progress(cluster, caller)
    started = time.monotonic()
    with running(caller, digest("range", **ENDLESS)) as future:
        wait_until(lambda: len(notices_so_far()) >= 3)
        assert_cancels(caller, future)
    seconds = time.monotonic() - started
    notices = caller.take_notices()
    assert 3 <= len(notices) <= 1 + seconds
    assert all(re.match(r"NOTICE:  viewshed: [a-z ]+, \d+(%| so far)", line) for line in notices)


def test_no_progress_unless_asked(caller):
    caller.execute(digest("hills"))
    assert caller.take_notices() == []
