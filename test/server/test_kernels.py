"""VIEWSHED_KERNELS limits the instruction set that a server uses, and changes no result."""

import pytest

from calls import digest
from devkit.cluster import Cluster
from terrains import hills

LEVELS = ["portable", "avx2", "avx512"]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Cluster() as own:
        own.load_dem(hills(600, 560).write(tmp_path_factory.mktemp("dem") / "hills.tif"), "hills",
                     ("-t", "256x256"))
        yield own


def run_with(server, monkeypatch, value):
    """The kernels that a server started with this value names, its warnings, and a result."""
    monkeypatch.setenv("VIEWSHED_KERNELS", value)
    server.restart()
    with server.connect() as session:
        session.set("client_min_messages", "debug1")
        result = session.value(digest("hills"))
        notices = session.take_notices()
    (used,) = [name for name in LEVELS if any(f"uses the {name} kernels" in n for n in notices)]
    return used, [n for n in notices if "WARNING" in n], result


def test_the_variable_is_an_upper_limit(server, monkeypatch):
    offered, warnings, result = run_with(server, monkeypatch, "")
    assert not warnings
    for limit in LEVELS:
        expected = min(limit, offered, key=LEVELS.index)
        assert run_with(server, monkeypatch, limit) == (expected, [], result)


def test_an_unknown_value_is_ignored_with_a_warning(server, monkeypatch):
    offered, _, result = run_with(server, monkeypatch, "")
    used, (warning,), same = run_with(server, monkeypatch, "sse9")
    assert (used, same) == (offered, result)
    assert 'ignoring the unknown value "sse9" of VIEWSHED_KERNELS' in warning
