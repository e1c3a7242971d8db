"""Real builds of released versions, from the git history. They are kept in build/releases/."""

import tempfile
from pathlib import Path

from devkit import CHECKOUT, Failure
from devkit.commands import run
from devkit.installation import locked, pg_program, stage

COMMITS = {
    "1.0.0": "25a1fc036cc44cd44397c07f8f5945d215eb41a4",
    "1.1.0": "e4aa76d05a18f18e1ed2b4692de0bec1e478ceeb",
}


class NoHistory(Failure):
    """As in a source archive."""


def install(version: str, destdir: Path) -> None:
    """Installs a real build of a release under destdir, as Cluster's "install" has to."""
    stage(destdir, _source(version))


def library(version: str) -> Path:
    """A release's viewshed.so. Copy it rather than move it, as later runs use it again."""
    with tempfile.TemporaryDirectory() as destdir:
        install(version, Path(destdir))
    return _source(version) / "viewshed.so"


def _source(version: str) -> Path:
    """Unpacks a release once for each version of the server, so that its objects are kept."""
    commit = COMMITS[version]
    try:
        run("git", "-C", CHECKOUT, "cat-file", "-e", commit)
    except Failure:
        raise NoHistory(
            f"{version} cannot be built: this copy has no git history with {commit[:7]}") from None
    server = run(pg_program("pg_config"), "--version").split()[1]
    source = CHECKOUT / "build" / "releases" / f"{version}-on-{server}"
    source.parent.mkdir(parents=True, exist_ok=True)
    with locked(Path(__file__)), tempfile.TemporaryDirectory(dir=source.parent) as folder:
        if not source.exists():
            archive = Path(folder, "source.tar")
            run("git", "-C", CHECKOUT, "archive", "--output", archive, "--prefix=source/", commit)
            run("tar", "-xf", archive, "-C", folder)
            Path(folder, "source").rename(source)
    return source
