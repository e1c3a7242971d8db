"""Commands that a snapshot cannot hide: TRUNCATE, rewrites, renames, attaching and detaching.

A wall hides the target. A call that misses the wall's tile, or mixes two moments, says otherwise.
"""

import psycopg2
import pytest

from calls import Sql, literal, points
from terrains import flat_tile
from watching import assert_nothing_left, running, wait_for_lock

RETRY, IN_USE = "40001", "55006"
EYE, TARGET = points((2, 2)), points((27, 2))


def wall(height=900):
    return f"ST_SetValues({flat_tile(10, 0, 10, 5)}, 1, 5, 1, 1, 5, {height})"


PLAINS = f"(0, {flat_tile(0, 0, 10, 5)}), (0, {flat_tile(20, 0, 10, 5)})"
WALL, HIGHER = f"(1, {wall()})", f"(1, {wall(1000)})"
COLUMNS = "(part integer, rast raster)"

TABLE = f"CREATE TABLE dem {COLUMNS}; INSERT INTO dem VALUES {PLAINS}, {WALL}"
PARTITIONS = f"""CREATE TABLE dem {COLUMNS} PARTITION BY LIST (part);
                 CREATE TABLE plains PARTITION OF dem FOR VALUES IN (0);
                 CREATE TABLE middle PARTITION OF dem FOR VALUES IN (1) PARTITION BY LIST (part);
                 CREATE TABLE wall PARTITION OF middle DEFAULT;
                 INSERT INTO dem VALUES {PLAINS}, {WALL}"""
APART = f"""CREATE TABLE plains {COLUMNS}; INSERT INTO plains VALUES {PLAINS};
            CREATE TABLE wall {COLUMNS}; INSERT INTO wall VALUES {WALL}"""
CHILDREN = f"""{APART}; CREATE TABLE dem {COLUMNS};
               ALTER TABLE plains INHERIT dem; ALTER TABLE wall INHERIT dem"""
VIEW = f"""{APART}; CREATE VIEW inner_view AS TABLE wall;
           CREATE VIEW dem AS TABLE plains UNION ALL TABLE inner_view"""
MATERIALIZED = f"""{APART}; CREATE MATERIALIZED VIEW copy AS TABLE wall;
                   CREATE VIEW dem AS TABLE plains UNION ALL TABLE copy"""

REFILL = f"TRUNCATE wall; INSERT INTO wall VALUES {HIGHER}"
NEW_WALL = f"CREATE TABLE new_wall {COLUMNS}; INSERT INTO new_wall VALUES {HIGHER}"
NEW_DEM = f"CREATE TABLE new_dem {COLUMNS}; INSERT INTO new_dem VALUES {PLAINS}, {HIGHER}"
SWAP = "ALTER TABLE dem RENAME TO old_dem; ALTER TABLE new_dem RENAME TO dem"
EXCHANGE = """ALTER TABLE middle DETACH PARTITION wall;
              ALTER TABLE middle ATTACH PARTITION new_wall DEFAULT"""
RAISE = f"UPDATE dem SET rast = {wall(1000)} WHERE part = 1"

# Each makes the wall higher.
CHANGES = {
    "a truncated partition": (PARTITIONS, REFILL),
    "a truncated child": (CHILDREN, REFILL),
    "a truncated table behind views": (VIEW, REFILL),
    "a refreshed view": (MATERIALIZED, f"{REFILL}; REFRESH MATERIALIZED VIEW copy"),
    "a new summary": (PARTITIONS, f"{RAISE}; SELECT AddViewshedSummary('dem')"),
    "a rewritten table": (TABLE, f"{RAISE}; ALTER TABLE dem ALTER part TYPE bigint"),
    "a swap": (TABLE, f"{NEW_DEM}; {SWAP}"),
    "a swap and a drop": (f"{TABLE}; {NEW_DEM}", f"{SWAP}; DROP TABLE old_dem"),
    "an exchanged partition": (PARTITIONS, f"{NEW_WALL}; {EXCHANGE}"),
    "a replaced child": (CHILDREN,
                         f"DROP TABLE wall; {NEW_WALL}; ALTER TABLE new_wall INHERIT dem"),
    "a replaced view": (VIEW, f"{NEW_WALL}; CREATE OR REPLACE VIEW inner_view AS TABLE new_wall"),
}

VARIABLE = Sql("(SELECT 'dem')")


def needed(dem="dem"):
    """How high the target would have to be."""
    return (f"(SELECT round(required_height)::integer FROM ST_LineOfSight({literal(dem)},"
            f" '{EYE}', '{TARGET}', 0.001, curvature => false))")


BEFORE, AFTER = 833, 1042


def outcome(result):
    try:
        return result()
    except psycopg2.Error as error:
        return error.pgcode


def behind(other, change, caller, query):
    """The outcome of a query that has to wait for a change."""
    other.execute(f"BEGIN; {change}")
    with running(caller, query) as future:
        try:
            wait_for_lock(other, caller)
        finally:
            other.execute("COMMIT")
        return outcome(future.result)


def after_snapshot(other, changes, caller, query, level="REPEATABLE READ"):
    caller.execute(f"BEGIN ISOLATION LEVEL {level}; SELECT 1")
    for change in changes:
        other.execute(change)
    found = outcome(lambda: caller.value(query))
    caller.execute("ROLLBACK")
    return found


def prepared(session, query):
    session.execute(f"DEALLOCATE ALL; PREPARE question AS SELECT {query}")
    assert session.value("EXECUTE question") == BEFORE
    return "EXECUTE question"


def lay_out(session, layout):
    session.execute(f"DROP SCHEMA scratch CASCADE; CREATE SCHEMA scratch; {layout}")


@pytest.mark.parametrize("dem", ["dem", Sql("ST_Terrain('dem')")])
def test_a_constant_name_sees_what_it_waited_for(caller, other, dem):
    for case, (layout, change) in CHANGES.items():
        lay_out(other, layout)
        assert behind(other, change, caller, needed(dem)) == AFTER, case
    assert_nothing_left(caller)


@pytest.mark.parametrize("dem", ["dem", Sql("ST_Terrain('dem')")])
def test_a_kept_plan_has_to_retry(caller, other, dem):
    for case, (layout, change) in CHANGES.items():
        lay_out(other, layout)
        query = prepared(caller, needed(dem))
        assert behind(other, change, caller, query) == RETRY, case
        assert caller.value(query) == AFTER, case
    assert_nothing_left(caller)


def test_any_other_name_has_to_retry(caller, other):
    for case, (layout, change) in CHANGES.items():
        lay_out(other, layout)
        assert behind(other, change, caller, needed(VARIABLE)) == RETRY, case
        assert caller.value(needed(VARIABLE)) == AFTER, case


@pytest.mark.parametrize("level", ["REPEATABLE READ", "SERIALIZABLE"])
def test_an_older_transaction(caller, other, level):
    for case, (layout, change) in CHANGES.items():
        lay_out(other, layout)
        assert after_snapshot(other, [change], caller, needed(), level) == RETRY, case
        assert after_snapshot(other, [], caller, needed(), level) == AFTER, case


def test_a_transactions_own_changes(caller, other):
    for case, (layout, change) in CHANGES.items():
        lay_out(other, layout)
        caller.execute("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1")
        other.execute(f"GRANT SELECT ON {'wall' if 'wall' in layout else 'dem'} TO PUBLIC")
        caller.execute(f"SAVEPOINT unchanged; {change}")
        assert caller.value(needed(VARIABLE)) == AFTER, case
        caller.execute("ROLLBACK TO unchanged")
        assert caller.value(needed(VARIABLE)) == BEFORE, case
        caller.execute("ROLLBACK")


@pytest.mark.parametrize("layout, change", [
    (PARTITIONS, "TRUNCATE wall"),
    (PARTITIONS, "ALTER TABLE dem DETACH PARTITION middle"),
    (CHILDREN, "DROP TABLE wall"),
    (f"{CHILDREN}; {NEW_WALL}", "ALTER TABLE new_wall INHERIT dem"),
    (f"{TABLE}; CREATE SCHEMA staging; SET LOCAL search_path = staging, public; {TABLE}",
     "DROP SCHEMA scratch CASCADE; ALTER SCHEMA staging RENAME TO scratch"),
], ids=["emptied", "detached", "dropped", "attached", "another schema"])
def test_other_rows_than_the_snapshots(caller, other, layout, change):
    other.execute(layout)
    assert after_snapshot(other, [change], caller, needed(VARIABLE)) == RETRY


def test_a_table_that_a_policy_reads(caller, other, reader):
    other.execute(f"""{TABLE}; CREATE TABLE granted AS SELECT 1 AS part;
                      ALTER TABLE dem ENABLE ROW LEVEL SECURITY;
                      CREATE POLICY listed ON dem USING (part = 0 OR part IN (TABLE granted));
                      GRANT SELECT ON dem, granted TO {reader}""")
    caller.execute(f"SET ROLE {reader}")
    refill = "TRUNCATE granted; INSERT INTO granted VALUES (1)"
    assert behind(other, refill, caller, needed()) == BEFORE
    assert behind(other, refill, caller, needed(VARIABLE)) == RETRY


@pytest.mark.parametrize("layout, changes", [
    (CHILDREN, [RAISE, "VACUUM FULL dem, wall"]),
    (TABLE, ["CREATE INDEX sorted ON dem (part)", RAISE, "CLUSTER dem USING sorted"]),
    (TABLE, [RAISE, "GRANT SELECT ON dem TO PUBLIC; ALTER TABLE dem ADD note text; ANALYZE dem"]),
    (PARTITIONS, [f"""CREATE TABLE later PARTITION OF dem DEFAULT;
                      INSERT INTO dem VALUES (2, {wall(1000)})"""]),
    (MATERIALIZED, ["VACUUM FULL copy"]),
    (TABLE, ["GRANT CREATE ON SCHEMA scratch TO PUBLIC", RAISE]),
], ids=["vacuum", "cluster", "alter", "a new partition", "materialized", "schema"])
def test_what_a_snapshot_does_hide(caller, other, layout, changes):
    other.execute(layout)
    assert after_snapshot(other, changes, caller, needed(VARIABLE)) == BEFORE


def test_toast_that_is_rewritten(caller, other):
    other.execute(f"""CREATE TABLE dem {COLUMNS}; ALTER TABLE dem ALTER rast SET STORAGE EXTERNAL;
                      INSERT INTO dem VALUES (0, {flat_tile(0, 0, 60, 60)}),
                          (1, ST_SetValues({flat_tile(10, 0, 60, 60)}, 1, 5, 1, 1, 5, 900))""")
    toast = other.value("SELECT reltoastrelid::regclass FROM pg_class WHERE oid = 'dem'::regclass")
    changes = [RAISE, f"VACUUM FULL {toast}", "VACUUM FULL dem"]
    assert after_snapshot(other, changes, caller, needed(VARIABLE)) == BEFORE


def test_a_cursor_that_is_older_than_its_own_transactions_change(caller):
    """A retry would fail again, so the code is another, and the hint has the cure."""
    caller.execute(PARTITIONS)
    declare = f"DECLARE late CURSOR FOR SELECT {needed()}"
    caller.execute(f"BEGIN; {declare}; {REFILL}")
    assert outcome(lambda: caller.value("FETCH late")) == IN_USE
    caller.execute(f"ROLLBACK; BEGIN; {REFILL}; {declare}")
    assert caller.value("FETCH late") == AFTER


def test_a_change_by_another_transaction_and_then_by_this_one(caller, other):
    other.execute(PARTITIONS)
    caller.execute("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1")
    other.execute(REFILL)
    caller.execute("ALTER TABLE wall SET (fillfactor = 90)")
    assert outcome(lambda: caller.value(needed())) == RETRY


@pytest.mark.parametrize("create", [
    "DROP TABLE IF EXISTS dem; CREATE TABLE dem", "CREATE TEMPORARY TABLE IF NOT EXISTS dem"])
def test_a_dem_that_a_function_has_just_created(caller, create):
    caller.execute(f"""
        CREATE FUNCTION new_dem(height integer) RETURNS text LANGUAGE plpgsql AS $$ BEGIN
            {create} {COLUMNS}; DELETE FROM dem;
            INSERT INTO dem VALUES {PLAINS}, (1, {wall("height")});
            RETURN 'dem';
        END $$""")
    sees = f"ST_IsVisible(new_dem(height), '{EYE}', '{TARGET}', 10, 900)"
    assert caller.rows(f"""SELECT {needed(Sql("new_dem(height)"))}, {sees}
                           FROM unnest('{{900, 1000}}'::integer[]) height""") == [
        (BEFORE, True), (AFTER, False)]


@pytest.mark.parametrize("guard", [
    "ALTER TABLE dem ENABLE ROW LEVEL SECURITY; CREATE POLICY own ON dem USING (current_user > '')",
    "ALTER TABLE dem RENAME TO base; CREATE VIEW dem AS SELECT * FROM base WHERE current_user > ''"
], ids=["policy", "view"])
def test_a_loop_that_truncates_another_table(caller, reader, guard):
    caller.execute(f"""{TABLE}; {guard}; CREATE TABLE notes AS SELECT 1 AS note;
                       GRANT ALL ON dem, notes TO {reader}; SET ROLE {reader}""")
    caller.execute(f"""DO $$ DECLARE seen boolean; BEGIN
        FOR seen IN SELECT ST_IsVisible('dem', '{EYE}', '{TARGET}', i) FROM generate_series(1, 70) i
        LOOP
            ASSERT NOT seen;
            PERFORM FROM notes; TRUNCATE notes; INSERT INTO notes VALUES (1);
        END LOOP;
    END $$""")


def test_no_other_table_is_looked_at(caller, other):
    other.execute(f"{PARTITIONS}; CREATE TABLE unrelated AS SELECT 1")
    query = prepared(caller, needed())
    scans = "SELECT pg_stat_get_xact_numscans('unrelated'::regclass)"
    caller.execute("BEGIN; TABLE unrelated; SAVEPOINT before")
    before = caller.value(scans)
    assert behind(other, REFILL, caller, query) == RETRY
    caller.execute("ROLLBACK TO before")
    assert (caller.value(query), caller.value(scans)) == (AFTER, before) and before > 0


def locked_tables(session):
    return {name for name, in session.rows("""
        SELECT relname FROM pg_locks JOIN pg_class ON oid = relation
        WHERE pid = pg_backend_pid() AND relnamespace = 'scratch'::regnamespace""")}


@pytest.mark.parametrize("dem", ["dem", Sql("ST_Terrain('dem')")])
def test_planning_locks_only_what_the_caller_may_read(caller, reader, dem):
    caller.execute(f"{PARTITIONS}; CREATE TABLE list AS SELECT 1 AS part")
    caller.execute("""ALTER TABLE dem ENABLE ROW LEVEL SECURITY;
                      CREATE POLICY anyone ON dem USING (part >= 0);
                      CREATE POLICY others ON dem TO pg_monitor USING (part IN (TABLE list))""")
    plan = f"BEGIN; SET LOCAL ROLE {reader}; EXPLAIN {needed(dem)}"
    caller.execute(plan)
    assert locked_tables(caller) == set()
    caller.execute(f"COMMIT; GRANT SELECT (rast) ON dem TO {reader}; COMMIT")
    caller.execute(plan)
    assert locked_tables(caller) == {"dem", "plains", "middle", "wall"}


@pytest.mark.parametrize("volatility", ["STABLE", "VOLATILE"])
def test_a_functions_kept_plans(caller, other, volatility):
    other.execute(f"""{PARTITIONS};
        CREATE FUNCTION sees(name text) RETURNS boolean {volatility} LANGUAGE plpgsql
        AS $$ BEGIN RETURN ST_IsVisible(name, '{EYE}', '{TARGET}', 10, 900); END $$""")
    query = "SELECT array_agg(sees('dem')) FROM generate_series(1, 3)"
    assert caller.value(query) == [True] * 3
    assert behind(other, REFILL, caller, query) == RETRY
    assert caller.value(query) == [False] * 3


def test_the_rest_of_the_statement_is_of_the_same_moment(caller, other):
    other.execute(f"{PARTITIONS}; CREATE TABLE extra AS SELECT 0 AS metres")
    query = f"{needed()} + (TABLE extra)"
    both = f"{REFILL}; UPDATE extra SET metres = metres + 1"
    assert behind(other, both, caller, prepared(caller, query)) == RETRY
    assert behind(other, both, caller, f"SELECT {query}") == AFTER + 2
    assert caller.value("EXECUTE question") == AFTER + 2


def test_two_tables_that_are_swapped_together(caller, other):
    other.execute(f"{TABLE}; CREATE TABLE second AS TABLE dem")
    change = f"""{NEW_DEM}; {SWAP}; DROP TABLE old_dem, second; CREATE TABLE second AS TABLE dem"""
    first, second = (needed(Sql(f"ST_Terrain('{name}')")) for name in ("dem", "second"))
    assert behind(other, change, caller, f"SELECT ARRAY[{first}, {second}]") == [AFTER, AFTER]


def test_a_view_over_a_terrain_stays_with_its_table(caller, other):
    other.execute(f"""{TABLE}; CREATE VIEW answer AS {needed(Sql("ST_Terrain('dem')"))}""")
    assert behind(other, f"{NEW_DEM}; {SWAP}", caller, "TABLE answer") == BEFORE


def test_the_hinted_lock_keeps_a_change_waiting(caller, other):
    other.execute(PARTITIONS)
    caller.execute("BEGIN ISOLATION LEVEL REPEATABLE READ; LOCK TABLE dem IN ACCESS SHARE MODE")
    with running(other, f"{REFILL}; SELECT 1") as change:
        wait_for_lock(caller, other)
        assert caller.value(needed(VARIABLE)) == BEFORE
        caller.execute("COMMIT")
        change.result()


@pytest.mark.parametrize("name", ["missing", "a b", "elsewhere.scratch.dem", "hidden.dem"])
def test_planning_never_complains_of_a_name(caller, reader, name):
    caller.execute(f"BEGIN; CREATE SCHEMA hidden; SET ROLE {reader}")
    assert caller.rows(f"""SELECT ST_IsVisible('{name}', '{EYE}', '{TARGET}')
                           FROM generate_series(1, 0)""") == []


def test_a_kept_plan_with_two_terrains(caller, other):
    other.execute(f"{PARTITIONS}; CREATE TABLE second AS TABLE dem")
    caller.execute(f"PREPARE question AS SELECT ARRAY[{needed()}, {needed('second')}]")
    assert caller.value("EXECUTE question") == [BEFORE, BEFORE]
    change = f"{REFILL}; DELETE FROM second; INSERT INTO second TABLE dem"
    assert behind(other, change, caller, "EXECUTE question") == RETRY
    assert caller.value("EXECUTE question") == [AFTER, AFTER]


def test_a_partition_that_is_attached_in_mid_statement(caller, other):
    """Our lock does not hold that up, and the statement's other table changes too."""
    other.execute(f"""{PARTITIONS}; {NEW_WALL}; UPDATE new_wall SET part = 2;
                      CREATE TABLE sites AS SELECT 1 AS site""")
    caller.execute(f"BEGIN; DECLARE late CURSOR FOR SELECT {needed()} FROM sites")
    other.execute("ALTER TABLE dem ATTACH PARTITION new_wall FOR VALUES IN (2); DELETE FROM sites")
    assert outcome(lambda: caller.value("FETCH late")) == RETRY


def test_a_table_behind_a_function_that_the_planner_inlines(caller, other):
    other.execute(f"""{APART};
        CREATE FUNCTION walls() RETURNS SETOF wall STABLE LANGUAGE sql AS 'TABLE wall';
        CREATE VIEW dem AS TABLE plains UNION ALL SELECT * FROM walls()""")
    assert caller.value(needed()) == BEFORE
    assert behind(other, REFILL, caller, needed()) == AFTER
    assert after_snapshot(other, [REFILL], caller, needed()) == RETRY
    assert after_snapshot(other, ["VACUUM FULL wall"], caller, needed()) == AFTER


def test_a_summary_that_waited_behind_a_rewrite(caller, other):
    other.execute(PARTITIONS)
    assert behind(other, REFILL, caller, "SELECT AddViewshedSummary('dem')") == ""
    assert caller.value(needed()) == AFTER


def test_a_child_that_is_replaced_twice_while_a_call_waits(cluster, database, caller, other):
    other.execute(CHILDREN)
    query = needed()
    replace = f"{NEW_WALL}; ALTER TABLE new_wall INHERIT dem; DROP TABLE wall"
    with cluster.connect(database) as third:
        other.execute(f"BEGIN; {replace}; ALTER TABLE new_wall RENAME TO wall")
        with running(caller, query) as answer:
            wait_for_lock(other, caller)
            with running(third, f"LOCK wall; {replace}; SELECT 1") as second_change:
                wait_for_lock(other, third)
                other.execute("COMMIT")
                second_change.result()
            assert answer.result() == AFTER


@pytest.mark.parametrize("layer, columns, row", [
    ("surface", "rast raster", wall()),
    ("screens", "geom geometry, height float8",
     f"ST_MakeLine('{points((14, 0))}'::geometry, '{points((14, 4))}'), 400")],
    ids=["surface", "screens"])
def test_a_surface_and_screens(caller, other, layer, columns, row):
    other.execute(f"""CREATE TABLE dem AS SELECT {flat_tile(0, 0, 30, 5)} AS rast;
                      CREATE TABLE {layer} ({columns}); INSERT INTO {layer} VALUES ({row})""")
    refill = f"TRUNCATE {layer}; INSERT INTO {layer} VALUES ({row})"
    terrain = f"ST_Terrain('dem', {layer} => '{layer}', sea_level => (SELECT 0))"
    stored = caller.value(f"SELECT {terrain}")
    for dem in (Sql(terrain), stored):
        assert behind(other, refill, caller, needed(dem)) == BEFORE
        assert behind(other, refill, caller, prepared(caller, needed(dem))) == RETRY
    assert behind(other, refill, caller, needed(Sql(f"(SELECT {literal(stored)})"))) == RETRY
