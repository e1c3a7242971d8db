"""Stops a cluster, and removes it, once standard input closes.

Cluster starts this as a process of its own and holds the other end of the pipe, so the cleaning
happens however the owner ends, even by SIGKILL.
"""

import shutil
import sys
from pathlib import Path

from devkit.commands import as_owner_of, run
from devkit.installation import pg_program


def main(directory: Path, keep: bool) -> None:
    sys.stdin.read()
    try:
        if (directory / "data" / "postmaster.pid").exists():
            mode = "fast" if keep else "immediate"
            run(pg_program("pg_ctl"), "stop", "-D", "data", "-m", mode, **as_owner_of(directory))
    finally:
        if not keep:
            shutil.rmtree(directory)


if __name__ == "__main__":
    main(Path(sys.argv[1]), keep=sys.argv[2] == "keep")
