"""Real elevation models, loaded with raster2pgsql, against brute force.

DEM_DIR names their folder. The reference measures on a plane, so in a file's own CRS the earth is
taken as flat, which frees the gridlines and layers models from distances. Curvature and the cells
model are compared on the same tiles moved to SRID 0, with cells in metres.
"""

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal

from devkit import brute_force, ground
from devkit.brute_force import NODATA
from devkit.cluster import Cluster
from devkit.geodesics import BruteForce, geodesics
from devkit.grid import Array, Grid, fetch_grid, grid_of, placed_on
from devkit.session import Session

if not os.environ.get("DEM_DIR"):
    pytest.fail("set DEM_DIR to a folder of elevation models", pytrace=False)
DEM_DIR = Path(os.environ["DEM_DIR"])

MOUNTAIN = ("bigtujunga.tif",)
NEIGHBOURS = ("N41E001.hgt.zip", "N42E001.hgt.zip")  # they share a row of cells
TERRAINS = sorted({MOUNTAIN, NEIGHBOURS} | {
    (file.name,) for file in DEM_DIR.iterdir() if file.suffix in (".tif", ".zip", ".hgt")})
SRTM = [files for files in TERRAINS if ".hgt" in files[0]]

EXACT_ALGORITHMS = {
    "gridlines": ("horizon", "horizon_dac"),
    "layers": ("horizon", "horizon_dac"),
    "cells": ("radial_bands", "radial_sectors"),
}
EVERY_CELL_UP_TO = 2_000_000
SAMPLES = 100_000
HEIGHT = 30


@dataclass
class Terrain:
    """The tables "native" and "plane", and the cells that each should hold."""

    session: Session
    native: Grid
    plane: Grid

    def viewshed(self, table: str, observer: tuple[int, int], height: float, algorithm: str,
                 model: str) -> Array:
        frame = getattr(self, table)
        result = fetch_grid(
            self.session,
            """ST_Viewshed(%s, ST_Point(%s, %s), observer_height => %s, curvature => %s,
                           algorithm => %s, model => %s)""",
            [table, *frame.position(*observer), height, table == "plane", algorithm, model])
        return placed_on(frame, result, NODATA)

    def observers(self, count: int, seed: int) -> list[tuple[int, int]]:
        rows, columns = np.nonzero(self.native.valid())
        chosen = np.random.default_rng(seed).choice(len(rows), count)
        return [(int(columns[i]), int(rows[i])) for i in chosen]

    def high_observer(self, seed: int) -> tuple[int, int]:
        """High ground, so that much is in view."""
        return max(self.observers(20, seed), key=lambda cell: self.native.cells[cell[::-1]])


@pytest.fixture(scope="module", params=TERRAINS, ids="+".join)
def terrain(request: pytest.FixtureRequest, cluster: Cluster) -> Iterator[Terrain]:
    files = [str(DEM_DIR / name) for name in request.param]
    native = grid_of(gdal.BuildVRT("", files))
    width, height = (round(side, 1) for side in ground.cell_size(native))
    plane = replace(native, transform=(0, width, 0, 0, 0, -height), crs="")
    cluster.load_dem(files, "native")
    with cluster.connect() as session:
        session.execute(
            """CREATE TABLE plane AS
               SELECT ST_SetGeoReference(ST_SetSRID(rast, 0),
                   round((ST_UpperLeftX(rast) - %(west)s) / ST_ScaleX(rast)) * %(x)s,
                   round((ST_UpperLeftY(rast) - %(north)s) / ST_ScaleY(rast)) * %(y)s,
                   %(x)s, %(y)s, 0, 0) AS rast
               FROM native""",
            {"west": native.transform[0], "north": native.transform[3], "x": width, "y": -height})
        yield Terrain(session, native, plane)
        session.execute("DROP TABLE native, plane")


def cells_to_check(result: Array, valid: Array) -> Array:
    """All cells; on a large terrain a sample, half of it from the edges of what is visible."""
    if result.size <= EVERY_CELL_UP_TO:
        return valid
    edges = (result != np.roll(result, 1, 0)) | (result != np.roll(result, -1, 1))
    chosen = np.zeros_like(valid)
    for candidates in (np.flatnonzero(valid), np.flatnonzero(valid & edges)):
        chosen.flat[np.random.default_rng(1).choice(candidates, SAMPLES)] = True
    return chosen


@pytest.mark.parametrize("seed, table, model", [
    (1, "native", "gridlines"), (2, "native", "layers"),
    (3, "plane", "gridlines"), (4, "plane", "layers"), (5, "plane", "cells"),
])
def test_exact_algorithms_equal_brute_force(terrain: Terrain, seed: int, table: str,
                                            model: str) -> None:
    observer = terrain.high_observer(seed)
    first, second = (terrain.viewshed(table, observer, HEIGHT, algorithm, model)
                     for algorithm in EXACT_ALGORITHMS[model])
    valid = terrain.native.valid()
    checked = cells_to_check(first, valid)
    expected = brute_force.viewshed(terrain.plane, observer, height=HEIGHT, model=model,
                                    curvature=table == "plane", only=checked)

    assert set(np.unique(expected[checked])) == {0, 1}
    np.testing.assert_array_equal(first != NODATA, valid)
    np.testing.assert_array_equal(first[checked], expected[checked])
    np.testing.assert_array_equal(second, first)


@pytest.mark.parametrize("terrain", SRTM, ids="+".join, indirect=True)
def test_geodesics_equal_brute_force_where_gridlines_differ(terrain: Terrain) -> None:
    dem = terrain.native
    row, column = map(int, np.unravel_index(np.nanargmax(dem.elevations()), dem.cells.shape))
    straight, curved = (
        placed_on(dem, fetch_grid(terrain.session, """ST_Viewshed('native', ST_Point(%s, %s), %s,
                                  model => %s)""", [*dem.position(column, row), HEIGHT, model]),
                  NODATA) == 1
        for model in ("gridlines", "geodesic"))
    changed = np.argwhere(straight != curved)
    rows, columns = np.indices(dem.cells.shape)
    width, height = ground.cell_size(dem)
    distances = np.hypot((columns - column) * width, (rows - row) * height)
    for reach in (10e3, 30e3, np.inf):
        within = distances <= reach
        print(f"within {reach / 1000:g} km geodesics change"
              f" {(straight != curved)[within].sum() / straight[within].sum():.2%}"
              " as many cells as are visible")
    cells = [(int(x), int(y)) for y, x in np.random.default_rng(1).permutation(changed)[:150]]
    along_geodesics = BruteForce(dem, float(dem.cells[row, column]) + HEIGHT)

    assert cells
    for line in geodesics(terrain.session, dem, 4326, (column, row), cells):
        least, most = along_geodesics.required_heights(line)
        assert curved[line.end[::-1]] in (least < 0, most < 0), line.end


def test_gridlines_visible_implies_layers_visible(terrain: Terrain) -> None:
    gridlines, layers = (
        terrain.viewshed("native", terrain.high_observer(6), HEIGHT, "horizon", model) == 1
        for model in ("gridlines", "layers"))
    assert not (gridlines & ~layers).any()


@pytest.mark.parametrize("terrain", [MOUNTAIN], ids="+".join, indirect=True)
def test_centrifugal_hides_at_most_5_percent_more(terrain: Terrain) -> None:
    visible = hidden_in_excess = 0
    for observer in terrain.observers(40, seed=7):
        exact, approximate = (terrain.viewshed("plane", observer, 1.75, algorithm, "cells") == 1
                              for algorithm in ("radial_bands", "centrifugal"))
        assert not (approximate & ~exact).any(), f"it shows hidden cells from {observer}"
        visible += exact.sum()
        hidden_in_excess += (exact & ~approximate).sum()
    print(f"centrifugal hides {hidden_in_excess} of {visible} visible cells")
    assert hidden_in_excess <= 0.05 * visible
