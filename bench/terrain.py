"""What the options of ST_Terrain cost."""

from dataclasses import replace

import numpy as np

from bench.measure import medians
from bench.report import Table, duration, figure
from bench.workbench import Workbench, query
from devkit.grid import Grid

POLYGONS = 10_000
TURBINES = 12

# Twice the range, on cells of 30 m.
WIDE = 2400


def terrain(bench: Workbench) -> None:
    source = bench.source("mountain")
    cells = source.cells[:WIDE, :WIDE]
    wide = np.pad(cells, [(0, WIDE - length) for length in cells.shape], mode="reflect")
    measure(bench, "published", source, "the mountain as published")
    measure(bench, "reflected", replace(source, cells=wide), f"the mountain, {WIDE} cells a side")


def measure(bench: Workbench, dem: str, grid: Grid, name: str) -> None:
    bench.store(dem, grid)
    rows, columns = grid.cells.shape
    random = np.random.default_rng(1)
    woods = [grid.position(*cell) for cell in random.integers((columns, rows), size=(POLYGONS, 2))]
    turbines = ["{} {}".format(*grid.position(*cell))
                for cell in random.integers((columns, rows), size=(TURBINES, 2))]
    with bench.session() as session:
        session.execute(f"""
            DROP TABLE IF EXISTS woods, woods_in_degrees, canopy, shifted;
            CREATE TABLE woods AS
                SELECT ST_Buffer(ST_Point(x, y, srid), 30 + i %% 90, 4) AS geom,
                       5 + i %% 200 / 10::float8 AS height
                FROM unnest(%s::float8[], %s::float8[]) WITH ORDINALITY AS wood (x, y, i),
                     (SELECT min(ST_SRID(rast)) FROM {dem}) AS dem (srid);
            CREATE TABLE woods_in_degrees AS SELECT ST_Transform(geom, 4326), height FROM woods;
            CREATE TABLE canopy AS
                SELECT ST_SetUpperLeft(rast, ST_UpperLeftX(rast) + ST_ScaleX(rast),
                                       ST_UpperLeftY(rast)) FROM {dem};
            CREATE TABLE shifted AS
                SELECT ST_SetUpperLeft(rast, ST_UpperLeftX(rast) + 7, ST_UpperLeftY(rast) + 7)
                FROM {dem};
            CREATE INDEX ON woods USING gist (geom);
            ANALYZE woods""", [list(map(float, axis)) for axis in zip(*woods)])

        table = Table(
            f"Turbines of 150 m on {name}, with a range of 35 km. The screens"
            f" are {POLYGONS:,} polygons of 17 vertices. Target: 3 times the bare call.",
            "terrain", f"{TURBINES} turbines", "times bare", "one turbine", "times bare")
        cases = {"bare": "resample => false",
                 "screens": "screens => 'woods'",
                 "screens in degrees": "screens => 'woods_in_degrees'",
                 "surface": "surface => 'canopy'",
                 "surface on another grid": "surface => 'shifted', resample => true",
                 "sea level": "sea_level => 500",
                 "offset": "z_offset => 0.1"}
        farm, single = (
            medians([query(session, f"""
                SELECT ST_Width(ST_Viewshed(ST_Terrain('{dem}', {options}),
                    'MULTIPOINT({", ".join(places)})', 150, 1.75, 35000))""")
                     for options in cases.values()], bench.repeats)
            for places in (turbines, turbines[:1]))
        for case, many, one in zip(cases, farm, single):
            table.row(case, duration(many), figure(many / farm[0]), duration(one),
                      figure(one / single[0]))
