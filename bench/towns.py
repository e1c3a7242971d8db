"""A town of building polygons, beside the same town prepared as a surface."""

from dataclasses import replace

import numpy as np

from bench.measure import medians
from bench.report import Table, duration, figure
from bench.workbench import Workbench, query

SIDE = 4000
BUILDINGS = 100_000
PLOT = 12
PLACES = 40


def towns(bench: Workbench) -> None:
    source = bench.source("lidar")
    cells = source.cells[:SIDE, :SIDE].astype("f4")
    cells = np.pad(cells, [(0, SIDE - length) for length in cells.shape], mode="reflect")
    west, _, _, north, _, _ = source.transform
    ground = replace(source, cells=cells, transform=(west, 1, 0, north, 0, -1))

    # Each building stands on a plot of its own, in no particular order, and leaves a street free.
    random = np.random.default_rng(1)
    plots = SIDE // PLOT
    rows, columns = np.divmod(random.permutation(plots * plots)[:BUILDINGS], plots)
    buildings = np.column_stack([columns * PLOT + 2, rows * PLOT + 2,
                                 random.integers(6, 11, (BUILDINGS, 2)),
                                 random.integers(4, 25, BUILDINGS)])
    surface = cells.copy()
    for x, y, width, depth, height in buildings:
        surface[y:y + depth, x:x + width] += height
    bench.store("town_ground", ground)
    bench.store("town_surface", replace(ground, cells=surface))

    with bench.session() as session:
        srid = session.value("SELECT ST_SRID(rast) FROM town_ground LIMIT 1")
        session.execute(f"""
            DROP TABLE IF EXISTS buildings;
            CREATE TABLE buildings (geom geometry(Polygon, {srid}), height float8);
            INSERT INTO buildings
                SELECT ST_MakeEnvelope({west} + x, {north} - y - depth, {west} + x + width,
                                       {north} - y, {srid}), height
                FROM unnest(%s, %s, %s, %s, %s) AS building (x, y, width, depth, height);
            CREATE INDEX ON buildings USING gist (geom);
            ANALYZE buildings""", buildings.T.tolist())
        streets = ", ".join("({}, {})".format(*ground.position(*cell))
                            for cell in random.integers(20, plots - 20, (PLACES, 2)) * PLOT)
        calls = {
            f"{PLACES} viewsheds of 200 m": "SELECT count(ST_Viewshed({}, ST_Point(x, y), 1.75, 0,"
                                            f" 200)) FROM (VALUES {streets}) AS streets (x, y)",
            "a shadow map of the whole town": "SELECT count(*) FROM ST_Shadow({}, 200, 25)"}
        table = Table(f"{BUILDINGS:,} buildings on {SIDE} x {SIDE} cells of 1 m. Targets: 2 times"
                      " the surface for viewsheds, and 3 times for the map.",
                      "call", "as a surface", "as screens", "times the surface")
        for name, call in calls.items():
            prepared, screened = medians([query(session, call.format(dem)) for dem in (
                "ST_Terrain('town_ground', 'town_surface')",
                "ST_AddScreens('town_ground', 'buildings')")], bench.repeats)
            table.row(name, duration(prepared), duration(screened), figure(screened / prepared))
