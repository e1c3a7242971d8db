"""Warnings of what a DEM stores. Each cure is carried out as its hint gives it."""

import re
from dataclasses import replace

import numpy as np
import pytest
from osgeo import gdal

from calls import Sql, digest, points
from terrains import hills
from watching import reported, use_workers

TILED = ("-t", "64x64", "-I", "-C")

LOW = {"observer": points((62, 20)), "observer_height": 2}


def said(session, dem, **options):
    """The result's digest, and the warnings."""
    value = session.value(digest(dem, **{**LOW, **options}))
    return value, session.take_notices()


def terrain_in(hint):
    return Sql(re.search(r"ST_Terrain\(.*?\)", hint)[0])


def walled(width, height, pixel_type):
    """Ridges hide the far corner from LOW, so that the summary skips it."""
    grid = hills(width, height, pixel_type)
    grid.cells[70:74, :90] += 800
    grid.cells[:70, 86:90] += 800
    return grid


def with_hole(pixel_type, value, declared=False):
    grid = walled(600, 560, pixel_type)
    grid.cells[530:535, 570:590] = value
    return replace(grid, nodata=value if declared else None)


@pytest.mark.parametrize("pixel_type, value", [
    ("i2", -32768), ("i2", 0), ("i2", 9999), ("f8", -500.1), ("f4", -3.402823e38)])
@pytest.mark.long
def test_undeclared_nodata_in_a_hidden_tile(caller, load, tmp_path, pixel_type, value):
    load(with_hole(pixel_type, value, True).write(tmp_path / "clean.tif"), "clean", *TILED)
    load(with_hole(pixel_type, value).write(tmp_path / "dem.tif"), "dem", *TILED)
    wanted, nothing = said(caller, "clean")
    _, [warning] = said(caller, "dem")
    assert nothing == [] and "undeclared NODATA" in warning

    caller.execute("SELECT AddViewshedSummary('dem')")
    use_workers(caller)
    assert said(caller, "dem")[1] == [warning]
    assert said(caller, terrain_in(warning)) == (wanted, [])
    caller.execute(re.search("SELECT Drop.*;", warning)[0])
    caller.take_notices()
    assert said(caller, "dem") == (wanted, [])


def test_clean_terrain_costs_no_tile_and_a_suspicion_few(caller, load, tmp_path):
    skipped = []
    for name, grid in {"clean": walled(600, 560, "i2"), "dem": with_hole("i2", -999)}.items():
        load(grid.write(tmp_path / f"{name}.tif"), name, "-t", "256x256")
        caller.execute(f"SELECT AddViewshedSummary('{name}')")
        skipped.append(reported(caller, digest(name, "points", **LOW))[1].tiles_skipped)
    assert skipped[1] == skipped[0] - 1 > 0


@pytest.mark.parametrize("value, side, level", [(-500, 1, False), (-99, 1, False), (9999, 1, True),
                                                (-1000, 3, True)])
def test_few_cells_or_level_ground(caller, load, tmp_path, value, side, level):
    grid = hills(100, 100)
    grid.cells[:] = 10 if level else grid.cells
    grid.cells[50:50 + side, 50:50 + side] = value
    load(grid.write(tmp_path / "dem.tif"), "dem")
    _, [warning] = said(caller, "dem")
    assert f"{value}, which looks like undeclared NODATA" in warning


def test_a_warning_comes_once_a_statement(caller, load, tmp_path):
    load(with_hole("i2", -999).write(tmp_path / "dem.tif"), "dem")
    for _ in range(2):
        caller.execute(f"SELECT count(ST_Viewshed('dem', '{LOW['observer']}', height))"
                       " FROM generate_series(1, 3) AS height")
        assert len(caller.take_notices()) == 1


def test_a_declared_value_is_never_overwritten_by_the_cure(caller, load, tmp_path):
    grid = replace(with_hole("i2", -999), nodata=-1)
    load(grid.write(tmp_path / "dem.tif"), "dem", *TILED)
    _, [warning] = said(caller, "dem")
    assert "UPDATE" not in warning
    assert said(caller, terrain_in(warning))[1] == []


def test_the_cure_for_a_raster_value(caller, load, tmp_path):
    load(with_hole("i2", -999).write(tmp_path / "dem.tif"), "dem")
    _, [warning] = said(caller, Sql("(SELECT rast FROM dem)"))
    cured = re.search(r"ST_SetBandNoDataValue\(.*?\)", warning)[0]
    assert said(caller, Sql(f"(SELECT {cured} FROM dem)")) == said(caller, terrain_in(
        "ST_Terrain('dem', nodata => -999)"))


@pytest.mark.parametrize("width, height", [(100, 100), (100, 512), (600, 560), (762, 762)])
def test_padding(caller, load, tmp_path, width, height):
    """The terrain is so low that 0 does not stand out."""
    grid = walled(width, height, "f4")
    file = replace(grid, cells=grid.cells / 4 - 15).write(tmp_path / "dem.tif")
    load(file, "clean")
    load(file, "dem", "-t", "256x256", "-I", "-C", "-P")
    _, [warning] = said(caller, "dem")
    assert "padded" in warning
    caller.execute("SELECT AddViewshedSummary('dem')")
    assert said(caller, "dem", output="points")[1] == [warning]
    wanted = said(caller, "clean", output="points")
    assert said(caller, terrain_in(warning), output="points") == wanted and wanted[1] == []


def test_scaled_integers(caller, load, tmp_path):
    grid = hills(600, 560, "i4")
    load(replace(grid, cells=grid.cells * 100).write(tmp_path / "dem.tif"), "dem", *TILED)
    _, [warning] = said(caller, "dem")
    assert "Earth does not have" in warning and "z_factor" in warning
    assert said(caller, "dem", z_factor=0.01) == said(caller, "hills")


def test_rgb_coded_terrain(caller, load, tmp_path):
    grid = hills(80, 60, "i4")
    load(grid.write(tmp_path / "clean.tif"), "clean")
    file = gdal.Translate(str(tmp_path / "dem.tif"), str(tmp_path / "clean.tif"),
                          bandList=[1, 1, 1], outputType=gdal.GDT_Byte)
    for band, shift in enumerate((16, 8, 0), 1):
        file.GetRasterBand(band).WriteArray(((grid.cells + 10_000) * 10 >> shift).astype(np.uint8))
    del file
    load(tmp_path / "dem.tif", "dem")
    caller.execute("SELECT AddViewshedSummary('dem')")
    _, [warning] = said(caller, "dem")
    assert "RGB" in warning
    decoding = re.search(r"ST_Map.*\)", warning)[0]
    caller.execute(f"CREATE TABLE decoded AS SELECT {decoding} FROM dem")
    assert said(caller, "decoded") == said(caller, "clean")


@pytest.mark.parametrize("name, rows, columns, elevation, ground", [
    ("a wall on a plain at 0", np.s_[:], np.s_[30], 300, 0),
    ("a straight shore", np.s_[:], np.s_[:70], 2, 0),
    ("a tower on hills", np.s_[40:44], np.s_[40:44], 1600, None),
    ("a pit in a plain", np.s_[40:50], np.s_[40:50], -200, 2)])
def test_made_up_terrain_is_no_oddity(caller, load, tmp_path, name, rows, columns, elevation,
                                      ground):
    grid = hills(128, 128)
    if ground is not None:
        grid.cells[:] = ground
    grid.cells[rows, columns] = elevation
    load(grid.write(tmp_path / "dem.tif"), "dem", *TILED)
    assert said(caller, "dem")[1] == [], name
