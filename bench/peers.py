"""gdal_viewshed and GRASS's r.viewshed, with the extension's default curvature and refraction."""

import os
import tempfile
from dataclasses import dataclass
from pathlib import Path

from bench.workbench import Scene
from devkit.commands import clean_environment, run
from devkit.grid import Grid, read_grid

REFRACTION = 1 / 7
RAM_DISK = "/dev/shm" if os.path.isdir("/dev/shm") else None

# More than r.viewshed needs to work in memory on the terrains that it is given.
GRASS_MEGABYTES = 8000


@dataclass(frozen=True)
class PeerRun:
    result: Grid
    seconds: float
    peak_memory: int


def gdal_command(scene: Scene, output: Path, *options: str) -> list[str]:
    limit = ["-md", str(scene.max_distance)] if scene.max_distance else []
    return ["gdal_viewshed", "-q", "-ox", str(scene.x), "-oy", str(scene.y),
            "-oz", str(scene.height), "-cc", str(1 - REFRACTION), "-vv", "1", *limit, *options,
            str(scene.terrain.file), str(output)]


def gdal_viewshed(scene: Scene) -> None:
    """Only runs it, to be timed."""
    with tempfile.TemporaryDirectory(dir=RAM_DISK) as folder:
        run(*gdal_command(scene, Path(folder, "out.tif")))


def run_gdal(scene: Scene, *options: str) -> PeerRun:
    with tempfile.TemporaryDirectory(dir=RAM_DISK) as name:
        folder = Path(name)
        run(*_metered(folder), *gdal_command(scene, folder / "out.tif", *options))
        return _collect(folder)


def run_grass(scene: Scene, *flags: str) -> PeerRun:
    """Times r.viewshed alone, without GRASS's start-up, import and export."""
    with tempfile.TemporaryDirectory(dir=RAM_DISK) as name:
        folder = Path(name)
        environment = clean_environment() | {"HOME": name}

        def grass(*command: str | Path) -> None:
            run("grass", folder / "location" / "PERMANENT", "--exec", *command, env=environment)

        run("grass", "-c", scene.terrain.file, "-e", folder / "location", env=environment)
        grass("r.in.gdal", f"input={scene.terrain.file}", "output=dem")
        grass(*_metered(folder), "r.viewshed", "-c", "-r", *flags, "input=dem", "output=seen",
              f"coordinates={scene.x},{scene.y}", f"observer_elevation={scene.height}",
              f"refraction_coeff={REFRACTION}", f"memory={GRASS_MEGABYTES}")
        grass("r.out.gdal", "-c", "input=seen", f"output={folder / 'out.tif'}")
        return _collect(folder)


def _metered(folder: Path) -> list[str]:
    return ["time", "--format=%e %M", f"--output={folder / 'usage'}"]


def _collect(folder: Path) -> PeerRun:
    seconds, kilobytes = (folder / "usage").read_text().split()
    return PeerRun(read_grid(folder / "out.tif"), float(seconds), int(kilobytes) * 1024)
