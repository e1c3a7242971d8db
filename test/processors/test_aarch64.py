"""Under qemu-user, a share of the C tests passes on aarch64 and gives x86-64's very bits."""

import os
import re

import pytest

from devkit import CHECKOUT
from devkit.commands import run

# Emulated floating point is twenty times as slow.
ONE_SEED_IN = 12


def digests(processor, *emulator):
    """Fails if a C test does."""
    run("make", "-s", f"-j{os.cpu_count()}", "-C", CHECKOUT / "test" / "c", f"for-{processor}")
    output = run(*emulator, CHECKOUT / "build" / f"c-tests-{processor}" / "check", "--digests",
                 f"--one-in={ONE_SEED_IN}")
    return dict(re.findall(r"^digest (.*): (.*)$", output, re.MULTILINE))


@pytest.fixture(scope="module")
def on_x86():
    return digests("x86_64")


def test_the_digests_are_worth_comparing(on_x86):
    assert {name.split("_")[0] for name in on_x86} >= {"exact", "geodesic", "rays", "maps"}
    assert len(set(on_x86.values())) > 0.9 * len(on_x86) > 50


def test_same_bits(on_x86):
    assert digests("aarch64", "qemu-aarch64") == on_x86
