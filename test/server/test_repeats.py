"""A repeated call sweeps once, and never answers for other arguments or other circumstances."""

import pytest
from psycopg2 import errors

from calls import Sql, call, crowd, points
from terrains import flat_tile
from watching import assert_nothing_left, running, wait_for_lock

EYE, TARGET = points((2, 2)), points((27, 2))
LEVEL = flat_tile(0, 0, 30, 5)
WALLED = f"ST_SetValues({LEVEL}, 1, 15, 1, 1, 5, 900)"
SEES = f"ST_IsVisible('dem', '{EYE}', '{TARGET}')"
POLYGON = call("hills", "polygon", observer_height=900, max_distance=4000)


@pytest.fixture
def sites(caller):
    caller.execute(f"""CREATE TABLE sites AS SELECT (ST_Dump('{crowd(40)}'::geometry)).geom;
                       ANALYZE sites""")


@pytest.fixture
def level(caller):
    caller.execute(f"CREATE TABLE dem AS SELECT {LEVEL} AS rast")


def count_sweeps(session, query):
    session.set("viewshed.progress", "on")
    session.take_notices()
    rows = session.rows(query)
    return rows, sum("Parallel workers" in notice for notice in session.take_notices())


@pytest.mark.parametrize("output", ["polygon", "visible", "is_visible"])
def test_once_for_all_rows(caller, output):
    caller.execute("""CREATE VIEW shown AS TABLE hills;
                      CREATE VIEW guarded AS SELECT rast FROM hills WHERE current_user <> '';
                      CREATE FUNCTION tenant() RETURNS text STABLE LANGUAGE plpgsql
                          AS 'BEGIN RETURN current_setting(''app.tenant'', true); END';
                      CREATE VIEW rented AS SELECT rast FROM hills WHERE tenant() IS NULL;
                      CREATE TABLE whole AS SELECT rast FROM hills WHERE rid = 5""")
    for dem in ("hills", Sql("ST_Terrain('hills')"), "shown", "guarded", "rented",
                Sql("(TABLE whole)")):
        digest = f"md5({call(dem, output, max_distance=900)}::text)"
        assert count_sweeps(caller, f"SELECT {digest} FROM generate_series(1, 9)") == (
            caller.rows(f"SELECT {digest}") * 9, 1), dem
    assert_nothing_left(caller)


@pytest.mark.parametrize("index", [False, True])
def test_the_planner_and_an_index_share_the_sweep(caller, sites, index):
    """Any other commit between planning and running would make it two."""
    if index:
        caller.execute("CREATE INDEX ON sites USING gist (geom); SET enable_seqscan = off")
    caller.execute(f"CREATE TABLE seen AS SELECT {POLYGON} AS area")
    stored = caller.rows("SELECT count(*) FROM sites, seen WHERE ST_Intersects(geom, area)")
    caller.execute("BEGIN ISOLATION LEVEL REPEATABLE READ")
    query = f"SELECT count(*) FROM sites WHERE ST_Intersects(geom, {POLYGON})"
    assert count_sweeps(caller, query) == (stored, 1) and stored != [(0,)]
    assert_nothing_left(caller)


def test_each_place_in_a_query_and_each_run_of_arguments(caller):
    first, second = (call("hills", "polygon", max_distance=Sql(reach), observer_height=height)
                     for reach, height in (("900", 5), ("300 * (i / 4 + 1)", 70)))
    query = f"SELECT ST_Area({first}), ST_Area({second}) FROM generate_series(%d, %d) i"
    rows, sweeps = count_sweeps(caller, query % (0, 11))
    assert rows == [caller.rows(query % (i, i))[0] for i in range(12)]
    assert sweeps == 1 + 3


def test_quick_calls_that_come_in_pairs(caller, level):
    query = f"SELECT ST_IsVisible('dem', '{EYE}', '{TARGET}', i / 2) FROM generate_series(1, 21) i"
    assert count_sweeps(caller, query)[1] == 11


def test_a_cursor_is_one_statement(caller, level):
    caller.execute(f"BEGIN; DECLARE answers CURSOR FOR SELECT {SEES} FROM generate_series(1, 3)")
    assert count_sweeps(caller, "FETCH answers") == ([(True,)], 1)
    assert count_sweeps(caller, "FETCH answers") == ([(True,)], 0)
    assert caller.value(f"UPDATE dem SET rast = {WALLED}; SELECT {SEES}") is False
    assert caller.value("FETCH answers") is True


def answers_around(session, step, question=SEES):
    """One expression of PL/pgSQL, which keeps its state, before and after a step."""
    session.execute(f"""
        CREATE OR REPLACE FUNCTION twice() RETURNS boolean[] LANGUAGE plpgsql AS $$
        DECLARE answers boolean[]; tile raster := {LEVEL};
        BEGIN
            FOR i IN 1..2 LOOP
                answers[i] := {question};
                IF i = 1 THEN {step}; END IF;
            END LOOP;
            RETURN answers;
        END $$""")
    return session.value("SELECT twice()")


@pytest.mark.parametrize("step", [
    f"UPDATE dem SET rast = {WALLED}",
    "ALTER TABLE dem RENAME TO old; ALTER TABLE new RENAME TO dem",
    "CREATE TEMPORARY TABLE dem AS TABLE new"], ids=["update", "rename", "shadow"])
def test_a_change_by_the_same_function(caller, level, step):
    caller.execute(f"CREATE TABLE new AS SELECT {WALLED} AS rast")
    assert answers_around(caller, step) == [True, False]


def test_a_variable_that_changes(caller):
    assert answers_around(caller, f"tile := {WALLED}",
                          f"ST_IsVisible(tile, '{EYE}', '{TARGET}')") == [True, False]


def test_a_commit_by_another_session(caller, other, level):
    caller.execute(f"""CREATE FUNCTION sees(gate integer) RETURNS boolean LANGUAGE plpgsql AS $$
                       BEGIN PERFORM pg_advisory_xact_lock_shared(gate); RETURN {SEES}; END $$""")
    other.execute("BEGIN; SELECT pg_advisory_xact_lock(1)")
    with running(caller, "SELECT ARRAY[sees(0), sees(1)]") as future:
        wait_for_lock(other, caller)
        other.execute(f"UPDATE dem SET rast = {WALLED}; COMMIT")
        assert future.result() == [True, False]


def test_a_change_that_is_rolled_back(caller, level):
    caller.execute(f"""DO $$ BEGIN
        BEGIN
            UPDATE dem SET rast = {WALLED};
            ASSERT NOT {SEES};
            RAISE 'undo';
        EXCEPTION WHEN raise_exception THEN
            ASSERT {SEES};
        END;
    END $$""")


@pytest.mark.parametrize("setting, value, error", [
    ("role", "reader", errors.InsufficientPrivilege),
    ("search_path", "public", errors.UndefinedTable),
    ("viewshed.max_cells", "10", errors.ProgramLimitExceeded)])
def test_a_setting_that_makes_it_fail(caller, reader, level, setting, value, error):
    with pytest.raises(error):
        caller.execute(f"""SELECT ST_Viewshed('dem', '{EYE}'),
                                  set_config('{setting}', '{value}', true)
                           FROM generate_series(1, 2)""")


def test_a_setting_that_a_view_reads(caller):
    caller.execute(f"""CREATE VIEW dem AS SELECT CASE current_setting('app.wall', true)
                           WHEN 'on' THEN {WALLED} ELSE {LEVEL} END AS rast""")
    assert caller.rows(f"""SELECT {SEES}, set_config('app.wall', 'on', true)
                           FROM generate_series(1, 2)""") == [(True, "on"), (False, "on")]


def test_a_setting_that_a_function_of_a_column_reads(caller):
    caller.execute(f"""
        CREATE FUNCTION is_chosen(name text) RETURNS boolean STABLE LANGUAGE plpgsql
            AS 'BEGIN RETURN name = current_setting(''app.dem''); END';
        CREATE TABLE dems AS VALUES ('level', {LEVEL}), ('walled', {WALLED});
        CREATE VIEW dem AS SELECT column2 AS rast FROM dems WHERE is_chosen(column1);
        SET app.dem = 'level'""")
    assert answers_around(caller, "SET app.dem = 'walled'") == [True, False]


def test_a_policy_that_would_fail_if_it_mattered(caller, reader, level):
    caller.execute(f"""ALTER TABLE dem ENABLE ROW LEVEL SECURITY;
                       CREATE POLICY everything ON dem TO {reader} USING (true);
                       CREATE POLICY tenants ON dem USING (current_setting('app.unset') = 'a');
                       GRANT SELECT ON dem TO {reader}; SET ROLE {reader}""")
    assert caller.rows(f"SELECT {SEES} FROM generate_series(1, 2)") == [(True,)] * 2


def test_a_large_result_is_kept_once_it_has_repeated(caller):
    raster = call("range", "height", observer_height=2)
    assert count_sweeps(caller, f"SELECT ST_Width({raster}) FROM generate_series(1, 5)") == (
        [(2048,)] * 5, 2)


def test_a_volatile_view(caller):
    caller.execute(f"""CREATE SEQUENCE height;
        CREATE VIEW dem AS SELECT ST_SetValues({LEVEL}, 1, 15, 1, 1, 5, 900 + nextval('height'))""")
    raster = f"ST_Viewshed('dem', '{EYE}', output => 'height')"
    assert caller.value(f"SELECT count(DISTINCT {raster}::text) FROM generate_series(1, 3)") == 3


def test_stored_rasters_that_look_alike(caller):
    caller.execute(f"""CREATE TABLE tiles (rast raster);
        ALTER TABLE tiles ALTER rast SET STORAGE EXTERNAL;
        INSERT INTO tiles SELECT ST_SetValues({flat_tile(0, 0, 60, 60)}, 1, 15, 3, 1, 1, height)
        FROM unnest('{{500, 900, 500}}'::float8[]) height""")
    for raster in ("rast", "ST_Band(rast)"):
        assert caller.rows(f"SELECT ST_IsVisible({raster}, '{EYE}', '{TARGET}') FROM tiles") == [
            (True,), (False,), (True,)]


def test_a_caller_that_writes_into_the_result(caller, level):
    marked = f"ST_SetValues(ST_Viewshed('dem', '{EYE}'), 1, i, 1, ARRAY[[9]]::float8[][])"
    assert caller.rows(f"SELECT ST_ValueCount({marked}, 9::float8) FROM generate_series(1, 4) i"
                       ) == [(1,)] * 4


def test_one_result_is_held_however_many_there_were(caller, level):
    caller.execute(f"""BEGIN; DECLARE answers CURSOR FOR
        SELECT ST_IsVisible('dem', '{EYE}', '{TARGET}', i / 2) FROM generate_series(1, 50) i;
        MOVE 40 IN answers""")
    assert caller.value(
        "SELECT count(*) FROM pg_backend_memory_contexts WHERE name LIKE 'viewshed%'") == 1
    with pytest.raises(errors.DivisionByZero):
        caller.execute(f"SELECT {SEES}, 1 / (2 - i) FROM generate_series(1, 2) i")
    caller.execute("ROLLBACK")
    assert_nothing_left(caller)
