"""The working tree gives the results and messages of a real build of 1.1.0, bit for bit.

SEEDS says which mixes of calls to try: a number of them, or a range such as 10-19.
"""

import os
import re
from collections import Counter, deque
from dataclasses import dataclass, field, replace

import landscapes
import psycopg2
import pytest
from mixed_calls import Call, calls
from releases import install_release, version_of

from devkit.cluster import Cluster
from devkit.progress import CLOSING_NOTICE

OLD = "1.1.0"
SETTINGS = {"autovacuum": "off", "jit": "off", "extra_float_digits": 3}
ORDERED = {"ST_LineOfSight", "ST_SightProfile", "ST_Horizon", "ST_BestObservers"}
# What a row has to be like to show something. The other functions return rasters.
CONTENT = dict.fromkeys([*ORDERED, "ST_ViewshedPoints", "ST_Intervisibility"], "true") | {
    "ST_IsVisible": "r IS NOT NULL", "ST_ViewshedPolygon": "NOT ST_IsEmpty(r)"}
PROGRESS = re.compile(r"NOTICE: +viewshed: ")
# Each task probes a sample of its sight lines for this, and with workers the timing decides how
# the tasks are cut.  So not even two runs of one build need agree on it.
WIDE_VOID = "sight lines pass freely over a wide void"
# The warnings about towns are new, and test/server/test_towns.py tests them.
ABOUT_TOWNS = re.compile("ST_SnapToTerrain|ST_SetCellSize|ST_AddCanopy|on voids in the DEM")


def seeds():
    first, dash, last = os.environ.get("SEEDS", "4").partition("-")
    return range(int(first), int(last) + 1) if dash else range(int(first))


@dataclass(frozen=True)
class Outcome:
    digest: str | None
    sqlstate: str | None
    messages: frozenset[str]
    has_content: bool
    workers: int = field(compare=False)
    bytes_spilled: int = field(compare=False)


def digest_query(call):
    """The text of a raster or geometry is its bytes, and that of a float gives back its bits."""
    source = f"{call.sql} {'WITH ORDINALITY' if call.function in ORDERED else ''} AS r"
    content = CONTENT.get(call.function, "(SELECT min < max FROM ST_SummaryStats(r))")
    return f"""SELECT md5(string_agg(part, '' ORDER BY part)), coalesce(bool_or(content), false)
               FROM (SELECT md5(r::text), {content} FROM {source}) AS parts (part, content)"""


def outcome_of(session, call):
    for name, value in call.settings.items():
        session.set(name, value)
    # psycopg2 would cut a list down to the latest 50.
    session.connection.notices = notices = deque()
    digest, sqlstate, has_content = None, None, False
    try:
        [(digest, has_content)] = session.rows(digest_query(call))
    except psycopg2.Error as error:
        assert not session.connection.closed, f"the backend ended in {call}"
        sqlstate = error.pgcode
        notices.append(f"ERROR: {error.diag.message_primary}")
    reports = CLOSING_NOTICE.findall("".join(notices))
    may_have_workers = call.settings.get("viewshed.max_workers") == "2"
    messages = frozenset(text for text in notices if not PROGRESS.match(text)
                         and not ABOUT_TOWNS.search(text)
                         and not (may_have_workers and WIDE_VOID in text))
    return Outcome(digest, sqlstate, messages,
                   has_content, sum(int(report[4]) for report in reports),
                   sum(int(report[2]) for report in reports))


def outcomes_of(cluster, mix):
    """In a session of their own, since some messages come once in a session."""
    with cluster.connect() as session:
        return [(call, outcome_of(session, call)) for call in mix]


@pytest.fixture(scope="module")
def old():
    with Cluster(SETTINGS, install=lambda destdir: install_release(OLD, destdir)) as cluster:
        with cluster.connect() as session:
            assert version_of(session) == OLD
            landscapes.create(session)
        yield cluster


@pytest.fixture(scope="module")
def new():
    with Cluster(SETTINGS) as cluster:
        with cluster.connect() as session:
            landscapes.create(session)
        yield cluster


@pytest.fixture(scope="module")
def expected(old):
    """For each seed, its calls and what 1.1.0 made of them."""
    return {seed: outcomes_of(old, calls(seed)) for seed in seeds()}


def differences(cluster, pairs):
    outcomes = outcomes_of(cluster, [call for call, _ in pairs])
    return [f"{call.settings}\nSELECT * FROM {call.sql}\n  {OLD}: {before}\n  now:   {now}"
            for (call, before), (_, now) in zip(pairs, outcomes) if now != before]


@pytest.mark.parametrize("seed", seeds())
def test_same_results(new, expected, seed):
    found = differences(new, expected[seed])
    if found:
        shortest = "\n\n".join(sorted(found, key=len)[:5])
        pytest.fail(f"{len(found)} calls differ. The shortest are:\n\n{shortest}", pytrace=False)


def test_the_calls_are_worth_comparing(old, expected):
    pairs = [pair for of_seed in expected.values() for pair in of_seed]
    outcomes = [outcome for _, outcome in pairs]
    called = Counter(call.function.lower() for call, _ in pairs)
    useful = Counter(call.function.lower() for call, outcome in pairs if outcome.has_content)
    with old.connect() as session:
        assert set(called) == {name for name, in session.rows(
            "SELECT proname FROM pg_proc WHERE proargnames[1] = 'dem' AND proname ~ '^st_'")}
    assert all(useful[function] >= called[function] / 2 for function in called), (useful, called)
    assert useful.total() >= 0.85 * called.total()
    assert sum(outcome.sqlstate is not None for outcome in outcomes) <= 0.03 * len(outcomes)
    assert any(outcome.workers for outcome in outcomes)
    assert any(outcome.bytes_spilled for outcome in outcomes)
    assert any("undeclared NODATA" in text for outcome in outcomes for text in outcome.messages)


@pytest.mark.parametrize("function, arguments", [
    ("ST_Viewshed", "output => 'pitch'"), ("ST_Horizon", "step => 90")])
def test_a_slight_change_is_found(old, new, function, arguments):
    place = landscapes.LANDSCAPES[0].coordinates(50, 50)
    call = Call(function, f"{function}('utm', 'POINT({place})', 30, {arguments})", {})
    [(_, before)] = outcomes_of(old, [call])
    altered = replace(call, sql=call.sql.replace(", 30, ", ", 30.0001, "))
    assert not differences(new, [(call, before)])
    assert differences(new, [(altered, before)])
