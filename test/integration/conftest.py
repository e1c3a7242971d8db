"""The map example, running on generated hills."""

import pytest

from devkit.cluster import SUPERUSER
from examples.map.visitor import Visitor, serving
from scenery import hills


@pytest.fixture(scope="session")
def served(tmp_path_factory):
    with serving(hills().write(tmp_path_factory.mktemp("map") / "<b>hills.tif")) as running:
        yield running


@pytest.fixture(scope="session")
def visitor():
    with Visitor() as started:
        yield started


@pytest.fixture
def reader(served):
    with served.connect() as session:
        yield session


@pytest.fixture
def owner(served):
    with served.connect(SUPERUSER) as session:
        yield session
