"""GRASS's r.horizon and r.sun. They take long, so each is run once for all sections."""

import tempfile
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from bench.peers import RAM_DISK
from bench.workbench import Terrain
from devkit.commands import clean_environment, run
from devkit.grid import Grid, read_grid

DIRECTIONS = 16
RANGE = 10_000
DAY = date(2025, 12, 21)
STEP_MINUTES = 15


@dataclass(frozen=True)
class GrassRun:
    maps: list[Grid]  # in the order of their names
    seconds: float


_runs: dict[tuple[str, ...], GrassRun] = {}


def _run_module(terrain: Terrain, *module: str) -> GrassRun:
    """Times the module alone, and reads back the maps whose names start with "out"."""
    key = (terrain.table, *module)
    if key not in _runs:
        with tempfile.TemporaryDirectory(dir=RAM_DISK) as name:
            folder = Path(name)
            environment = clean_environment() | {"HOME": name}

            def grass(*command: str | Path) -> str:
                return run("grass", folder / "location" / "PERMANENT", "--exec", *command,
                           env=environment)

            run("grass", "-c", terrain.file, "-e", folder / "location", env=environment)
            grass("r.in.gdal", f"input={terrain.file}", "output=dem")
            grass("time", "--format=%e", f"--output={folder / 'time'}", *module, "elevation=dem")
            maps = []
            for output in sorted(grass("g.list", "raster", "pattern=out*").split()):
                grass("r.out.gdal", "-c", f"input={output}", f"output={folder / output}.tif")
                maps.append(read_grid(folder / f"{output}.tif"))
            _runs[key] = GrassRun(maps, float((folder / "time").read_text()))
    return _runs[key]


def horizons(terrain: Terrain) -> GrassRun:
    """In degrees. The directions go anticlockwise from east."""
    return _run_module(terrain, "r.horizon", "-d", f"step={360 / DIRECTIONS}",
                       f"maxdistance={RANGE}", "output=out")


def sun_hours(terrain: Terrain) -> GrassRun:
    return _run_module(terrain, "r.sun", f"day={DAY.timetuple().tm_yday}",
                       f"step={STEP_MINUTES / 60}", "nprocs=2", "insol_time=out")
