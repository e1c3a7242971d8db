"""Sectors, many observers, polygons and small calls."""

import statistics
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from bench import peers
from bench.measure import medians, seconds
from bench.report import Table, against, duration, figure
from bench.workbench import AIRCRAFT, MAST, SIDE, SUMMIT, Scene, Workbench, query

OBSERVERS = 200


def sector(bench: Workbench) -> None:
    table = Table(
        "Sectors of 45 degrees, one process, no summary. Target: a quarter of the full circle.",
        "case", "full circle", "0 to 45", "share", "110 to 155", "share")
    for case in (SUMMIT, AIRCRAFT, MAST):
        scene = bench.scene(case)
        with bench.session(0) as session:
            full, *parts = medians(
                [query(session, scene.whole(start_azimuth=start, end_azimuth=end))
                 for start, end in ((0, 360), (0, 45), (110, 155))], bench.repeats)
        table.row(case.name, duration(full),
                  *(cell for time in parts for cell in (duration(time), figure(time / full))))


def scattered(scene: Scene, max_distance: float) -> list[Scene]:
    """The same observers in every run, all at least 400 cells from the edge."""
    cells = np.random.default_rng(1).integers(400, SIDE - 400, size=(OBSERVERS, 2))
    return [Scene(scene.terrain, *scene.terrain.grid.position(*cell), max_distance=max_distance)
            for cell in cells]


def observers(bench: Workbench) -> None:
    plain = bench.scene(SUMMIT)
    scenes = scattered(plain, 10_000)
    points = ", ".join(f"{scene.x} {scene.y}" for scene in scenes)
    with peers.gdals(bench.scratch) as versions:
        gdal = min(seconds(lambda: list(map(version.compute, scenes))) for version in versions)
    table = Table(
        f"{OBSERVERS} observers at random on the mountain with a range of 10 km, in one call. As"
        f" many runs of the faster gdal_viewshed -md took {duration(gdal)}."
        " Target: 20 times as fast.",
        "table", "one process", "workers")
    for label, scene in (("plain", plain), ("with the summary", bench.summarised(plain))):
        sql = f"""SELECT ST_Width(ST_Viewshed('{scene.terrain.table}',
                      'MULTIPOINT({points})'::geometry, max_distance => 10000))"""
        with bench.session(0) as alone, bench.session() as helped:
            times = medians([query(alone, sql), query(helped, sql)], bench.repeats)
        table.row(label, *(against(time, gdal) for time in times))


def polygon(bench: Workbench) -> None:
    def outline(scene: Scene) -> str:
        return f"SELECT ST_NPoints({scene.call('ST_ViewshedPolygon')})"

    with bench.session(0) as session:
        table = Table(
            "From the summit. Our time includes the viewshed; ST_Polygon is given it ready, and"
            " runs once. Target: 3 times as fast.",
            "range", "vertices", "ST_Polygon", "ST_ViewshedPolygon")
        for kilometres in (5.0, 10.0, 20.0):
            scene = replace(bench.scene(SUMMIT), max_distance=kilometres * 1000)
            session.execute(f"""CREATE TEMP TABLE seen AS
                SELECT ST_Reclass({scene.call()}, 1, '[1-1]:1', '8BUI', 0) AS rast""")
            peer = seconds(query(session, "SELECT ST_NPoints(ST_Polygon(rast)) FROM seen"))
            session.execute("DROP TABLE seen")
            [time] = medians([query(session, outline(scene))], bench.repeats)
            table.row(f"{kilometres:g} km", f"{session.value(outline(scene)):,}", duration(peer),
                      against(time, peer))

        table = Table("ST_ViewshedPolygon from the aircraft, as the window grows.", "range",
                      "window", "vertices", "time", "each cell", "ST_Viewshed alone")
        for kilometres in (12.5, 25, 50, 100):
            scene = replace(bench.scene(AIRCRAFT), max_distance=kilometres * 1000)
            time, raster = medians([query(session, outline(scene)), query(session, scene.whole())],
                                   bench.repeats)
            rows, columns = bench.fetch(scene).cells.shape
            table.row(f"{kilometres:g} km", f"{columns} x {rows}",
                      f"{session.value(outline(scene)):,}", duration(time),
                      f"{figure(time / (rows * columns) * 1e9)} ns", duration(raster))


def is_visible(scene: Scene) -> str:
    return (f"SELECT ST_IsVisible('{scene.terrain.table}', ST_Point({scene.x}, {scene.y}),"
            f" ST_Point({scene.x} + {scene.max_distance}, {scene.y}))")


def horizon(scene: Scene) -> str:
    return f"SELECT count(*) FROM {scene.call('ST_Horizon')}"


SMALL_CALLS: list[tuple[str, Callable[[Scene], str], int]] = [
    ("ST_Viewshed", Scene.whole, 300), ("ST_Viewshed", Scene.whole, 2000),
    ("ST_Viewshed", Scene.whole, 10_000), ("ST_IsVisible", is_visible, 10_000),
    ("ST_Horizon", horizon, 10_000)]


def latency(bench: Workbench) -> None:
    table = Table(
        f"Small calls on the mountain, from {OBSERVERS} places in turn, in a new session.",
        "call", "range", "table", "first call", "median", "95th percentile")
    plain = bench.scene(SUMMIT)
    for name, sql, distance in SMALL_CALLS:
        for label, scene in (("plain", plain), ("with the summary", bench.summarised(plain))):
            with bench.cluster.connect() as session:
                first, *times = (seconds(query(session, sql(place)))
                                 for place in scattered(scene, distance))
            table.row(name, f"{distance / 1000:g} km", label, duration(first),
                      duration(statistics.median(times)),
                      duration(statistics.quantiles(times, n=20)[-1]))
