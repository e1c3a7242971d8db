"""Times the map in headless Chromium, from a click until the picture and the area are painted."""

import argparse
import random
import statistics
import sys
from pathlib import Path

from devkit import Failure
from visitor import Visitor, serving

# Clicks fall within this many pixels of the map's centre.
SPREAD = 200

LAST_REQUEST_TIME = """
    return performance.getEntriesByType("resource")
        .findLast((entry) => entry.name.includes(`REQUEST=${arguments[0]}&`)).duration"""


def measure(visitor: Visitor, clicks: int) -> dict[str, list[float]]:
    """Milliseconds for each click that had a viewshed, and for the two requests within it."""
    times: dict[str, list[float]] = {"click to picture": [], "GetMap": [], "GetFeatureInfo": []}
    chance = random.Random(1)
    for _ in range(clicks):
        visitor.browser.execute_script("performance.clearResourceTimings()")
        elapsed = visitor.click(chance.randint(-SPREAD, SPREAD), chance.randint(-SPREAD, SPREAD))
        if visitor.element("area").text:
            times["click to picture"].append(elapsed)
            for request in ("GetMap", "GetFeatureInfo"):
                times[request].append(visitor.browser.execute_script(LAST_REQUEST_TIME, request))
    if not times["click to picture"]:
        raise Failure(f"no click had a viewshed. {visitor.element('problem').text}")
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dem", type=Path, help="a sample by default")
    parser.add_argument("--range", type=float, default=10, metavar="KM")
    parser.add_argument("--height", type=float, default=30, metavar="METRES")
    parser.add_argument("--clicks", type=int, default=40)
    parser.add_argument("--screenshot", metavar="PNG", help="of the page before the first click")
    arguments = parser.parse_args()

    with serving(arguments.dem) as served, Visitor() as visitor:
        visitor.open(served.address)
        visitor.enter("height", f"{arguments.height:g}")
        visitor.enter("range", f"{arguments.range:g}")
        if arguments.screenshot:
            visitor.browser.save_screenshot(arguments.screenshot)
        times = measure(visitor, arguments.clicks)

    print("| | clicks | first | median | slowest |\n|---|---|---|---|---|")
    for name, series in times.items():
        figures = series[0], statistics.median(series), max(series)
        print(f"| {name} | {len(series)} |", *(f"{figure:.0f} ms |" for figure in figures))


if __name__ == "__main__":
    try:
        main()
    except Failure as failure:
        sys.exit(str(failure))
