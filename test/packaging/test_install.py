"""Installed from each package of the last commit, the tutorial runs with the source gone."""

import json
import os
import re
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

import pytest
from releases import CURRENT, version_of
from ridge import assert_viewshed_runs

from devkit import CHECKOUT
from devkit.cluster import Cluster
from devkit.commands import clean_environment, run
from devkit.installation import pg_directory, pg_program, stage, staged
from manual.pages import run_from_scratch

AS_ROOT = () if os.geteuid() == 0 else ("sudo",)
TUTORIAL = CHECKOUT / "docs" / "tutorial.md"


@pytest.fixture
def clone(tmp_path: Path) -> Path:
    run("git", "clone", "--quiet", CHECKOUT.as_uri(), tmp_path / "clone")
    return tmp_path / "clone"


@pytest.fixture
def archive(clone: Path, tmp_path: Path) -> Path:
    run("make", "-C", clone, "dist")
    [built] = (clone / "build").glob("*.zip")
    moved = built.rename(tmp_path / built.name)
    shutil.rmtree(clone)
    return moved


@pytest.fixture
def installed_deb(clone: Path) -> Iterator[str]:
    """The name of the package, which is really installed for the length of the test."""
    if (pg_directory("sharedir") / "extension" / "viewshed.control").exists():
        pytest.skip("the package would replace the viewshed that is installed on this machine")
    # Debian's own table of least versions can lag behind the headers, as this one does.
    major = pg_directory("sharedir").name
    (clone / "debian" / "minor_versions").write_text(f"{major} {major}.0\n")
    run("git", "add", "debian/minor_versions", cwd=clone)
    run("git", "-c", "user.name=Test", "-c", "user.email=test@example.invalid", "commit",
        "--message=Lag behind", cwd=clone)
    run("make", "-C", clone, "deb")  # fails unless lintian is content
    package = f"postgresql-{major}-viewshed"
    [deb] = (clone / "build").glob(f"{package}_*.deb")
    try:
        run(*AS_ROOT, "dpkg", "--install", deb)
        shutil.rmtree(clone)
        yield package
    finally:
        run(*AS_ROOT, "dpkg", "--purge", package)


def assert_works(cluster: Cluster) -> None:
    with cluster, cluster.connect() as session, tempfile.TemporaryDirectory() as folder:
        assert version_of(session) == CURRENT
        assert_viewshed_runs(session)
        assert run_from_scratch(cluster, TUTORIAL, Path(folder)) == TUTORIAL.read_text()


def test_git_clone(clone: Path) -> None:
    def install(destdir: Path) -> None:
        stage(destdir, clone)
        shutil.rmtree(clone)

    assert_works(Cluster(install=install))


def test_pgxn_archive(archive: Path) -> None:
    def install(destdir: Path) -> None:
        run("pgxn", "install", "--nosudo", "--pg_config", pg_program("pg_config"), archive,
            env=clean_environment() | {"DESTDIR": str(destdir)})
        assert (staged(destdir, "pkglibdir") / "viewshed.so").exists()
        archive.unlink()

    assert_works(Cluster(install=install))


def test_debian_package(installed_deb: str) -> None:
    assert str(pg_directory("pkglibdir") / "viewshed.so") in run("dpkg", "-L", installed_deb)
    assert_works(Cluster(install=None))

    # A library may not load in an older minor release than the one whose headers built it.
    headers = (pg_directory("includedir-server") / "pg_config.h").read_text()
    [(major, minor)] = re.findall(r'#define PG_VERSION "(\d+)\.(\d+)', headers)
    depends = run("dpkg-query", "--show", "--showformat=${Depends}", installed_deb).split(", ")
    assert f"postgresql-{major} (>= {major}.{minor})" in depends


def test_archive_meets_the_pgxn_meta_spec(archive: Path) -> None:
    top = zipfile.Path(archive, f"{archive.stem}/")
    meta = json.loads((top / "META.json").read_text())
    required = {"name", "version", "abstract", "maintainer", "license", "provides", "meta-spec"}
    optional = {"description", "generated_by", "tags", "no_index", "prereqs", "release_status",
                "resources"}
    assert required <= meta.keys() <= required | optional
    assert archive.stem == f"{meta['name']}-{meta['version']}"
    assert meta["meta-spec"]["version"] == "1.0.0"

    provided = meta["provides"]["viewshed"]
    assert provided["version"] == meta["version"] == CURRENT
    # The script that CREATE EXTENSION starts with; it goes on through the update scripts.
    assert re.fullmatch(r"sql/viewshed--[\d.]+\.sql", provided["file"])
    assert (top / provided["file"]).is_file() and (top / provided["docfile"]).is_file()
    for version in [meta["version"], *meta["prereqs"]["runtime"]["requires"].values()]:
        assert re.fullmatch(r"\d+\.\d+\.\d+", version)
    assert (top / "debian" / "changelog").read_text().startswith(f"viewshed ({meta['version']})")
