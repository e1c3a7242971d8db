"""From a URL's query to the SQL that answers it, within the limits on a request.

A value from the URL is read as a number or a date, checked, and bound as a parameter. So the
f-strings here paste nothing but placeholders and this file's own words.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta, timezone
from urllib.parse import parse_qs

from publish import WINDOW_CELLS, Publication

# Observers that stand far apart need one raster around them all.
MOST_VIEWSHED_CELLS = 2 * WINDOW_CELLS**2

# A map covers as much of the view as these allow. Steps are cells x directions x range in cells.
MOST_MAP_CELLS = 2048**2
MOST_MAP_STEPS = 1e10
DIRECTIONS = (4, 256)

FARTHEST = 1e9
ELEVATIONS = (-12_000, 30_000)

COUNTS = "SELECT value, sum(count) AS cells\nFROM {},\n  ST_ValueCount(rast)\nGROUP BY 1 ORDER BY 1"
STATISTICS = "SELECT (ST_SummaryStatsAgg(rast, 1, true)).*\nFROM {}"

Box = tuple[float, float, float, float]


class Refusal(Exception):
    """Why a request has no result, in words for the visitor."""


@dataclass
class Study:
    view: str
    parameters: dict[str, object] = field(default_factory=dict)
    raster: str = ""  # the query for the cells
    summary: str = ""  # the same, boiled down to what psql can show
    tables: dict[str, str] = field(default_factory=dict)  # queries for rows, by name
    cut_to: Box | None = None  # the part of the view that the limits allow, if not all
    highest_count: int = 1  # in a raster of whole numbers

    def bind(self, value: object) -> str:
        name = f"p{len(self.parameters)}"
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        self.parameters[name] = value
        return f"%({name})s"


class Request:
    def __init__(self, query: str, dem: Publication) -> None:
        self._fields = parse_qs(query)
        self._dem = dem
        self._study = Study(self._text("view"))
        self._bind = self._study.bind

    def study(self) -> Study:
        views: dict[str, Callable[[], None]] = {
            "viewshed": self._viewshed, "sight_line": self._sight_line, "index": self._index,
            "sky_view": self._sky_view, "shadow": self._shadow}
        if self._study.view not in views:
            raise Refusal(f"The view must be one of {', '.join(views)}.")
        views[self._study.view]()
        return self._study

    def _viewshed(self) -> None:
        given = self._fields.get("observer", [])
        if not 1 <= len(given) <= self._dem.most_observers:
            raise Refusal(f"There must be from 1 to {self._dem.most_observers} observers.")
        observers, boxes = zip(*(self._observer(*each) for each in enumerate(given, 1)))
        self._study.highest_count = len(observers)
        wests, souths, easts, norths = zip(*boxes)
        window = self._clipped((min(wests), min(souths), max(easts), max(norths)))
        if self._cells_in(window) > MOST_VIEWSHED_CELLS:
            raise Refusal(f"The observers' ranges span more than {MOST_VIEWSHED_CELLS:,} cells."
                          " Move them closer together, or shorten their ranges.")
        self._select(COUNTS, self._call(
            "ST_CumulativeViewshed", "ARRAY[\n    " + ",\n    ".join(observers) + "]",
            f"target_height => {self._height('target_height', 'The target height')}"))

    def _observer(self, number: int, text: str) -> tuple[str, Box]:
        """Its SQL, and the box around its range."""
        whose = f"Observer {number}'s"
        parts = text.split(",")
        if len(parts) != 6:
            raise Refusal(f"Observer {number} needs x, y, height, range and two bearings.")
        x, y = _coordinates(parts[:2], f"{whose} position", 2)
        height = _number(parts[2], f"{whose} height", 0, self._dem.highest_observer)
        reach = _number(parts[3], f"{whose} range", 1, self._dem.longest_range)
        start, end = (_number(part, f"{whose} bearing", -360, 360) for part in parts[4:])
        sql = (f"ST_Observer({self._point(x, y)}, height => {self._bind(height)},"
               f" max_distance => {self._bind(reach)}")
        if (start, end) != (0, 360):
            sql += (f",\n      start_azimuth => {self._bind(start)},"
                    f" end_azimuth => {self._bind(end)}")
        half_x, half_y = (reach / metres for metres in self._dem.metres_per_unit)
        return sql + ")", (x - half_x, y - half_y, x + half_x, y + half_y)

    def _sight_line(self) -> None:
        ends = [_coordinates(self._text(end).split(","), "Each end of the line", 2)
                for end in ("from", "to")]
        length = math.hypot(*((there - here) * metres for here, there, metres
                              in zip(*ends, self._dem.metres_per_unit)))
        if length > self._dem.longest_range:
            raise Refusal(f"The line must be at most {self._dem.longest_range:,.0f} m long.")
        arguments = (
            ", ".join(self._point(*end) for end in ends),
            "\n    observer_height => " + self._height("from_height", "The height at A"),
            "target_height => " + self._height("to_height", "The height at B"))
        self._study.tables["verdict"] = (
            "SELECT visible, distance, required_height, ST_X(obstruction) AS x,"
            f" ST_Y(obstruction) AS y\nFROM {self._call('ST_LineOfSight', *arguments)}")
        radio = []
        if megahertz := self._text("megahertz"):
            hertz = round(_number(megahertz, "The frequency", 1, 100_000) * 1e6)
            radio = [f"frequency => {self._bind(hertz)}"]
        self._study.tables["profile"] = (
            "SELECT distance, top, sight_line, clearance, fresnel_radius\n"
            f"FROM {self._call('ST_SightProfile', *arguments, *radio)}")

    def _index(self) -> None:
        self._map(STATISTICS, "ST_VisibilityIndex", "index_range", "index_directions",
                  "observer_height => " + self._height("index_height", "The observer height"),
                  "target_height => " + self._height("index_target", "The target height"))

    def _sky_view(self) -> None:
        self._map(STATISTICS, "ST_SkyView", "sky_range", "sky_directions")

    def _shadow(self) -> None:
        if self._dem.utc_offset is None:
            azimuth = _number(self._text("sun_azimuth"), "The sun's bearing", 0, 360)
            altitude = _number(self._text("sun_altitude"), "The sun's altitude", 0, 90)
            sun = f"sun_azimuth => {self._bind(azimuth)}, sun_altitude => {self._bind(altitude)}"
        else:
            moment = self._bind(self._moment(timezone(timedelta(hours=self._dem.utc_offset))))
            place = self._point(*(round(each, self._dem.decimals) for each in self._dem.lookout))
            self._study.tables["sun"] = f"SELECT * FROM ST_SunPosition({place}, {moment})"
            sun = f"at => {moment}"
        self._map(COUNTS, "ST_Shadow", "shadow_range", None, sun)

    def _moment(self, zone: timezone) -> datetime:
        try:
            day = date.fromisoformat(self._text("day"))
        except ValueError:
            day = date.min
        if not 1900 <= day.year <= 2100:
            raise Refusal("The day must be a date from 1900 to 2100.")
        minutes = round(60 * _number(self._text("hour"), "The hour", 0, 24))
        return datetime.combine(day, time(), zone) + timedelta(minutes=minutes)

    def _map(self, summary: str, function: str, range_field: str, directions_field: str | None,
             *arguments: str) -> None:
        reach = _number(self._text(range_field), "The range", 1, self._dem.longest_range)
        rays, directions = [f"\n    max_distance => {self._bind(reach)}"], 1
        if directions_field:
            directions = round(_number(self._text(directions_field), "Directions", *DIRECTIONS))
            rays.append(f"directions => {self._bind(directions)}")
        steps = directions * max(1, min(reach, self._diagonal()) / min(self._dem.cell_size))
        area = self._area(min(MOST_MAP_CELLS, MOST_MAP_STEPS / steps))
        self._select(summary, self._call(function, *arguments, *rays, *area))

    def _area(self, most_cells: float) -> list[str]:
        """The argument for the view, or for as much of its middle as has so many cells."""
        west, south, east, north = _coordinates(self._text("area").split(","), "The area", 4)
        west, south, east, north = box = self._clipped((west, south, east, north))
        if west >= east or south >= north:
            raise Refusal("The DEM is out of view. Move the map back to it.")
        if self._cells_in(box) > most_cells:
            margin = (1 - math.sqrt(most_cells / self._cells_in(box))) / 2
            inset_x, inset_y = (east - west) * margin, (north - south) * margin
            box = west + inset_x, south + inset_y, east - inset_x, north - inset_y
            self._study.cut_to = box
        elif box == self._dem.extent:
            return []
        edges = ", ".join(self._bind(round(edge, self._dem.decimals)) for edge in box)
        return [f"\n    area => ST_MakeEnvelope({edges}, {self._bind(self._dem.srid)})"]

    def _select(self, summary: str, call: str) -> None:
        self._study.raster = f"SELECT rast\nFROM {call} AS rast"
        self._study.summary = summary.format(f"{call} AS rast")

    def _call(self, function: str, *arguments: str) -> str:
        filled = [f"{name} => {self._bind(_number(self._text(name), words, *ELEVATIONS))}"
                  for name, words in (("sea_level", "The sea level"),
                                      ("void_elevation", "The elevation of voids"))
                  if self._text(name)]
        terrain = f"ST_Terrain('dem', {', '.join(filled)})" if filled else "'dem'"
        air = ["refraction => 0"] if self._dem.planet == "other" else []
        return f"{function}({', '.join([terrain, *arguments, *air])})".replace(" \n", "\n")

    def _text(self, name: str) -> str:
        return self._fields.get(name, [""])[0]

    def _height(self, name: str, words: str) -> str:
        return self._bind(_number(self._text(name), words, 0, self._dem.highest_observer))

    def _point(self, x: float, y: float) -> str:
        return f"ST_Point({self._bind(x)}, {self._bind(y)}, {self._bind(self._dem.srid)})"

    def _clipped(self, box: Box) -> Box:
        west, south, east, north = self._dem.extent
        return max(box[0], west), max(box[1], south), min(box[2], east), min(box[3], north)

    def _metres(self, box: Box) -> tuple[float, float]:
        across, up = self._dem.metres_per_unit
        return max(0, box[2] - box[0]) * across, max(0, box[3] - box[1]) * up

    def _diagonal(self) -> float:
        return math.hypot(*self._metres(self._dem.extent))

    def _cells_in(self, box: Box) -> float:
        return math.prod(self._metres(box)) / math.prod(self._dem.cell_size)


def _number(text: str, words: str, lowest: float, highest: float) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not lowest <= value <= highest:
        raise Refusal(f"{words} must be a number from {lowest:,.0f} to {highest:,.0f}.")
    return value


def _coordinates(texts: list[str], words: str, count: int) -> list[float]:
    if len(texts) != count:
        raise Refusal(f"{words} must be {count} coordinates.")
    return [_number(text, words, -FARTHEST, FARTHEST) for text in texts]
