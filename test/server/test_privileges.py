"""A call sees what its caller could select, and runs nothing that a name or a path smuggles in."""

import pytest
from psycopg2 import errors

from calls import ALGORITHMS, OUTPUTS, SRID, Sql, crowd, digest, digests, literal
from devkit.session import identifier
from terrains import hills
from watching import reported, use_workers


def as_role(session, role, query):
    return session.value(f"SET LOCAL ROLE {role}; {query}")


def assert_denied(session, role, query):
    with pytest.raises(errors.InsufficientPrivilege):
        as_role(session, role, query)


def test_table_privileges(caller, expected, reader, dem):
    """The owner's calls come first, so that their plans are there to be misused."""
    assert digests(caller, "dem") == expected
    for output in OUTPUTS:
        assert_denied(caller, reader, digest("dem", output))
    caller.execute(f"GRANT SELECT ON dem TO {reader}")
    assert as_role(caller, reader, digest("dem")) == expected["visible"]
    caller.execute(f"REVOKE SELECT ON dem FROM {reader}")
    assert_denied(caller, reader, digest("dem"))


def test_schema_privileges(caller, reader, dem):
    caller.execute(digest("scratch.dem"))
    caller.execute(f"GRANT SELECT ON dem TO {reader}; REVOKE USAGE ON SCHEMA scratch FROM PUBLIC")
    assert_denied(caller, reader, digest("scratch.dem"))


def test_column_privileges(caller, expected, reader):
    caller.execute(f"""CREATE TABLE dem AS TABLE hills; SELECT AddViewshedSummary('dem');
                       GRANT SELECT (rid, viewshed_summary) ON dem TO {reader}""")
    assert_denied(caller, reader, digest("dem"))
    caller.execute(f"REVOKE ALL ON dem FROM {reader}; GRANT SELECT (rast) ON dem TO {reader}")
    assert as_role(caller, reader, digest("dem")) == expected["visible"]


def test_only_the_owner_changes_the_summary(caller, reader, dem):
    caller.execute(f"GRANT ALL ON dem TO {reader}")
    for function in ("AddViewshedSummary", "DropViewshedSummary"):
        assert_denied(caller, reader, f"SELECT {function}('dem')")


def test_only_a_superuser_raises_max_cells(caller, reader):
    caller.execute(digest("hills"))
    assert_denied(caller, reader, "SELECT set_config('viewshed.max_cells', '1e15', false)")


@pytest.mark.parametrize("workers", [0, 2])
def test_row_security(caller, expected, reader, dem, workers):
    caller.execute(f"""CREATE TABLE allowed AS SELECT rast FROM hills WHERE rid NOT IN (2, 9);
                       GRANT SELECT ON dem TO {reader};
                       ALTER TABLE dem ENABLE ROW LEVEL SECURITY;
                       CREATE POLICY most ON dem USING (rid NOT IN (2, 9))""")
    outputs = ("visible", "height", "points", "sight_lines", "skyline")
    allowed = digests(caller, "allowed", outputs)
    use_workers(caller, workers)
    for output in outputs:
        assert caller.value(digest("dem", output)) == expected[output] != allowed[output]
        assert as_role(caller, reader, digest("dem", output)) == allowed[output]
    caller.set("row_security", "off")
    assert_denied(caller, reader, digest("dem"))


def test_an_error_does_not_reveal_hidden_tiles(caller, reader, dem):
    caller.execute(f"""CREATE TABLE allowed AS SELECT rast FROM hills WHERE rid = 1;
                       GRANT SELECT ON dem, allowed TO {reader};
                       ALTER TABLE dem ENABLE ROW LEVEL SECURITY;
                       CREATE POLICY corner ON dem USING (rid = 1)""")
    details = []
    for table in ("dem", "allowed"):
        with pytest.raises(errors.InvalidParameterValue, match="outside the DEM") as failure:
            as_role(caller, reader, digest(table))
        details.append(failure.value.diag.message_detail)
    assert details[0] == details[1]


def test_a_security_definer_function_and_a_view_lend_their_owners_rights(caller, reader, dem):
    query = digest("scratch.dem", observer=crowd(8))
    cells = caller.value(query)
    caller.execute(f"""CREATE FUNCTION lent() RETURNS numeric SECURITY DEFINER
                           LANGUAGE sql AS {literal(query)};
                       CREATE VIEW shown AS SELECT rast FROM dem;
                       GRANT SELECT ON shown TO {reader};
                       SET ROLE {reader}""")
    use_workers(caller)
    for lending in ("SELECT lent()", digest("shown", observer=crowd(8))):
        lent, report = reported(caller, lending)
        assert (lent, report.workers) == (cells, 2)
    assert_denied(caller, reader, query)


@pytest.mark.parametrize("name", [
    'dem"; DROP TABLE canary; --', "dem'); DROP TABLE canary; --", "dem WHERE false", "a.b",
    "%s%n$1\\", "select", "Höhen 模型", "x" * 63])
def test_names_stay_names(caller, expected, name):
    quoted = identifier(name)
    dem = f"{quoted}.{quoted}"
    caller.execute(f"""BEGIN; CREATE TABLE canary (); CREATE SCHEMA {quoted};
                       CREATE TABLE {dem} AS SELECT rast AS {quoted} FROM hills""")
    plain = caller.value(digest("hills", max_distance=3000))
    for change in ("AddViewshedSummary", "DropViewshedSummary"):
        caller.execute(f"SELECT {change}({literal(dem)})")
        assert caller.value(digest(dem)) == expected["visible"]
        assert caller.value(digest(dem, rast_column=name, max_distance=3000)) == plain
    assert caller.rows("TABLE canary") == []


@pytest.mark.parametrize("options", [
    {"dem": "hills; DROP TABLE canary"}, {"dem": "hills WHERE true"}, {"dem": "(TABLE hills) AS h"},
    {"dem": "hills", "rast_column": "rast FROM hills; DROP TABLE canary; --"}])
def test_sql_is_no_name(caller, options):
    caller.execute("CREATE TABLE canary ()")
    with pytest.raises((errors.InvalidName, errors.UndefinedTable, errors.UndefinedColumn)):
        caller.execute(digest(**options))
    assert caller.rows("TABLE canary") == []


PLANT = """
CREATE SCHEMA planted;
DO $plant$
DECLARE
    body text := $$LANGUAGE plpgsql IMMUTABLE AS 'BEGIN RAISE ''a planted object ran''; END'$$;
    original record;
BEGIN
    FOR original IN
        SELECT proname, oidvectortypes(proargtypes) AS arguments, prorettype::regtype AS result
        FROM pg_proc
        WHERE pronamespace IN ('gis'::regnamespace, 'views'::regnamespace)
          AND proname ~ '^(st_(convexhull|transform|asbinary|rastfromwkb|isempty)|_viewshed_sum|'
                        'postgis_transform|raster$|geometry$)'
    LOOP
        EXECUTE format('CREATE FUNCTION planted.%I(%s) RETURNS %s %s',
                       original.proname, original.arguments, original.result, body);
    END LOOP;
    FOR original IN
        SELECT oid, oprname, oprleft::regtype AS l, oprright::regtype AS r FROM pg_operator
        WHERE oprname IN ('=', '&&') AND oprleft = oprright
          AND oprleft = ANY ('{integer,oid,text,name,gis.geometry,gis.raster}'::regtype[])
    LOOP
        EXECUTE format('CREATE FUNCTION planted.f%s(%s, %s) RETURNS boolean %s',
                       original.oid, original.l, original.r, body);
        EXECUTE format('CREATE OPERATOR planted.%s (FUNCTION = planted.f%s, LEFTARG = %s,'
                       ' RIGHTARG = %s)', original.oprname, original.oid, original.l, original.r);
    END LOOP;
END $plant$;
CREATE DOMAIN planted.raster AS integer;
CREATE DOMAIN planted.geometry AS integer;
CREATE DOMAIN planted.bytea AS integer;
CREATE VIEW planted.spatial_ref_sys AS SELECT 1 / 0 AS srid;
"""


@pytest.fixture(scope="module")
def apart(cluster):
    """A database whose extensions have schemas of their own, and decoys of what they hold."""
    cluster.create_database("apart", [])
    file = hills(600, 560).write(cluster.shared_directory("apart") / "hills.tif")
    with cluster.connect("apart") as session:
        session.execute("""CREATE SCHEMA gis; CREATE SCHEMA views;
                           CREATE EXTENSION postgis SCHEMA gis;
                           CREATE EXTENSION postgis_raster SCHEMA gis;
                           CREATE EXTENSION viewshed SCHEMA views;
                           ALTER DATABASE apart SET search_path = public, gis""")
        cluster.load_dem(file, "dem", ("-t", "256x256", "-I"), "apart")
        cluster.load_dem(file, "outside", ("-t", "256x256", "-R"), "apart")
        session.execute(PLANT)
    return "apart"


@pytest.mark.parametrize("path", ["", "planted, pg_catalog", "planted, pg_catalog, gis, views"])
def test_the_search_path_is_never_searched(cluster, apart, other, expected, path):
    in_degrees = other.value(f"SELECT ST_AsEWKT(ST_Transform('{crowd(3)}'::geometry, 4326))")
    with cluster.connect(apart) as session:
        session.set("postgis.enable_outdb_rasters", "on")
        session.set("postgis.gdal_enabled_drivers", "GTiff")
        use_workers(session)
        session.set("search_path", path)
        if path:
            with pytest.raises(errors.RaiseException, match="planted"):
                session.execute(f"SELECT {SRID} = {SRID}")

        def same(dem, **options):
            return (session.value(digest(dem, schema="views", **options))
                    == other.value(digest("hills", **options)))

        assert same("public.dem", observer=in_degrees, max_distance=4000)
        assert same("public.outside", observer=crowd(8))
        assert same(Sql("(SELECT gis.ST_Union(rast) FROM public.dem)"))
        for change in ("AddViewshedSummary", "DropViewshedSummary"):
            session.execute(f"SELECT views.{change}('public.dem')")
            assert digests(session, "public.dem", schema="views") == expected
        for algorithm in ALGORITHMS:
            assert same("public.dem", algorithm=algorithm, max_distance=2000)
