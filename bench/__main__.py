"""Runs the benchmarks in a throwaway cluster and prints their tables as Markdown."""

import argparse
import sys
import tempfile
from pathlib import Path

from bench import (accuracy, algorithms, cancel, geodesic, loading, maps, maps_accuracy, memory,
                   release, speed, studies, terrain, toolbox, towns)
from bench.workbench import ALGORITHMS, CASES, SERVER_SETTINGS, Workbench, describe_machine
from devkit import Failure
from devkit.cluster import Cluster

SECTIONS = {section.__name__: section for section in (
    speed.speed, memory.memory, accuracy.accuracy, algorithms.algorithms, memory.bounded,
    toolbox.sector, toolbox.observers, toolbox.polygon, toolbox.latency, accuracy.outputs,
    loading.loading, cancel.cancel, studies.studies, terrain.terrain, towns.towns,
    maps.maps, maps.maps_scale,
    maps_accuracy.maps_accuracy, geodesic.geodesic, release.release)}
NAMES = [*SECTIONS, *(case.name for case in CASES), *ALGORITHMS]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/python -m bench", description=__doc__)
    parser.add_argument("--mountain", type=Path, metavar="FILE", help="a 30 m DEM of mountains")
    parser.add_argument("--lidar", type=Path, metavar="FILE", help="a 1 m DEM of low relief")
    parser.add_argument("--keep", type=Path, metavar="DIRECTORY",
                        help="keep the cluster and its tables there for the next run")
    parser.add_argument("--repeats", type=int, default=5, help="timed runs for each median")
    parser.add_argument("only", nargs="*", metavar="NAME",
                        help=f"only these sections, cases or algorithms: {' '.join(NAMES)}")
    arguments = parser.parse_args()
    if unknown := set(arguments.only) - set(NAMES):
        parser.error(f"{' '.join(unknown)}: not among {' '.join(NAMES)}")
    if not (arguments.mountain or arguments.lidar):
        parser.error("name the source DEMs: make bench MOUNTAIN=FILE LIDAR=FILE")
    if arguments.repeats < 1:
        parser.error("--repeats must be at least 1")
    return arguments


def main() -> None:
    arguments = parse_arguments()
    sources = {"mountain": arguments.mountain, "lidar": arguments.lidar}
    with Cluster(SERVER_SETTINGS, keep_in=arguments.keep) as cluster:
        with tempfile.TemporaryDirectory(dir=cluster.directory) as scratch:
            bench = Workbench(cluster, sources, Path(scratch), arguments.repeats, arguments.only)
            print(describe_machine(cluster))
            for name in [name for name in arguments.only if name in SECTIONS] or SECTIONS:
                print(f"\n## {name.capitalize()}")
                SECTIONS[name](bench)


if __name__ == "__main__":
    try:
        main()
    except Failure as failure:
        sys.exit(str(failure))
