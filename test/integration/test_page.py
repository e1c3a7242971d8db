"""The map example's page in headless Chromium.

Each result is held against a query that is written here from what was typed and clicked: so are
the screen, the page's SQL as psql answers it, and the download.
"""

import io
import json
import re
import subprocess
import sys
from dataclasses import replace
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest
from PIL import Image, ImageDraw

from clients import get, pasted
from devkit import CHECKOUT, demo_dem, ground
from devkit.grid import decode_raster, read_grid
from examples.map.visitor import DESKTOP, serving
from processes import eventually, processes_in
from scenery import cells_at, hills, mosaic, overlap, pixel_centres

DEM = hills()
MARS = "+proj=longlat +R=3396190 +no_defs"
OTHER_DEMS = {
    "rotated, in feet": hills("EPSG:2229", (6_500_000, 80, 60, 1_900_000, 60, -80)),
    "across the antimeridian": hills("EPSG:4326", (179.85, 0.0008, 0, 69, 0, -0.0003)),
    "south up, no CRS": hills("", (-5000, 30, 0, 100, 0, 30)),
    "Mars": hills(MARS, (137, 0.0005, 0, -4, 0, -0.0005)),
}


def at(column, row):
    return "{},{}".format(*DEM.position(column, row))


def state(visitor):
    return parse_qs(urlsplit(visitor.browser.current_url).query)


def point(visitor, name="observer", number=0):
    return "ST_Point({}, {})".format(*state(visitor)[name][number].split(","))


def find(visitor, selector):
    return visitor.browser.find_elements("css selector", selector)


def text(visitor, name):
    return visitor.element(name).text


def figures(visitor, name="answer"):
    return [float(each.replace(",", ""))
            for each in re.findall(r"-?\d[\d,]*(?:\.\d+)?", text(visitor, name))]


def screen(visitor):
    """The map's pixels, with the x and y of each."""
    image = Image.open(io.BytesIO(visitor.element("map").screenshot_as_png)).convert("RGB")
    [picture] = find(visitor, ".leaflet-image-layer")
    [box] = parse_qs(urlsplit(picture.get_attribute("src")).query)["BBOX"]
    return np.asarray(image).astype(int), *pixel_centres(map(float, box.split(",")), *image.size)


def is_warm(pixels):
    return pixels[..., 0] - pixels[..., 2] > 80


def is_seen(pixels):
    return pixels[..., 0] - pixels[..., 1] > 40


def is_dark_blue(pixels):
    return (pixels[..., 2] - pixels[..., 0] > 40) & (pixels[..., 2] < 150)


def computed(served, call, dem=DEM):
    with served.connect() as session:
        rows = session.rows(f"SELECT ST_AsBinary(rast) FROM {call} AS rast")
    expected = mosaic([decode_raster(row[0]) for row in rows], dem)
    assert np.nanstd(expected.cells) > 0, "a uniform raster would prove little"
    return expected


def assert_sql_and_download_give(visitor, served, expected, folder):
    values = expected.cells[expected.valid()]
    summary = pasted(served, text(visitor, "sql"))
    if "ST_ValueCount" in text(visitor, "sql"):
        counts = list(zip(*np.unique(values, return_counts=True)))
        assert [(float(value), int(cells)) for value, cells in summary[:len(counts)]] == counts
        assert all(cells in figures(visitor) for _, cells in counts)
    else:
        [(cells, _, mean, *_)] = summary
        assert (int(cells), float(mean)) == (values.size, pytest.approx(values.mean()))
        assert figures(visitor)[-1] == values.size

    visitor.press("summarise")
    tiles = [decode_raster(bytes.fromhex(row[0]))
             for row in pasted(served, text(visitor, "sql")) if len(row) == 1]
    visitor.press("summarise")
    np.testing.assert_array_equal(mosaic(tiles, expected).cells, expected.cells)

    visitor.browser.execute_cdp_cmd("Browser.setDownloadBehavior",
                                    {"behavior": "allow", "downloadPath": str(folder)})
    visitor.press("download")
    path = folder / f"{state(visitor)['view'][0]}.tif"
    # Chromium reserves the name with an empty file, and then renames the whole download over it.
    eventually(lambda: path.exists() and path.stat().st_size > 0)
    download = read_grid(path)
    path.unlink()
    np.testing.assert_array_equal(mosaic([download], expected).cells, expected.cells)
    assert len({grid.crs and ground.spatial_reference(grid.crs).ExportToProj4()
                for grid in (download, expected)}) == 1


def assert_shows_viewshed(visitor, expected):
    pixels, x, y = screen(visitor)
    assert overlap(is_seen(pixels), cells_at(expected, x, y, 0) >= 1) > 0.9
    assert figures(visitor)[0] == pytest.approx(
        ground.area(expected, expected.cells >= 1) / 1e6, 1e-3)


def assert_placed(visitor, place, right, down):
    """An observer stands so many pixels from the map's centre."""
    _, x, y = screen(visitor)
    pixel = len(x) // 2 + down, len(x[0]) // 2 + right
    place_x, place_y, *_ = map(float, place.split(","))
    assert place_x == pytest.approx(x[pixel], abs=2 * (x[0, 1] - x[0, 0]))
    assert place_y == pytest.approx(y[pixel], abs=2 * (y[0, 0] - y[1, 0]))


def test_observers_are_placed_dragged_set_and_removed(served, visitor, tmp_path):
    visitor.open(served.address)
    assert is_warm(screen(visitor)[0]).any()
    visitor.click(-120, 80)
    visitor.press("add")
    visitor.click(100, -40)
    for name, value in {"height": 150, "range": 3500, "start": 170, "end": 20,
                        "target_height": 12}.items():
        visitor.enter(name, value)
    visitor.drag(visitor.pin(1), 100, -50)
    assert text(visitor, "selected") == "Observer 1"
    assert visitor.element("height").get_attribute("value") == "30"
    for place, pixel in zip(state(visitor)["observer"], [(-20, 30), (100, -40)], strict=True):
        assert_placed(visitor, place, *pixel)

    second = (f"ST_Observer({point(visitor, number=1)}, height => 150, max_distance => 3500,"
              " start_azimuth => 170, end_azimuth => 20)")
    both = computed(served, f"""ST_CumulativeViewshed('dem', ARRAY[{second},
        ST_Observer({point(visitor)}, height => 30, max_distance => 4000)], 12)""")
    pixels, x, y = screen(visitor)
    counts = cells_at(both, x, y, 0)
    assert overlap(is_warm(pixels), counts == 1) > 0.9
    assert overlap(is_seen(pixels) & ~is_warm(pixels), counts == 2) > 0.85
    assert_sql_and_download_give(visitor, served, both, tmp_path)

    visitor.press("remove")
    alone = computed(served, f"ST_CumulativeViewshed('dem', ARRAY[{second}], 12)")
    assert_shows_viewshed(visitor, alone)
    [outline] = find(visitor, ".leaflet-overlay-pane path")
    inside = Image.new("1", x.shape[::-1])
    ImageDraw.Draw(inside).polygon([*map(int, re.findall(r"-?\d+", outline.get_attribute("d")))], 1)
    assert overlap(np.asarray(inside), np.isfinite(cells_at(alone, x, y, np.nan))) > 0.97
    assert len(find(visitor, ".pin")) == 1 and not visitor.element("remove").is_displayed()


def test_a_sight_line_has_a_verdict_and_a_profile(served, visitor, reader):
    visitor.open(served.address)
    visitor.press("sight_line")
    visitor.click(-150, 100)
    assert "ends" in text(visitor, "prompt") and not text(visitor, "answer")
    visitor.click(50, 60)
    visitor.drag(visitor.pin("B"), 100, 20)
    visitor.enter("to_height", 5)
    ends = f"'dem', {point(visitor, 'from')}, {point(visitor, 'to')}"
    [(distance, needed)] = reader.rows(
        f"SELECT distance, required_height FROM ST_LineOfSight({ends}, 30)")
    assert text(visitor, "answer").startswith("B is hidden from A")
    assert figures(visitor)[:2] == pytest.approx([distance, needed], abs=0.051)
    assert "Blocked here" in text(visitor, "map")

    # Just in sight is not enough for radio, whose verdict changes where the extension's does.
    visitor.enter("from_height", 100)
    [(for_light,), (for_radio,)] = (reader.rows(
        f"""SELECT required_height FROM ST_Intervisibility('dem',
              ARRAY[ST_Observer({point(visitor, 'from')}, height => 100)],
              ARRAY[ST_Target({point(visitor, 'to')})], frequency => {frequency})""")[0]
        for frequency in ("NULL", 450e6))
    assert for_radio > for_light + 2
    visitor.enter("to_height", round(for_radio) - 1)
    assert text(visitor, "answer").startswith("A sees B\nThe terrain reaches too far")
    visitor.enter("to_height", height := round(for_radio) + 1)
    assert text(visitor, "answer").startswith("A sees B\nThe radio link is clear")
    assert "Blocked here" not in text(visitor, "map")

    rows = np.array(reader.rows(f"""SELECT distance, top, sight_line, clearance, fresnel_radius
                                    FROM ST_SightProfile({ends}, 100, {height}, 450e6)"""))
    verdict, *profile = pasted(served, text(visitor, "sql"))
    assert verdict[0] == "t"
    np.testing.assert_array_equal(np.array(profile, float), rows)

    def corners(kind, number=0):
        path = find(visitor, f"#chart .{kind}")[number].get_attribute("d")
        return np.array([pair.split(",") for pair in re.findall(r"[\d.]+,[\d.]+", path)], float)

    # The terrain gives the chart's scales, and all else must be drawn to them.
    distances, tops, line, _, radii = rows.T
    across, up = (np.polynomial.Polynomial.fit(values, pixels, 1)
                  for values, pixels in zip((distances, tops), corners("terrain")[1:].T))
    assert up(1) < up(0) and across(1) > across(0)
    for drawn, levels in [(corners("terrain")[1:], tops), (corners("sight"), line),
                          (corners("fresnel")[:len(rows)], line + radii),
                          (corners("fresnel", 1)[::-1][:len(rows)], line - 0.6 * radii)]:
        np.testing.assert_allclose(drawn.T, [across(distances), up(levels)], atol=0.01)
    visitor.enter("megahertz", "")
    assert find(visitor, "#chart .sight") and not find(visitor, "#chart .fresnel")


def test_a_profile_has_no_terrain_over_a_void(served, visitor):
    visitor.open(f"{served.address}?view=sight_line&from={at(40, 50)}&to={at(120, 60)}")
    assert len(find(visitor, "#chart .terrain")) == 2


@pytest.mark.parametrize("view, controls, call, unit", [
    ("index", {"index_height": 9, "index_target": 3, "index_range": 900, "index_directions": 8},
     "ST_VisibilityIndex('dem', 900, 9, 3, 8)", 1e6),
    ("sky_view", {"sky_range": 900, "sky_directions": 8}, "ST_SkyView('dem', 900, 0, 8)", 1)])
def test_a_layer_is_brighter_where_its_values_are_higher(served, visitor, tmp_path, view, controls,
                                                         call, unit):
    visitor.open(served.address)
    visitor.press(view)
    for name, value in controls.items():
        visitor.enter(name, value)
    expected = computed(served, call)
    pixels, x, y = screen(visitor)
    values = cells_at(expected, x, y, np.nan)
    known = np.isfinite(values)
    assert np.corrcoef(values[known], pixels[..., 1][known])[0, 1] > 0.9
    assert figures(visitor)[0] == pytest.approx(np.nanmean(expected.cells) / unit, 1e-3)
    assert_sql_and_download_give(visitor, served, expected, tmp_path)


def assert_shows_shadows(visitor, expected):
    pixels, x, y = screen(visitor)
    assert overlap(is_dark_blue(pixels), cells_at(expected, x, y, 0) == 1) > 0.9


def test_shadows_follow_the_slider_and_the_view(served, visitor, tmp_path):
    call = "ST_Shadow('dem', timestamptz '2024-12-21 {}-08', 10000, area => {})"
    visitor.open(f"{served.address}?view=shadow&day=2024-12-21&hour=8")
    assert_shows_shadows(visitor, computed(served, call.format("08:00", "NULL")))
    assert not visitor.element("sun_azimuth").is_displayed()
    visitor.slide("hour", 33)
    assert text(visitor, "clock") == "16:15 UTC−8"
    whole = computed(served, call.format("16:15", "NULL"))
    assert_shows_shadows(visitor, whole)

    visitor.open(f"{served.address}?view=shadow&day=2024-12-21&hour=16.25"
                 f"&centre={at(250, 150)}&zoom=3")
    visitor.drag(visitor.element("map"), 100, 50)
    assert_shows_shadows(visitor, whole)
    [area] = re.findall(r"ST_MakeEnvelope\(.*?\)", text(visitor, "sql"))
    part = computed(served, call.format("16:15", area))
    assert part.valid().mean() < 0.3
    assert_sql_and_download_give(visitor, served, part, tmp_path)
    visitor.slide("hour", 4)
    assert text(visitor, "answer").startswith("100% in shadow\nThe sun is below the horizon")


def test_a_map_beyond_the_limits_is_cut_and_says_so(served, visitor):
    visitor.open(f"{served.address}?view=sky_view&sky_range=50000&sky_directions=256")
    assert "Only the outlined part" in text(visitor, "notices")
    assert len(find(visitor, ".leaflet-overlay-pane path")) == 1
    # The DEM's diagonal is 500 cells.
    assert figures(visitor)[-1] * 256 * 500 == pytest.approx(1e10, 0.02)


def test_the_address_brings_everything_back(served, visitor):
    def everything():
        seen = []
        for view in ("sight_line", "viewshed"):
            seen.append((text(visitor, "sql"), text(visitor, "answer"),
                         [pin.location for pin in find(visitor, ".pin")]))
            visitor.press(view)
        return seen

    visitor.open(served.address)
    find(visitor, ".leaflet-control-zoom-in")[0].click()
    eventually(lambda: float(state(visitor)["zoom"][0]) > 2)
    visitor.press("sight_line")
    visitor.click(-50, 20)
    visitor.click(90, -30)
    visitor.enter("megahertz", "")
    visitor.press("viewshed")
    visitor.press("add")
    visitor.click(60, 60)
    visitor.enter("end", 90)
    visitor.enter("target_height", 7)
    address, before = visitor.browser.current_url, everything()
    assert "end_azimuth => 90" in before[0][0] and "frequency" not in before[1][0]
    visitor.open(address)
    assert everything() == before


def test_the_sql_is_copied(served, visitor):
    visitor.open(served.address)
    visitor.browser.set_permissions("clipboard-read", "granted")
    visitor.press("copy")
    eventually(lambda: text(visitor, "copy") == "Copied")
    copied = visitor.browser.execute_script("return navigator.clipboard.readText()")
    assert copied == text(visitor, "sql") + "\n" and copied.startswith("SELECT")


def test_the_extensions_notices_are_shown_and_their_cure_works(served, visitor):
    visitor.open(f"{served.address}?observer={at(120, 60)},30,4000,0,360"
                 f"&observer={at(75, 55)},30,4000,0,360")
    assert re.search("Warning: .*left out", text(visitor, "notices"))
    assert "void_elevation" in text(visitor, "notices")
    assert "km² in view" in text(visitor, "answer")
    find(visitor, "summary")[0].click()
    visitor.enter("void_elevation", 450)
    assert not text(visitor, "notices")
    assert_shows_viewshed(visitor, computed(served, f"""ST_Viewshed(
        ST_Terrain('dem', void_elevation => 450),
        ST_Collect({point(visitor)}, {point(visitor, number=1)}), 30, 0, 4000)"""))


def test_an_error_replaces_the_result(served, visitor):
    visitor.open(served.address)
    visitor.click(visitor.element("map").size["width"] // 2 - 4, 0)
    assert text(visitor, "problem") == "There is no ground to show here."
    assert "left out" in text(visitor, "notices")
    assert not text(visitor, "answer") and not find(visitor, ".leaflet-image-layer")
    assert not visitor.element("download").is_displayed()
    visitor.click(0, 0)
    assert not text(visitor, "problem") and "km² in view" in text(visitor, "answer")
    visitor.enter("range", 51_000)
    assert text(visitor, "problem") == "Observer 1's range must be a number from 1 to 50,000."

    visitor.open(f"{served.address}?view=sight_line&from={at(75, 55)}&to={at(120, 60)}")
    assert re.match("Error: .*NODATA", text(visitor, "problem"))
    assert "ST_SightProfile" in text(visitor, "sql")


@pytest.mark.parametrize("query, problem", [
    ("", ""), ("view=constructor&from=1&to=,&centre=x,y&zoom=big", ""),
    ("observer=<b>,2,3", "Observer 1 needs x, y, height, range and two bearings."),
    (f"observer={at(9, 9)},30,far,west,360",
     "Observer 1's range must be a number from 1 to 50,000."),
    ("view=shadow&day=<b>", "The day must be a date from 1900 to 2100.")])
def test_the_page_loads_cleanly_from_one_host(served, visitor, query, problem):
    visitor.browser.get_log("browser")
    visitor.open(f"{served.address}?{query}")
    loaded = visitor.browser.execute_script(
        "return performance.getEntriesByType('resource').map((entry) => entry.name)")
    assert f"{served.address}leaflet.js" in loaded
    assert all(name.startswith((served.address, "data:")) for name in loaded)
    assert [line for line in visitor.browser.get_log("browser") if line["level"] == "SEVERE"] == []
    assert text(visitor, "problem") == problem
    assert text(visitor, "credit") == "<b>hills.tif"


def test_everything_fits_a_phone(served, visitor):
    visitor.resize(360, 740)
    try:
        visitor.open(f"{served.address}?from={at(150, 150)}&to={at(250, 100)}&index_range=300")
        for view in ("sight_line", "index", "sky_view", "shadow", "viewshed"):
            visitor.press(view)
            assert text(visitor, "answer") and text(visitor, "sql").startswith("SELECT")
            assert find(visitor, "html")[0].get_property("scrollWidth") <= 360
            assert visitor.element("map").size["height"] > 300
    finally:
        visitor.resize(*DESKTOP)


def assert_works(visitor, served, dem, folder):
    facts = json.loads(get(served, "/dem.json")[2])
    air = ", refraction => 0" if facts["planet"] == "other" else ""
    visitor.open(f"{served.address}?day=2024-03-21&hour=6.25&shadow_range=5000")
    visitor.enter("height", 200)
    visitor.enter("range", 5000)
    visitor.click(40, 30)
    assert_placed(visitor, state(visitor)["observer"][0], 40, 30)
    expected = computed(served, f"ST_Viewshed('dem', {point(visitor)}, 200, 0, 5000{air})", dem)
    assert_shows_viewshed(visitor, expected)
    assert_sql_and_download_give(visitor, served, expected, folder)

    # What a new session is told about the DEM, the page still says after many queries.
    with served.connect() as session:
        session.execute(text(visitor, "sql"))
        told = [notice.splitlines()[0].split(":  ", 1)[1] for notice in session.take_notices()]
    assert [each.text.split(": ", 1)[1] for each in find(visitor, "#notices b")] == told

    # The relief is grey, and the background is not.
    pixels, x, y = screen(visitor)
    on_dem = cells_at(replace(dem, cells=dem.valid()), x, y, False)
    assert overlap((np.ptp(pixels, axis=2) == 0) | is_warm(pixels), on_dem) > 0.93

    visitor.press("shadow")
    on_earth = bool(dem.crs) and "3396190" not in dem.crs
    assert visitor.element("hour").is_displayed() == on_earth
    if on_earth:
        sun = f"timestamptz '2024-03-21 06:15{facts['utc_offset']:+03}'"
    else:
        visitor.slide("sun_altitude", -2)
        sun = "240, 10"
    assert_shows_shadows(visitor, computed(served, f"ST_Shadow('dem', {sun}, 5000{air})", dem))


@pytest.mark.parametrize("dem", OTHER_DEMS.values(), ids=list(OTHER_DEMS))
def test_any_crs_will_do(visitor, tmp_path, dem):
    with serving(dem.write(tmp_path / "dem.tif")) as served:
        assert_works(visitor, served, dem, tmp_path)


def test_the_sample_is_served_and_nothing_outlives_a_kill(visitor, tmp_path):
    with serving(None) as served:
        assert_works(visitor, served, demo_dem.sample_dem(), tmp_path)
        assert "mapserv" in processes_in(served.directory).values()
        served.process.kill()
    eventually(lambda: not served.directory.exists() and not processes_in(served.directory))
    visitor.slide("hour", 1)
    assert text(visitor, "problem").startswith("The map server gave no answer.")


def test_a_file_that_is_no_dem_gets_a_message(tmp_path):
    done = subprocess.run(
        [sys.executable, CHECKOUT / "examples/map/serve.py", "--dem", tmp_path / "absent.tif"],
        capture_output=True, text=True, timeout=60)
    assert done.returncode == 1
    assert "absent.tif" in done.stderr and "Traceback" not in done.stderr
