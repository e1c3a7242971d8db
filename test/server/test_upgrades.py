"""Replacing the library's file under an open session, as a package upgrade does."""

import os
import re
import shutil

import pytest
from psycopg2 import errors

from calls import Sql, crowd, digest, points
from devkit import releases
from devkit.cluster import Cluster
from devkit.installation import stage_checkout, staged
from terrains import flat_tile
from watching import reported, use_workers

RIDGE = f"ST_SetValues({flat_tile(0, 0, 600, 560)}, 1, 200, 1, 1, 300, 900)"
SWEEP = digest("dem", observer=crowd(30))
TILES = "SELECT sum(hashtext(tile::text)) FROM %s AS tile"
OTHER_WORK = [
    TILES % "ST_SkyView('dem', 300)",
    TILES % f"""ST_VisibilityIndex('dem', 300, exact => true,
                                   area => ST_Expand('{points((99, 99))}'::geometry, 200))""",
    TILES % f"""ST_Intervisibility('dem', ARRAY[ST_Observer('{points((9, 9))}')],
                                   ARRAY[ST_Target('{points((500, 90))}')])""",
    digest("dem", observer=Sql(f"'{points((9, 9))}'::geometry"))]

# A max_parallel_workers below max_worker_processes asks for the server's own workers.
KINDS = {"light": 8, "parallel": 2}


def release(version):
    try:
        return releases.library(version)
    except releases.NoHistory as reason:
        pytest.skip(str(reason))


@pytest.fixture(scope="module")
def this_build(tmp_path_factory):
    folder = tmp_path_factory.mktemp("this_build")
    stage_checkout(folder)
    return staged(folder, "pkglibdir") / "viewshed.so"


@pytest.fixture(scope="module")
def another_build(this_build):
    """The same code with another stamp, as any change to it would give."""
    other = this_build.with_name("other.so")
    code, count = re.subn(rb"\0\d{5,10} \d{6,9}\0", lambda stamp: b"\0x" + stamp[0][2:],
                          this_build.read_bytes())
    assert count == 1
    other.write_bytes(code)
    return other


@pytest.fixture(scope="module")
def server():
    with Cluster() as cluster:
        with cluster.connect() as session:
            session.execute(f"CREATE TABLE dem AS SELECT {RIDGE} AS rast")
        yield cluster
        assert "terminated by signal" not in cluster.log.read_text()


def install(cluster, library):
    installed = next(cluster.directory.rglob("viewshed.so"))
    os.replace(shutil.copy(library, installed.with_suffix(".new")), installed)


def session_with(cluster, library, kind):
    install(cluster, library)
    session = cluster.connect()
    session.set("max_parallel_workers", KINDS[kind])
    use_workers(session)
    return session


@pytest.mark.parametrize("kind", KINDS)
def test_a_worker_of_another_build_leaves(server, this_build, another_build, kind):
    with session_with(server, this_build, kind) as session:
        before = [reported(session, query) for query in (SWEEP, *OTHER_WORK)]
        assert all(report.workers > 0 for _, report in before)
        install(server, another_build)
        after = [reported(session, query) for query in (SWEEP, *OTHER_WORK)]
        assert [(value, report.workers) for value, report in after] == [
            (value, 0) for value, _ in before]
        install(server, this_build)
        assert reported(session, SWEEP)[1].workers == 2


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("version", releases.COMMITS)
@pytest.mark.long
def test_a_released_leader_finishes_alone(server, this_build, version, kind):
    queries = [SWEEP] if version == "1.0.0" else [SWEEP, *OTHER_WORK]
    with session_with(server, release(version), kind) as session:
        before = [session.value(query) for query in queries]
        install(server, this_build)
        assert [session.value(query) for query in queries] == before


@pytest.mark.parametrize("version", releases.COMMITS)
@pytest.mark.long
def test_going_back_to_a_release(server, this_build, version):
    """Its library lacks the entry points, which for the server's own workers is an error."""
    with (session_with(server, this_build, "light") as light,
          session_with(server, this_build, "parallel") as parallel):
        before = light.value(SWEEP)
        assert parallel.value(SWEEP) == before
        install(server, release(version))
        assert light.value(SWEEP) == before
        with pytest.raises(errors.UndefinedFunction, match="reconnect"):
            parallel.execute(SWEEP)
    with server.connect() as reconnected:
        use_workers(reconnected)
        assert reconnected.value(SWEEP) == before
