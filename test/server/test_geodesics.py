"""model => 'geodesic' against PostGIS's geodesics, in every function that takes it."""

import re
from dataclasses import dataclass

import numpy as np
import psycopg2.errors
import pytest
from osgeo import osr

from devkit.geodesics import PROMISED_SHIFT, BruteForce, geodesics
from devkit.grid import Grid, fetch_grid, placed_on

SIDE = 301
MIDDLE = (SIDE // 2, SIDE // 2)
HEIGHT = 2500
OPTIONS = f"observer_height => {HEIGHT}, model => 'geodesic'"


@dataclass(frozen=True)
class Place:
    srid: int
    x: float
    y: float
    width: float  # of a cell
    height: float
    globe: int = 4326

    def grid(self, cells):
        reference = osr.SpatialReference()
        reference.ImportFromEPSG(self.srid)
        rows, columns = cells.shape
        return Grid(cells, (self.x - self.width * columns / 2, self.width, 0,
                            self.y + self.height * rows / 2, 0, -self.height),
                    reference.ExportToWkt(), -9999)

    @property
    def point(self):
        return f"ST_Point({self.x}, {self.y}, {self.srid})"

    def level_world(self):
        """A few cells, and ground all round them."""
        return (f"CREATE TABLE dem AS SELECT ST_AddBand(ST_MakeEmptyRaster(9, 9,"
                f" {self.x - 4.5 * self.width}, {self.y + 4.5 * self.height}, {self.width},"
                f" {-self.height}, 0, 0, {self.srid}), '16BSI'::text) AS rast")


# Each reaches a little over 200 km from its middle.
PLACES = {
    "equator": Place(4326, 10, 0, 0.0125, 0.0125),
    "latitude 45": Place(4326, 10, 45, 0.018, 0.0125),
    "latitude -75": Place(4326, 10, -75, 0.05, 0.0125),
    "antimeridian": Place(4326, 179.5, 62, 0.03, 0.0125),
    "Web Mercator": Place(3857, 1e6, 9e6, 3000, 3000),
    "edge of a datum": Place(27700, 630e3, 320e3, 1400, 1400, 4277),
}
NORTH = PLACES["antimeridian"]


def rough_cells():
    random = np.random.default_rng(14)
    rows, columns = np.ogrid[:SIDE, :SIDE]
    cells = (500 + 300 * np.sin(columns / 7) * np.cos(rows / 9)
             + random.uniform(0, 400, (SIDE, SIDE))).astype("f4")
    cells[random.random(cells.shape) < 0.002] = -9999
    cells[MIDDLE] = 500
    return cells


@pytest.fixture
def lay(caller, load, tmp_path):
    """Loads cells around a place as the table "dem"."""
    def lay(place, cells, tiles="64x64"):
        grid = place.grid(cells)
        load(grid.write(tmp_path / "dem.tif"), "dem", "-t", tiles, "-I", "-s", str(place.srid))
        return grid
    return lay


def viewshed(session, grid, place, options="", dem="'dem'"):
    result = fetch_grid(session, f"ST_Viewshed({dem}, {place.point}, {OPTIONS} {options})")
    return placed_on(grid, result, result.nodata)


def some_cells(chosen, count):
    rows, columns = np.nonzero(chosen)
    picks = np.random.default_rng(1).choice(len(rows), min(count, len(rows)), replace=False)
    return [cell for cell in zip(columns[picks].tolist(), rows[picks].tolist()) if cell != MIDDLE]


def points(grid, place, cells):
    return [f"SRID={place.srid};POINT({x!r} {y!r})"
            for x, y in (grid.position(*cell) for cell in cells)]


@pytest.mark.parametrize("name", PLACES)
def test_only_cells_that_a_small_shift_changes_differ_from_brute_force(caller, lay, name):
    place = PLACES[name]
    grid = lay(place, rough_cells())
    seen = viewshed(caller, grid, place)
    heights = viewshed(caller, grid, place, ", output => 'height'")
    straight = fetch_grid(caller, f"ST_Viewshed('dem', {place.point}, {HEIGHT})").cells
    cells = some_cells(seen != straight, 60) + some_cells(grid.valid(), 90)
    brute_force = BruteForce(grid, 500 + HEIGHT)
    straight_is_wrong = 0

    np.testing.assert_array_equal(seen == 1, heights == 0)
    for line in geodesics(caller, grid, place.srid, MIDDLE, cells, place.globe):
        least, most = brute_force.required_heights(line)
        cell = line.end[::-1]
        assert seen[cell] in (least < 0, most < 0), line.end
        assert max(least, 0) - 0.2 <= heights[cell] <= max(most, 0) + 0.2, line.end
        straight_is_wrong += straight[cell] not in (least < 0, most < 0)
    assert straight_is_wrong > 20 or name in ("equator", "edge of a datum")


@pytest.mark.parametrize("place", [
    Place(4326, 10, 75, 1 / 3600, 1 / 3600), Place(4326, -179.9, -45, 1 / 3600, 1 / 3600),
    Place(3857, 1e6, 9e6, 30, 30), Place(31467, 3.5e6, 5.5e6, 10, 10, 4314),
], ids=lambda place: f"{place.srid} at {place.y:g}")
def test_a_profile_of_200_km_keeps_to_the_geodesic_on_fine_cells(caller, place):
    caller.execute(place.level_world())
    grid = place.grid(np.zeros((9, 9)))
    [(x, y)] = caller.rows(f"""SELECT ST_X(point), ST_Y(point) FROM ST_Transform(ST_Project(
        ST_Transform({place.point}, {place.globe})::geography, 2e5, radians(290))::geometry,
        {place.srid}) AS point""")
    end = grid.cell_at(x - 360 * (place.srid == 4326 and x > 90), y)
    [line] = geodesics(caller, grid, place.srid, (4, 4), [end], place.globe)
    distance, xs, ys = np.array(caller.rows(f"""
        SELECT distance, ST_X(geom), ST_Y(geom)
        FROM ST_SightProfile(ST_Terrain('dem', void_elevation => 0), {place.point}, %s::geometry,
                             model => 'geodesic')""", points(grid, place, [end]))).T
    expected_x, expected_y = grid.position(*line.at(distance / distance[-1]))

    assert distance[-1] == pytest.approx(line.length, abs=0.5)
    assert len(distance) >= abs(end[0] - 4) + abs(end[1] - 4) - 2
    assert np.hypot(xs - expected_x, ys - expected_y).max() < PROMISED_SHIFT * place.width


def test_lines_pairs_and_points_agree_with_the_viewshed(caller, lay):
    grid = lay(NORTH, rough_cells())
    heights = viewshed(caller, grid, NORTH, ", output => 'height'")

    # A few targets get lines of their own, and many get a sweep.
    for count in (20, 3000):
        cells = some_cells(grid.valid(), count)
        targets = [points(grid, NORTH, cells)]
        expected = heights[tuple(np.array(cells).T[::-1])]
        for query in (
                f"""SELECT visible, required_height FROM ST_LineOfSight('dem', {NORTH.point},
                        ST_Collect(%s::geometry[]), {OPTIONS}) ORDER BY target_index""",
                f"""SELECT visible, required_height FROM ST_Intervisibility('dem',
                        ARRAY[ST_Observer({NORTH.point}, height => {HEIGHT})],
                        ARRAY(SELECT ST_Target(geom) FROM unnest(%s::geometry[]) AS geom),
                        model => 'geodesic') ORDER BY target_id"""):
            visible, required = np.array(caller.rows(query, targets)).T
            np.testing.assert_array_equal(visible, expected == 0)
            np.testing.assert_allclose(required, expected, rtol=2e-7, atol=1e-6)

    rows = caller.rows(f"""SELECT ST_X(geom), ST_Y(geom), distance, azimuth
        FROM ST_ViewshedPoints('dem', {NORTH.point}, {OPTIONS}) WHERE distance > 0""")
    assert len(rows) + 1 == (heights == 0).sum()
    rows = rows[::len(rows) // 20]
    lines = geodesics(caller, grid, 4326, MIDDLE, [grid.cell_at(x, y) for x, y, *_ in rows])
    for (*_, distance, azimuth), line in zip(rows, lines):
        assert distance == pytest.approx(line.length, rel=2e-6)
        assert (azimuth - line.azimuth + 180) % 360 == pytest.approx(180, abs=1e-4)


def test_limits_memory_workers_and_the_summary_change_no_cell(caller, lay):
    grid = lay(NORTH, rough_cells(), "100x37")
    whole = viewshed(caller, grid, NORTH)
    caller.execute("SELECT AddViewshedSummary('dem'); SET parallel_setup_cost = 0")
    for setting in ("viewshed.max_workers = 2", "viewshed.work_mem = '4MB'"):
        caller.execute(f"SET {setting}")
        np.testing.assert_array_equal(viewshed(caller, grid, NORTH), whole)

    part = viewshed(caller, grid, NORTH,
                    ", max_distance => 150e3, start_azimuth => 60, end_azimuth => 90")
    inside = part != 255
    np.testing.assert_array_equal(part[inside], whole[inside])
    edge = (inside ^ np.roll(inside, 1, 0)) | (inside ^ np.roll(inside, -1, 0))
    for line in geodesics(caller, grid, 4326, MIDDLE, some_cells(edge & grid.valid(), 150)):
        assert inside[line.end[::-1]] == (line.length <= 150e3 and 60 <= line.azimuth < 90)


def test_tiles_may_be_stored_on_both_sides_of_the_antimeridian(caller, lay):
    grid = lay(NORTH, rough_cells(), "43x43")
    whole = viewshed(caller, grid, NORTH)
    caller.execute("""UPDATE dem SET rast = ST_SetUpperLeft(rast, ST_UpperLeftX(rast) - 360,
                          ST_UpperLeftY(rast)) WHERE ST_UpperLeftX(rast) > 180""")
    result = fetch_grid(caller, f"ST_Viewshed('dem', {NORTH.point}, {OPTIONS})")
    np.testing.assert_array_equal(result.cells, whole)


def test_observers_from_a_table_and_along_a_line_add_up(caller, lay):
    grid = lay(NORTH, np.nan_to_num(NORTH.grid(rough_cells()).elevations()).astype("f4"))
    observers = points(grid, NORTH, [(100, 140), (101, 140), (102, 140)])
    options = "max_distance => 12e4, model => 'geodesic'"

    def seen(call, arguments):
        return placed_on(grid, fetch_grid(caller, call, arguments), 255) % 255

    counts = sum(seen(f"ST_Viewshed('dem', %s::geometry, 900, {options})", [observer])
                 for observer in observers)
    np.testing.assert_array_equal(counts, seen(f"""ST_CumulativeViewshed('dem',
        ARRAY(SELECT ST_Observer(geom, height => 900) FROM unnest(%s::geometry[]) AS geom),
        {options})""", [observers]))
    np.testing.assert_array_equal(counts > 0, seen(
        f"ST_Viewshed('dem', ST_MakeLine(%s::geometry[]), 900, {options})", [observers]))


@pytest.mark.parametrize("pairs", [1, 5000])
def test_a_wall_outside_the_box_of_the_ends_blocks(caller, lay, pairs):
    """Both ends are in one row, and the geodesic passes six rows north of it."""
    place = Place(4326, 10, 75, 0.05, 0.01)
    cells = np.zeros((61, SIDE), "f4")
    cells[:26, 150] = 9000
    grid = lay(place, cells, "16x4")
    observer, target = points(grid, place, [(40, 30), (260, 30)])
    query = """SELECT DISTINCT visible FROM ST_Intervisibility('dem',
        ARRAY[ST_Observer(%s::geometry, height => 4000)],
        array_fill(ST_Target(%s::geometry, height => 4000), ARRAY[%s]), model => %s)"""
    assert caller.value(query, [observer, target, pairs, "gridlines"])
    assert not caller.value(query, [observer, target, pairs, "geodesic"])


def test_level_ground_beyond_the_dem_blocks_where_a_line_bows_out(caller, lay):
    place = Place(4326, 10, 75, 0.05, 0.01)
    grid = lay(place, np.zeros((3, 301), "f4"), "301x3")
    seen = viewshed(caller, grid, place, dem="ST_Terrain('dem', void_elevation => 5000)")
    assert seen[1, 152] == 1 and seen[1, 290] == 0
    assert viewshed(caller, grid, place, ", target_height => 100")[1, 290] == 1


def test_the_skyline_lies_on_geodesics_and_nothing_before_it_is_higher(caller, lay):
    lay(NORTH, rough_cells())
    rows = caller.rows(f"""
        SELECT azimuth, degrees(ST_Azimuth({NORTH.point}::geography, geom::geography)),
               distance, ST_Distance({NORTH.point}::geography, geom::geography), pitch
        FROM ST_Horizon('dem', {NORTH.point}, {OPTIONS}, max_distance => 2e5, step => 15)""")
    azimuth, true_azimuth, distance, true_distance, pitch = np.array(rows).T
    assert len(rows) == 24 and distance.min() > 50e3
    np.testing.assert_allclose((azimuth - true_azimuth + 180) % 360, 180, atol=1e-3)
    np.testing.assert_allclose(distance, true_distance, rtol=2e-6)

    # Due north and south it meets grid points alone, whose pitches a viewshed gives.
    pitches = fetch_grid(caller, f"""ST_Viewshed('dem', {NORTH.point}, {OPTIONS},
                                                 max_distance => 2e5, output => 'pitch')""")
    column, row = pitches.cell_at(NORTH.x, NORTH.y)
    assert pitch[0] == pytest.approx(pitches.cells[:row, column].max(), abs=1e-6)
    assert pitch[12] == pytest.approx(pitches.cells[row + 1:, column].max(), abs=1e-6)


@pytest.mark.parametrize("call", [
    "ST_Width(ST_Viewshed('dem', {point}, model => 'geodesic', max_distance => {range}))",
    "count(*) FROM ST_Horizon(ST_Terrain('dem', sea_level => 0), {point}, 9000,"
    " model => 'geodesic', max_distance => {range}, step => 90)",
    "count(*) FROM ST_Intervisibility('dem', ARRAY[ST_Observer({point})],"
    " ARRAY[ST_Target({point}), ST_Target(ST_Point(10, 60, 4326), elevation => 1e5)],"
    " model => 'geodesic', max_distance => {range})",
], ids=["viewshed", "skyline", "target in the air"])
def test_lines_that_cannot_be_placed_are_refused_with_a_range_that_works(caller, lay, call):
    place = Place(4326, 10, 87, 0.25, 0.015)
    lay(place, np.zeros((SIDE if "Viewshed" in call else 3, 3), "f4"))
    with pytest.raises(psycopg2.errors.FeatureNotSupported, match="cannot follow") as error:
        caller.rows("SELECT " + call.format(point=place.point, range="NULL"))
    [advised] = re.findall(r"max_distance to (\d+) ", error.value.diag.message_hint)
    assert int(advised) > 50e3
    assert caller.value("SELECT " + call.format(point=place.point, range=advised)) > 0


def test_a_distant_target_with_no_ground_is_unknown_but_has_a_profile(caller, lay):
    lay(NORTH, rough_cells())
    assert caller.rows(f"""SELECT visible FROM ST_LineOfSight('dem', {NORTH.point},
                               ST_Point(62, 17, 4326), model => 'geodesic')""") == [(None,)]
    assert caller.value(f"""SELECT count(top) FROM ST_SightProfile('dem', {NORTH.point},
                                ST_Point({NORTH.x}, 59.5, 4326), model => 'geodesic')""") > 140


def test_on_a_plane_it_is_gridlines(caller):
    caller.execute("CREATE TABLE dem AS SELECT ST_SetSRID(rast, 0) AS rast FROM hills")
    assert caller.value("""
        SELECT count(DISTINCT ST_AsBinary(ST_Viewshed('dem', observer, 50, model => model)))
        FROM (SELECT ST_Centroid(ST_Extent(ST_Envelope(rast))) AS observer FROM dem) AS middle,
             unnest(ARRAY['gridlines', 'geodesic']) AS model""") == 1


def test_other_algorithms_refuse_it(caller):
    with pytest.raises(psycopg2.errors.InvalidParameterValue) as error:
        caller.rows("""SELECT ST_Viewshed('hills', 'POINT(0 0)', algorithm => 'horizon_dac',
                                          model => 'geodesic')""")
    assert "algorithm => 'horizon'" in error.value.diag.message_hint
