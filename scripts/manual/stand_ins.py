"""The files that docs/loading.md loads: the demo's cells, encoded and placed as each product is."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from osgeo import gdal, osr

from devkit import demo_dem
from devkit.grid import Array, Grid

US_FOOT = 1200 / 3937
SRTM_SIDE = 1201
SRTM_VOID = -32768


def write_all(folder: Path) -> None:
    sample = demo_dem.sample_dem()
    cells, floats = sample.cells, sample.cells.astype("f4")
    second = 1 / 3600
    files = {
        "hills.tif": sample,
        "Copernicus_DSM_N49.tif": _placed(floats, "EPSG:4326", 8, 50, second, -second, south=True),
        "Copernicus_DSM_N50.tif": _placed(floats, "EPSG:4326", 8, 50, 1.5 * second, -second),
        # They overlap at 114 degrees west, where UTM zones 11 and 12 meet.
        "USGS_1M_11.tif": _placed(floats / 100, "EPSG:26911", 740300, 4876100, 1, -1),
        "USGS_1M_12.tif": _placed(floats / 100, "EPSG:26912", 259400, 4876100, 1, -1),
        "lidar_dtm.tif": _placed(floats / 10, "EPSG:25832", 500000, 5600000, 1, -1),
        "lidar_dsm.tif": _placed(floats / 10 + 8 * (cells % 50 == 0).astype("f4"), "EPSG:25832",
                                 500000, 5600000, 1, -1),
        "feet.tif": _placed(floats / US_FOOT, "EPSG:2229+6360", 6500000, 1900000, 100, -100),
        "scaled.tif": replace(sample, cells=((cells + 1000) * 10).astype("u2")),
        "holes.tif": replace(sample, cells=np.where(cells < 300, -9999, cells).astype("i2")),
        "coast.tif": replace(sample, cells=cells - 400),
    }
    for name, grid in files.items():
        grid.write(folder / name)
    scaled = gdal.Open(str(folder / "scaled.tif"), gdal.GA_Update)
    scaled.GetRasterBand(1).SetScale(0.1)
    scaled.GetRasterBand(1).SetOffset(-1000)
    _write_srtm(sample, folder)
    _write_terrain_rgb(sample, folder / "rgb.tif")


def _placed(cells: Array, crs: str, west: float, y: float, width: float, height: float,
            south: bool = False) -> Grid:
    """North of y, or south of it."""
    reference = osr.SpatialReference()
    reference.SetFromUserInput(crs)
    north = y if south else y - len(cells) * height
    return Grid(cells, (west, width, 0, north, 0, height), reference.ExportToWkt(), -999999)


def _write_srtm(sample: Grid, folder: Path) -> None:
    square = np.full((SRTM_SIDE, SRTM_SIDE), SRTM_VOID, ">i2")
    x, y = sample.position(0, 0)
    row, column = round((37 - y) * 1200), round((x + 85) * 1200)
    rows, columns = sample.cells.shape
    square[row:row + rows, column:column + columns] = sample.cells
    for name in "N36W085.hgt", "N37W085.hgt":
        square.tofile(folder / name)


def _write_terrain_rgb(sample: Grid, path: Path) -> None:
    coded = (sample.cells.astype(int) + 10000) * 10
    rows, columns = coded.shape
    dataset = gdal.GetDriverByName("GTiff").Create(str(path), columns, rows, 3, gdal.GDT_Byte)
    dataset.SetGeoTransform(sample.transform)
    dataset.SetProjection(sample.crs)
    for band, shift in enumerate((16, 8, 0), 1):
        dataset.GetRasterBand(band).WriteArray((coded >> shift & 255).astype("u1"))
    dataset.FlushCache()
