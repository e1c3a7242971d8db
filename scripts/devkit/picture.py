"""A viewshed drawn over the hillshade of its DEM."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from osgeo import gdal
from PIL import Image, ImageDraw, ImageFont

from devkit import ground
from devkit.demo_dem import matplotlib_data
from devkit.grid import Array, Grid, grid_of, open_raster
from devkit.hillshade import hillshade

LONGER_SIDE = 900
LEAST_WIDTH = 620  # room for the caption
CAPTION_HEIGHT = 52
VISIBLE = (255, 176, 0)
VOID = (190, 210, 230)
MARKER = (214, 24, 40)


def draw(dem: Path, viewshed: Grid, observer: tuple[float, float], caption: str,
         credit: str) -> Image.Image:
    terrain = terrain_under(viewshed, dem, LONGER_SIDE)
    height, width = terrain.cells.shape
    seen = Image.fromarray((viewshed.cells == 1).astype(np.float32))
    cover = np.asarray(seen.resize((width, height), Image.BOX))
    column, row = terrain.cell_at(*observer)
    if terrain.transform[5] > 0:  # stored south up
        terrain = replace(terrain, cells=terrain.cells[::-1])
        cover, row = cover[::-1], height - 1 - row

    picture = Image.new("RGB", (max(width, LEAST_WIDTH), height + CAPTION_HEIGHT), "white")
    picture.paste(Image.fromarray(tinted(hillshade(terrain), cover, VISIBLE)))
    pen = ImageDraw.Draw(picture)
    pen.ellipse((column - 8, row - 8, column + 8, row + 8), MARKER, "white", 3)
    pen.rectangle((10, height + 10, 24, height + 24), VISIBLE)
    pen.text((32, height + 8), caption, "black", font(15))
    pen.text((10, height + 32), credit, "dimgray", font(12))
    return picture


def font(size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(str(matplotlib_data("fonts/ttf/DejaVuSans.ttf")), size)


def terrain_under(viewshed: Grid, dem: Path, longer_side: int) -> Grid:
    """The DEM over the viewshed's extent, resampled to pixels that are square on the ground."""
    dataset = open_raster(dem)
    corner = Grid(np.empty((0, 0)), dataset.GetGeoTransform()).cell_at(*viewshed.position(0, 0))
    rows, columns = viewshed.cells.shape
    extent = np.multiply(ground.cell_size(viewshed), (columns, rows))
    width, height = (max(1, round(side)) for side in extent * longer_side / extent.max())
    return grid_of(gdal.Translate(
        "", dataset, format="MEM", bandList=[1], srcWin=[*corner, columns, rows], width=width,
        height=height, outputType=gdal.GDT_Float32, resampleAlg="bilinear"))


def tinted(shade: Grid, cover: Array, tint: ArrayLike) -> Array:
    """A hillshade in RGB, with one colour or a colour for each cell where cover is 1."""
    light = shade.cells[..., np.newaxis] / 255
    seen = cover[..., np.newaxis]
    colours = (1 - seen) * (20 + 225 * light) + seen * (0.5 + 0.55 * light) * np.asarray(tint)
    colours[~shade.valid()] = VOID
    return np.asarray(colours.clip(0, 255), np.uint8)
