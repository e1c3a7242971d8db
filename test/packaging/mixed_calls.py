"""A seeded mix of calls of every function that takes a DEM, on the tables of landscapes.py.

It leaves out the cases in which 1.1.0 was wrong: a target that clears an obstacle by exactly
0.000001 m, pitch limits with the outputs 'height' and 'elevation', and shapes that are huge, far
away or cannot be transformed.
"""

import math
from dataclasses import dataclass
from random import Random

from landscapes import FAULTS, LANDSCAPES

SWEEPS = [("horizon", "gridlines"), ("horizon", "layers"), ("horizon", "geodesic"),
          ("horizon_dac", "gridlines"), ("horizon_dac", "layers"), ("radial_bands", "cells"),
          ("radial_sectors", "cells"), ("centrifugal", "cells")]
MODELS = ["gridlines", "layers", "cells", "geodesic"]
HEIGHTS = ("height", "elevation")
ON_EARTH = [land for land in LANDSCAPES if land.srid]
SHAPES = ("point", "points", "line", "polygon")


@dataclass(frozen=True)
class Call:
    function: str
    sql: str
    settings: dict[str, str]


def named(options):
    return [f"{name} => {value!r}" for name, value in options.items()]


class Dice(Random):
    """Makes up the parts of one call, all on one landscape."""

    def __init__(self, seed, lands):
        super().__init__(seed)
        self.land = self.choice(lands)
        self.height, self.width = self.land.grid.cells.shape
        self.focus = self.uniform(0, self.width), self.uniform(0, self.height)

    def sometimes(self, chance, **options):
        return options if self.random() < chance else {}

    def number(self, low, high):
        return round(self.uniform(low, high), 3)

    def metres(self, fewest_cells, most_cells):
        return round(self.uniform(fewest_cells, most_cells) * self.land.cell_metres, 2)

    def dem(self):
        name = self.land.name
        table = self.choice([name, f"{name}_summarised"])
        if self.random() < 0.5:
            return f"(SELECT rast FROM {name}_whole)" if self.random() < 0.2 else f"'{table}'"
        cells = self.land.grid.cells[self.land.grid.valid()]
        low = float(cells.min())
        options = (self.sometimes(0.35, surface=f"{name}_surface")
                   | self.sometimes(0.35, screens=f"{name}_screens")
                   | self.sometimes(0.25, sea_level=self.number(low, 1.3 * low))
                   | self.sometimes(0.2, void_elevation=self.number(0, 2 * low))
                   | self.sometimes(0.1, nodata=float(cells.max()))
                   | self.sometimes(0.2, z_factor=self.number(0.3, 1.5))
                   | self.sometimes(0.2, z_offset=self.number(-40, 90))
                   | self.sometimes(0.1, band=1, rast_column="rast")
                   | self.sometimes(0.25, resample=True))
        if "resample" in options:
            table = f"{name}_mixed"
        return f"ST_Terrain({', '.join([repr(table), *named(options)])})"

    def cell(self, spread):
        """A place near the call's focus, with ground under it and around it."""
        while True:
            column, row = (round(self.gauss(middle, spread)) for middle in self.focus)
            if (2 <= column < self.width - 2 and 2 <= row < self.height - 2
                    and self.land.grid.cut(column - 2, row - 2, 5, 5).valid().all()):
                return column + self.uniform(-0.4, 0.4), row + self.uniform(-0.4, 0.4)
            spread = min(1.1 * spread, self.width)

    def ring(self, centre, radius, z=""):
        turn = self.uniform(0, 1)
        corners = [self.land.coordinates(centre[0] + radius * math.cos(turn + k * 0.4 * math.pi),
                                         centre[1] + radius * math.sin(turn + k * 0.4 * math.pi))
                   + z for k in range(5)]
        return f"({','.join([*corners, corners[0]])})"

    def geometry(self, shape, spread=40, z=None):
        z = "" if z is None else f" {z}"
        column, row = self.cell(spread)
        if shape == "point":
            text = f"POINT({self.land.coordinates(column, row)}{z})"
        elif shape == "points":
            text = "MULTIPOINT({})".format(",".join(
                self.land.coordinates(*self.cell(spread)) + z for _ in range(self.randint(2, 5))))
        elif shape == "line":
            text = "LINESTRING({})".format(",".join(
                self.land.coordinates(column + self.uniform(-k, k), row + self.uniform(-k, k)) + z
                for k in (0, 3, 5)))
        else:
            text = f"POLYGON({self.ring((column, row), self.uniform(0.3, 2.5), z)})"
        return self.in_any_srid(text)

    def in_any_srid(self, text):
        geometry = f"'SRID={self.land.srid};{text}'::geometry"
        if self.land.srid and self.land.name != "date_line" and self.random() < 0.25:
            return f"ST_Transform({geometry}, {self.choice([4326, 3857])})"
        return geometry

    def earth(self):
        return (self.sometimes(0.15, curvature=False)
                | self.sometimes(0.25, refraction=self.number(-0.3, 0.6)))

    def sector(self):
        start = self.number(-90, 360)
        return self.sometimes(0.3, start_azimuth=start, end_azimuth=start + self.randint(40, 330))

    def limits(self, pitches=True):
        return (self.sector() | self.sometimes(0.2, min_distance=self.metres(1, 12))
                | self.sometimes(0.2 * pitches, min_pitch=self.number(-30, -3))
                | self.sometimes(0.2 * pitches, max_pitch=self.number(0, 15)))

    def eye(self):
        return self.choice([1.75, self.number(2, 40), self.metres(2, 12)])

    def target_height(self):
        return self.sometimes(0.4, target_height=self.number(0.5, 30))

    def observer(self, shape):
        """The argument, and the options that say how high it is."""
        if self.random() < 0.8:
            return self.geometry(shape), {"observer_height": self.eye()}
        meaning = self.choice(HEIGHTS)
        z = self.eye() + (2000 if meaning == "elevation" else 0)
        return self.geometry(shape, z=z), {"observer_z": meaning}

    def site_shape(self):
        return self.choices(SHAPES, [12, 1, 1, 1])[0]

    def observers(self, pitches=True):
        return "ARRAY[{}]".format(", ".join("ST_Observer({})".format(", ".join([
            self.geometry(self.site_shape()), *named(
                self.sometimes(0.7, id=self.randint(-5, 10 ** 6))
                | self.sometimes(0.8, height=self.eye())
                | self.sometimes(0.1, elevation=self.number(900, 2000))
                | self.sometimes(0.3, max_distance=self.metres(20, 90))
                | self.sometimes(0.6, weight=self.number(-2, 9)) | self.limits(pitches))]))
            for _ in range(self.choice([1, 3, 8, 20]))))

    def targets(self):
        return "ARRAY[{}]".format(", ".join("ST_Target({})".format(", ".join([
            self.geometry(self.site_shape()), *named(
                self.sometimes(0.7, id=self.randint(-5, 10 ** 6))
                | self.sometimes(0.6, height=self.number(0.5, 60))
                | self.sometimes(0.1, elevation=self.number(900, 2000))
                | self.sometimes(0.6, weight=self.number(0, 9)))]))
            for _ in range(self.choice([4, 30, 200]))))

    def tile_size(self):
        return self.sometimes(0.6, tile_size=self.choice([17, 64, 100, 300]))

    def area(self, fewest_cells, most_cells):
        ring = self.ring(self.cell(40), self.uniform(fewest_cells, most_cells))
        return f"area => {self.in_any_srid(f'POLYGON({ring})')}"

    def settings(self):
        return {"viewshed.work_mem": self.choice(["4MB", "256MB"]),
                "viewshed.max_workers": self.choice(["0", "2"]),
                "viewshed.progress": self.choice(["on", "off"]),
                "parallel_setup_cost": "0"}


def viewshed(dice, algorithm, model, shapes=SHAPES, most_cells=None, **options):
    shape = "point" if options.get("output") == "pitch" else dice.choice(shapes)
    observer, height = dice.observer(shape)
    if most_cells or shape != "point" or dice.random() < 0.5:
        reach = most_cells or (400 if shape == "point" else 100)
        options["max_distance"] = dice.metres(20, reach)
    return [observer], ({"algorithm": algorithm, "model": model} | height | options | dice.earth()
                        | dice.target_height() | dice.limits(options.get("output") not in HEIGHTS))


def sight_lines(dice, model, shapes):
    observer, height = dice.observer(dice.choice(shapes))
    return ([observer, dice.geometry(dice.choice(shapes), spread=80)],
            {"model": model} | height | dice.target_height() | dice.limits() | dice.earth()
            | dice.sometimes(0.3, max_distance=dice.metres(80, 300)))


def profile(dice, model):
    return ([dice.geometry("point"), dice.geometry("point", spread=150)],
            {"model": model, "observer_height": dice.eye()} | dice.target_height() | dice.earth()
            | dice.sometimes(0.5, frequency=868e6))


def skyline(dice, model):
    observer, height = dice.observer("point")
    return [observer], ({"model": model, "step": dice.number(0.7, 20)} | height | dice.sector()
                        | dice.sometimes(0.5, max_distance=dice.metres(30, 400), **dice.earth()))


def study(dice, model, **options):
    return {"model": model, "max_distance": dice.metres(40, 130)} | dice.earth() | options


def cumulative(dice, output, model, **options):
    return ([dice.observers(output not in HEIGHTS)],
            study(dice, model, output=output, **dice.target_height(), **options))


def pairs(dice, model, **options):
    return [dice.observers(), dice.targets()], study(dice, model, **options)


def siting(dice, model, with_targets):
    return ([dice.observers(), str(dice.randint(1, 6)), *([dice.targets()] * with_targets)],
            study(dice, model, **dice.target_height()))


def terrain_map(dice, whole, **options):
    """A map of a whole DEM gets a short range, to keep its work small."""
    if whole:
        area, reach = [], {"max_distance": dice.metres(3, 12)}
    else:
        area, reach = [dice.area(8, 50)], dice.sometimes(0.7, max_distance=dice.metres(20, 200))
    return area, (reach | dice.sometimes(0.4, observer_height=dice.number(0.5, 20))
                  | dice.tile_size() | dice.earth() | options)


def visibility_index(dice, whole, model):
    reach = dice.metres(4, 8) if whole else dice.metres(10, 60)
    return terrain_map(dice, whole, model=model, directions=dice.randint(3, 8 if whole else 40),
                       max_distance=reach, **dice.target_height())


def exact_index(dice, model):
    return [dice.area(2, 6)], ({"exact": True, "model": model, "max_distance": dice.metres(8, 30)}
                               | dice.target_height() | dice.earth())


def day(dice):
    return f"{dice.randint(1990, 2040)}-{dice.randint(3, 10):02}-{dice.randint(1, 28):02}"


def morning(dice):
    """A moment at which the sun is low over the landscape."""
    hour = {"utm": 15, "feet": 15, "date_line": 19}.get(dice.land.name, 7)
    return f"{day(dice)} {hour}:{dice.randint(0, 59):02}+00"


def faulty_dem(dice, table):
    return dice.choice([f"'{table}'", f"'{table}'", f"ST_Terrain('{table}', sea_level => 0)",
                        f"ST_Terrain('utm', surface => '{table}')"])


def calls(seed):
    """Each function with each of its keywords. The seed decides all else."""
    made = []

    def add(function, make, lands=LANDSCAPES, dem=Dice.dem):
        dice = Dice(f"{seed} {len(made)}", lands)
        arguments, options = make(dice)
        sql = f"{function}({', '.join([dem(dice), *arguments, *named(options)])})"
        made.append(Call(function, sql, dice.settings()))

    for sweep in SWEEPS:
        for output in ("visible", "pitch", *HEIGHTS):
            add("ST_Viewshed", lambda d: viewshed(d, *sweep, output=output))
        add("ST_ViewshedTiles", lambda d: viewshed(
            d, *sweep, output=d.choice(["visible", "pitch", *HEIGHTS]), **d.tile_size()))
        add("ST_ViewshedPolygon", lambda d: viewshed(d, *sweep))
        add("ST_ViewshedPoints", lambda d: viewshed(d, *sweep, SHAPES[:2], most_cells=60))
    for model in MODELS:
        add("ST_LineOfSight", lambda d: sight_lines(d, model, SHAPES[:2]))
        add("ST_IsVisible", lambda d: sight_lines(d, model, SHAPES))
        add("ST_SightProfile", lambda d: profile(d, model))
        add("ST_Horizon", lambda d: skyline(d, model))
        add("ST_Intervisibility", lambda d: pairs(d, model))
        add("ST_Intervisibility", lambda d: pairs(
            d, model, frequency=2.4e9, fresnel_share=d.number(0, 1)))
        add("ST_BestObservers", lambda d: siting(d, model, with_targets=False))
        add("ST_BestObservers", lambda d: siting(d, model, with_targets=True))
        add("ST_VisibilityIndex", lambda d: exact_index(d, model))
    for output in ("visible", "weight", "nearest", *HEIGHTS):
        add("ST_CumulativeViewshed", lambda d: cumulative(d, output, "gridlines"))
        add("ST_CumulativeViewshed", lambda d: cumulative(d, output, d.choice(MODELS)))
        add("ST_CumulativeViewshedTiles",
            lambda d: cumulative(d, output, d.choice(MODELS), **d.tile_size()))
    for whole in (False, False, True):
        add("ST_VisibilityIndex", lambda d: visibility_index(
            d, whole, d.choice(["gridlines", "layers", "geodesic"])))
        add("ST_HorizonAngle", lambda d: terrain_map(d, whole, azimuth=d.number(-30, 400)))
        add("ST_SkyView", lambda d: terrain_map(
            d, whole, method="solid_angle", directions=d.randint(3, 12)))
        # Filling voids leaves walls, which 1.1.0 wrongly took for slopes.
        add("ST_SkyView", lambda d: terrain_map(
            d, whole, method="radiative", directions=d.randint(3, 12)), LANDSCAPES,
            lambda d: f"ST_Terrain('{d.land.name}', surface => '{d.land.name}_surface')")
        add("ST_Shadow", lambda d: terrain_map(
            d, whole, sun_azimuth=d.number(0, 360), sun_altitude=d.number(1, 8)))
        add("ST_Shadow", lambda d: terrain_map(d, whole, at=morning(d)), ON_EARTH)
        add("ST_SunHours", lambda d: terrain_map(
            d, whole, day=day(d), step=f"{d.randint(50, 150)} min"), ON_EARTH)
    for fault in FAULTS:
        for suffix in ("", "_summarised", "_computed"):
            add("ST_Viewshed", lambda d: viewshed(d, *SWEEPS[0], SHAPES[:2]), LANDSCAPES[:1],
                lambda d: faulty_dem(d, fault + suffix))
    return made
