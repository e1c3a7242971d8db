"""Finding PostgreSQL, and making it load the extension from a private directory."""

import fcntl
import filecmp
import functools
import os
from pathlib import Path

from devkit import CHECKOUT, Failure
from devkit.commands import run


@functools.cache
def pg_directory(name: str) -> Path:
    """One of pg_config's directories: "bindir", "sharedir" or "pkglibdir"."""
    return Path(run(os.environ.get("PG_CONFIG", "pg_config"), f"--{name}").strip())


def pg_program(name: str) -> Path:
    return pg_directory("bindir") / name


def staged(destdir: Path, name: str) -> Path:
    """Where "make install DESTDIR=destdir" puts what belongs in one of pg_config's directories."""
    return Path(f"{destdir}{pg_directory(name)}")


def stage(destdir: Path, source: Path = CHECKOUT) -> None:
    """Builds the extension and installs it under destdir."""
    with open(source / "viewshed.control") as lock:
        # Two makes at once would write the same objects.
        fcntl.flock(lock, fcntl.LOCK_EX)
        run("make", "-s", f"-j{os.cpu_count()}", "-C", source, "install", f"DESTDIR={destdir}")


def settings_to_load_from(destdir: Path) -> dict[str, str]:
    """The server settings that make a staged extension win over an installed one."""
    described = run(pg_program("postgres"), "--describe-config")
    known = {line.split("\t")[0] for line in described.splitlines()}
    if "extension_control_path" in known:  # PostgreSQL 18 and later
        return {
            "extension_control_path": f"{staged(destdir, 'sharedir')}:$system",
            "dynamic_library_path": f"{staged(destdir, 'pkglibdir')}:$libdir",
        }
    if "extension_destdir" in known:  # Debian's and Ubuntu's builds
        return {"extension_destdir": str(destdir)}
    if not _is_installed(destdir):
        raise Failure(
            "This PostgreSQL can load an extension only from its own directories, and they do not"
            ' hold this build. Run "make install" first.'
        )
    return {}


def _is_installed(destdir: Path) -> bool:
    copies = {
        file: "/" / file.relative_to(destdir) for file in destdir.rglob("*") if file.is_file()
    }
    return all(
        copy.is_file() and filecmp.cmp(file, copy, shallow=False) for file, copy in copies.items()
    )
