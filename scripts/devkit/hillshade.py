"""Shaded relief."""

from dataclasses import replace

import numpy as np

from devkit import ground
from devkit.grid import Grid

# Towards a sun 45 degrees above the first cell's corner: along columns, along rows, and up.
SUN = (-0.5, -0.5, np.sqrt(0.5))


def hillshade(dem: Grid) -> Grid:
    """Bytes from 1 (dark) to 255 (lit), with NODATA 0 on the voids."""
    width, height = ground.cell_size(dem)
    padded = np.pad(dem.elevations(), 1, mode="edge")
    # Beside a void the slope is unknown, and drawn as level.
    across = np.nan_to_num(padded[1:-1, 2:] - padded[1:-1, :-2]) / (2 * width)
    down = np.nan_to_num(padded[2:, 1:-1] - padded[:-2, 1:-1]) / (2 * height)
    light = (SUN[2] - SUN[0] * across - SUN[1] * down) / np.sqrt(1 + across**2 + down**2)
    shades = np.where(dem.valid(), 1 + 254 * light.clip(0, 1), 0)
    return replace(dem, cells=shades.astype(np.uint8), nodata=0)
