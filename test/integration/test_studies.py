"""The addresses behind the page: what they refuse, their limits, and how they recover."""

import importlib
import json
from urllib.parse import urlencode

import pytest
from PIL import Image

from clients import get
from devkit import CHECKOUT
from devkit.grid import read_grid
from scenery import hills

DEM = hills()
HERE, THERE = ("{},{}".format(*DEM.position(*cell)) for cell in [(190, 150), (250, 100)])
AREA = "405000,3795000,406000,3796000"
TERRAIN = {"sea_level": 400, "void_elevation": 450}
REQUESTS = {
    "viewshed": {"observer": f"{HERE},30,2000,0,360", "target_height": 0, **TERRAIN},
    "sight_line": {"from": HERE, "to": THERE, "from_height": 30, "to_height": 2, "megahertz": 450},
    "index": {"area": AREA, "index_range": 500, "index_directions": 16, "index_height": 2,
              "index_target": 0},
    "sky_view": {"area": AREA, "sky_range": 500, "sky_directions": 16},
    "shadow": {"area": AREA, "shadow_range": 500, "day": "2024-12-21", "hour": 15},
}
PICTURE = {"SERVICE": "WMS", "VERSION": "1.1.1", "REQUEST": "GetMap", "LAYERS": "study",
           "STYLES": "", "SRS": "EPSG:32611", "BBOX": AREA, "WIDTH": 50, "HEIGHT": 50,
           "FORMAT": "image/png"}


def ask(served, kind, view, **changes):
    query = urlencode({"view": view, **REQUESTS.get(view, {}), **changes}, doseq=True)
    return get(served, f"/study.{kind}?{query}")


def report(served, view, **changes):
    return json.loads(ask(served, "json", view, **changes)[2])


@pytest.mark.parametrize("view", REQUESTS)
def test_anything_but_numbers_is_refused_before_there_is_sql(served, view):
    assert "problem" not in report(served, view)
    for name, value in REQUESTS[view].items():
        parts = str(value).split(",")
        for at in range(len(parts)):
            for bad in ("tall", "nan", "-inf", "1e999", "30' --", "%(p0)s", "1,2", "\0"):
                change = {name: ",".join([*parts[:at], bad, *parts[at + 1:]])}
                assert list(report(served, view, **change)) == ["problem"], change


@pytest.mark.parametrize("view, changes, reason", [
    ("slope", {}, "The view must be one of viewshed, "),
    ("viewshed", {"observer": []}, "from 1 to 8 observers"),
    ("viewshed", {"observer": [f"{HERE},30,2000,0,360"] * 9}, "from 1 to 8 observers"),
    ("viewshed", {"observer": f"{HERE},1001,2000,0,360"}, "must be a number from 0 to 1,000"),
    ("viewshed", {"observer": f"{HERE},30,50001,0,360"}, "range must be a number from 1 to 50,000"),
    ("viewshed", {"observer": f"{HERE},30,,0,360"}, "range must be"),
    ("viewshed", {"observer": "0,0,30,2000,0,360", "sea_level": "", "void_elevation": ""},
     "no ground to show"),
    ("sight_line", {"to": "500000,3800000"}, "at most 50,000 m long"),
    ("sight_line", {"to": "399000,3800000"}, "B has no ground"),
    ("index", {"index_directions": 257}, "Directions must be a number from 4 to 256"),
    ("sky_view", {"area": "0,0,1000,1000"}, "out of view"),
    ("sky_view", {"area": "402000,3798200,402400,3798600"}, "no ground to show"),
    ("shadow", {"shadow_range": ""}, "range must be"),
    ("shadow", {"day": "9999-12-31"}, "from 1900 to 2100")])
def test_a_refusal_has_a_reason(served, view, changes, reason):
    assert reason in report(served, view, **changes)["problem"]["message"]
    for kind, more in (("tif", {}), ("wms", PICTURE)):
        status, _, body = ask(served, kind, view, **changes, **more)
        assert status == 400 and reason in body.decode()


def test_a_sight_line_is_no_raster(served):
    assert ask(served, "tif", "sight_line")[0] == 400


def test_the_most_observers_are_all_counted(served):
    classes = report(served, "viewshed", observer=[f"{HERE},30,2000,0,360"] * 8)["classes"]
    assert [each["value"] for each in classes if each["cells"]] == [0, 8]


@pytest.fixture
def example(monkeypatch):
    """Imports one of the example's modules, which import each other by their bare names."""
    monkeypatch.syspath_prepend(CHECKOUT / "examples/map")
    return importlib.import_module


def test_a_huge_dem_does_not_make_a_huge_request(served, example):
    facts = json.loads(get(served, "/dem.json")[2]) | {"extent": (0, 0, 3e6, 3e6)}
    studies, dem = example("studies"), example("publish").Publication(**facts)

    def study(view, **changes):
        query = urlencode({"view": view, **REQUESTS[view], **changes}, doseq=True)
        return studies.Request(query, dem).study()

    assert study("viewshed", observer=["0,0,2,99,0,360", "1e5,1e5,2,99,0,360"]).raster
    with pytest.raises(studies.Refusal, match="closer together"):
        study("viewshed", observer=["0,0,2,99,0,360", "2e5,2e5,2,99,0,360"])
    west, south, east, north = study("shadow", area="0,0,2e6,1e6").cut_to
    assert (west + east, south + north) == pytest.approx((2e6, 1e6))
    assert (east - west) * (north - south) / 30**2 == pytest.approx(2048**2, 1e-2)


def test_a_file_without_coordinates_gets_some(example, tmp_path):
    Image.fromarray(DEM.cells).save(tmp_path / "bare.tif")
    placed = read_grid(example("publish").georeferenced(tmp_path / "bare.tif", tmp_path))
    assert placed.transform == (0, 1, 0, 300, 0, -1)
    assert (placed.cells == DEM.cells).all()


def test_only_the_latest_pictures_are_kept_and_an_older_one_is_made_again(served):
    first = ask(served, "wms", "viewshed", **PICTURE)
    assert first[1] == "image/png"
    for height in range(1, 11):
        assert ask(served, "wms", "viewshed", target_height=10 * height, **PICTURE) != first
    assert len(list((served.directory / "map").glob("picture-*"))) == 8
    assert ask(served, "wms", "viewshed", **PICTURE) == first
    assert ask(served, "wms", "viewshed", picture="hillshade", **PICTURE) == first


def test_a_lost_connection_is_reported_and_replaced(served, owner):
    report(served, "viewshed", target_height=111)
    assert owner.rows("""SELECT usename, pg_terminate_backend(pid, 60000) FROM pg_stat_activity
                         WHERE query LIKE '%target_height => 111%' AND pid <> pg_backend_pid()
                           AND backend_type = 'client backend'""") == [("map_reader", True)]
    assert "connection" in report(served, "viewshed", target_height=112)["problem"]["message"]
    assert "classes" in report(served, "viewshed", target_height=112)
