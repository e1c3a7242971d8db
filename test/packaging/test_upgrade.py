"""ALTER EXTENSION viewshed UPDATE leads from every released version to a fresh install's catalog.

released.sha256 lists the scripts that have shipped, and freezes them.
"""

import hashlib
from collections.abc import Iterator
from pathlib import Path

import pytest
from releases import CHECKSUMS, CURRENT, RELEASED, version_of
from ridge import assert_viewshed_runs

from devkit.cluster import Cluster
from devkit.installation import staged
from devkit.session import Session

MEMBERS = """
    FROM pg_depend d
    JOIN pg_extension e ON d.refclassid = e.tableoid AND d.refobjid = e.oid
                           AND e.extname = 'viewshed' AND d.deptype = 'e'
    LEFT JOIN pg_proc p ON d.classid = p.tableoid AND d.objid = p.oid"""

CATALOG = f"""
    SELECT pg_describe_object(d.classid, d.objid, 0), pg_get_functiondef(p.oid), p.proacl::text,
           c.description,
           ARRAY(SELECT attname || ' ' || atttypid::regtype FROM pg_attribute
                 WHERE attrelid = t.typrelid ORDER BY attnum)::text
    {MEMBERS}
    LEFT JOIN pg_type t ON d.classid = t.tableoid AND d.objid = t.oid
    LEFT JOIN pg_description c ON d.classid = c.classoid AND d.objid = c.objoid"""

SIGNATURES = f"""
    SELECT proname, p.oid, pg_get_function_arguments(p.oid), pg_get_function_result(p.oid)
    {MEMBERS} WHERE p.oid IS NOT NULL"""


@pytest.fixture
def scripts(cluster: Cluster) -> Path:
    """As installed, which includes the one that make builds."""
    return staged(cluster.destdir, "sharedir") / "extension"


@pytest.fixture(scope="module")
def database(cluster: Cluster) -> str:
    cluster.create_database("apart", extensions=())
    with cluster.connect("apart") as session:
        session.execute("""CREATE SCHEMA gis; CREATE SCHEMA first; CREATE SCHEMA "The second";
                           CREATE EXTENSION postgis_raster SCHEMA gis CASCADE""")
    return "apart"


@pytest.fixture
def apart(cluster: Cluster, database: str) -> Iterator[Session]:
    """A session that lacks the extension, finds nothing by its search path, and never commits."""
    with cluster.connect(database) as session:
        session.execute("BEGIN; SET search_path = ''")
        yield session


@pytest.mark.parametrize("name", CHECKSUMS)
def test_released_script_is_unchanged(scripts: Path, name: str) -> None:
    installed = (scripts / Path(name).name).read_bytes()
    assert hashlib.sha256(installed).hexdigest() == CHECKSUMS[name], (
        "a released script is frozen; the change belongs in the next version")


def test_every_earlier_script_is_frozen(scripts: Path) -> None:
    for script in scripts.glob("viewshed--*.sql"):
        assert script.name.endswith(f"--{CURRENT}.sql") or f"sql/{script.name}" in CHECKSUMS


@pytest.mark.parametrize("version", RELEASED)
def test_no_released_function_is_replaced_or_overloaded(apart: Session, version: str) -> None:
    apart.execute("CREATE EXTENSION viewshed SCHEMA first VERSION %s", [version])
    released = set(apart.rows(SIGNATURES))
    names = {name for name, *_ in released}
    assert "st_viewshed" in names
    apart.execute("ALTER EXTENSION viewshed UPDATE")
    assert {row for row in apart.rows(SIGNATURES) if row[0] in names} == released


@pytest.mark.parametrize("version", RELEASED)
@pytest.mark.parametrize("steps", [("UPDATE", 'SET SCHEMA "The second"'),
                                   ('SET SCHEMA "The second"', "UPDATE")], ids=" then ".join)
def test_update_equals_fresh_install(apart: Session, version: str, steps: tuple[str, str]) -> None:
    """A fresh install runs the same scripts, so what could differ is a schema that they kept."""
    apart.execute('CREATE EXTENSION viewshed SCHEMA "The second"')
    fresh = set(apart.rows(CATALOG))
    apart.execute("DROP EXTENSION viewshed")

    apart.execute("CREATE EXTENSION viewshed SCHEMA first VERSION %s", [version])
    for step in steps:
        apart.execute(f"ALTER EXTENSION viewshed {step}")
    assert version_of(apart) == CURRENT
    assert set(apart.rows(CATALOG)) == fresh
    apart.execute('SET search_path = "The second", gis')
    assert_viewshed_runs(apart)


def test_the_comparison_notices_each_kind_of_change(apart: Session) -> None:
    apart.execute("CREATE EXTENSION viewshed SCHEMA first; SET search_path = first")
    for change in ("CREATE TYPE pair AS (a integer); ALTER EXTENSION viewshed ADD TYPE pair",
                   "ALTER TYPE pair ADD ATTRIBUTE b integer",
                   "ALTER FUNCTION DropViewshedSummary COST 7",
                   "REVOKE ALL ON FUNCTION DropViewshedSummary FROM PUBLIC",
                   "COMMENT ON FUNCTION DropViewshedSummary IS 'Reworded'"):
        before = set(apart.rows(CATALOG))
        apart.execute(change)
        assert set(apart.rows(CATALOG)) != before, change
