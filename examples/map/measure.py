"""Times the map in headless Chromium, from moving an observer until the result is painted."""

import argparse
import random
import statistics
import sys
from pathlib import Path

from devkit import Failure
from visitor import Visitor, serving

# Observers are put within this many pixels of the map's centre.
SPREAD = 150


def measure(visitor: Visitor, moves: int) -> dict[str, list[float]]:
    """Milliseconds for each move that had a viewshed. A drag counts from letting go."""
    times: dict[str, list[float]] = {"click": [], "drag": []}
    chance = random.Random(1)
    for _ in range(moves):
        right, down, to_right, to_down = (chance.randint(-SPREAD, SPREAD) for _ in range(4))
        for kind, series in times.items():
            elapsed = (visitor.click(right, down) if kind == "click"
                       else visitor.drag(visitor.pin(1), to_right - right, to_down - down))
            if visitor.element("answer").text:
                series.append(elapsed)
    if not all(times.values()):
        raise Failure(f"no move had a viewshed. {visitor.element('problem').text}")
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dem", type=Path, help="a sample by default")
    parser.add_argument("--range", type=float, default=10, metavar="KM")
    parser.add_argument("--height", type=float, default=30, metavar="METRES")
    parser.add_argument("--observers", type=int, default=1, help="the first is the one that moves")
    parser.add_argument("--moves", type=int, default=20, help="of each kind")
    arguments = parser.parse_args()

    with serving(arguments.dem) as served, Visitor() as visitor:
        visitor.open(served.address)
        visitor.enter("height", f"{arguments.height:g}")
        visitor.enter("range", f"{arguments.range * 1000:g}")
        for number in range(1, arguments.observers):
            visitor.press("add")
            visitor.click((SPREAD + 30) * (-1) ** number, 40 * number - SPREAD)
        visitor.pin(1).click()
        times = measure(visitor, arguments.moves)

    print("| | moves | first | median | slowest |\n|---|---|---|---|---|")
    for name, series in times.items():
        figures = series[0], statistics.median(series), max(series)
        print(f"| {name} | {len(series)} |", *(f"{figure:.0f} ms |" for figure in figures))


if __name__ == "__main__":
    try:
        main()
    except Failure as failure:
        sys.exit(str(failure))
