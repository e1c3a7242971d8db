"""CI's lanes run side by side, keep their outputs apart, and miss no failure."""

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
killed) kill -KILL $PPID ;;
esac
echo "$1 two" >&2
"""


@pytest.fixture
def run_in_lanes(tmp_path):
    (tmp_path / "stage").write_text(STAGE)
    (tmp_path / "stage").chmod(0o755)
    script = 'mkfifo pipe; source "$0"; run_in_lanes 2 logs ./stage "$@"'
    return lambda *names: subprocess.run(
        ["bash", "-uc", script, CHECKOUT / "scripts" / "run-each.bash", *names],
        cwd=tmp_path, capture_output=True, text=True, timeout=60)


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
