"""The five algorithms beside r.viewshed and gdal_viewshed."""

import functools

from bench import peers
from bench.measure import medians, observe
from bench.report import Table, against, megabytes, percent
from bench.workbench import SUMMIT, Workbench, query
from devkit.grid import Grid

SQUARE = 2048
MODELS = {"horizon": ("gridlines", "layers"), "horizon_dac": ("gridlines", "layers")}
TARGETS = {"horizon_dac": 10, "radial_bands": 5, "radial_sectors": 5, "centrifugal": 30}


def algorithms(bench: Workbench) -> None:
    scene = bench.scene(SUMMIT, SQUARE)
    gridlines = bench.fetch(scene).cells == 1

    def differing(result: Grid) -> str:
        count = ((result.cells == 1) != gridlines).sum()
        return f"{count:,} ({percent(count, gridlines.sum())})"

    grass, gdal = peers.run_grass(scene, "-b"), peers.run_gdal(scene)
    table = Table(
        f"{SQUARE} x {SQUARE} cells around the summit, {gridlines.sum():,} of them visible in the"
        " gridlines model; one process, no summary. In brackets, how many times as fast as"
        " r.viewshed, which runs once. Memory is our backend's private growth, and the peers'"
        " peak resident size.",
        "algorithm", "model", "time", "target", "peak memory", "spilled", "spilled with 4MB",
        "cells that differ from gridlines", "largest horizon")
    for algorithm in bench.algorithms:
        for model in MODELS.get(algorithm, ("cells",)):
            sql = scene.whole(algorithm=algorithm, model=model)
            with bench.session(0) as session, bench.session(0, "4MB") as cramped:
                run, spilling = observe(session, sql), observe(cramped, sql)
                [time] = medians([query(session, sql)], bench.repeats)
            table.row(algorithm, model, against(time, grass.seconds), TARGETS.get(algorithm, ""),
                      *map(megabytes, (run.private_growth, run.report.bytes_spilled,
                                       spilling.report.bytes_spilled)),
                      differing(bench.fetch(scene, algorithm=algorithm, model=model)),
                      f"{run.report.largest_horizon:,}")
    with peers.gdals(bench.scratch) as [own_gdal, *_]:
        [gdal_time] = medians([functools.partial(own_gdal.compute, scene)], bench.repeats)
    for name, peer, time in (("gdal_viewshed", gdal, gdal_time),
                             ("r.viewshed", grass, grass.seconds)):
        table.row(name, "its own", against(time, grass.seconds), "", megabytes(peer.peak_memory),
                  "", "", differing(peer.result))
