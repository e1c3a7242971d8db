"""The map example's WMS, as any client of MapServer meets it."""

import io
import json
import os
import signal
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from urllib.parse import urlencode
from xml.etree import ElementTree

import numpy as np
import psycopg2
import pytest
from PIL import Image

from clients import get
from devkit import ground
from devkit.grid import fetch_grid
from devkit.hillshade import hillshade
from processes import processes_in
from scenery import UTM, VOID, cells_at, hills, overlap, pixel_centres, point, reprojected

DEM = hills()
EXTENT = (400_000, 3_791_000, 412_000, 3_800_000)
X, Y = DEM.position(190, 150)
OBSERVER = {"observer_x": X, "observer_y": Y, "observer_height": 30, "max_distance": 4000}


def wms(served, box=EXTENT, **changes):
    parameters = {
        "SERVICE": "WMS", "VERSION": "1.1.1", "REQUEST": "GetMap", "LAYERS": "viewshed",
        "STYLES": "", "SRS": f"EPSG:{UTM}", "BBOX": ",".join(map(str, box)), "WIDTH": 400,
        "HEIGHT": 300, "FORMAT": "image/png", "TRANSPARENT": "TRUE", **OBSERVER, **changes}
    given = {name: value for name, value in parameters.items() if value is not None}
    return get(served, f"/wms?{urlencode(given)}")[1:]


def picture(served, **changes):
    kind, body = wms(served, **changes)
    assert kind == "image/png", body
    return np.asarray(Image.open(io.BytesIO(body)).convert("RGBA"))


def painted(served, **changes):
    return picture(served, **changes)[..., 3] > 80


def report(served, **changes):
    x, y = ({**OBSERVER, **changes}[name] for name in ("observer_x", "observer_y"))
    _, body = wms(served, (x - 1, y - 1, x + 1, y + 1), REQUEST="GetFeatureInfo", WIDTH=3, HEIGHT=3,
                  X=1, Y=1, LAYERS="observer", QUERY_LAYERS="observer", INFO_FORMAT="geojson",
                  **changes)
    return json.loads(body)["features"][0]["properties"]


def assert_refused(served, **changes):
    kind, body = wms(served, **changes)
    assert "xml" in kind and b"ServiceException" in body


def viewshed(session, cell=(190, 150), height=30, distance=4000):
    return fetch_grid(session, f"ST_Viewshed('dem', {point(DEM, *cell)}, {height}, 0, {distance})")


def test_capabilities_need_no_observer(served):
    _, _, body = get(served, "/wms?SERVICE=WMS&VERSION=1.1.1&REQUEST=GetCapabilities")
    names = [name.text for name in ElementTree.fromstring(body).findall(".//Layer/Layer/Name")]
    assert names == ["hillshade", "viewshed", "observer"]


@pytest.mark.parametrize("cell, height, distance", [
    ((190, 150), 30, 4000), ((190, 150), 300, 2500), ((20, 280), 80, 10_000)])
def test_the_layer_is_the_requested_viewshed(served, reader, cell, height, distance):
    x, y = DEM.position(*cell)
    request = dict(observer_x=x, observer_y=y, observer_height=height, max_distance=distance)
    expected = viewshed(reader, cell, height, distance)
    assert (expected.cells == 0).any()
    # MapServer blurs edges by half a pixel, so each cell gets 3 x 3 and the middle one counts.
    drawn = painted(served, WIDTH=1200, HEIGHT=900, **request)[1::3, 1::3]
    seen = cells_at(expected, *pixel_centres(EXTENT, 400, 300), 0) == 1
    np.testing.assert_array_equal(drawn, seen)
    assert report(served, **request)["area"] == pytest.approx(
        ground.area(replace(expected, crs=DEM.crs), expected.cells == 1), 1e-4)


def test_the_layer_comes_in_web_mercator_too(served, reader):
    x, y = reprojected(X, Y, UTM, 3857)
    box = (x - 4000, y - 3000, x + 4000, y + 3000)
    expected = cells_at(viewshed(reader), *reprojected(*pixel_centres(box, 400, 300), 3857, UTM), 0)
    assert overlap(painted(served, box=box, SRS="EPSG:3857"), expected == 1) > 0.98


def test_the_viewshed_lies_over_the_hillshade(served):
    relief, both = picture(served, LAYERS="hillshade"), picture(served, LAYERS="hillshade,viewshed")
    expected = hillshade(DEM)
    valid = expected.valid()
    assert np.corrcoef(relief[..., 0][valid], expected.cells[valid])[0, 1] > 0.98
    assert not relief[VOID[::-1]][2:-2, 2:-2, 3].any()
    tinted = both[..., 0].astype(int) - both[..., 2] > 80
    np.testing.assert_array_equal(tinted, painted(served))


@pytest.mark.parametrize("name", OBSERVER)
@pytest.mark.parametrize("value", [None, "", "tall", "1,5", "NaN", "Infinity", "1e3", "30' --"])
def test_only_plain_numbers_are_taken(served, name, value):
    assert_refused(served, **{name: value})


@pytest.mark.parametrize("changes, reason", [
    ({"observer_height": 1000.5}, "observer_height must be from 0 to 1000 m"),
    ({"max_distance": 50_001}, "max_distance must be from 1 to 50000 m"),
    ({"max_distance": 0}, "max_distance must be from 1 to 50000 m"),
    ({"observer_x": 399_000}, "outside the DEM"),
    (dict(zip(["observer_x", "observer_y"], DEM.position(75, 55))), "NODATA")])
def test_a_refusal_has_a_reason(served, changes, reason):
    assert_refused(served, **changes)
    assert reason in report(served, **changes)["problem"]


def test_the_limits_themselves_are_allowed(served):
    assert painted(served, observer_height=1000, max_distance=50_000).mean() > 0.5


def test_the_picture_size_is_capped(served):
    assert_refused(served, WIDTH=4097)


def test_only_the_page_and_the_wms_are_served(served):
    assert get(served, "/serve.py")[0] == 404
    assert get(served, "/wms?" + "a" * 9000)[0] == 414
    assert b"not found in configuration" in wms(served, map="viewshed.map")[1]
    assert b"is not supported" in get(served, "/wms?mode=map&layer=hillshade")[2]


def test_mapserver_keeps_its_connections_as_the_reader(served, owner):
    clients = """SELECT pid, usename FROM pg_stat_activity
                 WHERE backend_type = 'client backend' AND query LIKE '%map.visible_ground%'
                   AND pid <> pg_backend_pid() ORDER BY pid"""
    rounds = []
    for _ in range(2):
        for _ in range(4):
            picture(served)
        rounds.append(owner.rows(clients))
    assert rounds[0] == rounds[1]
    assert {user for _, user in rounds[0]} == {"map_reader"}


def test_a_mapserver_that_ends_is_replaced(served):
    before = picture(served)
    ours = processes_in(served.directory / "map")
    os.kill(min(pid for pid, name in ours.items() if name == "mapserv"), signal.SIGKILL)
    assert sorted(wms(served)[0] for _ in range(2)) == ["image/png", "text/plain"]
    for _ in range(2):
        np.testing.assert_array_equal(picture(served), before)


def test_the_reader_cannot_write(reader):
    with pytest.raises(psycopg2.errors.ReadOnlySqlTransaction):
        reader.execute("CREATE TEMPORARY TABLE notes (note text)")
    reader.set("default_transaction_read_only", "off")
    for table in ("dem", "map.settings", "map.hillshade"):
        with pytest.raises(psycopg2.errors.InsufficientPrivilege):
            reader.execute(f"DELETE FROM {table}")


def test_a_request_that_hangs_is_timed_out(served, owner):
    owner.execute("BEGIN; LOCK dem")
    study = f"/study.json?view=viewshed&observer={X},{Y},31,4000,0,360&target_height=0"
    with ThreadPoolExecutor() as meanwhile:
        page = meanwhile.submit(get, served, study)
        assert "took too long" in report(served)["problem"]
        assert b"took too long" in page.result()[2]
    owner.execute("ROLLBACK")
    assert report(served)["area"] > 0
    assert b"problem" not in get(served, study)[2]
