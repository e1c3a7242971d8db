"""gdal_viewshed and GRASS's r.viewshed, with the extension's default curvature and refraction."""

import os
import shlex
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from bench.workbench import Scene
from devkit import CHECKOUT, Failure
from devkit.commands import clean_environment, run
from devkit.grid import Grid, read_grid

REFRACTION = 1 / 7
RAM_DISK = "/dev/shm" if os.path.isdir("/dev/shm") else None

# Its GDAL has the rewritten, threaded gdal_viewshed.
NEWER_DEBIAN = "trixie"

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


class Gdal:
    """One version, behind a shell that stays open, so that entering its system is not timed."""

    def __init__(self, shell: "subprocess.Popen[str]", folder: Path) -> None:
        self._shell = shell
        self._output = folder / "out.tif"
        self.name = self._run("gdalinfo", "--version").split(",")[0]

    def compute(self, scene: Scene) -> None:
        """Only runs gdal_viewshed, to be timed."""
        self._run(*gdal_command(scene, self._output))
        self._output.unlink()

    def viewshed(self, scene: Scene) -> Grid:
        self._run(*gdal_command(scene, self._output))
        result = read_grid(self._output)
        self._output.unlink()
        return result

    def _run(self, *command: str) -> str:
        assert self._shell.stdin and self._shell.stdout
        print(f"{shlex.join(command)} </dev/null 2>&1; echo status $?", file=self._shell.stdin,
              flush=True)
        output = ""
        for line in self._shell.stdout:
            if line == "status 0\n":
                return output
            output += line
            if line.startswith("status "):
                break
        raise Failure(f"{command[0]} failed:\n{output}")


@contextmanager
def gdals(inputs: Path) -> Iterator[list[Gdal]]:
    """This system's GDAL, and that of a newer Debian if it can be had. Both read from "inputs"."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(dir=RAM_DISK)))

        def start(*prefix: str | Path) -> Gdal:
            return Gdal(stack.enter_context(subprocess.Popen(
                [*prefix, "sh"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True,
                env=clean_environment())), folder)

        versions = [start()]
        in_debian: list[str | Path] = [CHECKOUT / "scripts" / "in-debian", "--share", inputs,
                                       "--share", folder, NEWER_DEBIAN]
        try:
            run(*in_debian, CHECKOUT / "scripts" / "setup", "test")
        except Failure as failure:
            print(f"\nThe GDAL of Debian {NEWER_DEBIAN} is left out: {failure}")
        else:
            versions.append(start(*in_debian))
        yield versions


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
