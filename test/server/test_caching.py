"""What a session remembers between calls never outlives what it was about."""

import pytest
from psycopg2 import errors

from calls import Sql, digest
from terrains import flat_tile

# With a range, the call uses both of its queries on the DEM.
NEAR = {"max_distance": 6000}

CHANGES = [
    "CREATE INDEX hull ON dem USING gist (ST_ConvexHull(rast))",
    "DROP INDEX hull",
    "SELECT AddViewshedSummary('dem')",
    "ALTER TABLE dem RENAME viewshed_summary TO peaks",
    "ALTER TABLE dem DROP rid",
    "ALTER TABLE dem RENAME rast TO heights",
    "ALTER TABLE dem RENAME heights TO rast",
    "VACUUM FULL dem",
    "SELECT DropViewshedSummary('dem')",
    "CREATE DOMAIN tile AS raster; ALTER TABLE dem ALTER rast TYPE tile",
    "DROP TABLE dem; CREATE VIEW dem AS SELECT 1 AS first, rast FROM hills",
    "DROP VIEW dem; CREATE MATERIALIZED VIEW dem AS SELECT rast FROM hills",
]


@pytest.mark.parametrize("who", ["caller", "other"])
def test_changes_that_keep_the_cells(request, caller, who):
    caller.execute("CREATE TABLE dem AS TABLE hills")
    cells = caller.value(digest("dem", **NEAR))
    for change in CHANGES:
        request.getfixturevalue(who).execute(change)
        assert caller.value(digest("dem", **NEAR)) == cells, change


def test_a_name_that_comes_to_mean_another_table(caller, other):
    caller.execute(f"""CREATE TABLE dem AS TABLE hills;
                       CREATE TABLE plain AS SELECT {flat_tile(0, 0, 600, 560)} AS rast""")
    hilly, flat = (caller.value(digest(dem, **NEAR)) for dem in ("dem", "plain"))
    assert hilly != flat
    other.execute("ALTER TABLE dem RENAME TO former; ALTER TABLE plain RENAME TO dem")
    assert caller.value(digest("dem", **NEAR)) == flat
    caller.execute("BEGIN; CREATE TEMPORARY TABLE dem AS TABLE former")
    assert caller.value(digest("dem", **NEAR)) == hilly
    caller.execute("ROLLBACK")
    assert caller.value(digest("dem", **NEAR)) == flat
    other.execute("DROP TABLE dem")
    with pytest.raises(errors.UndefinedTable):
        caller.execute(digest("dem", **NEAR))


def test_more_tables_than_plans_are_kept(caller):
    sides = range(300, 350)
    for side in sides:
        caller.execute(f"CREATE VIEW dem_{side} AS SELECT {flat_tile(0, 0, side, 300)} AS rast")
    first, second = ([caller.value(digest(f"dem_{side}", **NEAR)) for side in sides]
                     for _ in range(2))
    assert first == second and len(set(first)) == len(sides)


def test_a_redefined_crs(caller, other):
    """The same numbers, first as metres and then as feet."""
    caller.execute("CREATE VIEW dem AS SELECT ST_SetSRID(rast, 990001) FROM hills")
    query = digest("dem", observer=Sql("ST_Point(408715, 3791885)"), z_factor=1, max_distance=2000)
    other.execute("""INSERT INTO spatial_ref_sys (srid, srtext)
                     VALUES (990001, 'LOCAL_CS["site",UNIT["metre",1]]')""")
    try:
        in_metres = caller.value(query)
        other.execute("""UPDATE spatial_ref_sys SET srtext = 'LOCAL_CS["site",UNIT["foot",0.3048]]'
                         WHERE srid = 990001""")
        assert caller.value(query) == other.value(query) != in_metres
    finally:
        other.execute("DELETE FROM spatial_ref_sys WHERE srid = 990001")
    with pytest.raises(errors.InvalidParameterValue, match="spatial_ref_sys"):
        caller.execute(query)


def test_extensions_dropped_and_created_again(cluster):
    """Every type and function gets a new OID."""
    cluster.create_database("recreated")
    create = f"CREATE TABLE dem AS SELECT {flat_tile(0, 0, 600, 560)} AS rast"
    with cluster.connect("recreated") as session:
        session.execute(f"{create}; SELECT AddViewshedSummary('dem')")
        cells = session.value(digest("dem", **NEAR))
        session.execute("DROP EXTENSION viewshed CASCADE; CREATE EXTENSION viewshed")
        assert session.value(digest("dem", **NEAR)) == cells
        session.execute("DROP TABLE dem; DROP EXTENSION postgis CASCADE")
        session.execute("CREATE EXTENSION viewshed CASCADE")
        session.execute(create)
        assert session.value(digest("dem", **NEAR)) == cells
