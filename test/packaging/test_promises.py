"""A database that a real build of a release made gives the same answers with this build.

That holds before the update, after it, and after a restore. What it stored stays in use.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import program_1_0_0
import program_1_1_0
import pytest
import ridge
from programs import Program
from releases import CURRENT, RELEASED, install_release, version_of

from devkit.cluster import DATABASE, Cluster
from devkit.installation import stage_checkout, staged
from devkit.progress import run_reporting
from devkit.session import Session

PROGRAMS = {"1.0.0": program_1_0_0.PROGRAM, "1.1.0": program_1_1_0.PROGRAM}


@dataclass(frozen=True)
class Past:
    """A cluster that now has this build's files, and what a release left in it."""
    version: str
    program: Program
    cluster: Cluster
    answers: dict[tuple[str, str], Any]
    dump: Path


def library_in_use(cluster: Cluster, session: Session) -> bytes:
    library = staged(cluster.destdir, "pkglibdir") / "viewshed.so"
    assert f"{library}\n" in Path(f"/proc/{session.pid}/maps").read_text()
    return library.read_bytes()


@pytest.fixture(scope="module", params=RELEASED)
def past(request: pytest.FixtureRequest, tmp_path_factory: pytest.TempPathFactory
         ) -> Iterator[Past]:
    version, program = request.param, PROGRAMS[request.param]
    folder = tmp_path_factory.mktemp("past")
    with Cluster({"jit": "off"}, install=partial(install_release, version)) as cluster:
        with cluster.connect() as session:
            assert version_of(session) == version
            program.create(session)
            answers = program.answers(session)
            old_library = library_in_use(cluster, session)
        cluster.client("pg_dump", "--format=custom", "--file", folder / "old.dump")

        cluster.reinstall(stage_checkout)
        with cluster.connect() as session:
            session.execute("TABLE hidden")
            assert library_in_use(cluster, session) != old_library
        yield Past(version, program, cluster, answers, folder / "old.dump")


def copy_of_old(cluster: Cluster, name: str, update: bool) -> None:
    with cluster.connect("postgres") as session:
        session.execute(f"CREATE DATABASE {name} TEMPLATE {DATABASE}")
    if update:
        with cluster.connect(name) as session:
            # A session that has already used the old definitions, and tables that stay as they are.
            session.execute("TABLE hidden")
            files = "SELECT pg_relation_filenode('hills'), pg_relation_filenode('ridge')"
            before = session.rows(files)
            session.execute("ALTER EXTENSION viewshed UPDATE")
            assert session.rows(files) == before


def restore(cluster: Cluster, name: str, dump: Path) -> None:
    cluster.create_database(name, extensions=())
    cluster.client("pg_restore", "--exit-on-error", "--dbname", name, dump)


@pytest.fixture(params=["not_updated", "updated", "old_dump", "updated_dump"])
def present(request: pytest.FixtureRequest, past: Past) -> Iterator[Session]:
    """A session in the old database, by each way that leads to this build."""
    cluster, name = past.cluster, request.param
    if name == "old_dump":
        restore(cluster, name, past.dump)
    elif name == "updated_dump":
        copy_of_old(cluster, "dumped", update=True)
        dump = past.dump.with_name("updated.dump")
        cluster.client("pg_dump", "--format=custom", "--file", dump, database="dumped")
        restore(cluster, name, dump)
    else:
        copy_of_old(cluster, name, update=name == "updated")
    with cluster.connect(name) as session:
        assert version_of(session) == (past.version if name == "not_updated" else CURRENT)
        yield session


def test_the_old_answers_are_worth_comparing(past: Past) -> None:
    answers, program = past.answers, past.program
    for name in program.calls:
        assert " rows, " in answers[name, "typed"]
        assert answers[name, "typed"] == answers[name, "view"] == answers[name, "function"]
    for function in re.findall(r"(\w+)_text_defaults", " ".join(program.calls)):
        styles = {answers[f"{function}_text_{style}", "typed"]
                  for style in ("defaults", "positional", "named")}
        assert len(styles) == 3 or function == "st_isvisible"
        text, raster = f"{function}_text_defaults", f"{function}_raster_defaults"
        assert answers[text, "analyst"] == answers[raster, "visitor"] == answers[text, "typed"]
        assert answers[text, "visitor"] == "error 42501"
    assert answers["hidden", "typed"] != answers["st_isvisible_text_defaults", "typed"]
    assert all(answers[query, "mistake"].startswith("error") for query in program.mistakes)
    assert all(" rows, " in answers[query, "stored"] for query in program.stored)
    assert answers["settings", "typed"].startswith("4 rows")
    for names in program.distinct:
        assert len({answers[name, "typed"] for name in names}) == len(names), names


def test_promises_are_kept(past: Past, present: Session) -> None:
    assert past.program.answers(present) == past.answers
    assert_the_old_summary_is_used_and_follows_edits(present)


def assert_the_old_summary_is_used_and_follows_edits(present: Session) -> None:
    rows, report = run_reporting(present, "TABLE ridge_cells")
    assert rows == [(ridge.VISIBLE_CELLS,)] and report.tiles_skipped > 0

    present.execute(f"BEGIN; {ridge.RAISE_PLATEAU}")
    try:
        cells = present.value("TABLE ridge_cells")
        assert cells > ridge.VISIBLE_CELLS
        present.execute("SELECT DropViewshedSummary('ridge')")
        rows, report = run_reporting(present, "TABLE ridge_cells")
        assert (rows, report.tiles_skipped) == ([(cells,)], 0)
    finally:
        present.execute("ROLLBACK")
