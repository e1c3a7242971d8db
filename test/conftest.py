"""Fixtures for every Python suite."""

from collections.abc import Iterator

import pytest

from devkit.cluster import Cluster
from devkit.session import Session


@pytest.fixture(scope="session")
def cluster() -> Iterator[Cluster]:
    """Shared by a whole run; a test that restarts or reconfigures a server makes its own."""
    # Autovacuum would change the snapshots, statistics and open files that tests count on.
    with Cluster({"autovacuum": "off"}) as shared:
        yield shared


@pytest.fixture
def session(cluster: Cluster) -> Iterator[Session]:
    with cluster.connect() as connected:
        yield connected
