"""Visibility along geodesics by brute force, with PostGIS placing the lines."""

from dataclasses import dataclass

import numpy as np
from osgeo import gdal

from devkit import ground
from devkit.grid import Array, Grid
from devkit.session import Session

PROMISED_SHIFT = 0.01
CLEARANCE = 1e-6
SAG = (1 - 1 / 7) / (2 * 6378137)

# A polynomial through so many points of a line stays within a millimetre of it.
NODES = -np.cos(np.linspace(0, np.pi, 11))
STEPS_IN_A_CELL = 2

POINTS_ALONG = """
    WITH ends AS (
        SELECT n, ST_Transform(ST_Point(%(x)s, %(y)s, %(srid)s), %(globe)s)::geography AS observer,
               ST_Transform(ST_Point(x, y, %(srid)s), %(globe)s)::geography AS target
        FROM unnest(%(xs)s::float8[], %(ys)s::float8[]) WITH ORDINALITY AS targets(x, y, n)),
    lines AS MATERIALIZED (
        SELECT n, observer, ST_Distance(observer, target) AS length,
               ST_Azimuth(observer, target) AS azimuth FROM ends)
    SELECT length, azimuth, ST_X(point), ST_Y(point)
    FROM lines, unnest(%(shares)s::float8[]) AS share,
         ST_Transform(ST_Project(observer, share * length, azimuth)::geometry, %(srid)s) AS point
    ORDER BY n, share"""


@dataclass(frozen=True)
class Geodesic:
    start: tuple[int, int]  # column and row
    end: tuple[int, int]
    length: float
    azimuth: float  # in degrees
    coefficients: Array  # of that polynomial, for columns and for rows

    def at(self, shares: Array) -> Array:
        """The columns and the rows so far along it."""
        places: Array = (np.vander(2 * shares - 1, len(NODES)) @ self.coefficients).T
        return places


def geodesics(session: Session, grid: Grid, srid: int, start: tuple[int, int],
              ends: list[tuple[int, int]], globe: int = 4326) -> list[Geodesic]:
    """The lines from one cell to others, on the ellipsoid of the SRID "globe"."""
    x, y = grid.position(*start)
    xs, ys = grid.position(*np.array(ends).T)
    rows = np.array(session.rows(POINTS_ALONG, {
        "x": x, "y": y, "xs": xs.tolist(), "ys": ys.tolist(), "srid": srid, "globe": globe,
        "shares": ((NODES + 1) / 2).tolist()})).reshape(len(ends), len(NODES), 4)
    if srid == globe:
        rows[..., 2] = x + (rows[..., 2] - x + 180) % 360 - 180
    inverse = np.reshape(gdal.InvGeoTransform(grid.transform), (2, 3))
    places = rows[..., 2:] @ inverse[:, 1:].T + inverse[:, 0] - 0.5
    return [Geodesic(start, end, line[0, 0], np.degrees(line[0, 1]),
                     np.linalg.solve(np.vander(NODES), points))
            for end, line, points in zip(ends, rows, places)]


class BruteForce:
    """An eye at an elevation, over the curved earth."""

    def __init__(self, dem: Grid, eye: float) -> None:
        self._reliefs = np.pad(dem.elevations() - eye, 1, constant_values=np.nan)
        self._cell_size = ground.cell_size(dem)

    def required_heights(self, line: Geodesic) -> tuple[float, float]:
        """The least and the most, as the line is moved sideways by what is allowed.

        They are negative by as much as the ground shows above the horizon.
        """
        step = np.subtract(line.end, line.start)
        shares = np.linspace(0, 1, STEPS_IN_A_CELL * int(np.abs(step).sum()) + 1)
        places = line.at(shares)
        sideways = np.array([[-step[1]], [step[0]]]) / np.hypot(*step)
        horizons = [max(self._horizon(line, shares, places + shift * sideways, axis)
                        for axis in (0, 1))
                    for shift in np.linspace(-PROMISED_SHIFT, PROMISED_SHIFT, 5)]
        target = float(self._relief(*line.end)) - SAG * line.length**2
        return min(horizons) - target + CLEARANCE, max(horizons) - target + CLEARANCE

    def _relief(self, column: Array | int, row: Array | int) -> Array:
        height, width = self._reliefs.shape
        reliefs: Array = self._reliefs[np.clip(row + 1, 0, height - 1),
                                       np.clip(column + 1, 0, width - 1)]
        return reliefs

    def _horizon(self, line: Geodesic, shares: Array, places: Array, axis: int) -> float:
        """From the columns (axis 0) or the rows that the line crosses."""
        along, across = places[axis], places[1 - axis]
        [steps] = np.nonzero(np.floor(along[:-1]) != np.floor(along[1:]))
        whole = np.floor(np.maximum(along[steps], along[steps + 1])).astype(int)
        position = steps + (whole - along[steps]) / (along[steps + 1] - along[steps])
        share, beside = (np.interp(position, np.arange(len(shares)), values)
                         for values in (shares, across))
        near = np.floor(beside).astype(int)
        weight = beside - near
        edge = [(whole, near + k) if axis == 0 else (near + k, whole) for k in (0, 1)]

        # The curvature is interpolated between the grid points too.
        squared = (share * line.length)**2 + weight * (1 - weight) * self._cell_size[1 - axis]**2
        relief = (self._relief(*edge[0]) * (1 - weight) + self._relief(*edge[1]) * weight
                  - SAG * squared)

        # Moving the line does not turn its own ends into obstacles.
        counts = np.isfinite(relief)
        for column, row in edge:
            for end in (line.start, line.end):
                counts &= (column != end[0]) | (row != end[1])
        return float(np.max(relief[counts] / share[counts], initial=-np.inf))
