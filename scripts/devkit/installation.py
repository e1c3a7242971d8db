"""Finding PostgreSQL, and making it load the extension from a private directory."""

import contextlib
import fcntl
import filecmp
import functools
import os
from collections.abc import Iterator
from pathlib import Path

from devkit import CHECKOUT, Failure
from devkit.commands import run

BUILD_INPUTS = ("Makefile", "viewshed.control", "scripts/*.mk", "sql/*.sql", "sql/source/*",
                "src/**/*.[ch]")


@functools.cache
def pg_directory(name: str) -> Path:
    """One of pg_config's directories: "bindir", "sharedir" or "pkglibdir"."""
    return Path(run(os.environ.get("PG_CONFIG", "pg_config"), f"--{name}").strip())


def pg_program(name: str) -> Path:
    return pg_directory("bindir") / name


def staged(destdir: Path, name: str) -> Path:
    """Where "make install DESTDIR=destdir" puts what belongs in one of pg_config's directories."""
    return Path(f"{destdir}{pg_directory(name)}")


def stage(destdir: Path, source: Path = CHECKOUT, *variables: str) -> None:
    """Builds the extension and installs it under destdir. The variables are for make."""
    with locked(source / "viewshed.control"):
        run("make", "-s", f"-j{os.cpu_count()}", "-C", source, "install", f"DESTDIR={destdir}",
            *variables)


def stage_with_asserts(destdir: Path, source: Path = CHECKOUT) -> None:
    """The same with assertions compiled in, in a tree whose objects no plain make can find."""
    tree = source / "build" / "asserts"
    with locked(source / "viewshed.control"):
        link_sources(source, tree)
    stage(destdir, tree, f"COPT={os.environ.get('COPT', '')} -DVIEWSHED_ASSERTS")


def stage_checkout(destdir: Path) -> None:
    """Stages this checkout, with assertions if VIEWSHED_ASSERTS is set, as it is in the tests."""
    # A server that cannot be redirected loads what "make install" built, which has no assertions.
    if os.environ.get("VIEWSHED_ASSERTS") and _redirections(destdir):
        stage_with_asserts(destdir)
    else:
        stage(destdir)


@contextlib.contextmanager
def locked(path: Path) -> Iterator[None]:
    """Takes turns with other processes, since two makes at once would write the same objects."""
    with open(path) as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def link_sources(source: Path, tree: Path) -> None:
    """Fills a tree with links to all that make reads, so that it can build objects of its own."""
    for link in list(tree.rglob("*")):
        if link.is_symlink() and not link.exists():
            link.unlink()
    for pattern in BUILD_INPUTS:
        for file in source.glob(pattern):
            link = tree / file.relative_to(source)
            if not link.exists():
                link.parent.mkdir(parents=True, exist_ok=True)
                link.symlink_to(os.path.relpath(file, link.parent))


def _redirections(destdir: Path) -> dict[str, str]:
    described = run(pg_program("postgres"), "--describe-config")
    known = {line.split("\t")[0] for line in described.splitlines()}
    if "extension_control_path" in known:  # PostgreSQL 18 and later
        return {
            "extension_control_path": f"{staged(destdir, 'sharedir')}:$system",
            "dynamic_library_path": f"{staged(destdir, 'pkglibdir')}:$libdir",
        }
    if "extension_destdir" in known:  # Debian's and Ubuntu's builds
        return {"extension_destdir": str(destdir)}
    return {}


def settings_to_load_from(destdir: Path) -> dict[str, str]:
    """The server settings that make a staged extension win over an installed one."""
    settings = _redirections(destdir)
    if not settings and not _is_installed(destdir):
        raise Failure(
            "This PostgreSQL can load an extension only from its own directories, and they do not"
            ' hold this build. Run "make install" first.'
        )
    return settings


def _is_installed(destdir: Path) -> bool:
    copies = {
        file: "/" / file.relative_to(destdir) for file in destdir.rglob("*") if file.is_file()
    }
    return all(
        copy.is_file() and filecmp.cmp(file, copy, shallow=False) for file, copy in copies.items()
    )
