"""Maps keep within their memory, use workers, report progress and can be cancelled."""

import pytest

from watching import (assert_cancels, assert_recovered, listen_to_progress, reported, running,
                      use_workers, wait_until, workers_of)

MEGABYTE = 2**20


def digest(call):
    return f"SELECT sum(hashtext(md5(ST_AsBinary(tile)))) FROM (SELECT {call} AS tile) AS tiles"


def mark_plot(session, radius):
    session.execute("""CREATE TABLE plot AS SELECT ST_Expand(ST_Centroid(ST_Envelope(rast)), %s)
                       FROM range WHERE rid = 28""", [radius])


@pytest.mark.parametrize("call", [
    "ST_HorizonAngle('range', 120)", "ST_VisibilityIndex('range', 600, directions => 4)",
    "ST_VisibilityIndex('range', 9000, 50, exact => true, area => (TABLE plot))"])
def test_a_dem_of_four_times_the_memory(caller, call):
    mark_plot(caller, 90)
    ample = caller.value(digest(call))
    for megabytes, workers in (4, 0), (24, 2):
        use_workers(caller, workers)
        caller.set("viewshed.work_mem", f"{megabytes}MB")
        cramped, report = reported(caller, digest(call))
        assert cramped == ample is not None
        assert report.workers == workers
        assert report.peak_memory <= megabytes * MEGABYTE


@pytest.mark.parametrize("workers, call, phase", [
    (0, "ST_SunHours('range', '2024-06-21', '10 seconds')", "following rays"),
    (2, "ST_VisibilityIndex('range', 90000, 500, directions => 9000)", "following rays"),
    (2, "ST_VisibilityIndex('range', 90000, 500, exact => true, area => (TABLE plot))",
     "sweeping")])
def test_progress_and_cancel(cluster, caller, other, expected, workers, call, phase):
    mark_plot(caller, 1000)
    use_workers(caller, workers)
    notices = listen_to_progress(cluster, caller)
    with running(caller, digest(call)) as future:
        wait_until(lambda: future.done() or any(phase in line for line in notices()))
        assert len(workers_of(other, caller)) == workers
        assert_cancels(caller, future)
    assert_recovered(caller, expected)


def test_a_sea_of_nodata_is_pointed_out(caller):
    caller.execute("CREATE TABLE coast AS SELECT * FROM range WHERE rid IN (1, 3)")
    for dem, advised in ("'coast'", True), ("ST_Terrain('coast', sea_level => 0)", False):
        caller.execute(digest(f"ST_HorizonAngle({dem}, 90, 9000)"))
        assert any("sea_level" in notice for notice in caller.take_notices()) == advised
