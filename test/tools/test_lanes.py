"""CI's lanes run side by side, keep their outputs apart, and miss no failure."""

import itertools
import os
import subprocess

import pytest

from devkit import CHECKOUT

# "ping" and "pong" each wait for the other between their two lines.
STAGE = """#!/bin/bash
echo "$1 one"
case $1 in
ping) echo >pipe ;;
pong) read <pipe ;;
failing) exit 255 ;;
idle) echo "NOT RUN: no data" ;;
excusing) echo "NOT RUN: no data"; exit 1 ;;
waiting) read <pipe ;;
killed) kill -KILL $PPID ;;
esac
echo "$1 two" >&2
"""


@pytest.fixture
def command(tmp_path):
    (tmp_path / "stage").write_text(STAGE)
    (tmp_path / "stage").chmod(0o755)
    script = 'mkfifo pipe; source "$0"; run_in_lanes 2 logs ./stage "$@"'
    return ["bash", "-uc", script, CHECKOUT / "scripts" / "run-each.bash"]


@pytest.fixture
def run_in_lanes(command, tmp_path):
    return lambda *names: subprocess.run(
        [*command, *names], cwd=tmp_path, capture_output=True, text=True, timeout=60)


def test_output_comes_in_one_piece(run_in_lanes):
    done = run_in_lanes("ping", "pong")
    assert done.returncode == 0
    assert "ping one\nping two\n" in done.stdout and "pong one\npong two\n" in done.stdout


def test_a_failure_stops_nothing(run_in_lanes):
    done = run_in_lanes("failing", "ping", "pong")
    assert (done.returncode, done.stderr) == (1, "FAILED: failing\n")
    assert "failing one" in done.stdout and "pong two" in done.stdout


def test_a_lane_that_dies_is_a_failure(run_in_lanes):
    done = run_in_lanes("killed")
    assert done.returncode == 1 and "FAILED: killed" in done.stderr


def test_the_table_tells_of_work_left_undone_but_excuses_no_failure(run_in_lanes):
    done = run_in_lanes("idle")
    assert done.returncode == 0
    assert done.stdout.splitlines()[-1].split(maxsplit=1) == ["idle", "NOT RUN: no data"]
    assert run_in_lanes("excusing").returncode == 1


def test_progress_is_shown_while_nothing_else_is(command, tmp_path):
    with subprocess.Popen([*command, "short", "waiting"], cwd=tmp_path, stdout=subprocess.PIPE,
                          text=True, env=os.environ | {"PROGRESS_SECONDS": "0.05"}) as lanes:
        lines = itertools.islice(lanes.stdout, 1000)
        shown = any(line.endswith(" s, 1 of 2 done; waiting: waiting one\n") for line in lines)
        (tmp_path / "pipe").write_text("\n")
        lanes.stdout.read()
    assert shown and lanes.returncode == 0
