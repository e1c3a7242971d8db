"""Wall time, and the memory of a backend and its workers as the kernel sees it."""

import statistics
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from devkit.progress import Report, run_reporting
from devkit.session import Session

SAMPLE_SECONDS = 0.002

Action = Callable[[], object]


def seconds(action: Action) -> float:
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def medians(actions: Sequence[Action], repeats: int) -> list[float]:
    """Each action's median time after a warm-up. They take turns, so that noise hits all alike."""
    rounds = [[seconds(action) for action in actions] for _ in range(1 + repeats)]
    return [statistics.median(times) for times in zip(*rounds[1:])]


@dataclass(frozen=True)
class Observed:
    rows: list[tuple[Any, ...]]
    seconds: float
    private_growth: int  # the backend's growth, plus all that its workers hold
    shared_segments: int  # dynamic shared memory that the call mapped
    report: Report


def observe(session: Session, query: str) -> Observed:
    """Runs a query once while sampling /proc. Use a new session: an old one has memory to reuse."""
    backend = session.pid
    private_before, shared_before = _private_bytes(backend), _segment_bytes(backend)
    private = shared = 0
    done = threading.Event()

    def sample() -> None:
        nonlocal private, shared
        while not done.wait(SAMPLE_SECONDS):
            workers = _workers_of(backend)
            private = max(private, sum(map(_private_bytes, [backend, *workers])) - private_before)
            if workers:
                shared = max(shared, _segment_bytes(backend) - shared_before)

    sampler = threading.Thread(target=sample)
    sampler.start()
    try:
        started = time.perf_counter()
        rows, report = run_reporting(session, query)
        elapsed = time.perf_counter() - started
    finally:
        done.set()
        sampler.join()
    return Observed(rows, elapsed, private, shared, report)


def _proc(pid: int, name: str) -> str:
    """A file of /proc; empty once the process has gone."""
    try:
        return Path(f"/proc/{pid}/{name}").read_text(errors="replace")
    except (FileNotFoundError, ProcessLookupError):
        return ""


def _status(pid: int, field: str) -> int:
    _, found, rest = _proc(pid, "status").partition(f"\n{field}:")
    return int(rest.split(maxsplit=1)[0]) if found else 0


def _private_bytes(pid: int) -> int:
    return _status(pid, "RssAnon") * 1024


def _segment_bytes(pid: int) -> int:
    ranges = [line.split()[0].split("-") for line in _proc(pid, "maps").splitlines()
              if "/dev/shm/PostgreSQL." in line]
    return sum(int(end, 16) - int(start, 16) for start, end in ranges)


def _workers_of(backend: int) -> list[int]:
    postmaster = _status(backend, "PPid")
    children = map(int, _proc(postmaster, f"task/{postmaster}/children").split())
    return [pid for pid in children
            if f"worker for PID {backend} " in _proc(pid, "cmdline").replace("\0", " ")]
