"""The Makefile builds the library for i386, against the headers of Debian's server for it."""

import pytest

from devkit import CHECKOUT
from devkit.commands import run
from devkit.installation import link_sources, pg_directory, stage, staged


@pytest.fixture
def headers(tmp_path):
    """They hold the sizes of types. Private package lists leave the machine's apt as it is."""
    (tmp_path / "lists" / "partial").mkdir(parents=True)
    apt = ["apt-get", "-qq", "-oAPT::Architecture=i386", "-oAPT::Architectures=i386",
           f"-oDir::State::Lists={tmp_path}/lists", "-oDir::State::status=/dev/null",
           f"-oDir::Cache={tmp_path}", "-oAcquire::Languages=none"]
    run(*apt, "update")
    run(*apt, "download", f"postgresql-server-dev-{pg_directory('sharedir').name}", cwd=tmp_path)
    [package] = tmp_path.glob("*_i386.deb")
    run("dpkg-deb", "--extract", package, tmp_path / "i386")
    return staged(tmp_path / "i386", "includedir-server")


def test_the_library_builds_without_a_warning(headers, tmp_path):
    assert "#define SIZEOF_VOID_P 4" in (headers / "pg_config.h").read_text()
    source = tmp_path / "source"
    link_sources(CHECKOUT, source)
    stage(tmp_path, source, "CC=i686-linux-gnu-gcc", f"includedir_server={headers}", "COPT=-Werror")
    assert "Intel 80386" in run("i686-linux-gnu-readelf", "--file-header", source / "viewshed.so")
