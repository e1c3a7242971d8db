"""The error of the visibility index, and how far GRASS's horizons and sun hours are from ours."""

from dataclasses import replace

import numpy as np
from osgeo import gdal

from bench.maps import SAMPLE, calls, published, sample_cells
from bench.maps_peers import DIRECTIONS, RANGE, horizons, sun_hours
from bench.report import Table, figure, percent
from bench.workbench import Terrain, Workbench
from devkit.grid import Array, decode_raster, grid_of, placed_on
from devkit.session import Session


def fetch_map(session: Session, terrain: Terrain, call: str) -> Array:
    """A map's cells on the terrain's grid, with NaN for NODATA."""
    cells: Array = np.full(terrain.grid.cells.shape, np.nan)
    for wkb, in session.rows(f"SELECT ST_AsBinary({call})"):
        tile = decode_raster(wkb)
        tile = replace(tile, cells=tile.elevations(), nodata=None)
        cells = np.fmax(cells, placed_on(terrain.grid, tile, np.nan))
    return cells


def in_degrees(bench: Workbench) -> Terrain:
    """The mountain on cells of 3 seconds of arc, as SRTM has them."""
    warped = gdal.Warp("", str(published(bench, "mountain").file), format="MEM", dstSRS="EPSG:4326",
                       xRes=1 / 1200, yRes=1 / 1200)
    return bench.store("mountain_degrees", grid_of(warped))


def sampled_index(session: Session, terrain: Terrain, options: str) -> Array:
    cells = sample_cells(terrain)
    points = ", ".join("{} {}".format(*terrain.grid.position(*cell)) for cell in cells)
    area = f"ST_Buffer('MULTIPOINT({points})'::geometry, {terrain.grid.transform[1] / 4}, 1)"
    index = fetch_map(session, terrain,
                      f"ST_VisibilityIndex('{terrain.table}', {options}, area => {area})")
    return np.array([index[row, column] for column, row in cells])


def index_error(bench: Workbench) -> None:
    table = Table(
        f"ST_VisibilityIndex against exact viewsheds from {SAMPLE} cells at random. Targets for 128"
        " directions: a median under 1.5%, a 95th percentile under 5% and a bias under 1%.",
        "terrain", "range", "directions", "median error", "95th percentile", "bias")
    for name, terrain, ranges in (
            ("mountain", published(bench, "mountain"), (1000, 5000, 20_000)),
            ("lidar", published(bench, "lidar"), (500, 5000)),
            ("mountain in degrees", in_degrees(bench), (5000, 20_000))):
        with bench.session() as session:
            for distance in ranges:
                exact = sampled_index(session, terrain, f"{distance}, exact => true")
                for directions in (32, 128, 512) if distance == 5000 else (128,):
                    errors = sampled_index(session, terrain,
                                           f"{distance}, directions => {directions}") / exact - 1
                    table.row(name, f"{distance:,} m", directions,
                              *(percent(error, 1) for error in (
                                  *np.percentile(abs(errors), [50, 95]), errors.mean())))


def maps_accuracy(bench: Workbench) -> None:
    index_error(bench)
    terrain = published(bench, "mountain")
    table = Table("Ours less GRASS's, over all cells of the mountain that both have.",
                  "map", "median size", "95th percentile", "mean")

    def compare(name: str, ours: Array, theirs: Array) -> None:
        difference = (ours - theirs)[np.isfinite(ours - theirs)]
        table.row(name, *map(figure, (*np.percentile(abs(difference), [50, 95]),
                                      difference.mean())))

    angles = [grid.elevations() for grid in horizons(terrain).maps]
    with bench.session() as session:
        for number in 0, 1, 2:
            azimuth = 90 - number * 360 / DIRECTIONS
            call = f"ST_HorizonAngle('{terrain.table}', {azimuth}, {RANGE}, refraction => 0)"
            ours = fetch_map(session, terrain, call)
            compare(f"horizon towards {azimuth:g}, in degrees", np.maximum(ours, 0),
                    np.maximum(angles[number], 0))
        compare("sky view, from its horizons",
                fetch_map(session, terrain, calls(terrain.table)["sky"]),
                1 - np.sin(np.radians(np.maximum(angles, 0))).mean(axis=0))
        compare("hours of sun", fetch_map(session, terrain, calls(terrain.table)["sun"]),
                sun_hours(terrain).maps[0].elevations())
