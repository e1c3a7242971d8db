"""The standard cases beside gdal_viewshed, and what merely reading their tables costs."""

import functools

from bench import peers
from bench.measure import medians
from bench.report import Table, against, duration, megabytes, percent
from bench.workbench import Workbench, query, table_bytes
from devkit import Failure
from devkit.progress import run_reporting

# Multiples of gdal_viewshed's speed: for one process without the summary, and with both.
TARGETS = {"valley": (5, 20), "summit": (2, 6), "aircraft": (0.8, 3), "field": (2, 20),
           "knoll": (1.2, 4), "mast": (0.8, 3), "summit-10km": ("-", 15)}


def speed(bench: Workbench) -> None:
    table = Table(
        f"Medians of {bench.repeats}; in brackets, how many times as fast as gdal_viewshed.",
        "case", "visible", "gdal_viewshed", "one process", "workers", "summary",
        "summary and workers", "targets (first, last)", "tiles read with the summary")
    for case in bench.cases:
        plain = bench.scene(case)
        summarised = bench.summarised(plain)
        with bench.session(workers=0) as alone, bench.session() as helped:
            ways = [(session, scene) for scene in (plain, summarised)
                    for session in (alone, helped)]
            if len({session.value(f"SELECT md5(ST_AsBinary({scene.call()}))")
                    for session, scene in ways}) != 1:
                raise Failure(f"the summary or the workers changed the cells of {case.name}")
            gdal, *ours = medians(
                [functools.partial(peers.gdal_viewshed, plain),
                 *(query(session, scene.whole()) for session, scene in ways)], bench.repeats)
            _, report = run_reporting(alone, summarised.whole())
        result = bench.fetch(summarised)
        table.row(case.name, percent((result.cells == 1).sum(), result.valid().sum()),
                  duration(gdal), *(against(time, gdal) for time in ours),
                  "{}, {}".format(*TARGETS[case.name]),
                  f"{report.tiles_read} of {report.tiles_read + report.tiles_skipped}")
    _tables(bench)


def _tables(bench: Workbench) -> None:
    table = Table("The tables.", "terrain", "size", "reading every tile", "reading the headers",
                  "summary values", "growth of the table")
    for name, case in {case.terrain: case for case in bench.cases}.items():
        summarised = bench.summarised(bench.scene(case)).terrain.table
        with bench.session() as session:
            times = medians([query(session, f"SELECT sum({function}(rast)) FROM {name}")
                             for function in ("ST_MemSize", "ST_Width")], bench.repeats)
            column = session.value("""SELECT quote_ident(attname) FROM pg_attribute
                WHERE attrelid = %s::regclass AND attgenerated = 's'""", [summarised])
            values = session.value(f"SELECT sum(pg_column_size({column})) FROM {summarised}")
            size = table_bytes(session, name)
            table.row(name, megabytes(size), *map(duration, times),
                      f"{megabytes(values)} ({percent(values, size)})",
                      percent(table_bytes(session, summarised) - size, size))
