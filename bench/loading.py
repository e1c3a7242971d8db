"""What tile size, index and compression do to a table's size and speed."""

from dataclasses import replace

from bench.measure import medians, seconds
from bench.report import Table, duration, megabytes
from bench.workbench import KNOLL, SUMMIT, Scene, Workbench, query, settle, table_bytes
from devkit.session import Session

SQUARE = 4096
NEAR_CELLS = 333

STORAGE = {"pglz": "SET COMPRESSION pglz", "lz4": "SET COMPRESSION lz4",
           "uncompressed": "SET STORAGE EXTERNAL"}

# Tile side, storage, and whether there is a spatial index.
VARIANTS = [
    *((side, "pglz", True) for side in (32, 64, 128, 256, 512, 1024)),
    (32, "pglz", False), (256, "pglz", False), (256, "lz4", True), (256, "uncompressed", True),
]


def loading(bench: Workbench) -> None:
    for case in (SUMMIT, KNOLL):
        scene = bench.scene(case, SQUARE).on_table("variant")
        near = replace(scene, max_distance=NEAR_CELLS * scene.terrain.grid.transform[1])
        table = Table(
            f"{SQUARE} x {SQUARE} cells of the {case.terrain} around the {case.name}, one process."
            f" Near means a range of {NEAR_CELLS} cells.",
            "tile", "storage", "index", "loading", "size", "whole", "near",
            "whole, with the summary", "near, with the summary")
        for side, storage, indexed in VARIANTS:
            with bench.session(0) as session:
                load_time = seconds(lambda: _load(bench, session, scene, side, storage, indexed))
                actions = [query(session, scene.whole()), query(session, near.whole())]
                settle(session, "variant")
                size = table_bytes(session, "variant")
                times = medians(actions, bench.repeats)
                session.execute("SELECT AddViewshedSummary('variant')")
                settle(session, "variant")
                times += medians(actions, bench.repeats)
            table.row(f"{side} x {side}", storage, "yes" if indexed else "no", duration(load_time),
                      megabytes(size), *map(duration, times))


def _load(bench: Workbench, session: Session, scene: Scene, side: int, storage: str,
          indexed: bool) -> None:
    session.execute(f"""DROP TABLE IF EXISTS variant;
                        CREATE TABLE variant (rid serial PRIMARY KEY, rast raster);
                        ALTER TABLE variant ALTER rast {STORAGE[storage]}""")
    options = ["-a", "-t", f"{side}x{side}", *(["-I"] if indexed else []), "-Y"]
    bench.cluster.load_dem(scene.terrain.file, "variant", options)
