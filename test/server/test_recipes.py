"""Runs the cookbook's recipes on another terrain, and checks them with sight lines in Python."""

import math

import numpy as np
import pytest
from osgeo import osr

from devkit import CHECKOUT
from devkit.grid import Grid, fetch_grid, placed_on
from manual.examples import examples_in

SRID = 32633
GROUND_CELL = 60 / 0.9996  # UTM's scale on its central meridian, where the mast is
ROWS, COLUMNS = np.mgrid[:70, :81]
RANDOM = np.random.default_rng(5)
ELEVATIONS = (400 + 150 * np.sin(COLUMNS / 5.1) * np.cos(ROWS / 7.3) + 60 * np.sin(ROWS / 3.7)
              + RANDOM.uniform(0, 4, ROWS.shape))


def scattered(count):
    return [(int(x), int(y)) for x, y in RANDOM.integers((81, 70), size=(count, 2))]


MAST, MAST_HEIGHT = (40, 46), 30
SITES = [MAST] + scattered(49)
VILLAGES = {f"Village {number:02}": cell for number, cell in enumerate(scattered(25), 1)}
TURBINES = {(23, 9): 150, (27, 12): 120, (31, 15): 150}  # with the heights of their tips
ROADS = {"Valley road": 52, "North road": 30}  # each runs along a whole row


def survey(eye_cell, eye_height, target_cells, refraction=1 / 7):
    """For each target, its distance, its ground's height over the eye, and the height it needs."""
    eye_x, eye_y = eye_cell
    distance = np.hypot(COLUMNS - eye_x, ROWS - eye_y) * GROUND_CELL
    relief = (ELEVATIONS - (1 - refraction) * distance**2 / (2 * 6378137)
              - ELEVATIONS[eye_y, eye_x] - eye_height)
    by_row, by_column = relief.tolist(), relief.T.tolist()
    for x, y in target_cells:
        horizon = max([*_crossings(by_column, eye_x, x, eye_y, y),
                       *_crossings(by_row, eye_y, y, eye_x, x)], default=-math.inf)
        yield distance[y, x], relief[y, x], horizon - relief[y, x]


def _crossings(lines, first_line, last_line, start, end):
    steps = abs(last_line - first_line)
    for step in range(1, steps):
        line = lines[first_line + step * (last_line - first_line) // steps]
        point, rest = divmod(start * steps + step * (end - start), steps)
        height = line[point] + (rest and rest / steps * (line[point + 1] - line[point]))
        yield height * steps / step


def in_view(eye_cell, eye_height, target_cells, target_height):
    return [needed < target_height for *_, needed in survey(eye_cell, eye_height, target_cells)]


def cells_within(centre, metres):
    near = np.hypot(COLUMNS - centre[0], ROWS - centre[1]) * GROUND_CELL <= metres
    return list(zip(COLUMNS[near].tolist(), ROWS[near].tolist()))


def read_recipes():
    sections = (CHECKOUT / "docs" / "cookbook.md").read_text().split("\n## ")[1:]
    return {section.split("\n")[0]: examples_in(section)[0].code for section in sections}


RECIPES = read_recipes()


@pytest.fixture(scope="module")
def dem():
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(SRID)
    return Grid(ELEVATIONS, (500000 - 40.5 * 60, 60, 0, 5200000, 0, -60), crs.ExportToWkt())


@pytest.fixture(scope="module")
def analyst(cluster, dem, tmp_path_factory):
    cluster.create_database("cookbook")
    cluster.load_dem(dem.write(tmp_path_factory.mktemp("cookbook") / "dem.tif"), "dem",
                     ["-t", "32x32", "-I", "-C"], "cookbook")
    with cluster.connect("cookbook") as session:
        for table, columns, rows in (
                ("sites", "name text", [(None, cell) for cell in SITES]),
                ("villages", "name text", VILLAGES.items()),
                ("turbines", "tip_height float8", [(tip, cell) for cell, tip in TURBINES.items()]),
                ("masts", f"name text, height float8 DEFAULT {MAST_HEIGHT}", [("Gap", MAST)])):
            session.execute(f"CREATE TABLE {table} (id serial, geom geometry, {columns})")
            for value, cell in rows:
                session.execute(f"INSERT INTO {table} VALUES (DEFAULT, ST_Point(%s, %s, %s), %s)",
                                [*dem.position(*cell), SRID, value])
        session.execute("CREATE TABLE roads (name text, geom geometry)")
        for name, row in ROADS.items():
            line = "SRID={};LINESTRING({} {}, {} {})".format(
                SRID, *dem.position(-0.5, row), *dem.position(80.5, row))
            session.execute("INSERT INTO roads VALUES (%s, %s)", [name, line])
        yield session


def test_villages_that_see_a_wind_farm(analyst):
    expected = []
    for name, cell in VILLAGES.items():
        distances = [distance for turbine, tip in TURBINES.items()
                     for distance, _, needed in survey(turbine, tip, [cell]) if needed < 1.75]
        expected.append((name, len(distances), round(min(distances)) if distances else None))
    assert {count for _, count, _ in expected} >= {0, 3}
    assert sorted(analyst.rows(RECIPES["The villages that see a wind farm"])) == sorted(expected)


def test_mast_height(analyst):
    expected = {name: max(needed, 0)
                for name, cell in VILLAGES.items() for _, _, needed in survey(cell, 10, [MAST])}
    recipe = RECIPES["How tall a mast must be"]
    rows = analyst.rows(recipe.replace("round(required_height::numeric, 1)", "required_height"))
    assert dict(rows) == pytest.approx(expected, abs=1e-3)
    assert rows[0][0] == max(expected, key=expected.get)


def seen_from(cell, height, metres):
    near = cells_within(cell, metres)
    return {target for target, seen in zip(near, in_view(cell, height, near, 0)) if seen}


def hectares(cells):
    return pytest.approx(len(cells) * GROUND_CELL**2 / 1e4, abs=0.51)


@pytest.mark.long
def test_best_sites(analyst):
    views = {site: seen_from(cell, 20, 2000) for site, cell in enumerate(SITES, 1)}
    expected, covered = [], set()
    for rank in range(1, 6):
        best = max(views, key=lambda site: len(views[site] - covered))
        added = views[best] - covered
        covered |= added
        expected.append((rank, best, hectares(added), hectares(covered)))
    assert analyst.rows(RECIPES["Lookouts that together see the most"]) == expected


def test_share_of_a_road(analyst):
    expected = {name: np.mean(in_view(MAST, MAST_HEIGHT, [(x, row) for x in range(81)], 1.5))
                for name, row in ROADS.items()}
    assert all(0 < share < 1 for share in expected.values())
    assert dict(analyst.rows(RECIPES["The share of a road in view"])) == {
        name: round(100 * share) for name, share in expected.items()}


def test_sector_antenna(analyst, dem):
    cells = cells_within(MAST, 2500)
    covered = [
        dem.position(x, y)
        for (x, y), (distance, relief, needed) in zip(cells,
                                                      survey(MAST, MAST_HEIGHT, cells, 0.25))
        if needed < 2 and abs(math.degrees(math.atan2(x - MAST[0], MAST[1] - y))) < 60
        and -6 <= math.degrees(math.atan2(relief + 2, distance)) <= 1]
    assert len(covered) > 50
    points = f"SRID={SRID};MULTIPOINT({', '.join(f'{x} {y}' for x, y in covered)})"
    assert analyst.value(RECIPES["A sector antenna"]) == hectares(covered)
    assert analyst.rows("SELECT ST_Area(geom), ST_Contains(geom, %s::geometry) FROM coverage",
                        [points]) == [(len(covered) * 60**2, True)]


def test_stored_tiles(analyst, dem):
    analyst.execute(RECIPES["Storing a tiled result"])
    assert analyst.rows(
        "SELECT srid, scale_x, same_alignment, pixel_types, nodata_values,"
        " spatial_index FROM raster_columns WHERE r_table_name = 'turbine_view'"
    ) == [(SRID, 60, True, ["8BUI"], [255], True)]

    expected = sum(np.reshape(in_view(cell, tip, cells_within(cell, math.inf), 1.75), ROWS.shape)
                   for cell, tip in TURBINES.items())
    stored = fetch_grid(analyst, "(SELECT ST_Union(rast) FROM turbine_view)")
    assert set(np.unique(expected)) == {0, 1, 2, 3}
    assert np.array_equal(placed_on(dem, stored, 255), expected)
