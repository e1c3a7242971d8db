"""Real elevation models get no warning about their values, however they are cut and coded."""

import os
from pathlib import Path

import numpy as np
import pytest

from devkit.cluster import Cluster
from devkit.grid import read_grid

DEM_DIR = Path(os.environ.get("DEM_DIR", "."))
FILES = sorted(file for file in DEM_DIR.iterdir() if file.suffix in (".tif", ".zip", ".hgt"))

PLACES = 40
SIDE = 512


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.name)
def test_clean_terrain(cluster: Cluster, tmp_path: Path, file: Path) -> None:
    """Tiles without voids lose their NODATA value, as a flat sea at 0 then looks like padding."""
    whole = read_grid(file)
    lowest_land = np.where(whole.valid() & (whole.cells > 0), whole.cells, np.inf).argmin()
    top, left = (max(0, min(place - SIDE // 2, length - SIDE)) for place, length
                 in zip(np.unravel_index(lowest_land, whole.cells.shape), whole.cells.shape))
    grid = whole.cut(left, top, *(min(length, SIDE) for length in whole.cells.shape[::-1]))
    cells = np.argwhere(grid.valid())
    chosen = cells[np.random.default_rng(1).integers(len(cells), size=PLACES)]
    places = [list(map(float, axis)) for axis in zip(*(grid.position(x, y) for y, x in chosen))]
    for side in (32, 128):
        cluster.load_dem(grid.write(tmp_path / "clean.tif"), "clean",
                         ("-t", f"{side}x{side}", "-I"))
        with cluster.connect() as session:
            session.execute("""
                UPDATE clean SET rast = ST_SetBandNoDataValue(rast, NULL)
                WHERE ST_Count(rast) = ST_Width(rast) * ST_Height(rast);
                SET viewshed.max_workers = 0;
                SET client_min_messages = warning""")
            for _ in ("plain", "summarised"):
                session.execute("""
                    SELECT count(ST_Viewshed('clean', ST_Point(x, y), max_distance =>
                        CASE WHEN i > 1 THEN (ARRAY[3, 30, 300, 3000])[i %% 4 + 1] END))
                    FROM unnest(%s::float8[], %s::float8[]) WITH ORDINALITY AS place (x, y, i);
                    SELECT AddViewshedSummary('clean')""", places)
            session.execute("DROP TABLE clean")
            assert session.take_notices() == []
