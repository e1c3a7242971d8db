"""Runs a command with PGHOST and its kin set to a throwaway cluster that has the extension."""

import argparse
import signal
import subprocess
import sys

from devkit import Failure
from devkit.cluster import Cluster


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/with-cluster", description=__doc__)
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE",
                        help="a server setting")
    parser.add_argument("--extension", action="append", default=[], help="one more to create")
    parser.add_argument("--dem", action="append", default=[], metavar="TABLE=FILE",
                        help="a file to load with raster2pgsql")
    parser.add_argument("--file", action="append", default=[], help="SQL to run first")
    parser.add_argument("--tcp", action="store_true", help="also listen on 127.0.0.1")
    parser.add_argument("command", nargs=argparse.REMAINDER, help="psql if there is none")
    arguments = parser.parse_args()
    for pair in arguments.set + arguments.dem:
        if "=" not in pair:
            parser.error(f"{pair!r} has no '='")
    return arguments


def main() -> int:
    arguments = parse_arguments()
    with Cluster(dict(pair.split("=", 1) for pair in arguments.set), tcp=arguments.tcp) as cluster:
        cluster.create_extensions(arguments.extension)
        for pair in arguments.dem:
            table, file = pair.split("=", 1)
            cluster.load_dem(file, table)
        for file in arguments.file:
            cluster.client("psql", "-Xq", "-v", "ON_ERROR_STOP=1", "-f", file)
        # Ctrl-C is for the command: psql, for one, survives it.
        signal.signal(signal.SIGINT, lambda *_: None)
        environment = cluster.environment() | {"PGPASSWORD": cluster.password}
        status = subprocess.call(arguments.command or ["psql"], env=environment)
        if status != 0:
            for line in cluster.log.read_text(errors="replace").splitlines():
                if "terminated by signal" in line or "Failed process was running" in line:
                    print(line, file=sys.stderr)
        return status


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (Failure, FileNotFoundError) as failure:
        sys.exit(str(failure))
