"""Maps of the whole terrain: their speed beside GRASS's, and how they scale."""

import statistics
from dataclasses import replace

import numpy as np

from bench import cancel
from bench.maps_peers import DAY, DIRECTIONS, RANGE, STEP_MINUTES, horizons, sun_hours
from bench.measure import medians, observe, seconds
from bench.report import Table, against, duration, figure, megabytes
from bench.workbench import Scene, Terrain, Workbench, query

INDEX_RANGE = 5000
SAMPLE = 400
GROWTH = 10


def published(bench: Workbench, name: str) -> Terrain:
    return bench.store(f"{name}_published", bench.source(name))


def counted(call: str) -> str:
    return f"SELECT count(tile) FROM (SELECT {call} AS tile) AS tiles"


def calls(table: str) -> dict[str, str]:
    return {
        "sky": f"ST_SkyView('{table}', {RANGE}, directions => {DIRECTIONS})",
        "sun": f"ST_SunHours('{table}', '{DAY}', '{STEP_MINUTES} min')",
        "index": f"ST_VisibilityIndex('{table}', {INDEX_RANGE})",
    }


def sample_cells(terrain: Terrain) -> list[tuple[int, int]]:
    """The same columns and rows in every run, anywhere on valid ground."""
    valid = np.argwhere(terrain.grid.valid())
    chosen = np.random.default_rng(1).choice(valid, SAMPLE, replace=False)
    return [(int(column), int(row)) for row, column in chosen]


def one_viewshed_each(bench: Workbench, terrain: Terrain) -> float:
    """How long a viewshed from every cell would take one session, judged from a sample."""
    scene = bench.summarised(Scene(terrain, 0, 0))
    points = ", ".join("{} {}".format(*terrain.grid.position(*cell))
                       for cell in sample_cells(terrain))
    sql = f"""SELECT sum(ST_Width(ST_Viewshed('{scene.terrain.table}', geom,
                                              max_distance => {INDEX_RANGE})))
              FROM ST_Dump('MULTIPOINT({points})'::geometry)"""
    with bench.session() as session:
        [time] = medians([query(session, sql)], bench.repeats)
    return time / SAMPLE * int(terrain.grid.valid().sum())


def maps(bench: Workbench) -> None:
    terrain = published(bench, "mountain")
    peers = {
        "sky": ("r.horizon", horizons(terrain).seconds, 30),
        "sun": ("r.sun, nprocs=2", sun_hours(terrain).seconds, 10),
        "index": ("ST_Viewshed for each cell", one_viewshed_each(bench, terrain), 300),
    }
    table = Table("On the mountain as published, without the summary.",
                  "call", "peer", "its time", "one process", "workers", "target")
    for name, call in calls(terrain.table).items():
        peer, peer_time, target = peers[name]
        with bench.session(0) as alone, bench.session() as helped:
            times = medians([query(alone, counted(call)), query(helped, counted(call))],
                            bench.repeats)
        table.row(f"`{call.replace(terrain.table, 'dem')}`", peer, duration(peer_time),
                  *(against(time, peer_time) for time in times), f"{target}x")


def maps_scale(bench: Workbench) -> None:
    source = bench.source("mountain")
    terrains = []
    for columns, rows in (2048, 1024), (5120, 4096):
        padding = [(0, max(wanted - length, 0))
                   for wanted, length in zip((rows, columns), source.cells.shape)]
        cells = np.pad(source.cells, padding, mode="reflect")[:rows, :columns]
        terrains.append(bench.store(f"mountain_{columns}", replace(source, cells=cells)))
    table = Table(
        f"The mountain reflected to 2.1 million cells and to {GROWTH} times as many, which is 80 MB"
        " as floats. With workers where the memory allows them.",
        "call", "viewshed.work_mem", "small", "large", "ratio", "large: memory", "large: spilled",
        "longest wait after a cancel")
    for call in ("ST_SkyView('{}', 10000, directions => 16)", "ST_SkyView('{}', directions => 16)",
                 "ST_Shadow('{}', 150, 10)"):
        for work_mem in "256MB", "16MB":
            small, large = (counted(call.format(terrain.table)) for terrain in terrains)
            with bench.session(work_mem=work_mem) as session:
                observed = observe(session, large)
                brief = statistics.median(seconds(query(session, small)) for _ in range(3))
                wait = max(cancel.latency_at(session, large, observed.seconds * share)
                           for share in (0.02, 0.1, 0.3))
            table.row(f"`{call.format('dem')}`", work_mem, duration(brief),
                      duration(observed.seconds), figure(observed.seconds / brief),
                      megabytes(observed.report.peak_memory),
                      megabytes(observed.report.bytes_spilled), duration(wait))
