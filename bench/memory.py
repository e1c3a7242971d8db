"""What a small viewshed.work_mem costs in time, and how well it bounds memory."""

from contextlib import ExitStack

import psycopg2

from bench.measure import medians, observe
from bench.report import Table, duration, figure, megabytes
from bench.workbench import KNOLL, SIDE, Workbench, query
from devkit import Failure

SETTINGS = ("1GB", "256MB", "16MB")

# A sum of these is the same for the same tiles in any order.
TILE_HASH = "hashtextextended(md5(ST_AsBinary(tile)), 0)"


def memory(bench: Workbench) -> None:
    table = Table(
        "ST_ViewshedTiles on the lidar table, without the summary. Private memory is the peak"
        " growth of the backend's RssAnon plus all of its workers'. Targets at 16MB: 32 MB, and"
        " 3 times as long.",
        "case", "max_workers", "work_mem", "time", "against 1GB", "private memory",
        "shared segments", "reported peak", "spilled")
    for case in (case for case in bench.cases if case.terrain == "lidar"):
        sql = bench.scene(case).streamed()
        for workers in (0, 2):
            with ExitStack() as stack:
                sessions = [stack.enter_context(bench.session(workers, size)) for size in SETTINGS]
                runs = [observe(session, sql) for session in sessions]
                times = medians([query(session, sql) for session in sessions], bench.repeats)
            for size, run, time in zip(SETTINGS, runs, times):
                table.row(case.name, workers, size, duration(time), figure(time / times[0]),
                          *map(megabytes, (run.private_growth, run.shared_segments,
                                           run.report.peak_memory, run.report.bytes_spilled)))


def bounded(bench: Workbench) -> None:
    large, small = bench.scene(KNOLL), bench.scene(KNOLL, round(SIDE / 10**0.5))
    table = Table(
        f"Each algorithm from the knoll with 4MB, in one process, on"
        f" {megabytes(large.terrain.grid.cells.nbytes)} of lidar and on a tenth of it. One run"
        " each, hashing the tiles. Target: time for each cell grows at most 1.5 times.",
        "algorithm", "time", "time with 1GB", "same cells", "private memory", "spilled",
        "each cell", "each cell of a tenth", "growth")
    for algorithm in bench.algorithms:
        runs = []
        try:
            for scene, size in ((large, "4MB"), (large, "1GB"), (small, "4MB")):
                with bench.session(0, size) as session:
                    runs.append(observe(session, scene.streamed(TILE_HASH, algorithm=algorithm)))
        except psycopg2.OperationalError as refusal:  # among them, too little work_mem
            table.row(algorithm, refusal.diag.message_primary)
            continue
        tight, roomy, tenth = runs
        each_cell = (tight.seconds / large.terrain.grid.cells.size,
                     tenth.seconds / small.terrain.grid.cells.size)
        table.row(algorithm, duration(tight.seconds), duration(roomy.seconds),
                  "yes" if tight.rows == roomy.rows else "NO", megabytes(tight.private_growth),
                  megabytes(tight.report.bytes_spilled),
                  *(f"{figure(time * 1e9)} ns" for time in each_cell),
                  figure(each_cell[0] / each_cell[1]))
        if tight.rows != roomy.rows:
            raise Failure(f"viewshed.work_mem changed the cells of {algorithm}")
