"""The standard cases beside gdal_viewshed, and what merely reading their tables costs."""

import functools

from bench import peers
from bench.measure import medians
from bench.report import Table, against, duration, figure, megabytes, percent
from bench.workbench import Workbench, query, table_bytes
from devkit import Failure
from devkit.progress import run_reporting

# With the summary and workers, as multiples of the speed of gdal_viewshed 3.6.2.
TARGETS = {"valley": 100, "summit": 14, "aircraft": 7, "field": 90, "knoll": 9, "mast": 6,
           "summit-10km": 15}

PRELOADED = "postgis-3,postgis_raster-3"


def speed(bench: Workbench) -> None:
    with peers.gdals(bench.scratch) as gdals:
        _cases(bench, gdals)
    _kinds_of_worker(bench, "In a server with default settings.")
    bench.cluster.restart({"shared_preload_libraries": PRELOADED})
    _kinds_of_worker(bench, f"With shared_preload_libraries = '{PRELOADED}'.")
    bench.cluster.restart({"shared_preload_libraries": ""})
    _tables(bench)


def _cases(bench: Workbench, gdals: list[peers.Gdal]) -> None:
    table = Table(
        f"Medians of {bench.repeats}; in brackets, how many times as fast as {gdals[0].name}.",
        "case", "visible", *(gdal.name for gdal in gdals), "one process", "workers", "summary",
        "summary and workers", "target", "against the faster GDAL",
        "gain from workers, without and with the summary", "tiles read with the summary")
    for case in bench.cases:
        plain = bench.scene(case)
        summarised = bench.summarised(plain)
        with bench.session(workers=0) as alone, bench.session() as helped:
            ways = [(session, scene) for scene in (plain, summarised)
                    for session in (alone, helped)]
            if len({session.value(f"SELECT md5(ST_AsBinary({scene.call()}))")
                    for session, scene in ways}) != 1:
                raise Failure(f"the summary or the workers changed the cells of {case.name}")
            times = medians([*(functools.partial(gdal.compute, plain) for gdal in gdals),
                             *(query(session, scene.whole()) for session, scene in ways)],
                            bench.repeats)
            _, report = run_reporting(alone, summarised.whole())
        theirs, ours = times[:len(gdals)], times[len(gdals):]
        result = bench.fetch(summarised)
        table.row(case.name, percent((result.cells == 1).sum(), result.valid().sum()),
                  *map(duration, theirs), *(against(time, theirs[0]) for time in ours),
                  f"{TARGETS[case.name]}x", f"{figure(min(theirs) / ours[3])}x",
                  f"{ours[0] / ours[1]:.2f}, {ours[2] / ours[3]:.2f}",
                  f"{report.tiles_read} of {report.tiles_read + report.tiles_skipped}")


def _kinds_of_worker(bench: Workbench, caption: str) -> None:
    table = Table(f"{caption} With the summary; in brackets, the gain over one process.",
                  "case", "one process", "workers", "workers that take on the session")
    with (bench.session(workers=0) as alone, bench.session() as helped,
          bench.session() as in_session):
        # Only the server's own workers can be held to this limit.
        in_session.set("max_parallel_workers", 2)
        for case in bench.cases:
            sql = bench.summarised(bench.scene(case)).whole()
            one, *others = medians([query(session, sql) for session in (alone, helped, in_session)],
                                   bench.repeats)
            table.row(case.name, duration(one), *(against(time, one) for time in others))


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
