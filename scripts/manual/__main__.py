"""The commands behind "make samples", "make manual" and "make pictures"."""

import argparse
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from devkit import CHECKOUT, Failure
from devkit.cluster import Cluster
from manual import pictures, samples
from manual.pages import PAGES, Manual

DEMO_FOLDER = CHECKOUT / "build" / "demo"


@contextmanager
def throwaway_manual() -> Iterator[Manual]:
    with Cluster() as cluster, tempfile.TemporaryDirectory() as folder:
        yield Manual(cluster, Path(folder))


def refresh(pages: list[Path]) -> None:
    with throwaway_manual() as manual:
        for page in pages:
            text = manual.refreshed(page)
            if text != page.read_text():
                page.write_text(text)
                print(f"Updated {page}.")


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/python -m manual", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("dem", help="write the demo's DEM to build/demo/")
    commands.add_parser("samples", help="create the sample tables where psql connects to")
    commands.add_parser("pictures", help="redraw the results in docs/pictures/")
    commands.add_parser("refresh", help="rewrite outputs and signatures").add_argument(
        "pages", nargs="*", type=Path, default=PAGES)
    arguments = parser.parse_args()
    if arguments.command == "dem":
        samples.write_dem(DEMO_FOLDER)
    elif arguments.command == "samples":
        samples.create(DEMO_FOLDER, os.environ)
        print("Created the sample tables.")
    elif arguments.command == "pictures":
        with throwaway_manual() as manual:
            pictures.draw_all(manual, CHECKOUT / "docs" / "pictures")
    else:
        refresh(arguments.pages)


if __name__ == "__main__":
    try:
        main()
    except Failure as failure:
        sys.exit(str(failure))
