"""ALTER EXTENSION viewshed UPDATE leads from every released version to a fresh install's catalog.

released.sha256 lists the scripts that have shipped, and freezes them.
"""

import hashlib
import re
from pathlib import Path

import pytest
from ridge import assert_viewshed_runs

from devkit import CHECKOUT
from devkit.cluster import Cluster
from devkit.installation import stage, staged
from devkit.session import Session

CHECKSUMS = {
    name: checksum for checksum, name in
    map(str.split, Path(__file__).with_name("released.sha256").read_text().splitlines())}
RELEASED = re.findall(r"viewshed--([\d.]+)\.sql", " ".join(CHECKSUMS))
[CURRENT] = re.findall(r"default_version = '(.*)'", (CHECKOUT / "viewshed.control").read_text())

CATALOG = """
    SELECT pg_describe_object(d.classid, d.objid, 0), pg_get_functiondef(p.oid), p.proacl::text,
           c.description
    FROM pg_depend d
    JOIN pg_extension e ON d.refclassid = e.tableoid AND d.refobjid = e.oid
    LEFT JOIN pg_proc p ON d.classid = p.tableoid AND d.objid = p.oid
    LEFT JOIN pg_description c ON d.classid = c.classoid AND d.objid = c.objoid
    WHERE e.extname = 'viewshed' AND d.deptype = 'e'"""

NEXT = "9999.0.0"
NEXT_CHANGES = [
    "CREATE FUNCTION viewshed_next() RETURNS integer LANGUAGE sql RETURN 1;",
    "ALTER FUNCTION DropViewshedSummary(text) COST 7;",
    "COMMENT ON FUNCTION AddViewshedSummary(text, integer, text) IS 'Reworded';",
]


def catalog(session: Session, version: str, update: bool = False) -> set[tuple[object, ...]]:
    """The extension's objects once it is installed anew at a version, and perhaps updated."""
    session.execute("DROP EXTENSION IF EXISTS viewshed")
    session.execute("CREATE EXTENSION viewshed VERSION %s", [version])
    if update:
        session.execute("ALTER EXTENSION viewshed UPDATE")
    return set(session.rows(CATALOG))


@pytest.mark.parametrize("name", CHECKSUMS)
def test_released_script_is_unchanged(name: str) -> None:
    assert hashlib.sha256((CHECKOUT / name).read_bytes()).hexdigest() == CHECKSUMS[name], (
        "a released script is frozen; the change belongs in the next version")


def test_every_earlier_script_is_frozen() -> None:
    for script in (CHECKOUT / "sql").glob("viewshed--*.sql"):
        assert script.name.endswith(f"--{CURRENT}.sql") or f"sql/{script.name}" in CHECKSUMS


@pytest.mark.parametrize("version", RELEASED)
def test_update_equals_fresh_install(session: Session, version: str) -> None:
    assert catalog(session, version, update=True) == catalog(session, CURRENT)


def install_with_next_version(destdir: Path) -> None:
    stage(destdir)
    folder = staged(destdir, "sharedir") / "extension"
    changes = "\n".join(NEXT_CHANGES)
    current = (folder / f"viewshed--{CURRENT}.sql").read_text()
    (folder / f"viewshed--{NEXT}.sql").write_text(current + changes)
    (folder / f"viewshed--{CURRENT}--{NEXT}.sql").write_text(changes)
    control = folder / "viewshed.control"
    control.write_text(control.read_text().replace(f"'{CURRENT}'", f"'{NEXT}'"))


def test_next_version_arrives_by_update() -> None:
    with Cluster(install=install_with_next_version) as cluster, cluster.connect() as session:
        fresh = catalog(session, NEXT)

        # The comparison notices any one change that an update script forgets.
        folder = staged(cluster.destdir, "sharedir") / "extension"
        script = folder / f"viewshed--{CURRENT}--{NEXT}.sql"
        complete = script.read_text()
        for forgotten in NEXT_CHANGES:
            script.write_text(complete.replace(forgotten, ""))
            assert catalog(session, CURRENT, update=True) != fresh

        script.write_text(complete)
        for version in {*RELEASED, CURRENT}:
            assert catalog(session, version, update=True) == fresh
        assert_viewshed_runs(session)
