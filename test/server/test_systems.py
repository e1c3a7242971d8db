"""Rows of spatial_ref_sys that change during a session, and rows whose SRID leads nowhere."""

import pytest

SET_UP = """
    CREATE TABLE dem AS
    SELECT ST_SetSRID(ST_SetGeoReference(ST_Tile(rast, 64, 64), {corner}, 0, 0), {srid}) AS rast
    FROM (SELECT rast FROM hills ORDER BY rid LIMIT 1) AS first LIMIT 1;
    CREATE TABLE walls (geom geometry, height float8)"""
UTM = SET_UP.format(corner="499000, 4984000, 30, -30", srid="{srid}")
DEGREES = SET_UP.format(corner="14.97, 45.03, 0.001, -0.001", srid="{srid}")

# A place near 15 E, 45 N: the definitions of its system before and after, and its coordinates.
SYSTEMS = {
    "projected": ("+proj=utm +zone=33 +datum=WGS84",
                  "+proj=tmerc +lon_0=15 +k=0.99955 +x_0=500200 +datum=WGS84", (500010, 4982950)),
    "geographic": ("+proj=longlat +datum=WGS84",
                   "+proj=longlat +a=6370000 +b=6350000 +pm=0.003", (15.0001, 45.0001)),
}


@pytest.fixture
def define(other):
    """Gives an SRID a definition.  The rows are put back as they were after the test."""
    other.execute("CREATE TEMP TABLE kept AS "
                  "SELECT * FROM spatial_ref_sys WHERE srid IN (32733, 4283)")

    def set_row(srid, proj4text):
        other.execute(f"""INSERT INTO spatial_ref_sys (srid) VALUES ({srid}) ON CONFLICT DO NOTHING;
                          UPDATE spatial_ref_sys SET auth_name = NULL, srtext = NULL,
                              proj4text = '{proj4text}' WHERE srid = {srid}""")
    yield set_row
    other.execute("""DELETE FROM spatial_ref_sys WHERE srid IN (32733, 4283, 990100);
                     INSERT INTO spatial_ref_sys TABLE kept; DROP TABLE kept""")


@pytest.mark.parametrize("user", ["dem", "observer", "screens"])
@pytest.mark.parametrize("kind, srid", [("projected", 32733), ("projected", 990100),
                                        ("geographic", 4283), ("geographic", 990100)])
def test_a_changed_row_is_noticed(caller, cluster, database, define, user, kind, srid):
    before, after, (x, y) = SYSTEMS[kind]
    if srid == 990100:
        define(srid, before)
    elif kind == "projected":
        # EPSG's own row is for the southern hemisphere, where northings start further south.
        after, y = after + " +y_0=10000000", y + 10_000_000
    place = f"ST_Point({x}, {y}, {srid})"
    if user == "dem":
        tables = UTM if kind == "projected" else DEGREES
        caller.execute(tables.replace("4984000", str(y + 1050)).format(srid=srid))
    else:
        caller.execute(UTM.format(srid=32633))
    if user == "screens":
        caller.execute(f"INSERT INTO walls VALUES ({place}, 500)")
    observer = place if user == "observer" else "ST_Point(15.002, 45.002, 4326)"
    query = f"""SELECT md5(ST_AsBinary(ST_Viewshed(
                    ST_Terrain('dem', screens => 'walls'), {observer}, output => 'height')))"""

    old = caller.rows(query)
    define(srid, after)
    with cluster.connect(database) as fresh:
        assert caller.rows(query) == fresh.rows(query) != old


@pytest.mark.parametrize("lost", ["'SRID=4326;LINESTRING(105 0, 105.1 0)'",
                                  "'SRID=4326;POINT(45 105)'", "'SRID=990200;POINT(1 1)'",
                                  "ST_MakeEnvelope(1, 1, 2, 2, 990200)"])
@pytest.mark.parametrize("role", ["observer", "target"])
def test_a_row_that_cannot_be_transformed_gets_a_warning(caller, role, lost):
    caller.execute(UTM.format(srid=32633))
    rows = {"observer": "ST_Observer(ST_Point(15, 45, 4326), 1)",
            "target": "ST_Target(ST_Point(15, 45, 4326), 1)"}
    rows[role] = f"ST_{role}({lost}, 77), {rows[role]}"
    caller.take_notices()
    assert caller.rows(f"""
        SELECT observer_id, target_id
        FROM ST_Intervisibility('dem', ARRAY[{rows["observer"]}], ARRAY[{rows["target"]}])
        WHERE visible IS NOT NULL""") == [(1, 1)]
    [warning] = [str(notice) for notice in caller.take_notices() if "WARNING" in str(notice)]
    assert f"1 {role} is left out" in warning and "id 77" in warning
