"""Calls in parallel plans, beside other libraries, under JIT, and without a search_path."""

import subprocess

import pytest
from psycopg2 import errors

from calls import Sql, call, digest, points
from devkit.installation import pg_directory
from terrains import flat_tile, hills
from watching import reported, use_workers

EYE, TARGET = points((2, 2)), points((27, 2))
LEVEL = flat_tile(0, 0, 30, 5)
WALLED = f"ST_SetValues({LEVEL}, 1, 15, 1, 1, 5, 900)"
SEEN = f"SELECT count(*) FROM sites WHERE ST_IsVisible('dem', '{EYE}', geom)"


@pytest.fixture
def sites(caller, other):
    """Targets that the planner would hand to workers, all of them, if it might."""
    other.execute(f"""CREATE TABLE sites WITH (parallel_workers = 2) AS
                          SELECT '{TARGET}'::geometry AS geom FROM generate_series(1, 20);
                      ANALYZE sites""")
    caller.execute("SET parallel_setup_cost = 0; SET parallel_leader_participation = off")


@pytest.fixture
def foreign(cluster, database, caller, other):
    """The table "stored", by way of a connection to this very cluster, as "remote"."""
    other.execute(f"""
        CREATE EXTENSION postgres_fdw SCHEMA scratch;
        CREATE SERVER itself FOREIGN DATA WRAPPER postgres_fdw
            OPTIONS (host '{cluster.directory}', port '{cluster.port}', dbname '{database}');
        CREATE USER MAPPING FOR PUBLIC SERVER itself OPTIONS (user 'postgres');
        CREATE TABLE stored AS SELECT {LEVEL} AS rast;
        CREATE FOREIGN TABLE remote (rast raster) SERVER itself OPTIONS (table_name 'stored')""")


def test_a_foreign_dem_behind_a_view_shows_this_transactions_writes(caller, sites, foreign):
    caller.execute("CREATE VIEW dem AS TABLE remote")
    caller.execute(f"BEGIN; UPDATE remote SET rast = {WALLED}")
    assert caller.value(SEEN) == 0
    caller.execute("ROLLBACK")
    assert caller.value(SEEN) == 20


def test_a_policy_with_an_exception_block(caller, sites, reader):
    caller.execute(f"""
        CREATE TABLE dem AS SELECT {LEVEL} AS rast;
        CREATE FUNCTION allowed() RETURNS boolean STABLE LANGUAGE plpgsql
            AS 'BEGIN RETURN true; EXCEPTION WHEN OTHERS THEN RETURN false; END';
        ALTER TABLE dem ENABLE ROW LEVEL SECURITY;
        CREATE POLICY careful ON dem USING (allowed());
        GRANT SELECT ON dem, sites TO {reader};
        SET ROLE {reader}""")
    assert caller.value(SEEN) == 20


@pytest.mark.parametrize("label", ["UNSAFE", "SAFE"], ids=["updated", "as in 1.0.0"])
def test_a_new_session_keeps_postgis_settings(cluster, caller, load, sites, label):
    load(hills(40, 40).write(cluster.shared_directory("planning") / "dem.tif"), "dem", "-R")
    caller.execute("""SET postgis.enable_outdb_rasters = on;
                      SET postgis.gdal_enabled_drivers = 'GTiff'""")
    caller.execute(f"BEGIN; {relabel(label)}; SET parallel_leader_participation = on")
    caller.execute(SEEN)
    assert caller.value("SHOW postgis.enable_outdb_rasters") == "on"
    assert caller.value("SHOW postgis.gdal_enabled_drivers") == "GTiff"


def relabel(label):
    return f"""DO $$ BEGIN EXECUTE format('ALTER FUNCTION %s PARALLEL {label}', (
        SELECT oid::regprocedure FROM pg_proc
        WHERE proname = 'st_isvisible' AND proargtypes[0] = 'text'::regtype)); END $$"""


@pytest.mark.parametrize("dem", ["VIEW dem AS TABLE remote", "TEMPORARY TABLE dem AS TABLE stored"])
def test_a_worker_refuses_what_it_cannot_read_until_the_update(caller, sites, foreign, dem):
    caller.execute(f"BEGIN; CREATE {dem}; {relabel('SAFE')}; SAVEPOINT released")
    with pytest.raises(errors.InvalidTransactionState, match="ALTER EXTENSION viewshed UPDATE"):
        caller.execute(SEEN)
    caller.execute(f"ROLLBACK TO released; {relabel('UNSAFE')}")
    assert caller.value(SEEN) == 20


def test_workers_load_a_library_that_needs_postgis(cluster, caller, expected):
    library = cluster.shared_directory("planning") / "dependent.so"
    source = """#include "postgres.h"
                #include "fmgr.h"
                PG_MODULE_MAGIC;
                extern void pg_finfo_LWGEOM_in(void);
                void (*needed)(void) = pg_finfo_LWGEOM_in;"""
    subprocess.run(["cc", "-shared", "-fPIC", "-I", pg_directory("includedir-server"),
                    "-o", library, "-x", "c", "-"], input=source, text=True, check=True)
    caller.execute(f"SELECT postgis_lib_version(); LOAD '{library}'")
    use_workers(caller)
    cells, report = reported(caller, digest("hills"))
    assert (cells, report.workers) == (expected["visible"], 2)


def test_inner_queries_are_never_compiled(caller):
    caller.execute("""CREATE TABLE dem AS TABLE hills;
                      LOAD 'auto_explain';
                      SET auto_explain.log_min_duration = 0;
                      SET auto_explain.log_nested_statements = on;
                      SET auto_explain.log_level = notice;
                      SET jit = on; SET enable_seqscan = off""")
    if not caller.value("SELECT pg_jit_available()"):
        pytest.skip("this server has no JIT")
    caller.execute("SELECT rid + 1 FROM dem")
    assert "JIT:" in caller.take_notices()[-1]
    caller.execute(f"SELECT {call('dem', 'is_visible')}")
    inner = [plan for plan in caller.take_notices() if "on dem" in plan]
    assert inner and not any("JIT:" in plan for plan in inner)
    assert caller.value("SHOW jit") == "on"


def test_a_materialized_view_restores_and_refreshes(cluster, tmp_path):
    cluster.create_database("dumped")
    cluster.create_database("restored", [])
    in_degrees = Sql(f"ST_Transform('{EYE}'::geometry, 4326)")
    with cluster.connect("dumped") as session:
        session.execute(f"""
            CREATE TABLE terrain AS SELECT {WALLED} AS rast; SELECT AddViewshedSummary('terrain');
            CREATE MATERIALIZED VIEW by_terrain AS
                SELECT {call(Sql("ST_Terrain('terrain')"), "polygon", in_degrees)} AS area""")
        area = session.value("TABLE by_terrain")
        session.execute(f"CREATE VIEW by_name AS SELECT {call('terrain', 'polygon', EYE)}")
    cluster.client("pg_dump", "-Fc", "-f", tmp_path / "dump", database="dumped")
    cluster.client("pg_restore", "--exit-on-error", "-d", "restored", tmp_path / "dump")
    with cluster.connect("restored") as session:
        assert session.value("TABLE by_terrain") == area
        session.execute("SET search_path = ''; REFRESH MATERIALIZED VIEW public.by_terrain")
        assert session.value("TABLE public.by_terrain") == area
        with pytest.raises(errors.UndefinedTable, match=r"restore.*ST_Terrain\('terrain'\)"):
            session.execute("TABLE public.by_name")


@pytest.mark.parametrize("layout", [
    """CREATE TABLE dem (rast raster) PARTITION BY LIST (ST_Width(rast));
       CREATE TABLE middle PARTITION OF dem DEFAULT PARTITION BY LIST (ST_Height(rast));
       ALTER TABLE middle ATTACH PARTITION remote DEFAULT""",
    "CREATE TABLE dem (rast raster); ALTER TABLE remote INHERIT dem"], ids=["partition", "child"])
def test_no_summary_over_a_foreign_table(caller, foreign, layout):
    caller.execute(layout)
    with pytest.raises(errors.WrongObjectType, match="foreign partition"):
        caller.execute("SELECT AddViewshedSummary('dem')")
    assert len(caller.rows("TABLE dem")) == 1
    assert caller.value(f"SELECT ST_IsVisible('dem', '{EYE}', '{TARGET}')")
    caller.execute("CREATE TABLE local AS TABLE dem; SELECT AddViewshedSummary('local')")
