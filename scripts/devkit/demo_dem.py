"""The DEM that the demo and the examples run on: a sample, or any file of the user's."""

import importlib.util
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal, osr

from devkit import Failure, ground
from devkit.cluster import Cluster
from devkit.grid import Grid, grid_of, open_raster

SAMPLE_CREDIT = "Jacksboro fault, Tennessee: elevations from Matplotlib's sample data"

# In the range that PostGIS leaves to users.
CUSTOM_SRID = 990001

TILE = 256

# The observer is chosen on a copy with at most this many cells a side.
SEARCH_CELLS = 2000


def matplotlib_data(name: str) -> Path:
    """A file of Debian's python-matplotlib-data, or of Matplotlib itself."""
    folders = [Path("/usr/share/matplotlib/mpl-data")]
    module = importlib.util.find_spec("matplotlib")
    if module and module.origin:
        folders.append(Path(module.origin).parent / "mpl-data")
    for folder in folders:
        if (folder / name).is_file():
            return folder / name
    raise Failure(f"Matplotlib's {name} is missing; \"scripts/setup demo\" installs it")


def sample_dem() -> Grid:
    """344 x 403 cells of 3 arc-seconds in EPSG:4326."""
    with np.load(matplotlib_data("sample_data/jacksboro_fault_dem.npz")) as sample:
        # Despite its name, ymin is the north edge.
        west, north, width, height = (float(sample[key]) for key in ("xmin", "ymin", "dx", "dy"))
        return Grid(sample["elevation"], (west, width, 0, north, 0, -height),
                    osr.SRS_WKT_WGS84_LAT_LONG)


def load_any_dem(cluster: Cluster, path: Path, table: str) -> int:
    """Loads a file's first band and returns its SRID, made up if PostGIS lacks the CRS."""
    dataset = open_raster(path)
    srid = _srid_for(cluster, ground.spatial_reference(dataset.GetProjection()))
    # raster2pgsql pads a file that is smaller than one tile.
    tile = f"{min(dataset.RasterXSize, TILE)}x{min(dataset.RasterYSize, TILE)}"
    cluster.load_dem(path, table, ("-s", str(srid), "-b", "1", "-t", tile, "-I", "-C", "-Y"))
    return srid


def lookout(path: Path) -> tuple[float, float]:
    """A place for an observer: the highest cell in the middle of a DEM, or failing that in it."""
    dataset = open_raster(path)
    step = -(-max(dataset.RasterXSize, dataset.RasterYSize) // SEARCH_CELLS)
    # Nearest neighbours, and no overviews, so that the chosen cell is sure to be valid.
    sampled = grid_of(gdal.Translate(
        "", gdal.OpenEx(dataset.GetDescription(), open_options=["OVERVIEW_LEVEL=NONE"]),
        format="MEM", bandList=[1],
        width=-(-dataset.RasterXSize // step), height=-(-dataset.RasterYSize // step)))
    height, width = sampled.cells.shape
    middle = sampled.cut(width // 3, height // 3, width // 3, height // 3)
    for grid in (middle, sampled):
        if grid.valid().any():
            row, column = np.unravel_index(np.nanargmax(grid.elevations()), grid.cells.shape)
            x, y = grid.position(column, row)
            return float(x), float(y)
    raise Failure(f"{path} holds nothing but NODATA")


def _srid_for(cluster: Cluster, reference: Any) -> int:
    if reference is None:
        return 0
    with cluster.connect() as session:
        known = session.rows(
            "SELECT srid FROM spatial_ref_sys WHERE auth_name = %s AND auth_srid::text = %s",
            [reference.GetAuthorityName(None), reference.GetAuthorityCode(None)])
        if known:
            return int(known[0][0])
        return int(session.value(
            """INSERT INTO spatial_ref_sys (srid, srtext, proj4text)
               SELECT greatest(max(srid) + 1, %s), %s, %s FROM spatial_ref_sys RETURNING srid""",
            [CUSTOM_SRID, reference.ExportToWkt(), reference.ExportToProj4()]))
