"""A database that depends on the extension survives pg_dump and pg_restore."""

from pathlib import Path

import pytest
import ridge

from devkit.cluster import Cluster
from devkit.progress import run_reporting

VIEWS = {
    "seen": f"SELECT ST_ValueCount({ridge.VIEWSHED}, 1::float8)",
    "tiles": "SELECT md5(ST_AsBinary(ST_ViewshedTiles('ridge', ST_Point(505, -2565))))",
    "points": "SELECT * FROM ST_ViewshedPoints('ridge', ST_Point(505, -2565), max_distance => 50)",
    "polygon": "SELECT ST_ViewshedPolygon(rast, ST_Centroid(rast::geometry)) FROM ridge",
    "line": "SELECT * FROM ST_LineOfSight('ridge', ST_Point(505, -5), ST_Point(2005, -5))",
    "is_visible": "SELECT ST_IsVisible('ridge', ST_Point(505, -5), ST_Point(805, -5))",
    "skyline": "SELECT * FROM ST_Horizon('ridge', ST_Point(505, -2565), step => 30)",
}

# pg_restore refreshes this with an empty search_path.
STORED = f"""CREATE MATERIALIZED VIEW stored AS
             SELECT {ridge.VIEWSHED.replace("'ridge'", "'public.ridge'")} AS rast"""


def contents(cluster: Cluster, database: str) -> dict[str, object]:
    with cluster.connect(database) as session:
        return {view: session.rows(f"SELECT v::text FROM {view} v ORDER BY 1")
                for view in [*VIEWS, "stored"]}


@pytest.fixture(scope="module")
def original(cluster: Cluster) -> str:
    cluster.create_database("original")
    with cluster.connect("original") as session:
        session.execute(ridge.CREATE_TABLE)
        session.execute("SELECT AddViewshedSummary('ridge')")
        for name, query in VIEWS.items():
            session.execute(f"CREATE VIEW {name} AS {query}")
        session.execute(STORED)
    return "original"


@pytest.mark.parametrize("dump_format", ["custom", "plain"])
def test_restored_database(cluster: Cluster, original: str, dump_format: str,
                           tmp_path: Path) -> None:
    dump, restored = tmp_path / "dump", f"from_{dump_format}"
    cluster.client("pg_dump", "--format", dump_format, "--file", dump, database=original)
    cluster.create_database(restored, extensions=())
    if dump_format == "plain":
        cluster.client("psql", "-X", "-v", "ON_ERROR_STOP=1", "-f", dump, database=restored)
    else:
        cluster.client("pg_restore", "--exit-on-error", "--dbname", restored, dump)

    assert contents(cluster, restored) == contents(cluster, original)
    with cluster.connect(restored) as session:
        rows, report = run_reporting(session, "TABLE seen")
        assert rows == [(ridge.VISIBLE_CELLS,)]
        assert report.tiles_skipped > 0, "the restored summary is not used"

        # The summary must still follow edits.
        session.execute(ridge.RAISE_PLATEAU)
        assert session.value("TABLE seen") > ridge.VISIBLE_CELLS
