"""ST_ViewshedTiles on up to 111,601 x 68,401 cells, with sampled cells checked by sight lines."""

import argparse
import shutil
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from bench.measure import observe, seconds
from bench.report import Table, duration, figure, megabytes
from bench.workbench import SERVER_SETTINGS, Scene, Terrain, describe_machine, settle
from devkit import Failure
from devkit.cluster import Cluster
from devkit.grid import Grid, read_grid
from devkit.session import Session

FULL_SIZE = (111_601, 68_401)
SIZES = {"1/100": 0.01, "1/10": 0.1, "full": 1.0}
WORK_MEM = "512MB"
TILE = 256
SAMPLES = 1000

# Height and curvature. On a curved earth all but the nearest few hundred kilometres lie below the
# horizon, so the last is the one in which distant terrain still counts.
VIEWS = {"ground": (1.75, True), "air": (10_000, True), "air, flat earth": (10_000, False)}

# The tiles of "pattern" repeated over the whole size, cropped at the right and the bottom.
REPEATED_TILES = """
    SELECT ST_SetUpperLeft(
        CASE WHEN x + %(tile)s <= %(width)s AND y + %(tile)s <= %(height)s THEN rast
             ELSE (SELECT ST_Tile(rast, least(%(tile)s, %(width)s - x),
                                  least(%(tile)s, %(height)s - y)) LIMIT 1) END,
        x * %(cell)s, -y * %(cell)s) AS rast
    FROM generate_series(0, %(height)s - 1, %(tile)s) AS y
    CROSS JOIN generate_series(0, %(width)s - 1, %(tile)s) AS x
    JOIN pattern ON pattern_x = mod(x, %(period_x)s) AND pattern_y = mod(y, %(period_y)s)"""


def load_pattern(cluster: Cluster, mountain: Path) -> Terrain:
    """Whole tiles of the DEM and their mirror images, which repeat without a seam.

    The result is a plane in SRID 0: no one projection is meant for thousands of kilometres.
    """
    source = read_grid(mountain)
    rows, columns = (min(length // TILE, 4) * TILE for length in source.cells.shape)
    if not (rows and columns):
        raise Failure(f"{mountain} is smaller than one tile of {TILE} x {TILE} cells")
    cell = source.transform[1]
    grid = Grid(np.pad(source.cells[:rows, :columns], ((0, rows), (0, columns)), "symmetric"),
                (0, cell, 0, 0, 0, -cell), nodata=source.nodata)
    file = grid.write(cluster.directory / "pattern.tif")
    cluster.load_dem(file, "loaded", ("-t", f"{TILE}x{TILE}", "-k"))
    with cluster.connect() as session:
        session.execute(
            """CREATE TABLE pattern AS
               SELECT rast, round(ST_UpperLeftX(rast) / %(cell)s)::int AS pattern_x,
                      round(-ST_UpperLeftY(rast) / %(cell)s)::int AS pattern_y FROM loaded;
               ANALYZE pattern""", {"cell": cell})
    return Terrain(grid, file, "dem")


def create_dem(session: Session, pattern: Grid, width: int, height: int, stored: bool) -> None:
    period_y, period_x = pattern.cells.shape
    shape = {"width": width, "height": height, "tile": TILE, "cell": pattern.transform[1],
             "period_x": period_x, "period_y": period_y}
    if not stored:
        session.execute(f"CREATE VIEW dem AS {REPEATED_TILES}", shape)
        return
    session.execute(f"""CREATE TABLE dem (rast raster);
                        ALTER TABLE dem ALTER rast SET STORAGE EXTERNAL;
                        SELECT AddViewshedSummary('dem');
                        INSERT INTO dem {REPEATED_TILES} ORDER BY y, x;
                        CREATE INDEX ON dem USING gist (ST_ConvexHull(rast))""", shape)
    settle(session, "dem")


def summit_near_middle(pattern: Grid, width: int, height: int) -> tuple[int, int]:
    period_y, period_x = pattern.cells.shape
    row, column = np.unravel_index(np.nanargmax(pattern.elevations()), pattern.cells.shape)
    return (int(column + round((width / 2 - int(column)) / period_x) * period_x),
            int(row + round((height / 2 - int(row)) / period_y) * period_y))


def create_samples(session: Session, pattern: Grid, observer: tuple[int, int], width: int,
                   height: int) -> None:
    """Cells at every scale of distance; spread evenly, nearly all would be hidden."""
    random = np.random.default_rng(1)
    anywhere = random.integers((width, height), size=(SAMPLES, 2))
    closer = 10 ** random.uniform(-3, 0, size=(SAMPLES, 1))
    x, y = pattern.position(*np.round(observer + (anywhere - observer) * closer).T)
    session.execute(
        """CREATE TABLE samples AS SELECT n::int, ST_Point(x, y) AS geom
           FROM unnest(%s::float8[], %s::float8[]) WITH ORDINALITY AS s (x, y, n);
           CREATE INDEX ON samples USING gist (geom);
           ANALYZE samples""", [x.tolist(), y.tolist()])


def measure(cluster: Cluster, scene: Scene, curvature: bool, cells: int) -> list[str]:
    with cluster.connect() as session:
        session.set("viewshed.work_mem", WORK_MEM)
        run = observe(session, f"""
            SELECT n, ST_Value(tile, geom) = 1
            FROM (SELECT {scene.call("ST_ViewshedTiles", curvature=curvature)} AS tile) AS tiles,
            LATERAL (SELECT * FROM samples WHERE ST_Intersects(geom, ST_Envelope(tile)) OFFSET 0) s
            """)
        lines = session.rows(
            """SELECT target_index, visible FROM ST_LineOfSight('dem', ST_Point(%s, %s),
                   (SELECT ST_Collect(geom ORDER BY n) FROM samples),
                   observer_height => %s, curvature => %s)""",
            [scene.x, scene.y, scene.height, curvature])
    agreeing = len(set(lines) & set(run.rows))
    if agreeing != SAMPLES or len(run.rows) != SAMPLES:
        raise Failure(f"only {agreeing} of {SAMPLES} sampled cells agree with ST_LineOfSight")
    return [duration(run.seconds), f"{figure(run.seconds / cells * 1e9)} ns",
            megabytes(run.private_growth), megabytes(run.shared_segments),
            megabytes(run.report.bytes_spilled), f"{run.report.tiles_read:,}",
            f"{agreeing} ({sum(bool(visible) for _, visible in lines)} visible)"]


def run_size(cluster: Cluster, pattern: Terrain, size: str, as_view: bool) -> None:
    width, height = (round(length * SIZES[size] ** 0.5) for length in FULL_SIZE)
    raw = width * height * pattern.grid.cells.itemsize
    # Temporary files may hold every elevation, and a byte of result for each.
    spill, free = raw + width * height, shutil.disk_usage(cluster.directory).free
    print(f"\n## {size}: {width:,} x {height:,} cells, {megabytes(raw)}\n")
    if free < spill:
        raise Failure(f"temporary files may take {megabytes(spill)}, and {megabytes(free)} are"
                      " free; TMPDIR chooses the disk")
    stored = not as_view and free > 1.1 * raw + spill
    observer = summit_near_middle(pattern.grid, width, height)
    with cluster.connect() as session:
        took = seconds(lambda: create_dem(session, pattern.grid, width, height, stored))
        print(f"Stored uncompressed, in {duration(took)}." if stored else
              f"Not stored ({megabytes(free)} of disk are free): a view repeats a few tiles.")
        create_samples(session, pattern.grid, observer, width, height)
        table = Table(f"One run each, with viewshed.work_mem = {WORK_MEM} and the default workers.",
                      "from", "summary", "time", "each cell", "private memory", "shared segments",
                      "spilled", "tiles read", "samples that agree")
        scene = Scene(pattern, *pattern.grid.position(*observer))
        for summary in ("yes", "no") if stored else ("no",):
            for name, (eye, curvature) in VIEWS.items():
                figures = measure(cluster, replace(scene, height=eye), curvature, width * height)
                table.row(name, summary, *figures)
            if summary == "yes":
                session.execute("SELECT DropViewshedSummary('dem')")
        session.execute(f"DROP {'TABLE' if stored else 'VIEW'} dem; DROP TABLE samples")


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/python -m bench.scale", description=__doc__)
    parser.add_argument("--mountain", type=Path, metavar="FILE", required=True,
                        help="a DEM with square cells in metres (make: MOUNTAIN=FILE)")
    parser.add_argument("--view", action="store_true", help="use a view even if a table would fit")
    parser.add_argument("sizes", nargs="*", metavar="SIZE", help=f"only these: {' '.join(SIZES)}")
    arguments = parser.parse_args()
    if not set(arguments.sizes) <= SIZES.keys():
        parser.error(f"the sizes are {' '.join(SIZES)}")
    with Cluster(SERVER_SETTINGS) as cluster:
        print(describe_machine(cluster))
        pattern = load_pattern(cluster, arguments.mountain)
        for size in arguments.sizes or SIZES:
            run_size(cluster, pattern, size, arguments.view)


if __name__ == "__main__":
    try:
        main()
    except Failure as failure:
        sys.exit(str(failure))
