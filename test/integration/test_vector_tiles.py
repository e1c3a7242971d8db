"""The vector tile functions, called as pg_tileserv and Martin call them and decoded by GDAL."""

import json
import math

import psycopg2
import pytest
from osgeo import gdal

from devkit.grid import fetch_grid
from scenery import UTM, cells_at, hills, overlap, pixel_centres, point, reprojected

DEM = hills()
LON, LAT = map(float, reprojected(*DEM.position(190, 150), UTM, 4326))
REQUEST = {"lon": LON, "lat": LAT, "observer_height": 60, "max_distance": 3000}
HALF_WORLD = math.pi * 6378137


def tile_at_observer(z):
    x, y = reprojected(LON, LAT, 4326, 3857)
    side = 2 * HALF_WORLD / 2**z
    return z, int((x + HALF_WORLD) // side), int((HALF_WORLD - y) // side)


def box_of(z, x, y):
    side = 2 * HALF_WORLD / 2**z
    west, north = x * side - HALF_WORLD, HALF_WORLD - y * side
    return west, north - side, west + side, north


def as_pg_tileserv(session, tile, request):
    arguments = dict(zip("zxy", tile)) | request
    named = ", ".join(f"{name} => %({name})s" for name in arguments)
    return bytes(session.value(f"SELECT map.viewshed_tile({named})", arguments))


def as_martin(session, tile, request):
    return bytes(session.value("SELECT map.viewshed_tile_query(%s, %s, %s, %s::json)",
                               [*tile, json.dumps(request)]))


either_server = pytest.mark.parametrize("fetch", [as_pg_tileserv, as_martin])


@either_server
@pytest.mark.parametrize("z, step", [(10, 0), (13, 0), (14, 1), (15, 2)])
def test_a_tile_holds_the_visible_cells(reader, tmp_path, fetch, z, step):
    _, x, y = tile_at_observer(z)
    tile = z, x + step, y
    path = tmp_path / "tile.pbf"
    path.write_bytes(fetch(reader, tile, REQUEST))
    dataset = gdal.OpenEx(f"MVT:{path}", open_options=[f"Z={z}", f"X={x + step}", f"Y={y}"])
    [feature] = dataset.GetLayerByName("viewshed")
    assert (feature["observer_height"], feature["max_distance"]) == (60, 3000)
    assert feature.GetGeometryRef().IsValid()

    drawn = gdal.Rasterize("", dataset, format="MEM", outputBounds=box_of(*tile), width=256,
                           height=256, burnValues=[1]).ReadAsArray()
    viewshed = fetch_grid(reader, f"ST_Viewshed('dem', {point(DEM, 190, 150)}, 60, 0, 3000)")
    centres = reprojected(*pixel_centres(box_of(*tile), 256, 256), 3857, UTM)
    expected = cells_at(viewshed, *centres, 0) == 1
    assert 0 < expected.mean() < 1
    assert overlap(drawn == 1, expected) > 0.98


@either_server
def test_a_tile_out_of_range_is_empty(reader, fetch):
    z, x, y = tile_at_observer(13)
    assert fetch(reader, (z, x + 5, y), REQUEST) == b""


@either_server
def test_height_and_range_have_defaults(reader, fetch):
    tile, place = tile_at_observer(12), {"lon": LON, "lat": LAT}
    assert fetch(reader, tile, place) == as_pg_tileserv(
        reader, tile, place | {"observer_height": 1.75, "max_distance": 10_000}) != b""


def test_martin_may_pass_numbers_as_strings(reader):
    tile, texts = tile_at_observer(12), {name: str(value) for name, value in REQUEST.items()}
    assert as_martin(reader, tile, texts) == as_martin(reader, tile, REQUEST) != b""


@either_server
@pytest.mark.parametrize("changes, reason", [
    ({"max_distance": 50_001}, "max_distance must"), ({"max_distance": "NaN"}, "max_distance must"),
    ({"observer_height": -1}, "observer_height must"),
    ({"observer_height": "Infinity"}, "observer_height must"),
    ({"lon": 181}, "lon must"), ({"lat": None}, "lat from"), ({"lat": "north"}, "invalid input"),
    ({"lat": LAT + 1}, "outside the DEM")])
def test_bad_parameters_are_refused(reader, fetch, changes, reason):
    with pytest.raises(psycopg2.DataError, match=reason):
        fetch(reader, tile_at_observer(12), REQUEST | changes)


def test_null_does_not_lift_the_cap_on_the_range(reader):
    with pytest.raises(psycopg2.DataError, match="max_distance must"):
        as_pg_tileserv(reader, tile_at_observer(12), REQUEST | {"max_distance": None})


@pytest.mark.parametrize("tile", [(-1, 0, 0), (25, 0, 0), (31, 0, 0), (3, 8, 0), (3, 0, -1)])
def test_tiles_that_do_not_exist_are_refused(reader, tile):
    with pytest.raises(psycopg2.DataError, match="there is no tile"):
        as_pg_tileserv(reader, tile, REQUEST)


def test_the_signatures_are_those_that_the_servers_look_for(reader):
    functions = dict(reader.rows("""
        SELECT proname, pg_get_function_identity_arguments(oid) FROM pg_proc
        WHERE pronamespace = 'map'::regnamespace AND prorettype = 'bytea'::regtype
          AND has_function_privilege(oid, 'EXECUTE')"""))
    assert functions["viewshed_tile"].startswith("z integer, x integer, y integer, ")
    assert functions["viewshed_tile_query"] == "z integer, x integer, y integer, query json"
