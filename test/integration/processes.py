"""Watching the processes that a test has started."""

import time
from contextlib import suppress
from pathlib import Path


def eventually(condition):
    """The limit only catches a hang."""
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


def processes_in(directory):
    """The names, by id, of the processes that work under a directory, even a removed one."""
    found = {}
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            if str((process / "cwd").readlink()).startswith(str(directory)):
                found[int(process.name)] = (process / "comm").read_text().strip()
    return found
