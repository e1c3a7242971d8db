"""Generated terrain, and comparisons of rasters."""

from dataclasses import replace

import numpy as np
from osgeo import osr

from devkit import ground
from devkit.grid import Grid

UTM = 32611
NODATA = -9999
# The columns and the rows of a lake of NODATA.
VOID = (slice(60, 90), slice(40, 70))


def wkt(definition):
    reference = osr.SpatialReference()
    if definition:
        reference.SetFromUserInput(definition)
    return reference.ExportToWkt()


def hills(crs=f"EPSG:{UTM}", transform=(400_000, 30, 0, 3_800_000, 0, -30)):
    """400 x 300 cells with no symmetry, so that a flip or a shift shows."""
    rows, columns = np.mgrid[:300, :400]
    cells = (500 + 60 * np.sin(columns / 17 + rows / 41) + 45 * np.cos(rows / 13 - columns / 53)
             + 20 * np.sin(columns * rows / 2900)).astype(np.float32)
    cells[VOID[::-1]] = NODATA
    return Grid(cells, transform, wkt(crs), NODATA)


def point(grid, column, row):
    """SQL for the centre of a cell of a grid in UTM."""
    x, y = grid.position(column, row)
    return f"ST_Point({x}, {y}, {UTM})"


def cells_at(grid, x, y, outside):
    """The cells under arrays of positions."""
    left, x_column, x_row, top, y_column, y_row = grid.transform
    inverse = np.linalg.inv([[x_column, x_row], [y_column, y_row]])
    column, row = np.floor(np.tensordot(inverse, [x - left, y - top], 1)).astype(int)
    height, width = grid.cells.shape
    inside = (column >= 0) & (column < width) & (row >= 0) & (row < height)
    return np.where(inside, grid.cells[row.clip(0, height - 1), column.clip(0, width - 1)], outside)


def assert_same_raster(actual, expected):
    """The same place, voids and values, whatever the pixel types."""
    assert np.ptp(expected.cells[expected.valid()]) > 0, "a uniform raster would prove little"
    np.testing.assert_allclose(actual.transform, expected.transform, rtol=1e-12)
    np.testing.assert_array_equal(actual.elevations(), expected.elevations())


def pixel_centres(box, width, height):
    """The x and y of each pixel of a picture of a box."""
    west, south, east, north = box
    frame = Grid(None, (west, (east - west) / width, 0, north, 0, (south - north) / height))
    return frame.position(*np.meshgrid(np.arange(width), np.arange(height)))


def mosaic(tiles, frame):
    """Aligned tiles laid on a grid, with NaN where they have no value."""
    cells = np.full(frame.cells.shape, np.nan)
    for tile in tiles:
        column, row = frame.cell_at(*tile.position(0, 0))
        height, width = tile.cells.shape
        cells[row:row + height, column:column + width] = tile.elevations()
    return replace(frame, cells=cells, nodata=None)


def overlap(one, other):
    """Intersection over union of two masks."""
    return (one & other).sum() / (one | other).sum()


def reprojected(x, y, source, target):
    references = [ground.spatial_reference(wkt(f"EPSG:{code}")) for code in (source, target)]
    points = osr.CoordinateTransformation(*references).TransformPoints(
        np.column_stack([np.ravel(x), np.ravel(y)]).astype(float))
    return np.array(points).T[:2].reshape(2, *np.shape(x))
