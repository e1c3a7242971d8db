"""How long a cancel takes to end a call, whenever it comes."""

import threading
import time

import psycopg2.errors

from bench.measure import seconds
from bench.report import Table, duration, percent
from bench.workbench import MAST, Scene, Workbench, settle
from devkit.session import Session

SQUARE = 2048
MOMENTS_FOR_EACH_REPEAT = 4


def latency_at(session: Session, sql: str, delay: float) -> float:
    """From the cancel to the answer, which is the result if the call never noticed the cancel."""
    sent = []

    def send() -> None:
        sent.append(time.perf_counter())
        session.connection.cancel()

    timer = threading.Timer(delay, send)
    timer.start()
    try:
        session.execute(sql)
    except psycopg2.errors.QueryCanceled:
        pass
    answered = time.perf_counter()
    timer.cancel()
    timer.join()
    return max(answered - sent[0], 0) if sent else 0


def worst_latency(session: Session, sql: str, moments: int) -> tuple[str, str]:
    """The call's own time; and the worst of evenly spread cancels, with when that one came."""
    whole = seconds(lambda: session.execute(sql))
    shares = [(number + 0.5) / moments for number in range(moments)]
    worst, share = max((latency_at(session, sql, share * whole), share) for share in shares)
    return duration(whole), f"{duration(worst)} at {percent(share, 1)}"


def queries(scene: Scene, algorithm: str) -> dict[str, str]:
    def counted(function: str) -> str:
        call = scene.call(function, algorithm=algorithm)
        return f"SELECT count(part) FROM (SELECT {call} AS part) AS parts"

    return {
        **{output: scene.whole(algorithm=algorithm, output=output)
           for output in ("visible", "height", "elevation", "pitch")},
        "tiles": counted("ST_ViewshedTiles"),
        "points": counted("ST_ViewshedPoints"),
        "polygon": counted("ST_ViewshedPolygon"),
    }


def untiled(bench: Workbench, scene: Scene) -> Scene:
    """The scene on a table whose one row holds all of its cells, compressed with pglz."""
    table = f"{scene.terrain.table}_untiled"
    with bench.cluster.connect() as session:
        if session.value("SELECT to_regclass(%s)", [table]) is None:
            bench.cluster.load_dem(scene.terrain.file, table, ("-Y",))
            settle(session, table)
    return scene.on_table(table)


def cancel(bench: Workbench) -> None:
    moments = MOMENTS_FOR_EACH_REPEAT * bench.repeats
    table = Table(
        f"The longest wait for a cancel, of {moments} spread over each call, and how far into the"
        f" call that one came. From the mast, on {SQUARE} x {SQUARE} cells unless it says"
        " otherwise. Target: 200 ms.",
        "algorithm", "output", "call alone with 4MB", "worst wait", "call with workers",
        "worst wait")

    def measure(algorithm: str, output: str, sql: str) -> None:
        with bench.session(0, "4MB") as alone, bench.session(2) as shared:
            table.row(algorithm, output, *worst_latency(alone, sql, moments),
                      *worst_latency(shared, sql, moments))

    for algorithm in bench.algorithms:
        for output, sql in queries(bench.scene(MAST, SQUARE), algorithm).items():
            measure(algorithm, output, sql)
    if "horizon" in bench.algorithms:
        whole = bench.scene(MAST)
        for output in ("visible", "height", "polygon"):
            measure("horizon", f"{output}, whole terrain", queries(whole, "horizon")[output])
        measure("horizon", "visible, whole terrain as one pglz tile", untiled(bench, whole).whole())
