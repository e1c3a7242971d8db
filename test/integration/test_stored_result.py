"""examples/stored_result.sql, opened through GDAL's PostGISRaster driver."""

import numpy as np
import pytest

from devkit import CHECKOUT, ground
from devkit.cluster import DATABASE, SUPERUSER
from devkit.commands import run
from devkit.grid import fetch_grid, read_grid
from devkit.installation import pg_program
from scenery import UTM, assert_same_raster, hills, point

DEM = hills()
LOWEST_FLOAT = np.finfo(np.float32).min


@pytest.mark.parametrize("cell", [(30, 270), (190, 150)])
@pytest.mark.parametrize("output, pixel_type, nodata", [
    ("visible", np.uint8, 255), ("height", np.float32, LOWEST_FLOAT),
    ("elevation", np.float32, LOWEST_FLOAT), ("pitch", np.float32, LOWEST_FLOAT)])
def test_gdal_reads_a_stored_result(served, owner, tmp_path, cell, output, pixel_type, nodata):
    table = f"{output}_{cell[0]}"
    x, y = DEM.position(*cell)
    source = f"host={served.directory} port={served.port} dbname={DATABASE} user={SUPERUSER}"
    run(pg_program("psql"), "-Xq", "-v", "ON_ERROR_STOP=1", f"--set=table={table}",
        f"--set=observer=SRID={UTM};POINT({x} {y})", f"--set=output={output}",
        "-f", CHECKOUT / "examples/stored_result.sql", source)
    run("gdal_translate", f"PG:{source} table={table} mode=2", tmp_path / "copy.tif")
    opened = read_grid(tmp_path / "copy.tif")

    whole = fetch_grid(owner, f"ST_Viewshed('dem', {point(DEM, *cell)}, 30, 0, 5000, output => %s)",
                       [output])
    assert owner.value(f"SELECT count(*) FROM {table}") > 1 and not whole.valid().all()
    assert (opened.cells.dtype, opened.nodata) == (pixel_type, nodata)
    assert ground.spatial_reference(opened.crs).GetAuthorityCode(None) == str(UTM)

    # Tiles that are all NODATA are not stored, so the extent may be smaller.
    part = whole.cut(*whole.cell_at(*opened.position(0, 0)), *opened.cells.shape[::-1])
    assert part.valid().sum() == whole.valid().sum()
    assert_same_raster(opened, part)
