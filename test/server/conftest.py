"""One database of generated DEMs, and for each test a schema that is dropped after it.

hills            600 x 560 cells in tiles of 256 x 256
hills_spilling   the same as computed rasters, too large to hold: every call on it spills
range            2048 x 2048 cells that begin with the same; range_summarised has the summary
"""

import pytest

pytest.register_assert_rewrite("watching")

from calls import SRID, digests  # noqa: E402
from terrains import hills  # noqa: E402
from watching import PATIENCE_SECONDS, wait_until  # noqa: E402

DATABASE = "generated"


@pytest.fixture(scope="session")
def database(cluster, tmp_path_factory):
    folder = tmp_path_factory.mktemp("terrains")
    cluster.create_database(DATABASE)
    for table, grid in {"hills": hills(600, 560), "hills_doubles": hills(600, 560, "f8"),
                        "range": hills(2048, 2048)}.items():
        cluster.load_dem(grid.write(folder / f"{table}.tif"), table, ("-t", "256x256", "-I", "-Y"),
                         DATABASE)
    with cluster.connect(DATABASE) as session:
        session.execute(f"""
            CREATE VIEW hills_spilling AS SELECT ST_SetSRID(rast, {SRID}) FROM hills_doubles;
            CREATE TABLE range_summarised (LIKE range INCLUDING ALL);
            SELECT AddViewshedSummary('range_summarised');
            INSERT INTO range_summarised SELECT * FROM range;
            ALTER DATABASE {DATABASE} SET search_path = scratch, public;
            ALTER DATABASE {DATABASE} SET statement_timeout = '{PATIENCE_SECONDS}s';
            ALTER DATABASE {DATABASE} SET viewshed.max_workers = 0""")
    return DATABASE


@pytest.fixture(scope="session")
def expected(cluster, database):
    """The digest of each output on hills, from a session that nothing disturbs."""
    with cluster.connect(database) as session:
        return digests(session, "hills")


@pytest.fixture(scope="session")
def other(cluster, database):
    """A second session, to watch or to interfere."""
    with cluster.connect(database) as session:
        yield session


@pytest.fixture
def caller(cluster, database, other):
    """A new session, without workers until it asks for them."""
    other.execute("CREATE SCHEMA scratch; GRANT USAGE ON SCHEMA scratch TO PUBLIC")
    with cluster.connect(database) as session:
        pid = session.pid
        yield session

    # On its way out a backend drops its temporary tables, which could deadlock with this.
    wait_until(lambda: not other.rows("SELECT 1 FROM pg_stat_activity WHERE pid = %s", [pid]))
    other.execute("DROP SCHEMA scratch CASCADE")


@pytest.fixture(scope="session")
def reader(other):
    """A role with no privileges but those that a test grants on its own tables."""
    other.execute("CREATE ROLE reader")
    return "reader"


@pytest.fixture(params=["plain", "summarised"])
def dem(request, caller):
    """A copy of hills named "dem", for a test to change."""
    caller.execute("CREATE TABLE dem AS TABLE hills")
    if request.param == "summarised":
        caller.execute("SELECT AddViewshedSummary('dem')")


@pytest.fixture
def load(cluster, database, caller):
    """Loads files into scratch.TABLE with exactly the given options of raster2pgsql."""
    return lambda files, table, *options: cluster.load_dem(
        files, f"scratch.{table}", options, database)
