"""What has been released."""

import re
from pathlib import Path

import pytest

from devkit import CHECKOUT, Failure
from devkit.commands import run
from devkit.session import Session

COMMITS = {"1.0.0": "25a1fc036cc44cd44397c07f8f5945d215eb41a4"}

CHECKSUMS = {
    name: checksum for checksum, name in
    map(str.split, Path(__file__).with_name("released.sha256").read_text().splitlines())}
RELEASED = sorted(set(re.findall(r"--([\d.]+)\.sql", " ".join(CHECKSUMS))))
[CURRENT] = re.findall(r"default_version = '(.*)'", (CHECKOUT / "viewshed.control").read_text())


def version_of(session: Session) -> str:
    return session.value("SELECT extversion FROM pg_extension WHERE extname = 'viewshed'")


def export_release(version: str, folder: Path) -> Path:
    """The source of a release, unpacked in a folder. Skips the test if the history lacks it."""
    commit, archive, source = COMMITS[version], folder / "source.tar", folder / "source"
    try:
        run("git", "-C", CHECKOUT, "cat-file", "-e", commit)
    except Failure:
        pytest.skip(f"{version} cannot be built: this copy has no git history with {commit[:7]}")
    run("git", "-C", CHECKOUT, "archive", "--output", archive, "--prefix=source/", commit)
    run("tar", "-xf", archive, "-C", folder)
    return source
