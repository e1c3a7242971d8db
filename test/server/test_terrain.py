"""ST_Terrain with workers, little memory, the summary, and the caller's privileges."""

import pytest
from psycopg2 import errors

from calls import CELL, NORTH, SRID, WEST, Sql, digest, points
from watching import assert_nothing_left, reported, use_workers

SHUT_IN = {"observer": points((1196, 1132)), "observer_height": 2}

SCREENS = f"""
    SELECT ST_Expand(ST_Point({WEST} + i * 7919 % 61000, {NORTH} - i * 104729 / 7 % 61000, {SRID}),
                     20 + i % 70)::geometry(Polygon, {SRID}) AS geom, 3.3 + i % 20 AS height
    FROM generate_series(1::bigint, {{}}) AS i"""


@pytest.fixture(scope="module")
def layers(other):
    """A canopy and woods for "range", and a copy of it whose east lies in the next UTM zone."""
    other.execute(f"""
        CREATE TABLE public.woods AS {SCREENS.format(20_000)};
        CREATE INDEX ON woods USING gist (geom);
        CREATE TABLE public.canopy AS
            SELECT ST_SetUpperLeft(rast, ST_UpperLeftX(rast) + {CELL}, ST_UpperLeftY(rast))
            FROM range;
        CREATE TABLE public.zones AS
            SELECT CASE WHEN rid % 8 BETWEEN 1 AND 5 THEN rast
                ELSE ST_SetSRID(ST_SetUpperLeft(rast, ST_X(corner), ST_Y(corner)), {SRID + 1}) END
            FROM range, ST_Transform(ST_Point(ST_UpperLeftX(rast), ST_UpperLeftY(rast), {SRID}),
                                     {SRID + 1}) AS corner;
        CREATE TABLE public.canopy_summarised AS TABLE canopy;
        CREATE TABLE public.zones_summarised AS TABLE zones;
        SELECT AddViewshedSummary('canopy_summarised'), AddViewshedSummary('zones_summarised');
        ANALYZE woods""")


TERRAINS = [
    "ST_Terrain('range{0}', sea_level => 300.1, void_elevation => 5000, nodata => 20,"
    " z_offset => 1)",
    "ST_Terrain('range{0}', 'canopy{0}', 'woods')",
    "ST_Terrain('zones{0}', resample => true)"]


@pytest.mark.parametrize("terrain", TERRAINS)
def test_the_summary_skips_tiles_and_changes_no_cell(caller, layers, terrain):
    plain, summarised = (digest(Sql(terrain.format(name)), **SHUT_IN)
                         for name in ("", "_summarised"))
    cells, report = reported(caller, summarised)
    assert cells == caller.value(plain)
    assert report.tiles_skipped > report.tiles_read


@pytest.mark.parametrize("terrain", TERRAINS)
def test_workers_and_memory_change_no_cell(caller, layers, terrain):
    query = digest(Sql(terrain.format("")), "tiles", points((1196, 1132), (1500, 900)),
                   max_distance=12_000, observer_height=400)
    wanted = caller.value(query)
    caller.set("viewshed.work_mem", "4MB")
    cells, report = reported(caller, query)
    assert cells == wanted and report.peak_memory <= 4 * 2**20
    caller.set("viewshed.work_mem", "24MB")
    use_workers(caller)
    cells, report = reported(caller, query)
    assert (cells, report.workers) == (wanted, 2)
    assert_nothing_left(caller)


def test_only_screens_in_range_are_read(caller, layers):
    caller.execute("BEGIN")
    caller.execute(digest(Sql("ST_Terrain('range', screens => 'woods')"), max_distance=2000))
    assert 0 < caller.value("""SELECT seq_tup_read + idx_tup_fetch FROM pg_stat_xact_user_tables
                               WHERE relname = 'woods'""") < 200
    caller.execute("COMMIT")


def test_a_null_height_is_reported(caller):
    caller.execute(f"CREATE TABLE some_woods AS {SCREENS.format(500)}")
    query = digest(Sql("ST_Terrain('hills', screens => 'some_woods')"))
    caller.execute("UPDATE some_woods SET height = NULL WHERE height > 15")
    cells = caller.value(query)
    [warning] = caller.take_notices()
    assert "NULL height" in warning
    caller.execute("UPDATE some_woods SET height = 0 WHERE height IS NULL")
    assert (caller.value(query), caller.take_notices()) == (cells, [])


@pytest.mark.parametrize("argument, rows, hidden", [
    ("screens", SCREENS.format(2000), "height > 10"),
    ("surface", f"SELECT rid, ST_SetUpperLeft(rast, ST_UpperLeftX(rast) + {CELL},"
                " ST_UpperLeftY(rast)) FROM hills", "rid = 5")])
def test_privileges_and_row_security_apply(caller, reader, argument, rows, hidden):
    caller.execute(f"""
        CREATE TABLE dem AS TABLE hills;
        CREATE TABLE over AS {rows};
        CREATE TABLE permitted AS SELECT * FROM over WHERE NOT {hidden};
        ALTER TABLE over ENABLE ROW LEVEL SECURITY;
        CREATE POLICY some_rows ON over USING (NOT {hidden});
        GRANT SELECT ON dem TO {reader}""")
    over, permitted = (digest(Sql(f"ST_Terrain('dem', {argument} => '{name}')"))
                       for name in ("over", "permitted"))
    wanted = caller.value(permitted)
    assert caller.value(over) != wanted
    caller.execute(f"SET ROLE {reader}")
    with pytest.raises(errors.InsufficientPrivilege):
        caller.execute(over)
    caller.execute(f"RESET ROLE; GRANT SELECT ON over TO {reader}; SET ROLE {reader}")
    assert caller.value(over) == wanted
