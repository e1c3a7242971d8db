"""The terrains, the standard cases, and the cluster that holds them."""

import functools
import hashlib
import os
import platform
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from bench.measure import Action
from devkit import Failure
from devkit.cluster import Cluster
from devkit.commands import run
from devkit.grid import Grid, fetch_grid, read_grid
from devkit.session import Session

SIDE = 8192

# These only speed up loading, and keep background work out of the timings.
SERVER_SETTINGS: dict[str, str | int] = {
    "wal_level": "minimal", "max_wal_senders": 0, "autovacuum": "off"}


@dataclass(frozen=True)
class Case:
    name: str
    terrain: str
    column: int
    row: int
    height: float = 1.75
    max_distance: float | None = None


VALLEY = Case("valley", "mountain", 4096, 4096)
SUMMIT = Case("summit", "mountain", 3832, 3948)
AIRCRAFT = replace(SUMMIT, name="aircraft", height=3000)
FIELD = Case("field", "lidar", 4096, 4096)
KNOLL = Case("knoll", "lidar", 3896, 4354)
MAST = replace(KNOLL, name="mast", height=30)
SUMMIT_10_KM = replace(SUMMIT, name="summit-10km", max_distance=10_000)
CASES = (VALLEY, SUMMIT, AIRCRAFT, FIELD, KNOLL, MAST, SUMMIT_10_KM)

ALGORITHMS = ("horizon", "horizon_dac", "radial_bands", "radial_sectors", "centrifugal")


@dataclass(frozen=True)
class Terrain:
    """The same cells in memory, in an uncompressed GeoTIFF and in a table."""

    grid: Grid
    file: Path
    table: str


@dataclass(frozen=True)
class Scene:
    """An observer on a terrain."""

    terrain: Terrain
    x: float
    y: float
    height: float = 1.75
    max_distance: float | None = None

    def on_table(self, table: str) -> "Scene":
        return replace(self, terrain=replace(self.terrain, table=table))

    def call(self, function: str = "ST_Viewshed", /, **options: object) -> str:
        """The SQL of a call, whose every part is the benchmark's own."""
        options = {"observer_height": self.height, "max_distance": self.max_distance, **options}
        named = [f"{name} => '{value}'" for name, value in options.items() if value is not None]
        observer = f"ST_Point({self.x}, {self.y})"
        return f"{function}('{self.terrain.table}', {observer}, {', '.join(named)})"

    def whole(self, **options: object) -> str:
        """The query that stands for one viewshed in the timings."""
        return f"SELECT ST_Width({self.call(**options)})"

    def streamed(self, each_tile: str = "ST_Width(tile)", **options: object) -> str:
        """A sum over the tiles, which in the select list are never stored."""
        tiles = self.call("ST_ViewshedTiles", **options)
        return f"SELECT sum({each_tile}) FROM (SELECT {tiles} AS tile) AS tiles"


def query(session: Session, sql: str) -> Action:
    return functools.partial(session.rows, sql)


class Workbench:
    """Builds terrains and tables when a section first asks for them."""

    def __init__(self, cluster: Cluster, sources: dict[str, Path | None], scratch: Path,
                 repeats: int, chosen: list[str]) -> None:
        self.cluster = cluster
        self.scratch = scratch
        self.repeats = repeats
        self.cases = [case for case in CASES if case.name in chosen] or list(CASES)
        self.algorithms = [name for name in ALGORITHMS if name in chosen] or list(ALGORITHMS)
        self._sources = sources
        self._terrains: dict[str, Terrain] = {}
        self._summarised: set[str] = set()

    def on_cluster(self, cluster: Cluster) -> "Workbench":
        """The same benchmarks in another server, which gets tables of its own."""
        return Workbench(cluster, self._sources, self.scratch, self.repeats,
                         [case.name for case in self.cases] + self.algorithms)

    def session(self, workers: int | None = None, work_mem: str | None = None) -> Session:
        """A new session that has loaded PostGIS, PROJ and the extension."""
        session = self.cluster.connect()
        session.execute("""SELECT ST_Viewshed(
            ST_AddBand(ST_MakeEmptyRaster(9, 9, 5e5, 4e6, 1, -1, 0, 0, 32611), '8BUI'::text),
            ST_Point(500004, 3999996))""")
        for name, value in {"max_workers": workers, "work_mem": work_mem}.items():
            if value is not None:
                session.set(f"viewshed.{name}", value)
        return session

    def fetch(self, scene: Scene, **options: object) -> Grid:
        with self.session() as session:
            return fetch_grid(session, scene.call(**options))

    def source(self, name: str) -> Grid:
        path = self._sources[name]
        if path is None:
            raise Failure(f"this section needs the {name} DEM: {name.upper()}=FILE, or --{name}")
        return read_grid(path)

    def terrain(self, name: str) -> Terrain:
        """A source DEM, reflected to the right and downwards until it is SIDE cells a side."""
        if name not in self._terrains:
            source = self.source(name)
            cells = source.cells[:SIDE, :SIDE]
            cells = np.pad(cells, [(0, SIDE - length) for length in cells.shape], mode="reflect")
            self.store(name, replace(source, cells=cells))
        return self._terrains[name]

    def scene(self, case: Case, side: int = SIDE) -> Scene:
        """A case on its whole terrain, or on a square around the observer."""
        terrain = self.terrain(case.terrain)
        x, y = terrain.grid.position(case.column, case.row)
        if side < SIDE:
            square = terrain.grid.cut(case.column - side // 2, case.row - side // 2, side, side)
            terrain = self.store(f"{case.terrain}_{case.column}_{side}", square)
        return Scene(terrain, x, y, case.height, case.max_distance)

    def store(self, table: str, grid: Grid) -> Terrain:
        """Loads a grid, unless a kept cluster has these very cells under that name."""
        if table not in self._terrains:
            file = grid.write(self.scratch / f"{table}.tif")
            fingerprint = hashlib.sha1(file.read_bytes()).hexdigest()
            with self.cluster.connect() as session:
                kept = session.value("SELECT obj_description(to_regclass(%s), 'pg_class')", [table])
                if kept != fingerprint:
                    session.execute(f"DROP TABLE IF EXISTS {table}")
                    self.cluster.load_dem(file, table)
                    settle(session, table)
                    session.execute(f"COMMENT ON TABLE {table} IS %s", [fingerprint])
            self._terrains[table] = Terrain(grid, file, table)
        return self._terrains[table]

    def summarised(self, scene: Scene) -> Scene:
        """The scene on a copy of its table with the summary, made anew by each run's build."""
        original = scene.terrain.table
        table = f"{original}_summarised"
        if table not in self._summarised:
            with self.cluster.connect() as session:
                session.execute(f"""DROP TABLE IF EXISTS {table};
                                    CREATE TABLE {table} (LIKE {original} INCLUDING ALL);
                                    SELECT AddViewshedSummary('{table}');
                                    INSERT INTO {table} SELECT * FROM {original}""")
                settle(session, table)
            self._summarised.add(table)
        return scene.on_table(table)


def settle(session: Session, table: str) -> None:
    """Finishes the writes that a new table leaves for later, which would disturb the timings."""
    session.execute(f"VACUUM (ANALYZE, FREEZE) {table}")
    session.execute("CHECKPOINT")
    os.sync()


def table_bytes(session: Session, table: str) -> int:
    return int(session.value("SELECT pg_total_relation_size(%s)", [table]))


def describe_machine(cluster: Cluster) -> str:
    models = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    with cluster.connect() as session:
        [(server, postgis)] = session.rows(
            "SELECT split_part(version(), ' ', 2), postgis_lib_version()")
    gdal = run("gdalinfo", "--version").split(",")[0]
    return (f"{models[0] if models else platform.machine()}, {os.cpu_count()} cores, "
            f"{memory:.0f} GB; PostgreSQL {server}, PostGIS {postgis}, {gdal}. "
            f"Load average at the start: {os.getloadavg()[0]:.1f}.")
