"""The source of released versions, from the git history."""

from pathlib import Path

from devkit import CHECKOUT, Failure
from devkit.commands import run

COMMITS = {
    "1.0.0": "25a1fc036cc44cd44397c07f8f5945d215eb41a4",
    "1.1.0": "e4aa76d05a18f18e1ed2b4692de0bec1e478ceeb",
}


class NoHistory(Failure):
    """As in a source archive."""


def export(version: str, folder: Path) -> Path:
    """Unpacks a release in a folder, and returns its top directory."""
    commit, archive = COMMITS[version], folder / "source.tar"
    try:
        run("git", "-C", CHECKOUT, "cat-file", "-e", commit)
    except Failure:
        raise NoHistory(
            f"{version} cannot be built: this copy has no git history with {commit[:7]}") from None
    run("git", "-C", CHECKOUT, "archive", "--output", archive, "--prefix=source/", commit)
    run("tar", "-xf", archive, "-C", folder)
    return folder / "source"
