"""What has been released."""

import re
from pathlib import Path

import pytest

from devkit import CHECKOUT
from devkit.releases import NoHistory, install
from devkit.session import Session

CHECKSUMS = {
    name: checksum for checksum, name in
    map(str.split, Path(__file__).with_name("released.sha256").read_text().splitlines())}
RELEASED = sorted(set(re.findall(r"--([\d.]+)\.sql", " ".join(CHECKSUMS))))
[CURRENT] = re.findall(r"default_version = '(.*)'", (CHECKOUT / "viewshed.control").read_text())


def version_of(session: Session) -> str:
    return session.value("SELECT extversion FROM pg_extension WHERE extname = 'viewshed'")


def install_release(version: str, destdir: Path) -> None:
    """Skips the test if the history lacks the release."""
    try:
        install(version, destdir)
    except NoHistory as reason:
        pytest.skip(str(reason))
