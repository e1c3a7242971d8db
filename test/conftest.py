"""Fixtures for every Python suite."""

import os
from collections import Counter
from collections.abc import Iterator

import pytest

from devkit.cluster import Cluster
from devkit.session import Session

os.environ.setdefault("VIEWSHED_ASSERTS", "1")

QUICK_SHARE = 4


def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Item]) -> None:
    """A quick run keeps one in four of each test's cases, and no test that is marked as long."""
    if not os.environ.get("QUICK"):
        return
    cases_seen: Counter[str] = Counter()
    kept, left_out = [], []
    for item in items:
        test = item.nodeid.partition("[")[0]
        is_kept = cases_seen[test] % QUICK_SHARE == 0 and not item.get_closest_marker("long")
        (kept if is_kept else left_out).append(item)
        cases_seen[test] += 1
    config.hook.pytest_deselected(items=left_out)
    items[:] = kept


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
