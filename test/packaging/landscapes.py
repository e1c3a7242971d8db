"""Generated DEMs of many kinds, each with all the tables that a call's terrain can be made of."""

import struct
from dataclasses import dataclass, replace

import numpy as np

from devkit.grid import PIXEL_TYPES, WKB_HAS_NODATA, WKB_HEADER, Grid

PIXEL_CODES = {name: code for code, name in PIXEL_TYPES.items()}


@dataclass(frozen=True)
class Landscape:
    """The tables are name, name_summarised, name_whole, name_mixed, name_surface, name_screens."""
    name: str
    srid: int
    cell_metres: float
    tile_size: int
    grid: Grid

    def tiles(self, grid):
        height, width = grid.cells.shape
        for row in range(0, height, self.tile_size):
            for column in range(0, width, self.tile_size):
                tile = grid.cut(column, row, self.tile_size, self.tile_size)
                if tile.valid().any():
                    yield tile

    def coordinates(self, column, row):
        return "{!r} {!r}".format(*map(float, self.grid.position(column, row)))


def _landscape(name, srid, cell_metres, tile_size, size, transform, pixel_type, nodata, relief):
    """Rough hills with a level plain, scattered voids, a hole and one tile missing."""
    width, height = size
    random = np.random.default_rng(width)
    rows, columns = np.ogrid[:height, :width]
    shape = (1.2 + 0.5 * np.sin(columns / 61) * np.cos(rows / 53)
             + 0.3 * np.sin((columns + 2 * rows) / 37) + 0.1 * np.cos((3 * columns - rows) / 23)
             + 0.01 * random.random((height, width)))
    cells = (relief * np.maximum(shape, 0.7)).astype(pixel_type)
    voids = ((random.random(cells.shape) < 0.001)
             | (np.hypot(columns - width // 3, rows - height // 4) < 9)
             | ((columns // tile_size == 1) & (rows // tile_size == 1)))
    cells[voids] = np.nan if nodata is None else nodata
    return Landscape(name, srid, cell_metres, tile_size, Grid(cells, transform, nodata=nodata))


SECOND = 1 / 3600
LANDSCAPES = [
    _landscape("utm", 32611, 30, 100, (560, 530), (400_000, 30, 0, 3_800_000, 0, -30),
               "i2", -32768, 600),
    _landscape("large", 32632, 10, 256, (1290, 1100), (500_000, 10, 0, 5_200_000, 0, -10),
               "f4", -9999, 250),
    _landscape("feet", 2229, 1.5, 64, (300, 270), (6_500_000, 5, 0, 1_900_000, 0, -5),
               "f4", None, 90),
    _landscape("degrees", 4326, 70, 128, (420, 330), (7.5, 3 * SECOND, 0, 61, 0, -3 * SECOND),
               "i2", -9999, 900),
    _landscape("date_line", 4326, 30, 50, (290, 200), (179.96, SECOND, 0, -16.5, 0, -SECOND),
               "i4", -9999, 400),
    _landscape("south_up", 3857, 20, 75, (270, 300), (1_000_000, 30, 0, 6_000_000, 0, 30),
               "u2", 65535, 300),
    _landscape("turned", 0, 5, 37, (310, 240), (-700, 4, 3, 900, 3, -4), "f8", None, 80),
]

# Tables on the first landscape's grid, each also with the suffixes _summarised and _computed.
FAULTS = ("undeclared", "marked", "padded", "scaled")


def raster(tile, srid):
    """A raster's well-known binary form."""
    x, scale_x, skew_x, y, skew_y, scale_y = tile.transform
    height, width = tile.cells.shape
    flags = PIXEL_CODES[tile.cells.dtype.str[1:]] | (0 if tile.nodata is None else WKB_HAS_NODATA)
    return (WKB_HEADER.pack(1, 0, 1, scale_x, scale_y, x, y, skew_x, skew_y, srid, width, height)
            + struct.pack("B", flags) + np.array(tile.nodata or 0, tile.cells.dtype).tobytes()
            + tile.cells.tobytes())


def _store(session, table, tiles, srid):
    session.execute(f"CREATE TABLE IF NOT EXISTS {table} (rast raster)")
    session.execute(f"INSERT INTO {table} SELECT encode(unnest(%s), 'hex')::raster",
                    [[raster(tile, srid) for tile in tiles]])


def _store_mixed(session, land):
    """The first rows as they are, and the others coarser, with some of them in another SRID."""
    table, grid = f"{land.name}_mixed", land.grid
    height, width = grid.cells.shape
    _store(session, table, land.tiles(grid.cut(0, 0, width, height // 2)), land.srid)
    rest = grid.cut(0, height // 2 - 3, width, height)
    x, a, b, y, c, d = rest.transform
    coarse = replace(rest, cells=rest.cells[::2, ::2], transform=(x, 2 * a, 2 * b, y, 2 * c, 2 * d))
    _store(session, table, land.tiles(coarse), land.srid)
    if land.name == "utm":
        session.execute(f"""UPDATE {table} SET rast = ST_Transform(rast, 4326)
                            WHERE ST_ScaleX(rast) = 60 AND ST_UpperLeftX(rast) > 410000""")


def _store_surface(session, land):
    """Woods over the first two thirds of the columns."""
    height, width = land.grid.cells.shape
    part = land.grid.cut(0, 0, 2 * width // 3, height)
    rows, columns = np.ogrid[:height, :2 * width // 3]
    trees = 12 * ((columns // 9 * 7 + rows // 7 * 3) % 11 == 0)
    cells = np.where(part.valid(), part.cells + trees, part.cells).astype(part.cells.dtype)
    _store(session, f"{land.name}_surface", land.tiles(replace(part, cells=cells)), land.srid)


def _store_screens(session, land):
    """Houses, some with a yard, walls and poles. Those of one landscape are in another SRID."""
    random = np.random.default_rng(land.tile_size)
    height, width = land.grid.cells.shape
    shapes = []
    for i in range(150):
        column, row = random.uniform(-5, width), random.uniform(-5, height)

        def path(*steps, size=random.uniform(1, 12)):
            return "({})".format(",".join(
                land.coordinates(column + size * x, row + size * y) for x, y in steps))

        outline = path((0, 0), (1, 0.2), (0.9, 1), (-0.1, 0.8), (0, 0))
        yard = path((0.3, 0.3), (0.6, 0.4), (0.5, 0.7), (0.3, 0.3))
        shapes.append([f"POLYGON({outline})", f"POLYGON({outline},{yard})",
                       f"LINESTRING{path((0, 0), (2, 0.7), (1.5, 3))}",
                       f"POINT{path((0, 0))}"][i % 4])
    geom = f"ST_GeomFromText(shape, {land.srid})"
    geom = (f"ST_Transform({geom}, 4326)::geometry(Geometry, 4326)" if land.name == "utm"
            else f"{geom}::geometry(Geometry, {land.srid})")
    session.execute(f"""CREATE TABLE {land.name}_screens AS
                        SELECT {geom} AS geom, (3 + i % 23 * 1.3)::float8 AS height
                        FROM unnest(ARRAY{shapes}) WITH ORDINALITY AS shapes (shape, i);
                        CREATE INDEX ON {land.name}_screens USING gist (geom)""")


def _store_faulty(session, land):
    """DEMs that get warnings. Each fault is in one part only, which a call may or may not read."""
    grid = land.grid
    height, width = grid.cells.shape
    filled = np.where(grid.valid(), grid.cells, 500)
    marked, padded = filled.copy(), filled.copy()
    marked[40:44, 300:306], marked[400:403, 90:95] = -99, 9999
    padded[height - 70:], padded[:, width - 90:] = 0, 0
    for fault, cells in zip(FAULTS, (grid.cells, marked, padded, filled * 25)):
        tiles = list(land.tiles(replace(grid, cells=cells, nodata=None)))
        _store(session, fault, tiles, land.srid)
        session.execute(f"""CREATE TABLE {fault}_summarised AS TABLE {fault};
                            SELECT AddViewshedSummary('{fault}_summarised');
                            CREATE VIEW {fault}_computed AS
                                SELECT ST_SetSRID(rast, {land.srid}) AS rast FROM {fault}""")


def create(session):
    _store_faulty(session, LANDSCAPES[0])
    for land in LANDSCAPES:
        name = land.name
        _store(session, name, land.tiles(land.grid), land.srid)
        _store(session, f"{name}_whole", [land.grid], land.srid)
        _store_mixed(session, land)
        _store_surface(session, land)
        _store_screens(session, land)
        session.execute(f"""CREATE TABLE {name}_summarised AS TABLE {name};
                            CREATE INDEX ON {name}_summarised USING gist (ST_ConvexHull(rast));
                            SELECT AddViewshedSummary('{name}_summarised')""")
    session.execute("ANALYZE")
