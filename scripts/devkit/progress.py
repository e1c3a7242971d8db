"""What a call reports about itself under viewshed.progress."""

import re
from dataclasses import dataclass
from typing import Any

from devkit import Failure
from devkit.session import Parameters, Session

CLOSING_NOTICE = re.compile(
    r"viewshed: (\d+) tiles read, (\d+) skipped, (\d+) bytes spilled, peak memory (\d+) bytes\s+"
    r"DETAIL: +Parallel workers: (\d+)\. Largest horizon: (\d+)\."
)


@dataclass(frozen=True)
class Report:
    tiles_read: int
    tiles_skipped: int
    bytes_spilled: int
    peak_memory: int
    workers: int
    largest_horizon: int


def run_reporting(
    session: Session, query: str, parameters: Parameters = None
) -> tuple[list[tuple[Any, ...]], Report]:
    """The rows of a query, and the report of the last call in it."""
    session.take_notices()
    session.set("viewshed.progress", "on")
    try:
        rows = session.rows(query, parameters)
    finally:
        if not session.connection.closed:
            session.execute("RESET viewshed.progress")
    reports = CLOSING_NOTICE.findall("".join(session.take_notices()))
    if not reports:
        raise Failure(f"no closing NOTICE from {query}")
    return rows, Report(*map(int, reports[-1]))
