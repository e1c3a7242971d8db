"""The map example's page in headless Chromium."""

import io
import subprocess
import sys
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest
from PIL import Image

from devkit import CHECKOUT, demo_dem, ground
from devkit.grid import Grid, fetch_grid
from examples.map.visitor import serving
from processes import eventually, processes_in
from scenery import cells_at, hills, overlap, pixel_centres

MARS = "+proj=longlat +R=3396190 +no_defs"
OTHER_DEMS = {
    "rotated, in feet": hills("EPSG:2229", (6_500_000, 80, 60, 1_900_000, 60, -80)),
    "across the antimeridian": hills("EPSG:4326", (179.85, 0.0008, 0, 69, 0, -0.0003)),
    "south up, no CRS": hills("", (-5000, 30, 0, 100, 0, 30)),
    "Mars": hills(MARS, (137, 0.0005, 0, -4, 0, -0.0005)),
}


def screenshot(visitor):
    image = Image.open(io.BytesIO(visitor.element("map").screenshot_as_png))
    return np.asarray(image.convert("RGB")).astype(int)


def is_amber(pixels):
    red, green, blue = np.moveaxis(pixels, -1, 0)
    return (red - blue > 80) & (green - blue > 45)


def assert_shows_viewshed(visitor, session, dem, click, height, distance):
    """The screen against the database, for the place where the click fell."""
    address = visitor.browser.find_element("css selector", ".leaflet-image-layer")
    request = dict(parse_qsl(urlsplit(address.get_attribute("src")).query))
    pixels = screenshot(visitor)
    rows, columns, _ = pixels.shape
    x, y = pixel_centres([float(edge) for edge in request["BBOX"].split(",")], columns, rows)
    observer = float(request["observer_x"]), float(request["observer_y"])
    clicked = rows // 2 + click[1], columns // 2 + click[0]
    assert observer[0] == pytest.approx(x[clicked], abs=2 * (x[0, 1] - x[0, 0]))
    assert observer[1] == pytest.approx(y[clicked], abs=2 * (y[0, 0] - y[1, 0]))

    expected = fetch_grid(
        session, "ST_Viewshed('dem', ST_Point(%s, %s), %s, max_distance => %s)",
        [*observer, height, distance])
    assert overlap(is_amber(pixels), cells_at(expected, x, y, 0) == 1) > 0.93
    area = ground.area(Grid(expected.cells, expected.transform, dem.crs), expected.cells == 1)
    assert float(visitor.element("area").text.removesuffix(" km²")) == pytest.approx(
        area / 1e6, 2e-3)

    # The relief is grey, and the background is not.
    grey_or_amber = (np.ptp(pixels, axis=2) == 0) | is_amber(pixels)
    on_dem = cells_at(Grid(dem.valid(), dem.transform), x, y, False)
    assert overlap(grey_or_amber, on_dem) > 0.95


def test_clicks_and_controls_change_the_viewshed(served, visitor, reader):
    visitor.open(served.address)
    assert is_amber(screenshot(visitor)).any()
    visitor.click(-120, 80)
    assert_shows_viewshed(visitor, reader, hills(), (-120, 80), 30, 4000)
    visitor.enter("height", 150)
    visitor.enter("range", 2.5)
    assert_shows_viewshed(visitor, reader, hills(), (-120, 80), 150, 2500)


def test_a_click_off_the_dem_shows_the_reason(served, visitor):
    visitor.open(served.address)
    visitor.click(visitor.element("map").size["width"] // 2 - 4, 0)
    assert "outside the DEM" in visitor.element("problem").text
    assert not visitor.element("answer").is_displayed()
    assert not visitor.browser.find_elements("css selector", ".leaflet-image-layer")
    visitor.click(0, 0)
    assert not visitor.element("problem").is_displayed()
    assert visitor.element("area").text.endswith("km²")


def test_a_value_out_of_bounds_shows_the_bounds(served, visitor):
    visitor.open(served.address)
    visitor.enter("range", 51)
    assert visitor.element("problem").text == "Range must be a number from 0.001 to 50."


def test_the_page_loads_cleanly_from_one_host(served, visitor):
    visitor.browser.get_log("browser")
    visitor.open(served.address)
    loaded = visitor.browser.execute_script(
        "return performance.getEntriesByType('resource').map((entry) => entry.name)")
    assert f"{served.address}leaflet.js" in loaded
    assert all(name.startswith(served.address) for name in loaded)
    assert visitor.browser.get_log("browser") == []
    assert visitor.element("credit").text == "<b>hills.tif"


def assert_works(visitor, served, dem):
    visitor.open(served.address)
    visitor.enter("height", 200)
    visitor.enter("range", 5)
    visitor.click(40, 30)
    with served.connect() as session:
        assert_shows_viewshed(visitor, session, dem, (40, 30), 200, 5000)


@pytest.mark.parametrize("dem", OTHER_DEMS.values(), ids=list(OTHER_DEMS))
def test_any_crs_will_do(visitor, tmp_path, dem):
    with serving(dem.write(tmp_path / "dem.tif")) as served:
        assert_works(visitor, served, dem)


def test_the_sample_is_served_and_nothing_outlives_a_kill(visitor):
    with serving(None) as served:
        assert_works(visitor, served, demo_dem.sample_dem())
        assert "mapserv" in processes_in(served.directory).values()
        served.process.kill()
    eventually(lambda: not served.directory.exists() and not processes_in(served.directory))


def test_a_file_that_is_no_dem_gets_a_message(tmp_path):
    done = subprocess.run(
        [sys.executable, CHECKOUT / "examples/map/serve.py", "--dem", tmp_path / "absent.tif"],
        capture_output=True, text=True, timeout=60)
    assert done.returncode == 1
    assert "absent.tif" in done.stderr and "Traceback" not in done.stderr
