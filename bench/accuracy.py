"""How the results compare with brute force and with the peers'."""

from dataclasses import replace

import numpy as np

from bench import peers
from bench.report import Table, figure, percent
from bench.workbench import SUMMIT, Scene, Terrain, Workbench
from devkit import brute_force
from devkit.grid import Array, Grid

OBSERVERS = 4


def accuracy(bench: Workbench) -> None:
    with peers.gdals(bench.scratch) as gdals:
        table = Table(
            "Cells that differ from brute force in the gridlines model, on the source DEMs, all"
            " with the same curvature; percentages are of the visible count. The eye is 1.75 m up.",
            "DEM", "observer", "visible",
            *(heading for gdal in gdals
              for heading in (f"{gdal.name}: wrongly shown", "wrongly hidden", "wrong")),
            "ST_Viewshed: wrong")
        for name in ("mountain", "lidar"):
            terrain = bench.store(f"{name}_source", bench.source(name))
            # Brute force and the peer measure on the map, we on the ground: in SRID 0 they agree.
            plane = bench.store(f"{name}_plane", replace(terrain.grid, crs=""))
            for label, cells in _observers(terrain.grid).items():
                visible, wrong, *theirs = np.sum(
                    [_count_cells(bench, gdals, terrain, plane, cell) for cell in cells], axis=0)
                table.row(name, label, f"{visible:,}",
                          *(entry for shown, hidden in zip(theirs[::2], theirs[1::2]) for entry in
                            (f"{shown:,}", f"{hidden:,}", percent(shown + hidden, visible))),
                          f"{wrong:,}")


def _observers(grid: Grid) -> dict[str, list[tuple[int, int]]]:
    rows, columns = grid.cells.shape
    top_row, top_column = np.unravel_index(np.nanargmax(grid.elevations()), (rows, columns))
    scattered = np.random.default_rng(1).integers((columns, rows), size=(OBSERVERS, 2))
    return {"centre": [(columns // 2, rows // 2)],
            "highest cell": [(int(top_column), int(top_row))],
            f"{OBSERVERS} at random, summed": [(x, y) for x, y in scattered.tolist()]}


def _count_cells(bench: Workbench, gdals: list[peers.Gdal], terrain: Terrain, plane: Terrain,
                 cell: tuple[int, int]) -> list[int]:
    """The visible cells, our wrong ones, and those that each GDAL shows and hides wrongly."""
    scene = Scene(terrain, *terrain.grid.position(*cell))
    truth = brute_force.viewshed(terrain.grid, cell) == 1
    masks = [truth, (bench.fetch(scene.on_table(plane.table)).cells == 1) != truth]
    for gdal in gdals:
        theirs = (gdal.viewshed(scene).cells == 1) & terrain.grid.valid()
        masks += [theirs & ~truth, truth & ~theirs]
    return [int(mask.sum()) for mask in masks]


def outputs(bench: Workbench) -> None:
    scene = bench.scene(SUMMIT, 1024)
    table = Table(
        "Signs and units, on 1024 x 1024 cells around the summit, where both have a value.",
        "ours", "peer", "cells", "our median", "the peer's", "slope of a fit", "correlation",
        "median difference", "99th percentile")

    def compare(ours_name: str, peer_name: str, ours: Array, peer: Array) -> None:
        both = np.isfinite(ours) & np.isfinite(peer)
        ours, peer = ours[both], peer[both]
        table.row(ours_name, peer_name, f"{both.sum():,}",
                  *(figure(float(np.median(values))) for values in (ours, peer)),
                  f"{np.polyfit(peer, ours, 1)[0]:.4f}", f"{np.corrcoef(peer, ours)[0, 1]:.4f}",
                  *map(figure, np.percentile(abs(ours - peer), [50, 99])))

    compare("'height', metres", "gdal_viewshed -om GROUND",
            bench.fetch(scene, output="height").elevations(),
            peers.run_gdal(scene, "-om", "GROUND").result.elevations())

    angles = peers.run_grass(scene).result
    # r.viewshed counts from straight down, and marks the observer's own cell with 180.
    pitches = angles.elevations() - 90
    pitches[angles.cell_at(scene.x, scene.y)[::-1]] = np.nan
    compare("'pitch', degrees", "r.viewshed minus 90",
            bench.fetch(scene, output="pitch").elevations(), pitches)
