"""How large a grid's cells are on the ground, in any CRS."""

from typing import Any

import numpy as np
from osgeo import osr

from devkit.grid import Array, Grid


def spatial_reference(wkt: str) -> Any:
    """The horizontal part of a CRS, longitude or easting first; None if it is not on a globe."""
    reference = osr.SpatialReference(wkt)
    if not (reference.IsGeographic() or reference.IsProjected()):
        return None
    reference.DemoteTo2D()
    reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return reference


def cell_size(grid: Grid) -> tuple[float, float]:
    """The width and height, in metres, of the cell in the middle."""
    across, down = _steps(grid, np.array([grid.cells.shape[0] // 2]))
    return float(np.linalg.norm(across)), float(np.linalg.norm(down))


def area(grid: Grid, selected: Array) -> float:
    """The square metres under the selected cells, each taken as large as its row's middle one."""
    return float(cell_areas(grid) @ selected.sum(axis=1))


def cell_areas(grid: Grid) -> Array:
    """The square metres under the middle cell of each row."""
    across, down = _steps(grid, np.arange(grid.cells.shape[0]))
    areas: Array = np.linalg.norm(np.cross(across, down), axis=1)
    return areas


def _steps(grid: Grid, rows: Array) -> tuple[Array, Array]:
    column = grid.cells.shape[1] // 2
    return (_in_space(grid, column + 0.5, rows) - _in_space(grid, column - 0.5, rows),
            _in_space(grid, column, rows + 0.5) - _in_space(grid, column, rows - 0.5))


def _in_space(grid: Grid, column: float, rows: Array) -> Array:
    """Cartesian coordinates in metres, which know no pole and no antimeridian."""
    x, y = grid.position(column, rows)
    reference = spatial_reference(grid.crs)
    if reference is None:
        return np.column_stack([x, y, np.zeros_like(x)])
    globe = reference.CloneGeogCS()
    globe.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    points = osr.CoordinateTransformation(reference, globe).TransformPoints(list(zip(x, y)))
    longitude, latitude, _ = np.array(points).T * globe.GetAngularUnits()
    major, minor = globe.GetSemiMajor(), globe.GetSemiMinor()
    divisor = np.hypot(major * np.cos(latitude), minor * np.sin(latitude))
    from_axis = major**2 * np.cos(latitude) / divisor
    return np.column_stack([from_axis * np.cos(longitude), from_axis * np.sin(longitude),
                            minor**2 * np.sin(latitude) / divisor])
