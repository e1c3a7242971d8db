"""Puts a DEM into a cluster, and describes it to MapServer and to the page."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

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

EARTH_RADIUS = 6_378_137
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
    lookout: tuple[float, float]
    highest_observer: float
    longest_range: float

    def mapfile(self) -> str:
        return (HERE / "viewshed.map").read_text().format(
            database=DATABASE, srid=self.srid, crs=self.crs.lower(),
            offered_crs=" ".join(self.offered_crs), extent=" ".join(map(repr, self.extent)))


def publish(cluster: Cluster, dem: Path, credit: str, scratch: Path) -> Publication:
    dataset = open_raster(dem)
    reference = ground.spatial_reference(dataset.GetProjection())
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
        session.execute("UPDATE map.settings SET globe_srid = %s", [_globe(session, reference)])
        _cap_range(session, dataset, relief)
        [limits] = session.rows("SELECT highest_observer, longest_range FROM map.settings")

    rows, columns = relief.cells.shape
    west, step_x, _, north, _, step_y = relief.transform
    metres_x, metres_y = ground.cell_size(relief)
    offered = _offered_crs(reference)
    return Publication(
        credit, srid, offered[0], offered,
        (west, north + rows * step_y, west + columns * step_x, north),
        (metres_x / step_x, metres_y / -step_y), demo_dem.lookout(dem), *limits)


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
        return 4326
    globe = reference.CloneGeogCS()
    session.execute("INSERT INTO spatial_ref_sys (srid, srtext, proj4text) VALUES (%s, %s, %s)",
                    [OTHER_GLOBE_SRID, globe.ExportToWkt(), globe.ExportToProj4()])
    return OTHER_GLOBE_SRID


def _offered_crs(reference: Any) -> list[str]:
    """The DEM's own code first."""
    if reference is None or reference.GetAuthorityName(None) != "EPSG":
        # WMS insists on a code. With this stand-in as the only one, nothing is ever reprojected.
        return [WEB_CRS[0]]
    return list(dict.fromkeys([f"EPSG:{reference.GetAuthorityCode(None)}", *WEB_CRS]))
