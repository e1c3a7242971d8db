"""Studies in one query each: tables of observers, pairs, roads, links and siting."""

import functools

import numpy as np

from bench.measure import medians, observe
from bench.report import Table, against, duration, figure, megabytes
from bench.workbench import SERVER_SETTINGS, Terrain, Workbench, query
from devkit import releases
from devkit.cluster import Cluster
from devkit.session import Session


def scatter(session: Session, terrain: Terrain, name: str, count: int) -> None:
    """A temporary table of places at random, the same in every run."""
    height, width = terrain.grid.cells.shape
    cells = np.random.default_rng(count).integers(0, (width, height), size=(count, 2))
    xs, ys = zip(*(terrain.grid.position(column, row) for column, row in cells.tolist()))
    session.execute(f"""CREATE TEMP TABLE {name} AS SELECT id, ST_Point(x, y) AS geom
                        FROM unnest(%s::float8[], %s::float8[]) WITH ORDINALITY AS place (x, y, id)
                    """, [list(xs), list(ys)])


def rows_of(function: str, table: str, options: str = "") -> str:
    return f"(SELECT array_agg({function}(geom, id{options})) FROM {table})"


def count_of(call: str) -> str:
    return f"SELECT count(part) FROM (SELECT {call} AS part) AS parts"


def pairs(terrain: Terrain, observers: str, targets: str, options: str = "") -> str:
    return count_of(f"ST_Intervisibility('{terrain.table}',"
                    f" {rows_of('ST_Observer', observers, ', 100')},"
                    f" {rows_of('ST_Target', targets, ', 2')}{options})")


def compare_pairs(bench: Workbench, terrain: Terrain) -> None:
    table = Table(
        "Observers 100 m up and targets 2 m up, at random on the mountain as published."
        " Target: 12 by 20,000 at 8 times the speed of 1.0.0.",
        "pairs", "ST_LineOfSight of 1.0.0", "ST_Intervisibility, one process", "two cores",
        "two cores, with a frequency")
    install = functools.partial(releases.install, "1.0.0")
    with Cluster(SERVER_SETTINGS, install=install) as released:
        released.load_dem(terrain.file, terrain.table)
        for observers, targets in ((12, 20_000), (300, 300)):
            with released.connect() as old, bench.session(0) as alone, bench.session() as two:
                for session in (old, alone, two):
                    scatter(session, terrain, "eyes", observers)
                    scatter(session, terrain, "aims", targets)
                lines = count_of(
                    f"ST_LineOfSight('{terrain.table}', (SELECT ST_Collect(geom) FROM eyes),"
                    " (SELECT ST_Collect(geom) FROM aims), 100, 2)")
                sql = pairs(terrain, "eyes", "aims")
                radio = pairs(terrain, "eyes", "aims", ", frequency => 5.8e9")
                peer, *times = medians([query(old, lines), query(alone, sql), query(two, sql),
                                        query(two, radio)], min(bench.repeats, 3))
            table.row(f"{observers:,} by {targets:,}", duration(peer),
                      *(against(time, peer) for time in times))


def compare_siting(bench: Workbench, terrain: Terrain) -> None:
    table = Table("Choosing the best of candidates 10 m up. Target: at most 1.5 times the"
                  " cumulative viewshed of the same candidates.",
                  "candidates", "range", "chosen", "ST_CumulativeViewshed", "ST_BestObservers",
                  "ratio")
    for count, distance, chosen in ((300, 50_000, 5), (2000, 5000, 5), (2000, 5000, 50)):
        with bench.session() as session:
            scatter(session, terrain, "sites", count)
            arguments = f"'{terrain.table}', {rows_of('ST_Observer', 'sites', ', 10')}"
            limit = f"max_distance => {distance}"
            peer, time = medians(
                [query(session, count_of(f"ST_CumulativeViewshed({arguments}, {limit})")),
                 query(session, count_of(f"ST_BestObservers({arguments}, {chosen}, {limit})"))],
                bench.repeats)
        table.row(f"{count:,}", f"{distance / 1000:g} km", chosen, duration(peer), duration(time),
                  figure(time / peer))


def measure_large(bench: Workbench, terrain: Terrain) -> None:
    def at(column: int, row: int) -> str:
        return "ST_Point({}, {})".format(*terrain.grid.position(column, row))

    dem = f"'{terrain.table}'"
    road = f"ST_MakeLine({at(100, 100)}, {at(1000, 500)})"
    calls = {
        "100,000 observers, 1 km each": count_of(
            f"ST_CumulativeViewshed({dem}, {rows_of('ST_Observer', 'crowd')}, 0, 1000)"),
        "12 observers by 100,000 targets": pairs(terrain, "few", "crowd"),
        "12 observers by a million targets": pairs(terrain, "few", "million"),
        "a road of 30 km, 5 km range": count_of(f"ST_Viewshed({dem}, {road}, 1.75, 0, 5000)"),
        "a parcel of 28 ha, no range": count_of(
            f"ST_Viewshed({dem}, ST_Buffer({at(600, 300)}, 300))"),
        "a profile of 30 km": count_of(
            f"ST_SightProfile({dem}, {at(100, 100)}, {at(1000, 500)}, frequency => 5.8e9)"),
    }
    table = Table("Large calls on the same DEM with two cores and 64MB, one run each; times include"
                  " making the arrays. Memory is the call's own count, without its arguments.",
                  "call", "time", "memory", "spilled")
    with bench.session(work_mem="64MB") as session:
        for name, count in (("few", 12), ("crowd", 100_000), ("million", 1_000_000)):
            scatter(session, terrain, name, count)
        for name, sql in calls.items():
            run = observe(session, sql)
            table.row(name, duration(run.seconds), megabytes(run.report.peak_memory),
                      megabytes(run.report.bytes_spilled))


def studies(bench: Workbench) -> None:
    terrain = bench.store("published_mountain", bench.source("mountain"))
    compare_pairs(bench, terrain)
    compare_siting(bench, terrain)
    measure_large(bench, terrain)
