"""The tests' builds have assertions, and their objects never reach a plain build."""

import shutil

import pytest

from devkit import CHECKOUT
from devkit.installation import stage, stage_with_asserts, staged

PROBE = """
#ifdef VIEWSHED_ASSERTS
const char *NAME = "NAME with asserts";
#else
const char *NAME = "NAME without asserts";
#endif
"""


@pytest.fixture
def source(tmp_path):
    """The real Makefile, over one small file."""
    top = tmp_path / "source"
    for folder in ("scripts", "sql"):
        shutil.copytree(CHECKOUT / folder, top / folder)
    for file in ("Makefile", "viewshed.control"):
        shutil.copy(CHECKOUT / file, top)
    (top / "src" / "api").mkdir(parents=True)
    (top / "src" / "api" / "first.c").write_text(PROBE.replace("NAME", "first"))
    return top


def library(install, source):
    install(source.parent / "destdir", source)
    return (staged(source.parent / "destdir", "pkglibdir") / "viewshed.so").read_bytes()


def test_the_two_builds_stay_apart(source):
    for _ in range(2):
        assert b"first with asserts" in library(stage_with_asserts, source)
        assert b"first without asserts" in library(stage, source)


def test_the_build_with_asserts_follows_the_sources(source):
    library(stage_with_asserts, source)
    moved = (source / "src" / "api" / "first.c").rename(source / "src" / "api" / "second.c")
    moved.write_text(PROBE.replace("NAME", "second"))
    built = library(stage_with_asserts, source)
    assert b"second with asserts" in built and b"first with" not in built

    moved.write_text(PROBE.replace("NAME", "third"))
    assert b"third with asserts" in library(stage_with_asserts, source)


def test_the_shared_cluster_runs_the_build_with_asserts(cluster):
    built = CHECKOUT / "build" / "asserts" / "viewshed.so"
    assert (staged(cluster.destdir, "pkglibdir") / "viewshed.so").read_bytes() == built.read_bytes()
