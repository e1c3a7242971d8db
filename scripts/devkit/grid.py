"""A raster in memory: from a file, from a query, and back to a file."""

import struct
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from osgeo import gdal, gdal_array

from devkit import Failure
from devkit.session import Parameters, Session

gdal.UseExceptions()

Array = NDArray[Any]

# PostGIS's pixel types, by their number in a raster's well-known binary form.
PIXEL_TYPES = {0: "u1", 1: "u1", 2: "u1", 3: "i1", 4: "u1", 5: "i2", 6: "u2", 7: "i4", 8: "u4",
               10: "f4", 11: "f8"}
WKB_HEADER = struct.Struct("<BHH6diHH")
WKB_HAS_NODATA = 0x40


@dataclass(frozen=True)
class Grid:
    cells: Array  # indexed by row, then column
    transform: tuple[float, ...]  # GDAL's six coefficients
    crs: str = ""  # well-known text
    nodata: float | None = None

    def position(self, column: Any, row: Any) -> tuple[Any, Any]:
        """The coordinates of a cell's centre, or of arrays of cells."""
        x, x_column, x_row, y, y_column, y_row = self.transform
        return (x + (column + 0.5) * x_column + (row + 0.5) * x_row,
                y + (column + 0.5) * y_column + (row + 0.5) * y_row)

    def cell_at(self, x: float, y: float) -> tuple[int, int]:
        """The column and row that hold a position."""
        column, row = gdal.ApplyGeoTransform(gdal.InvGeoTransform(self.transform), x, y)
        return int(np.floor(column)), int(np.floor(row))

    def valid(self) -> Array:
        valid: Array = np.isfinite(self.cells)
        if self.nodata is not None:
            valid &= self.cells != np.array(self.nodata).astype(self.cells.dtype)
        return valid

    def elevations(self) -> Array:
        """The cells as float64, with NaN for voids."""
        return np.where(self.valid(), self.cells.astype(np.float64), np.nan)

    def cut(self, column: int, row: int, width: int, height: int) -> "Grid":
        x, y = self.position(column - 0.5, row - 0.5)
        transform = (x, *self.transform[1:3], y, *self.transform[4:])
        return replace(self, cells=self.cells[row:row + height, column:column + width],
                       transform=transform)

    def write(self, path: Path, *creation_options: str) -> Path:
        """Writes a GeoTIFF, by default an uncompressed one."""
        height, width = self.cells.shape
        pixel_type = gdal_array.NumericTypeCodeToGDALTypeCode(self.cells.dtype)
        dataset = gdal.GetDriverByName("GTiff").Create(
            str(path), width, height, 1, pixel_type, list(creation_options))
        dataset.SetGeoTransform(self.transform)
        dataset.SetProjection(self.crs)
        if self.nodata is not None:
            dataset.GetRasterBand(1).SetNoDataValue(self.nodata)
        dataset.GetRasterBand(1).WriteArray(self.cells)
        dataset.FlushCache()
        return path


def open_raster(path: str | Path) -> Any:
    """GDAL's dataset for a file."""
    try:
        dataset = gdal.Open(str(Path(path).absolute()))
    except RuntimeError as error:
        raise Failure(str(error)) from None
    if dataset.RasterCount == 0:
        raise Failure(f"{path} has no raster band")
    return dataset


def grid_of(dataset: Any) -> Grid:
    band = dataset.GetRasterBand(1)
    return Grid(band.ReadAsArray(), dataset.GetGeoTransform(), dataset.GetProjection(),
                band.GetNoDataValue())


def read_grid(path: str | Path) -> Grid:
    return grid_of(open_raster(path))


def fetch_grid(session: Session, raster: str, parameters: Parameters = None) -> Grid:
    """The first band of a raster expression."""
    return decode_raster(session.value(f"SELECT ST_AsBinary({raster})", parameters))


def decode_raster(wkb: bytes | memoryview) -> Grid:
    """The first band of what ST_AsBinary returns on a little-endian server."""
    (*_, scale_x, scale_y, x, y, skew_x, skew_y, _srid, width, height) = WKB_HEADER.unpack_from(wkb)
    flags, = struct.unpack_from("B", wkb, WKB_HEADER.size)
    values = np.frombuffer(wkb, "<" + PIXEL_TYPES[flags & 0x0F], 1 + width * height,
                           WKB_HEADER.size + 1)
    return Grid(values[1:].reshape(height, width), (x, scale_x, skew_x, y, skew_y, scale_y),
                nodata=float(values[0]) if flags & WKB_HAS_NODATA else None)


def placed_on(frame: Grid, part: Grid, fill: float) -> Array:
    """The cells of a grid that starts within an aligned frame, padded or cut to the frame."""
    column, row = frame.cell_at(*part.position(0, 0))
    height, width = frame.cells.shape
    inside = part.cut(0, 0, width - column, height - row)
    if inside.valid().sum() != part.valid().sum():
        raise Failure("the grid has valid cells outside its frame")
    cells: Array = np.full(frame.cells.shape, fill, part.cells.dtype)
    cells[row:row + inside.cells.shape[0], column:column + inside.cells.shape[1]] = inside.cells
    return cells
