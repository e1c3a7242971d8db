"""Draws the tables that the examples of the README and the cookbook create."""

import json
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

from devkit import CHECKOUT, picture
from devkit.grid import Array, fetch_grid, placed_on, read_grid
from devkit.hillshade import hillshade
from devkit.picture import MARKER, VISIBLE, font
from devkit.session import Session
from manual import samples
from manual.pages import Manual, database_of

SIDE = 440
LEGEND_HEIGHT = 30
QUALITY = 72

Colour = tuple[int, int, int]
WOOD, ROAD, SIGHT_LINE = (20, 110, 50), (20, 70, 200), (214, 24, 40)
FEW_TO_MANY = [(255, 232, 130), (255, 160, 20), (190, 50, 30)]
DARK_TO_LIGHT = [(30, 25, 90), (45, 125, 150), (130, 200, 110), (255, 240, 110)]
DISTINCT = [(255, 176, 0), (60, 150, 240), (230, 90, 170), (60, 190, 120), (150, 110, 240)]


class Map:
    """The demo's hillshade, to colour and to draw on."""

    def __init__(self, session: Session, dem: Path) -> None:
        self.session, self.dem = session, read_grid(dem)
        self.shade = hillshade(picture.terrain_under(self.dem, dem, SIDE))
        self.height, self.width = self.shade.cells.shape
        self.image = Image.new("RGB", (self.width, self.height + LEGEND_HEIGHT), "white")
        self.pen = ImageDraw.Draw(self.image)

    def cells(self, tiles: str) -> Array:
        """A query's rasters on the DEM's grid, with NaN where they have no value."""
        union = fetch_grid(self.session, f"(SELECT ST_Union(rast) FROM ({tiles}) AS tiles (rast))")
        cells = placed_on(self.dem, union, union.nodata or 0)
        return np.where(cells == union.nodata, np.nan, cells)

    def fill(self, values: Array, scale: Sequence[float], colours: Sequence[Colour]) -> None:
        """Blends between the colours of the scale's values; what is lower stays grey."""
        shown = values >= scale[0]
        cover = self._resized(shown)
        tint = np.dstack([self._resized(np.where(shown, np.interp(values, scale, channel), 0))
                          for channel in zip(*colours)]) / np.maximum(cover, 1e-6)[..., np.newaxis]
        self.image.paste(Image.fromarray(picture.tinted(self.shade, cover, tint)))

    def lines(self, query: str, colour: Colour) -> None:
        for line, in self.session.rows(f"SELECT ST_AsGeoJSON(geom) FROM ({query}) AS q (geom)"):
            points = [self.shade.cell_at(*point) for point in json.loads(line)["coordinates"]]
            self.pen.line(points, colour, 3, "curve")

    def points(self, query: str) -> None:
        """The query gives a point and its label."""
        for x, y, label in self.session.rows(
                f"SELECT ST_X(geom), ST_Y(geom), label::text FROM ({query}) AS q (geom, label)"):
            x, y = self.shade.cell_at(x, y)
            self.pen.ellipse((x - 5, y - 5, x + 5, y + 5), MARKER, "white", 2)
            self.pen.text((x, y - 7), label, "black", font(13), "md", stroke_width=2,
                          stroke_fill="white")

    def legend(self, title: str, labels: Sequence[object], colours: Sequence[Colour]) -> None:
        y = self.height + LEGEND_HEIGHT // 2
        self.pen.text((2, y), title, "black", font(13), "lm")
        x = font(13).getlength(title) + (12 if title else 2)
        for label, colour in zip(labels, colours):
            self.pen.rectangle((x, y - 6, x + 12, y + 6), colour)
            self.pen.text((x + 16, y), str(label), "black", font(13), "lm")
            x += font(13).getlength(str(label)) + 28

    def graded(self, table: str, title: str, scale: Sequence[float],
               colours: Sequence[Colour]) -> None:
        self.fill(self.cells(f"SELECT rast FROM {table}"), scale, colours)
        self.legend(title, scale, colours)

    def _resized(self, cells: Array) -> Array:
        image = Image.fromarray(cells.astype(np.float32))
        return np.asarray(image.resize((self.width, self.height), Image.BILINEAR))


def viewshed(page: Map) -> None:
    page.fill(page.cells("SELECT ST_Viewshed('dem', geom, height) FROM masts WHERE id = 1"),
              [1], [VISIBLE])
    page.points("SELECT geom, '' FROM masts WHERE id = 1")
    page.legend("", ["visible from a 30 m mast at the red dot"], [VISIBLE])


def ztv(page: Map) -> None:
    page.fill(page.cells("TABLE ztv"), [1, 3, 6], FEW_TO_MANY)
    page.lines("SELECT ST_ExteriorRing(geom) FROM woods", WOOD)
    page.points("SELECT geom, '' FROM turbines")
    page.legend("Turbines in view", [1, 3, 6, "woods"], [*FEW_TO_MANY, WOOD])


def road(page: Map) -> None:
    page.fill(page.cells("TABLE road_view"), [1], [VISIBLE])
    page.lines("SELECT geom FROM roads WHERE name = 'Valley road'", ROAD)
    page.legend("", ["the road", "visible from it within 4 km"], [ROAD, VISIBLE])


def lookouts(page: Map) -> None:
    chosen = "lookouts JOIN sites ON id = observer_id"
    nearest = page.cells(f"""
        SELECT ST_CumulativeViewshed('dem', array_agg(ST_Observer(geom, rank, 20)),
                                     max_distance => 8000, output => 'nearest') FROM {chosen}""")
    page.fill(nearest, range(1, 6), DISTINCT)
    page.points(f"SELECT geom, rank FROM {chosen}")
    page.legend("Seen from lookout", range(1, 6), DISTINCT)


def cameras(page: Map) -> None:
    page.graded("camera_cover", "Nearest camera", range(1, 5), DISTINCT[:4])
    page.points("SELECT geom, id FROM masts")


def sun_hours(page: Map) -> None:
    page.graded("winter_sun", "Hours of sun", [0, 6, 8, 9.5], DARK_TO_LIGHT)


def visibility_index(page: Map) -> None:
    scale = [0, 3, 10, 25]
    page.fill(page.cells("SELECT rast FROM openness") / 1e6, scale, DARK_TO_LIGHT)
    page.legend("km² in view", scale, DARK_TO_LIGHT)


def sky_view(page: Map) -> None:
    page.graded("sky", "Share of open sky", [0.7, 0.82, 0.92, 1], DARK_TO_LIGHT)


def profile(session: Session) -> Image.Image:
    distance, top, line, radius = np.array(session.rows(
        "SELECT distance, top, sight_line, fresnel_radius FROM link ORDER BY distance")).T
    # Drawn at twice the size, to be smooth.
    width, height, left, foot = 1200, 480, 110, 420
    low, high = top.min() // 100 * 100, max(top.max(), (line + radius).max()) + 20
    image = Image.new("RGB", (width, height), "white")
    pen = ImageDraw.Draw(image)

    def at(metres: Array, elevations: Array) -> list[tuple[float, float]]:
        return list(zip(np.interp(metres, (0, distance[-1]), (left, width - 20)),
                        np.interp(elevations, (low, high), (foot, 10))))

    pen.polygon(at(distance, line + radius) + at(distance, line - radius)[::-1], (255, 222, 150))
    pen.polygon([*at(distance, top), (width - 20, foot), (left, foot)], (165, 165, 160))
    pen.line(at(distance, line), SIGHT_LINE, 3)
    for end in 0, -1:
        pen.line(at(distance[[end, end]], np.array([top[end], line[end]])), "black", 5)
    levels, marks = np.arange(low, high, 100), np.arange(0, distance[-1], 2000)
    for level, (x, y) in zip(levels, at(0 * levels, levels)):
        pen.text((x - 10, y), f"{level:.0f} m", "black", font(24), "rm")
    for mark, (x, y) in zip(marks, at(marks, 0 * marks)):
        pen.text((x, y + 16), f"{mark / 1000:.0f} km", "black", font(24), "mt")
    return image.reduce(2)


MAPS: dict[str, list[Callable[[Map], None]]] = {
    "README.md": [viewshed, ztv, road, lookouts, sun_hours],
    "docs/cookbook.md": [cameras, visibility_index, sky_view],
}


def draw_all(manual: Manual, folder: Path) -> None:
    dem = samples.write_dem(manual.folder)
    images = {}
    for name, drawings in MAPS.items():
        manual.refreshed(CHECKOUT / name)
        with manual.cluster.connect(database_of(CHECKOUT / name)) as session:
            for draw in drawings:
                page = Map(session, dem)
                draw(page)
                images[draw.__name__] = page.image
            if name == "README.md":
                images["profile"] = profile(session)
    for name, image in images.items():
        image.save(folder / f"{name}.webp", quality=QUALITY, method=6)
        print(f"Wrote {folder / name}.webp.")
