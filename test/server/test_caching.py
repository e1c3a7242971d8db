"""What a session remembers between calls never outlives what it was about."""

import pytest
from psycopg2 import errors

from calls import Sql, digest, points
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


EYE, TARGET = points((2, 2)), points((27, 2))
WALL = f"ST_MakeLine('{points((14, 0))}'::geometry, '{points((14, 4))}')"
BUSH = f"'{points((2, 4))}'::geometry"
SEES = f"ST_IsVisible(ST_Terrain('dem', screens => 'screens'), '{EYE}', '{TARGET}')"


@pytest.fixture
def walls(other, caller):
    """Screens of no declared SRID, of which none is in the way yet."""
    other.execute(f"""CREATE TABLE dem AS SELECT {flat_tile(0, 0, 30, 5)} AS rast;
                      CREATE TABLE walls (geom geometry, height float8, tenant text);
                      INSERT INTO walls VALUES ({BUSH}, 1, 'a')""")


@pytest.mark.parametrize("condition", ["tenant = current_setting('app.tenant')", "rents(tenant)"])
def test_a_tenant_whose_screens_have_another_srid(caller, walls, condition):
    caller.execute(f"""
        INSERT INTO walls VALUES (ST_Transform({WALL}, 4326), 50, 'b');
        CREATE FUNCTION rents(tenant text) RETURNS boolean STABLE LANGUAGE plpgsql
            AS 'BEGIN RETURN tenant = current_setting(''app.tenant''); END';
        CREATE VIEW screens AS SELECT geom, height FROM walls WHERE {condition}""")
    first, second = "SET app.tenant = 'a'", "SET app.tenant = 'b'"
    assert caller.value(f"{first}; SELECT {SEES}; {second}; SELECT {SEES}") is False
    caller.execute(f"DO $$ BEGIN {first}; ASSERT {SEES}; {second}; ASSERT NOT {SEES}; END $$")


def test_snapshots_that_differ_only_in_which_transactions_run(
        cluster, database, caller, other, walls):
    other.execute("CREATE VIEW screens AS TABLE walls; CREATE TABLE notes (note integer)")
    write = "INSERT INTO notes VALUES (1)"
    with cluster.connect(database) as first, cluster.connect(database) as second:
        first.execute(f"BEGIN; {write}")
        second.execute(f"BEGIN; INSERT INTO walls VALUES (ST_Transform({WALL}, 4326), 50)")
        other.execute(write)
        other.execute(write)
        assert caller.value(f"SELECT {SEES}") is True
        second.execute("COMMIT")
        first.execute(f"SAVEPOINT later; {write}")
        assert caller.value(f"SELECT {SEES}") is False
        first.execute("ROLLBACK")


def test_a_role_that_comes_to_see_more_screens(caller, other, reader, walls):
    other.execute(f"""
        INSERT INTO walls VALUES (ST_Transform({WALL}, 4326), 50, 'b');
        ALTER TABLE walls RENAME TO screens; ALTER TABLE screens ENABLE ROW LEVEL SECURITY;
        CREATE POLICY anyone ON screens USING (tenant = 'a');
        CREATE POLICY members ON screens TO pg_monitor USING (true);
        GRANT SELECT ON dem, screens TO {reader}""")
    caller.execute(f"SET ROLE {reader}; BEGIN ISOLATION LEVEL REPEATABLE READ")
    assert caller.value(f"SELECT {SEES}") is True
    other.execute(f"GRANT pg_monitor TO {reader}")
    try:
        caller.execute("SELECT FROM pg_am")  # a new lock makes the session notice
        assert caller.value(f"SELECT {SEES}") is False
    finally:
        other.execute(f"REVOKE pg_monitor FROM {reader}")


@pytest.mark.parametrize("between, warnings", [("NULL", 2), ("COMMIT", 4)])
def test_each_table_gets_its_warning(caller, between, warnings):
    """A COMMIT ends the statement, so there the same table gets it again."""
    marked = f"ST_SetValue({flat_tile(0, 0, 30, 5)}, 9, 3, -32767)"
    caller.execute(f"CREATE TABLE a AS SELECT {marked} AS rast; CREATE TABLE b AS TABLE a")
    steps = [f"PERFORM ST_Viewshed('{dem}', '{EYE}', {height}); {between};"
             for height in (5, 6) for dem in "ab"]
    caller.execute(f"DO $$ BEGIN {' '.join(steps)} END $$")
    given = [notice for notice in caller.take_notices() if "undeclared NODATA" in notice]
    assert len(given) == warnings and "scratch.a" in given[0] and "scratch.b" in given[1]
