"""Studies on arrays, lines and polygons: with workers, in little memory, and interrupted."""

import pytest

from calls import CELL, NORTH, SRID, WEST
from watching import (assert_cancels, assert_nothing_left, assert_recovered, listen_to_progress,
                      reported, running, use_workers, wait_until, workers_of)

MEGABYTE = 2**20


def place(column, row, srid=SRID):
    return f"ST_Point({WEST} + ({column} + 0.5) * {CELL}, {NORTH} - ({row} + 0.5) * {CELL}, {srid})"


def spread(function, count, options="", srid=SRID):
    """An array of so many observers or targets all over the hills."""
    geometry = place("i::bigint * 7919 % 599", "i::bigint * 104729 % 557", srid)
    return (f"(SELECT array_agg({function}({geometry}{options and ', '}{options}))"
            f" FROM generate_series(1, {count}) AS i)")


ROAD = f"ST_MakeLine({place(200, 240)}, {place(260, 275)})"
PARCEL = f"ST_Buffer({place(400, 100)}, 100)"
SHAPES = f"ARRAY[ST_Observer({ROAD}, weight => 0.3), ST_Observer({PARCEL}, height => 20)]"
CAMERAS = spread("ST_Observer", 30, "height => 5 * i, weight => 0.1 * i")
HOMES = spread("ST_Target", 3000, "height => i % 3, weight => i % 5")

STUDIES = {
    "road": f"ST_Viewshed('hills', {ROAD}, max_distance => 5000)",
    "parcel": f"ST_ViewshedPolygon('hills', {PARCEL}, max_distance => 5000)",
    **{output: f"ST_CumulativeViewshedTiles('hills', {CAMERAS} || {SHAPES}, max_distance => 4000,"
               f" output => '{output}')" for output in ("visible", "height", "weight", "nearest")},
    "swept pairs": f"ST_Intervisibility('hills', {spread('ST_Observer', 3)}, {HOMES})",
    "radio": f"ST_Intervisibility('hills', {spread('ST_Observer', 3)}, {HOMES}, frequency => 1e9)",
    "shaped pairs": f"ST_Intervisibility('hills', {SHAPES}, {HOMES} || ST_Target({ROAD}), 3000)",
    "best by ground": f"ST_BestObservers('hills', {CAMERAS} || {SHAPES}, 9, max_distance => 4000)",
    "best by targets": f"ST_BestObservers('hills', {CAMERAS}, 9, {HOMES})",
}


def digest(call):
    return f"SELECT sum(hashtextextended(part::text, 0)) FROM (SELECT {call} AS part) AS parts"


@pytest.mark.parametrize("study", STUDIES)
def test_workers_and_memory_change_nothing(caller, study):
    query = digest(STUDIES[study])
    alone = caller.value(query)
    assert alone is not None

    caller.set("viewshed.work_mem", "4MB")
    value, report = reported(caller, query)
    assert value == alone and report.peak_memory <= 4 * MEGABYTE

    use_workers(caller)
    caller.set("viewshed.work_mem", "32MB")
    value, report = reported(caller, query)
    assert value == alone and report.workers > 0 and report.peak_memory <= 32 * MEGABYTE
    assert_nothing_left(caller)


def test_more_observers_than_memory_holds(caller):
    caller.execute("CREATE VIEW plane AS SELECT ST_SetSRID(rast, 0) FROM hills")
    caller.set("viewshed.work_mem", "4MB")
    total, report = reported(caller, f"""
        SELECT sum((ST_SummaryStats(tile)).sum) FROM ST_CumulativeViewshedTiles('plane',
            {spread("ST_Observer", 20_000, "weight => 0.5", srid=0)}, max_distance => 0,
            output => 'weight') AS tile""")
    assert total == 10_000 and report.peak_memory <= 4 * MEGABYTE


def test_more_targets_than_memory_holds(caller):
    query = digest(f"ST_Intervisibility('hills', {spread('ST_Observer', 1)},"
                   f" {spread('ST_Target', 80_000)})")
    ample = caller.value(query)
    caller.set("viewshed.work_mem", "4MB")
    value, report = reported(caller, query)
    assert value == ample and report.peak_memory <= 4 * MEGABYTE < report.bytes_spilled


CROWD = spread("ST_Observer", 3000, "height => 5000")


@pytest.mark.parametrize("call, phase", [
    (f"ST_Viewshed('range', ST_Buffer({place(300, 300)}, 900), 5000, output => 'height')",
     "sweeping"),
    (f"ST_Intervisibility('range', {CROWD}, {spread('ST_Target', 30_000)}, frequency => 1e9)",
     "following sight lines"),
    (f"ST_BestObservers('range', {CROWD}, 5)", "sweeping"),
], ids=["polygon", "pairs", "best"])
def test_progress_and_cancel(cluster, caller, other, expected, call, phase):
    use_workers(caller)
    notices = listen_to_progress(cluster, caller)
    with running(caller, digest(call)) as future:
        wait_until(lambda: f"viewshed: {phase}" in "".join(notices()))
        wait_until(lambda: workers_of(other, caller))
        assert_cancels(caller, future)
    assert_recovered(caller, expected)
