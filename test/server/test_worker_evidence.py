"""A fault in a DEM gets its warning whichever process happens to read it."""

import pytest

from calls import digest, points
from terrains import hills
from watching import use_workers

# The leader reads the page under every observer. The next page down is in the range of that
# observer alone, so only the process that sweeps it reads what lies there.
OBSERVERS = [(128 + 256 * page, 250) for page in range(8)]


def hole(cells, column):
    cells[260:264, column:column + 4] = -999


def padding(cells, column):
    cells[256:, column + 20:column + 128] = 0


@pytest.mark.parametrize("spoil, words", [(hole, "undeclared NODATA"), (padding, "padded")])
def test_a_fault_near_any_one_observer(caller, load, tmp_path, spoil, words):
    use_workers(caller)
    caller.set("viewshed.progress", "on")
    for number in (0, 3, 5, 7):
        grid = hills(8 * 256, 2 * 256)
        spoil(grid.cells, OBSERVERS[number][0])
        table = f"dem{number}"
        load(grid.write(tmp_path / f"{table}.tif"), table, "-t", "256x256")
        caller.value(digest(table, "points", points(*OBSERVERS), max_distance=1500))
        messages = caller.take_notices()
        [warning] = [message for message in messages if message.startswith("WARNING")]
        assert words in warning and "Parallel workers: 2" in messages[-1]
