"""Runs a study once, and gives its report, its picture and its GeoTIFF.

MapServer cannot read a raster from a function call, and drops the database's notices. So the
query runs here, and MapServer draws the stored result.
"""

import itertools
import re
import tempfile
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import numpy as np
import psycopg2
from osgeo import gdal

from devkit import ground
from devkit.grid import WKB_HEADER, Array, Grid, decode_raster
from devkit.session import Session
from publish import Publication
from studies import Refusal, Request, Study

KEPT_RESULTS = 8

# Red, green and blue. A ramp is spread over the values, or over the number of observers.
RAMPS = {
    "viewshed": [(255, 176, 32), (226, 62, 44), (104, 20, 130)],
    "index": [(40, 24, 96), (32, 116, 148), (72, 190, 120), (252, 232, 60)],
    "sky_view": [(20, 20, 72), (48, 96, 184), (140, 200, 236), (255, 255, 240)],
    "shadow": [(16, 28, 92)],
}
SHADES = 255

Report = dict[str, Any]
Notice = dict[str, str]


@dataclass
class Result:
    report: Report
    grid: Grid | None = None
    picture: int = 0


class Results:
    """One query at a time, on one connection. The latest results are kept, by their SQL."""

    def __init__(self, connect: Callable[[], Session], dem: Publication, frame: Grid,
                 directory: Path) -> None:
        self._connect = connect
        self._dem = dem
        self._frame = frame
        self._cell_areas = ground.cell_areas(frame)
        self._directory = directory
        self._lock = threading.Lock()
        self._numbers = itertools.count(1)
        self._kept: dict[str, Result] = {}
        self._open()

    def report(self, query: str) -> Report:
        """Has "problem" if there is no result."""
        try:
            return self._result(query).report
        except Refusal as refusal:
            return {"problem": {"message": str(refusal)}}

    def picture(self, query: str) -> int:
        """The number in the name of a file that MapServer can draw."""
        return self._raster(query)[1]

    def geotiff(self, query: str) -> bytes:
        with tempfile.TemporaryDirectory(dir=self._directory) as folder:
            grid, _ = self._raster(query)
            return grid.write(Path(folder, "study.tif"), "COMPRESS=DEFLATE").read_bytes()

    def _raster(self, query: str) -> tuple[Grid, int]:
        result = self._result(query)
        if result.grid is None:
            raise Refusal(result.report.get("problem", {}).get("message", "This is no raster."))
        return result.grid, result.picture

    def _open(self) -> None:
        """Some notices about a DEM come once a session. The page shows those with every result."""
        self._session = self._connect()
        x, y = self._dem.lookout
        study = Request(urlencode({"view": "viewshed", "observer": f"{x},{y},2,1,0,360",
                                   "target_height": 0}), self._dem).study()
        rounds = []
        for _ in range(2):
            self._session.execute(study.raster, study.parameters)
            rounds.append(self._session.take_notices())
        self._standing = [notice for notice in rounds[0] if notice not in rounds[1]]

    def _result(self, query: str) -> Result:
        study = Request(query, self._dem).study()
        key = repr(study)
        with self._lock:
            result = self._kept.pop(key, None) or self._run(study)
            if "problem" not in result.report:
                self._kept[key] = result
            if len(self._kept) > KEPT_RESULTS:
                oldest = self._kept.pop(next(iter(self._kept)))
                self._picture_path(oldest.picture).unlink(missing_ok=True)
        return result

    def _run(self, study: Study) -> Result:
        result = Result({"cut_to": study.cut_to})
        try:
            if self._session.connection.closed:
                self._open()
            result.report["sql"] = self._script(study, study.raster)
            result.report["summary_sql"] = self._script(study, study.summary)
            for name, query in study.tables.items():
                result.report[name] = self._rows(query, study)
            if study.raster:
                self._keep_raster(study, result)
            elif result.report["verdict"][0]["visible"] is None:
                raise Refusal("B has no ground to stand on: it is on a void or off the DEM.")
        except Refusal as refusal:
            result.report["problem"] = {"message": str(refusal)}
        except psycopg2.extensions.QueryCanceledError:
            result.report["problem"] = {"message": "The query took too long.",
                                        "hint": "Shorten the range, or zoom in."}
        except psycopg2.Error as error:
            result.report["problem"] = _parts(str(error.pgerror or error))
        notices = dict.fromkeys(self._standing + self._session.take_notices())
        result.report["notices"] = [_parts(notice) for notice in notices]
        return result

    def _script(self, study: Study, raster: str) -> str:
        """The statements as the driver sends them, less the space that it puts before a minus."""
        with self._session.connection.cursor() as cursor:
            statements = [cursor.mogrify(query, study.parameters).decode() + ";"
                          for query in (raster, *study.tables.values()) if query]
        return re.sub(r"(?<=[( ]) -", "-", "\n\n".join(statements))

    def _rows(self, query: str, study: Study) -> list[dict[str, Any]]:
        with self._session.connection.cursor() as cursor:
            cursor.execute(query, study.parameters)
            names = [column.name for column in cursor.description]
            return [dict(zip(names, row)) for row in cursor]

    def _keep_raster(self, study: Study, result: Result) -> None:
        # A raster's text is its well-known binary in hexadecimal; an empty one is only a header.
        binaries = [bytes.fromhex(row["rast"] or "") for row in self._rows(study.raster, study)]
        tiles = [decode_raster(each) for each in binaries if len(each) > WKB_HEADER.size]
        if not tiles or not any(tile.valid().any() for tile in tiles):
            raise Refusal("There is no ground to show here.")
        grid = replace(_mosaic(tiles), crs=self._frame.crs)
        if grid.cells.dtype.kind == "f":
            shades, colours = _stretch(grid, study.view, result.report)
        else:
            shades, colours = self._count(grid, study, result.report)
        result.grid, result.picture = grid, next(self._numbers)
        _write_picture(Grid(shades, grid.transform, nodata=0), colours,
                       self._picture_path(result.picture))

    def _count(self, grid: Grid, study: Study, report: Report) -> tuple[Array, Array]:
        """A colour for each value above 0, and the report's "classes"."""
        colours = _spread(RAMPS[study.view], study.highest_count)
        first_row = self._frame.cell_at(*grid.position(0, 0))[1]
        areas = self._cell_areas.take(first_row + np.arange(len(grid.cells)), mode="clip")
        report["classes"] = []
        for value in range(study.highest_count + 1):
            counts = (grid.cells == value).sum(axis=1, dtype=np.int32)
            report["classes"].append({
                "value": value, "cells": int(counts.sum()), "area": float(counts @ areas),
                "colour": colours[value - 1].tolist() if value else None})
        return grid.cells * (grid.cells <= study.highest_count), colours

    def _picture_path(self, number: int) -> Path:
        return self._directory / f"picture-{number}.tif"


def _parts(text: str) -> Notice:
    """The level, message, detail, hint and context in a message as psql prints it."""
    lines = re.findall(r"^([A-Z]+): +(.*)", text, re.MULTILINE)
    (level, message), *rest = lines or [("ERROR", text)]
    return {"level": level, "message": message, **{name.lower(): words for name, words in rest}}


def _mosaic(tiles: list[Grid]) -> Grid:
    """One grid from aligned tiles, with NODATA where there are none."""
    first = tiles[0]
    starts = np.array([first.cell_at(*tile.position(0, 0))[::-1] for tile in tiles])
    corner = starts.min(axis=0)
    ends = starts + [tile.cells.shape for tile in tiles]
    cells = np.full(ends.max(axis=0) - corner, first.nodata, first.cells.dtype)
    for tile, (top, left), (bottom, right) in zip(tiles, starts - corner, ends - corner):
        cells[top:bottom, left:right] = tile.cells
    return replace(first.cut(corner[1], corner[0], 0, 0), cells=cells)


def _stretch(grid: Grid, view: str, report: Report) -> tuple[Array, Array]:
    """Colours over all but the most extreme values, and the report's "ramp" and "statistics"."""
    valid = grid.valid()
    values = grid.cells[valid]
    low, high = map(float, np.percentile(values, [2, 98]))
    report["ramp"] = {"low": low, "high": high, "colours": RAMPS[view]}
    report["statistics"] = {"cells": values.size, "min": float(values.min()),
                            "mean": float(values.mean(dtype=float)), "max": float(values.max())}
    shades = np.zeros(valid.shape, np.uint8)
    shades[valid] = np.interp(values, [low, high], [1, SHADES]).round()
    return shades, _spread(RAMPS[view], SHADES)


def _spread(ramp: list[tuple[int, int, int]], count: int) -> Array:
    places, stops = np.linspace(0, 1, count), np.linspace(0, 1, len(ramp))
    return np.column_stack([np.interp(places, stops, each) for each in zip(*ramp)]).astype(int)


def _write_picture(shades: Grid, colours: Array, path: Path) -> None:
    """A GeoTIFF in which 0 is clear, and the other values have these colours."""
    palette = gdal.ColorTable()
    for value, colour in enumerate(colours.tolist(), 1):
        palette.SetColorEntry(value, tuple(colour))
    dataset = gdal.Open(str(shades.write(path)), gdal.GA_Update)
    dataset.GetRasterBand(1).SetColorTable(palette)
    dataset.FlushCache()
    path.chmod(0o644)
