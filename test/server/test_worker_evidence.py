"""A fault in a DEM gets its warning whichever process happens to read it."""

from dataclasses import replace

import pytest

from calls import digest, points
from terrains import hills
from watching import use_workers

# Each observer's range lies within one page, which no other process has a reason to read.
OBSERVERS = [(128 + 256 * column, 128 + 256 * row) for row in range(2) for column in range(6)]


def hole(cells, column, row):
    cells[row + 10:row + 14, column + 10:column + 14] = -999


def padding(cells, column, row):
    cells[row - 128:row + 128, column + 20:column + 128] = 0


@pytest.mark.parametrize("spoil, words", [(hole, "undeclared NODATA"), (padding, "padded")])
def test_a_fault_near_any_one_observer(caller, load, tmp_path, spoil, words):
    use_workers(caller)
    caller.set("viewshed.progress", "on")
    for number in (0, 4, 8, 11):
        grid = hills(6 * 256, 2 * 256)
        cells = grid.cells.copy()
        spoil(cells, *OBSERVERS[number])
        table = f"dem{number}"
        load(replace(grid, cells=cells).write(tmp_path / f"{table}.tif"), table, "-t", "256x256")
        caller.value(digest(table, "points", points(*OBSERVERS), max_distance=1500))
        messages = caller.take_notices()
        [warning] = [message for message in messages if message.startswith("WARNING")]
        assert words in warning and "Parallel workers: 2" in messages[-1]
