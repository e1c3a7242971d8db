"""This build beside the latest release, on the calls of the speed, studies, maps and latency
sections. Each has a server of its own, and they take turns."""

import functools
from collections.abc import Iterator

from bench import maps, studies, toolbox
from bench.measure import Action, medians
from bench.report import Table, duration
from bench.workbench import AIRCRAFT, SERVER_SETTINGS, SUMMIT, Workbench, query
from devkit import releases
from devkit.cluster import Cluster
from devkit.session import Session

Calls = Iterator[tuple[str, Action]]


def speed_calls(bench: Workbench, alone: Session, helped: Session) -> Calls:
    for case in bench.cases:
        plain = bench.scene(case)
        yield f"{case.name}, one process", query(alone, plain.whole())
        yield f"{case.name}, summary and workers", query(helped, bench.summarised(plain).whole())
    for output in ("height", "pitch"):
        yield f"summit, '{output}'", query(helped, bench.scene(SUMMIT).whole(output=output))
    yield "aircraft, as tiles", query(helped, bench.scene(AIRCRAFT).streamed())


def study_calls(bench: Workbench, session: Session) -> Calls:
    terrain = maps.published(bench, "mountain")
    for name, count in (("few", 12), ("many", 300), ("sites", 2000), ("crowd", 20_000)):
        studies.scatter(session, terrain, name, count)

    def observers(table: str) -> str:
        return f"'{terrain.table}', {studies.rows_of('ST_Observer', table, ', 10')}"

    road = "ST_MakeLine(ST_Point({}, {}), ST_Point({}, {}))".format(
        *terrain.grid.position(100, 100), *terrain.grid.position(1000, 500))
    calls = {
        "the best 50 of 2,000 candidates":
            f"ST_BestObservers({observers('sites')}, 50, max_distance => 5000)",
        "20,000 observers, 300 m each": f"ST_CumulativeViewshed({observers('crowd')}, 0, 300)",
        "a road of 30 km": f"ST_Viewshed('{terrain.table}', {road}, 1.75, 0, 5000)",
        **{f"300 observers, '{output}'":
           f"ST_CumulativeViewshed({observers('many')}, output => '{output}')"
           for output in ("visible", "weight", "nearest")},
        **{f"map: {name}": call for name, call in maps.calls(terrain.table).items()}}
    for eyes, aims in (("few", "crowd"), ("many", "many"), ("crowd", "few")):
        yield f"pairs, {eyes} by {aims}", query(session, studies.pairs(terrain, eyes, aims))
    for name, call in calls.items():
        yield name, query(session, studies.count_of(call))


def small_calls(bench: Workbench, session: Session) -> Calls:
    def in_turn(queries: list[str]) -> Action:
        return lambda: list(map(session.rows, queries))

    for name, sql, distance in toolbox.SMALL_CALLS:
        places = toolbox.scattered(bench.scene(SUMMIT), distance)
        yield f"{len(places)} calls of {name}, {distance:,} m", in_turn(list(map(sql, places)))


def all_calls(bench: Workbench) -> Calls:
    with bench.session(0) as alone, bench.session() as helped:
        yield from speed_calls(bench, alone, helped)
        yield from study_calls(bench, helped)
        yield from small_calls(bench, helped)


def release(bench: Workbench) -> None:
    version = list(releases.COMMITS)[-1]
    table = Table(f"Medians of {bench.repeats}.", "call", version, "this build", "times as fast")
    with Cluster(SERVER_SETTINGS, install=functools.partial(releases.install, version)) as cluster:
        both = zip(all_calls(bench.on_cluster(cluster)), all_calls(bench), strict=True)
        for (name, released), (_, built) in both:
            before, now = medians([released, built], bench.repeats)
            table.row(name, duration(before), duration(now), f"{before / now:.2f}")
