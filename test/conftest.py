"""Fixtures for every Python suite."""

import os
from collections.abc import Iterator

import pytest

from devkit.cluster import Cluster
from devkit.session import Session

os.environ.setdefault("VIEWSHED_ASSERTS", "1")


def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Item]) -> None:
    """A quick run, which plain "make test" is, leaves out the tests that are marked as long."""
    if os.environ.get("QUICK"):
        long = [item for item in items if item.get_closest_marker("long")]
        config.hook.pytest_deselected(items=long)
        items[:] = [item for item in items if item not in long]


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
