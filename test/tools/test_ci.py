"""CI goes on if Debian testing's packages cannot be installed, and forgives nothing else there.

The real .ci/run and scripts/setup run on mocks of the programs that they call.
"""

import os
import shutil
import subprocess

import pytest

from devkit import CHECKOUT

pytestmark = pytest.mark.skipif(os.geteuid() != 0, reason="sudo would find the real apt-get")

# Inside another release only gcc is missing.  FAILING names the step that fails.
MOCKS = {
    "scripts/in-debian": """[ "$FAILING" != bootstrap ] || exit 75
                            [ "$FAILING" != in-debian ] || exit 2
                            shift; INSIDE=1 exec "$@" """,
    "bin/dpkg-query": """[[ -n $INSIDE && ${@: -1} == gcc ]] || echo installed""",
    "bin/apt-get": """[ "$FAILING" != "$1" ] || exit 100""",
    "bin/make": """echo "make $*, kernels '$VIEWSHED_KERNELS', QUICK '$QUICK'"
                   [[ $1 != test || $FAILING != make-* ]] || exit "${FAILING#make-}" """,
}


@pytest.fixture
def ci(tmp_path):
    for folder in (".ci", "scripts", "bin"):
        (tmp_path / folder).mkdir()
    for file in (".ci/run", "scripts/setup", "scripts/run-each.bash"):
        shutil.copy(CHECKOUT / file, tmp_path / file)
    for file, text in MOCKS.items():
        (tmp_path / file).write_text(f"#!/bin/bash\n{text}\n")
        (tmp_path / file).chmod(0o755)
    return lambda failing, *stages: subprocess.run(
        [tmp_path / ".ci" / "run", *stages], capture_output=True, text=True, env={
            "PATH": f"{tmp_path / 'bin'}:{os.environ['PATH']}", "FAILING": failing, "QUICK": "1"})


def test_each_release_runs_its_suites_in_full(ci):
    done = ci("", "testing", "trixie")
    assert done.returncode == 0 and "NOT RUN" not in done.stdout
    assert "make test ONLY=pgtap regress server, kernels '', QUICK ''" in done.stdout
    assert "make test ONLY=pgtap, kernels 'portable', QUICK ''" in done.stdout


@pytest.mark.parametrize("failing", ["bootstrap", "update", "install"])
def test_packages_that_cannot_be_installed_are_announced(ci, failing):
    done = ci(failing, "demo", "testing")
    assert done.returncode == 0 and "make test" not in done.stdout and "make demo" in done.stdout
    assert "NOT RUN: DEBIAN TESTING'S PACKAGES" in done.stdout.splitlines()[-1]


@pytest.mark.parametrize("failing, stage", [
    ("make-2", "testing"), ("make-75", "testing"), ("in-debian", "testing"),
    ("bootstrap", "trixie")])
def test_any_other_failure_fails(ci, failing, stage):
    done = ci(failing, "demo", stage)
    assert (done.returncode, done.stderr) == (1, f"FAILED: {stage}\n")
    assert "NOT RUN" not in done.stdout
