"""A quick run leaves out what it should, and any other run leaves out nothing."""

import os
import shutil
import sys

from devkit import CHECKOUT
from devkit.commands import run

TESTS = """
import pytest
def test_single(): pass
@pytest.mark.parametrize("case", range(6))
def test_cases(case): pass
@pytest.mark.long
def test_long(): pass
"""


def collected(folder, quick):
    listing = run(sys.executable, "-m", "pytest", "--collect-only", "-q", cwd=folder,
                  env=os.environ | {"QUICK": quick, "PYTEST_ADDOPTS": ""})
    return [line.partition("::test_")[2] for line in listing.splitlines() if "::" in line]


def test_selection(tmp_path):
    for file in ("setup.cfg", "test/conftest.py"):
        shutil.copy(CHECKOUT / file, tmp_path)
    (tmp_path / "test_sample.py").write_text(TESTS)
    assert collected(tmp_path, "1") == ["single", "cases[0]", "cases[4]"]
    assert collected(tmp_path, "") == ["single", *(f"cases[{i}]" for i in range(6)), "long"]
