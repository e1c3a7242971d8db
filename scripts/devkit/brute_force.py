"""The brute-force reference of test/c, run on a grid."""

import functools
import os
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from devkit import CHECKOUT
from devkit.commands import run
from devkit.grid import Array, Grid

NODATA = 255


@functools.cache
def _program() -> Path:
    run("make", "-C", CHECKOUT / "test" / "c", "brute_force")
    return CHECKOUT / "build" / "brute_force"


def viewshed(dem: Grid, observer: tuple[int, int], *, height: float = 1.75,
             model: str = "gridlines", curvature: bool = True, only: Array | None = None) -> Array:
    """1 for visible, 0 for hidden, and NODATA for voids and for cells outside the mask "only".

    The observer is a column and a row, and the grid a plane measured in metres.
    """
    rows, columns = np.nonzero(dem.valid() if only is None else only)
    answers: Array = np.full(dem.cells.shape, NODATA, np.uint8)
    command = [
        str(_program()), "--size={1},{0}".format(*dem.cells.shape),
        "--observer={},{}".format(*observer), f"--observer-height={height}", f"--model={model}",
        f"--cell-size={abs(dem.transform[1])},{abs(dem.transform[5])}",
        *([] if curvature else ["--no-curvature"]),
    ]
    shares = os.cpu_count() or 1
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(shares) as pool:
        dem.elevations().tofile(Path(scratch, "grid"))

        def answer(share: int) -> None:
            y, x = rows[share::shares], columns[share::shares]
            samples = "".join(map("{} {}\n".format, x.tolist(), y.tolist()))
            Path(scratch, f"samples{share}").write_text(samples)
            run(*command, f"--samples=samples{share}", "grid", f"answers{share}", cwd=scratch)
            answers[y, x] = np.fromfile(Path(scratch, f"answers{share}"), np.uint8)

        list(pool.map(answer, range(shares)))
    return answers
