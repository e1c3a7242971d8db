"""Computes one viewshed in a throwaway cluster and writes it as a GeoTIFF and as a picture."""

import argparse
import sys
from pathlib import Path

import numpy as np
import psycopg2

from devkit import Failure, demo_dem, ground, picture
from devkit.cluster import Cluster
from devkit.grid import Grid, open_raster, read_grid

OBSERVER_HEIGHT = 30

# On a larger DEM the range is limited, so that the result stays one modest raster.
WINDOW_CELLS = 8192


def viewshed_call(dem: Path, observer: tuple[float, float], srid: int) -> str:
    x, y = observer
    arguments = f"'dem', ST_Point({x:.12g}, {y:.12g}, {srid}), observer_height => {OBSERVER_HEIGHT}"
    dataset = open_raster(dem)
    shape = (dataset.RasterYSize, dataset.RasterXSize)
    if max(shape) > WINDOW_CELLS:
        frame = Grid(np.broadcast_to(0, shape), dataset.GetGeoTransform(), dataset.GetProjection())
        arguments += f", max_distance => {min(ground.cell_size(frame)) * WINDOW_CELLS / 2:.0f}"
    return f"ST_Viewshed({arguments})"


def compute(dem: Path, observer: tuple[float, float]) -> bytes:
    """The viewshed as a GeoTIFF."""
    print("Building the extension and starting a throwaway cluster.")
    with Cluster({"postgis.gdal_enabled_drivers": "GTiff"}) as cluster:
        print(f"Loading {dem} into the table \"dem\" with raster2pgsql.")
        call = viewshed_call(dem, observer, demo_dem.load_any_dem(cluster, dem, "dem"))
        query = f"SELECT ST_AsTIFF(\n    {call},\n    'DEFLATE')"
        print(f"\n{query};\n")
        with cluster.connect() as session:
            geotiff = bytes(session.value(query))
            print("".join(session.take_notices()), end="")
            return geotiff


def square_kilometres(square_metres: float) -> str:
    kilometres = square_metres / 1e6
    return f"{kilometres:,.1f} km²" if kilometres >= 10 else f"{kilometres:.3g} km²"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dem", type=Path, help="any raster that GDAL reads; a sample by default")
    parser.add_argument("--output", type=Path, default=Path("build/demo"), metavar="DIRECTORY")
    arguments = parser.parse_args()
    arguments.output.mkdir(parents=True, exist_ok=True)
    geotiff, png = arguments.output / "viewshed.tif", arguments.output / "viewshed.png"

    if arguments.dem:
        dem, credit = arguments.dem, arguments.dem.name
    else:
        dem = demo_dem.sample_dem().write(arguments.output / "jacksboro.tif")
        credit = demo_dem.SAMPLE_CREDIT
    print(f"DEM: {credit}.")
    observer = demo_dem.lookout(dem)
    geotiff.write_bytes(compute(dem, observer))

    viewshed = read_grid(geotiff)
    visible = viewshed.cells == 1
    area = square_kilometres(ground.area(viewshed, visible))
    print(f"Visible area: {area}, {visible.sum():,} of {viewshed.valid().sum():,} cells.")
    caption = f"{area} visible from {OBSERVER_HEIGHT} m above the red dot"
    picture.draw(dem, viewshed, observer, caption, credit).save(png)
    print(f"Wrote {geotiff} and {png}.")


if __name__ == "__main__":
    try:
        main()
    except (Failure, psycopg2.Error) as failure:
        sys.exit(str(failure))
