"""Generated terrain."""

import numpy as np
from osgeo import osr

from calls import CELL, NORTH, SRID, WEST
from devkit.grid import Grid


def hills(width, height, pixel_type="i2"):
    """Whole metres from 100 to 1,300 or so. A smaller terrain is a corner of a larger one."""
    rows, columns = np.ogrid[:height, :width]
    cells = (700 + 300 * np.sin(columns / 83) * np.cos(rows / 71)
             + 200 * np.sin((columns + 2 * rows) / 47) + 60 * np.cos((3 * columns - rows) / 29)
             + (columns * 7919 + rows * rows * 104_729) % 5)
    reference = osr.SpatialReference()
    reference.ImportFromEPSG(SRID)
    return Grid(cells.round().astype(pixel_type), (WEST, CELL, 0, NORTH, 0, -CELL),
                reference.ExportToWkt())


def flat_tile(column, row, width, height):
    """The SQL of a level tile on the terrains' grid; each argument may be an expression."""
    return (f"ST_AddBand(ST_MakeEmptyRaster({width}, {height}, {WEST} + ({column}) * {CELL}.0,"
            f" {NORTH} - ({row}) * {CELL}.0, {CELL}, -{CELL}, 0, 0, {SRID}), '16BSI'::text, 500)")
