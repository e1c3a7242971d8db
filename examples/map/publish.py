"""Puts a DEM into a cluster, and describes it to MapServer and to the page."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal

from devkit import demo_dem, ground
from devkit.cluster import DATABASE, RASTER2PGSQL_OPTIONS, Cluster
from devkit.grid import Grid, grid_of, open_raster
from devkit.hillshade import hillshade
from devkit.session import Session

HERE = Path(__file__).resolve().parent

# The hillshade's longer side: a small DEM is smoothed up to the first, a large one reduced.
RELIEF_CELLS = (1600, 4096)

# On a DEM with more cells than this square, the range is capped so that a window has no more.
WINDOW_CELLS = 4096

MOST_OBSERVERS = 8

EARTH_RADIUS = 6_378_137
EARTH_SRID = 4326
OTHER_GLOBE_SRID = demo_dem.CUSTOM_SRID + 1
WEB_CRS = ("EPSG:3857", "EPSG:4326")


@dataclass(frozen=True)
class Publication:
    """The page draws in the DEM's own coordinates, so that any CRS will do, or none."""

    credit: str
    srid: int
    crs: str  # what WMS requests call those coordinates
    offered_crs: list[str]
    extent: tuple[float, float, float, float]
    metres_per_unit: tuple[float, float]  # along x and y, in the middle of the DEM
    cell_size: tuple[float, float]  # metres along a row and a column, in the middle of the DEM
    decimals: int  # enough for a coordinate to be within a small part of a cell
    lookout: tuple[float, float]
    true_north: float  # degrees clockwise from the top of the map to true north, at the lookout
    planet: str | None  # "Earth" or "other"; None in SRID 0
    utc_offset: int | None  # the hours that go with the lookout's longitude, on Earth
    highest_observer: float
    longest_range: float
    most_observers: int = MOST_OBSERVERS

    def mapfile(self, name: str) -> str:
        return (HERE / name).read_text().format(
            database=DATABASE, srid=self.srid, crs=self.crs.lower(),
            offered_crs=" ".join(self.offered_crs), extent=" ".join(map(repr, self.extent)))


def georeferenced(dem: Path, scratch: Path) -> Path:
    """A file that has no coordinates at all gets cells of one metre, with its first row on top."""
    dataset = open_raster(dem)
    if dataset.GetGeoTransform() != (0, 1, 0, 0, 0, 1):
        return dem
    placed = scratch / "placed.vrt"
    gdal.Translate(str(placed), dataset,
                   outputBounds=[0, dataset.RasterYSize, dataset.RasterXSize, 0])
    return placed


def frame_of(dem: Path) -> Grid:
    """The DEM's grid, without reading its cells."""
    dataset = open_raster(dem)
    return Grid(np.broadcast_to(0, (dataset.RasterYSize, dataset.RasterXSize)),
                dataset.GetGeoTransform(), dataset.GetProjection())


def publish(cluster: Cluster, dem: Path, credit: str, scratch: Path) -> Publication:
    dataset = open_raster(dem)
    reference = ground.spatial_reference(dataset.GetProjection())
    frame, lookout = frame_of(dem), demo_dem.lookout(dem)
    _prefer_lz4(cluster)
    srid = demo_dem.load_any_dem(cluster, dem, "dem")
    for script in ("schema.sql", "vector_tiles.sql"):
        cluster.client("psql", "-Xq", "-v", "ON_ERROR_STOP=1", "-f", HERE / script)

    relief = hillshade(_north_up(dataset))
    cluster.load_dem(relief.write(scratch / "hillshade.tif"), "map.hillshade",
                     ("-s", str(srid), *RASTER2PGSQL_OPTIONS))
    with cluster.connect() as session:
        # As in stored_result.sql, a key can make GDAL read the tiles as NODATA.
        session.execute("ALTER TABLE map.hillshade DROP CONSTRAINT hillshade_pkey")
        session.execute("GRANT SELECT ON map.hillshade TO map_reader")
        session.execute("SELECT AddViewshedSummary('dem'); ANALYZE dem")
        globe = _globe(session, reference)
        session.execute("UPDATE map.settings SET globe_srid = %s", [globe])
        planet = {None: None, EARTH_SRID: "Earth"}.get(globe, "other")
        utc_offset = _utc_offset(session, lookout, srid) if planet == "Earth" else None
        northward = _northward(session, lookout, srid, globe) if globe else (0, 1)
        _cap_range(session, dataset, relief)
        [limits] = session.rows("SELECT highest_observer, longest_range FROM map.settings")

    rows, columns = relief.cells.shape
    west, step_x, _, north, _, step_y = relief.transform
    metres_x, metres_y = ground.cell_size(relief)
    offered = _offered_crs(reference)
    metres_per_unit = metres_x / step_x, metres_y / -step_y
    cell_size = ground.cell_size(frame)
    decimals = max(0, math.ceil(math.log10(20 * max(metres_per_unit) / min(cell_size))))
    true_north = math.degrees(math.atan2(*np.multiply(northward, metres_per_unit)))
    return Publication(
        credit, srid, offered[0], offered,
        (west, north + rows * step_y, west + columns * step_x, north),
        metres_per_unit, cell_size, decimals, lookout, true_north, planet, utc_offset, *limits)


def _prefer_lz4(cluster: Cluster) -> None:
    """Every click decompresses its tiles anew, which the default method does slowly."""
    with cluster.connect() as session:
        if session.value("SELECT 'lz4' = ANY (enumvals) FROM pg_settings"
                         " WHERE name = 'default_toast_compression'"):
            session.execute(f"ALTER DATABASE {DATABASE} SET default_toast_compression = lz4")


def _north_up(dataset: Any) -> Grid:
    """GDAL's PostGISRaster driver, through which MapServer reads, takes no rotated tiles."""
    band = gdal.Translate("", dataset, format="VRT", bandList=[1])
    upright = gdal.Warp("", band, format="VRT")
    longer = max(upright.RasterXSize, upright.RasterYSize)
    zoom = min(max(longer, RELIEF_CELLS[0]), RELIEF_CELLS[1]) / longer
    return grid_of(gdal.Warp(
        "", band, format="MEM", outputType=gdal.GDT_Float32, dstNodata=float("nan"),
        width=max(1, round(upright.RasterXSize * zoom)),
        height=max(1, round(upright.RasterYSize * zoom)),
        resampleAlg="cubic" if zoom > 1 else "average"))


def _cap_range(session: Session, dataset: Any, relief: Grid) -> None:
    cells = dataset.RasterXSize * dataset.RasterYSize
    if cells > WINDOW_CELLS**2:
        cell = (ground.area(relief, relief.cells >= 0) / cells) ** 0.5
        session.execute("UPDATE map.settings SET longest_range = least(longest_range, %s)",
                        [max(1, round(cell * WINDOW_CELLS / 2))])


def _globe(session: Session, reference: Any) -> int | None:
    """The SRID of longitude and latitude on the DEM's planet."""
    if reference is None:
        return None
    if abs(reference.GetSemiMajor() / EARTH_RADIUS - 1) < 0.01:
        return EARTH_SRID
    globe = reference.CloneGeogCS()
    session.execute("INSERT INTO spatial_ref_sys (srid, srtext, proj4text) VALUES (%s, %s, %s)",
                    [OTHER_GLOBE_SRID, globe.ExportToWkt(), globe.ExportToProj4()])
    return OTHER_GLOBE_SRID


def _utc_offset(session: Session, place: tuple[float, float], srid: int) -> int:
    longitude: float = session.value("SELECT ST_X(ST_Transform(ST_Point(%s, %s, %s), %s))",
                                     [*place, srid, EARTH_SRID])
    return round(math.remainder(longitude, 360) / 15)


def _northward(session: Session, place: tuple[float, float], srid: int,
               globe: int) -> tuple[float, ...]:
    """A short step to the north, in the DEM's coordinates."""
    [step] = session.rows(
        """SELECT ST_X(here) - ST_X(south), ST_Y(here) - ST_Y(south)
           FROM ST_Transform(ST_Point(%(x)s, %(y)s, %(srid)s), %(globe)s) AS place,
             ST_Transform(place, %(srid)s) AS here,
             ST_Transform(ST_Translate(place, 0, -1e-6), %(srid)s) AS south""",
        {"x": place[0], "y": place[1], "srid": srid, "globe": globe})
    return step


def _offered_crs(reference: Any) -> list[str]:
    """The DEM's own code first."""
    if reference is None or reference.GetAuthorityName(None) != "EPSG":
        # WMS insists on a code. With this stand-in as the only one, nothing is ever reprojected.
        return [WEB_CRS[0]]
    return list(dict.fromkeys([f"EPSG:{reference.GetAuthorityCode(None)}", *WEB_CRS]))
