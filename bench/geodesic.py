"""What model => 'geodesic' costs beside 'gridlines', and how many cells it changes."""

from collections.abc import Callable
from dataclasses import replace

from osgeo import osr

from bench.measure import medians, observe
from bench.report import Table, duration, figure, megabytes, percent
from bench.workbench import AIRCRAFT, SIDE, SUMMIT, Case, Scene, Workbench, query
from devkit.progress import run_reporting
from devkit.session import Session

MODELS = ("gridlines", "geodesic")
MOST_TIMES_AS_LONG = 3
ARC_SECOND = 1 / 3600


def in_degrees(bench: Workbench, case: Case, latitude: int) -> Scene:
    """The case's cells, taken to be one arc second each around that latitude."""
    reference = osr.SpatialReference()
    reference.ImportFromEPSG(4326)
    grid = replace(bench.terrain(case.terrain).grid, crs=reference.ExportToWkt(),
                   transform=(10, ARC_SECOND, 0, latitude + SIDE / 2 * ARC_SECOND, 0, -ARC_SECOND))
    terrain = bench.store(f"{case.terrain}_at_{latitude}", grid)
    return Scene(terrain, *grid.position(case.column, case.row), case.height, case.max_distance)


def _times(bench: Workbench, session: Session, queries: list[str]) -> list[str]:
    straight, curved = medians([query(session, sql) for sql in queries], bench.repeats)
    return [duration(straight), duration(curved), figure(curved / straight)]


def geodesic(bench: Workbench) -> None:
    table = Table(
        f"One process with the summary; medians of {bench.repeats}. The target is at most "
        f"{MOST_TIMES_AS_LONG} times as long.",
        "case", "grid", *MODELS, "times as long", "tiles read by each",
        "cells changed, of those visible")
    for case in bench.cases:
        scenes = {"UTM": bench.scene(case)}
        if case.terrain == "mountain":
            scenes["1\" at latitude 45"] = in_degrees(bench, case, 45)
        for name, plain in scenes.items():
            scene = bench.summarised(plain)
            queries = [scene.whole(model=model) for model in MODELS]
            with bench.session(workers=0) as session:
                times = _times(bench, session, queries)
                tiles = [str(run_reporting(session, sql)[1].tiles_read) for sql in queries]
            straight, curved = (bench.fetch(scene, model=model).cells == 1 for model in MODELS)
            table.row(case.name, name, *times, ", ".join(tiles),
                      percent((straight != curved).sum(), straight.sum()))
    if SUMMIT in bench.cases:
        _other_calls(bench, bench.summarised(in_degrees(bench, SUMMIT, 45)))
    if AIRCRAFT in bench.cases:
        _memory(bench, bench.summarised(in_degrees(bench, AIRCRAFT, 45)))


def _other_calls(bench: Workbench, scene: Scene) -> None:
    def scattered(count: int, degrees: float) -> str:
        return f"""(SELECT ST_Point({scene.x} + {degrees} * sin(n), {scene.y} + {degrees}
                    * sin(n * 0.77)) AS geom FROM generate_series(1, {count}) AS n) AS points"""

    dem = f"'{scene.terrain.table}'"
    near = replace(scene, max_distance=30_000)
    calls: dict[str, Callable[[str], str]] = {
        "heights to 30 km": lambda model: near.whole(model=model, output="height"),
        "a skyline in steps of 0.1 degrees": lambda model: (
            f"SELECT count(*) FROM {scene.call('ST_Horizon', model=model, step=0.1)}"),
        "10,000 sight lines": lambda model: f"""SELECT count(*) FROM ST_LineOfSight({dem},
            ST_Point({scene.x}, {scene.y}), (SELECT ST_Collect(geom) FROM {scattered(10_000, 0.5)}),
            model => '{model}')""",
        "200 x 200 pairs": lambda model: f"""SELECT count(*) FROM (SELECT ST_Intervisibility({dem},
            array_agg(ST_Observer(geom)), array_agg(ST_Target(geom)), model => '{model}')
            FROM {scattered(200, 0.2)}) AS pairs""",
        "200 observers to 5 km": lambda model: f"""SELECT ST_Width(ST_Viewshed({dem},
            ST_Collect(geom), max_distance => 5000, model => '{model}'))
            FROM {scattered(200, 0.2)}""",
    }
    table = Table("Other calls around the summit, in degrees.", "call", *MODELS, "times as long")
    with bench.session(workers=0) as session:
        for name, call in calls.items():
            table.row(name, *_times(bench, session, [call(model) for model in MODELS]))


def _memory(bench: Workbench, scene: Scene) -> None:
    table = Table("The aircraft's tiles in degrees, with little memory.", "viewshed.work_mem",
                  "model", "time", "growth of the backend")
    for work_mem in ("16MB", "4MB"):
        for model in MODELS:
            with bench.session(workers=0, work_mem=work_mem) as session:
                observed = observe(session, scene.streamed(model=model))
            table.row(work_mem, model, duration(observed.seconds),
                      megabytes(observed.private_growth))
