"""Running other programs."""

import os
import subprocess
from pathlib import Path
from typing import Any

from devkit import Failure


def clean_environment() -> dict[str, str]:
    """Our environment, less what could point a client at another server or confuse a make."""
    return {
        name: value
        for name, value in os.environ.items()
        if name == "PG_CONFIG" or not name.startswith(("PG", "MAKEFLAGS", "MAKELEVEL"))
    }


def run(*command: str | Path, **options: Any) -> str:
    """Returns what a command prints; raises Failure with its messages if it fails."""
    options.setdefault("env", clean_environment())
    try:
        done = subprocess.run(command, capture_output=True, text=True, errors="replace", **options)
    except FileNotFoundError as error:
        raise Failure(f"{error.filename} is missing; scripts/setup installs packages") from None
    if done.returncode != 0:
        raise Failure(f"{Path(command[0]).name} failed:\n{done.stdout}{done.stderr}".rstrip())
    return str(done.stdout)


def as_owner_of(directory: Path) -> dict[str, Any]:
    """Options for run() under which root hands a command to the directory's owner."""
    if os.geteuid() != 0:
        return {"cwd": directory}
    owner = directory.stat()
    return {"cwd": directory, "user": owner.st_uid, "group": owner.st_gid, "extra_groups": []}
