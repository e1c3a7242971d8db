"""scripts/in-debian keeps its promises. A mock debootstrap makes roots of a few host programs."""

import os
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest

from devkit import CHECKOUT

pytestmark = pytest.mark.skipif(
    subprocess.run("unshare --mount true", shell=True, capture_output=True).returncode != 0,
    reason="scripts/in-debian needs root, with the right to make namespaces")

# With HANG set it mounts something, as the real one does, and never ends.
DEBOOTSTRAP = """#!/bin/bash
set -e
echo "$@" >>"$(dirname "$0")/calls"
root=${@: -2:1}
mkdir "$root"
if [ -n "$HANG" ]; then
    mount -t tmpfs tmpfs "$root"
    touch "$HANG"
    exec sleep 1000
fi
[ -z "$FAIL" ] || { echo "$FAIL"; exit 1; }
[[ $* != *--include=make* ]] || make=/usr/bin/make
for program in /usr/bin/{bash,cat,sleep,cp} $make; do
    cp -L --parents $program $(ldd $program | grep -o '/[^ ]*') "$root"
done
"""

MIRROR = "http://mirror.invalid/debian"
APT_GET = f"#!/bin/sh\necho {MIRROR}/\n"


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)


class Machine:
    """A cache, a mock debootstrap and a small checkout."""

    def __init__(self, folder):
        self.folder = folder
        self.cache = folder / "cache"
        self.calls = folder / "bin" / "calls"
        self.calls.parent.mkdir()
        for name, text in {"debootstrap": DEBOOTSTRAP, "apt-get": APT_GET}.items():
            (folder / "bin" / name).write_text(text)
            (folder / "bin" / name).chmod(0o755)
        self.checkout = self.new_checkout("a checkout")

    def new_checkout(self, name):
        checkout = self.folder / name
        (checkout / "scripts").mkdir(parents=True)
        for file in ("scripts/in-debian", "scripts/setup", ".gitignore"):
            shutil.copy(CHECKOUT / file, checkout / file)
        (checkout / "Makefile").write_text("a.o: a.c\n\tcp a.c a.o\n")
        (checkout / "a.c").write_text(name)
        return checkout

    def start(self, *arguments, checkout=None, cwd=None, **environment):
        return subprocess.Popen(
            [(checkout or self.checkout) / "scripts" / "in-debian", *arguments],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True,
            # A run that a shell has put in the background inherits an ignored SIGINT.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            cwd=cwd, start_new_session=True, env=os.environ | environment | {
                "VIEWSHED_DEBIAN_CACHE": str(self.cache),
                "PATH": f"{self.folder / 'bin'}:{os.environ['PATH']}"})

    def shell(self, script, *options, **keywords):
        process = self.start(*options, "mock", "bash", "-ec", script, **keywords)
        output, messages = process.communicate(timeout=60)
        assert process.returncode == 0, messages
        return output

    def mounts(self):
        """The mount tables, of any process in any namespace, that mention the cache."""
        found = []
        for table in Path("/proc").glob("[0-9]*/mountinfo"):
            try:
                if str(self.cache) in table.read_text():
                    found.append(table)
            except OSError:
                pass  # the process has ended
        return found

    def assert_mounted_privately(self):
        assert self.mounts()
        assert str(self.cache) not in Path("/proc/self/mountinfo").read_text()


@pytest.fixture
def machine(tmp_path):
    return Machine(tmp_path)


def test_arguments_streams_and_status_pass_through(machine):
    words = ["", "two words", "$HOME", "*", "it's \"so\"", "line\nbreak", "--share", "Höhe"]
    process = machine.start("mock", "bash", "-c", 'printf "[%s]" "$@"; cat; echo late >&2; exit 37',
                            "name", *words)
    output, messages = process.communicate("from stdin")
    assert output == "".join(f"[{word}]" for word in words) + "from stdin"
    assert messages.endswith("late\n")
    assert process.returncode == 37


@pytest.mark.parametrize("arguments, status", [
    (["mock", "bash", "-c", "kill -TERM $$"], 128 + signal.SIGTERM), (["mock", "absent"], 127),
    (["mock"], 2), (["../mock", "cat"], 2), (["--share", "/absent", "mock", "cat"], 2)])
def test_failures(machine, arguments, status):
    process = machine.start(*arguments)
    output, messages = process.communicate()
    assert (process.returncode, output) == (status, "") and messages


def test_the_environment_is_kept_but_for_what_names_the_hosts_programs(machine):
    assert machine.shell('echo "$MINE/$PG_CONFIG"', MINE="kept", PG_CONFIG="/host") == "kept/\n"


def test_each_side_has_its_own_objects(machine):
    source, ours = machine.checkout / "a.c", machine.checkout / "a.o"
    ours.write_text("the host's")
    before = ours.stat()
    assert machine.shell("make -s; cat a.o") == "a checkout"
    machine.shell("make --question")

    source.write_text("older text")
    os.utime(source, (0, 0))
    assert machine.shell("make -s; cat a.o") == "older text"
    source.unlink()
    machine.shell("[ ! -e a.c ]")
    assert (ours.read_text(), ours.stat().st_mtime_ns) == ("the host's", before.st_mtime_ns)


def test_a_committed_file_is_copied_even_if_it_looks_generated(machine):
    (machine.checkout / "kept.o").write_text("committed")
    for command in (["init", "--quiet"], ["add", "--force", "kept.o"]):
        subprocess.run(["git", *command], cwd=machine.checkout, check=True)
    assert machine.shell("cat kept.o") == "committed"


def test_only_shared_folders_are_seen(machine):
    (machine.folder / "dem").write_text("hills")
    (machine.checkout / "a.o").touch()
    (machine.checkout / "build").mkdir()
    machine.shell("[ ! -e ../dem ]")
    machine.shell("[ ! -e 'a checkout/a.o' ]; cp dem 'a checkout/build/result'; cp dem result",
                  "--share", "a checkout/build", "--share", ".", cwd=machine.folder)
    for folder in (machine.folder, machine.checkout / "build"):
        assert (folder / "result").read_text() == "hills"


def test_runs_at_once_share_one_root_and_nothing_else(machine):
    other = machine.new_checkout("another")
    script = "echo $1 >b.o; echo $1 >/tmp/b; echo ready; read; cat a.c b.o /tmp/b"
    runs = [machine.start("mock", "bash", "-c", script, "name", str(number), checkout=checkout)
            for number, checkout in enumerate([machine.checkout, machine.checkout, other])]
    assert [run.stdout.readline() for run in runs] == ["ready\n"] * 3
    assert [run.communicate("\n")[0] for run in runs] == [
        "a checkout0\n0\n", "a checkout1\n1\n", "another2\n2\n"]
    [call] = machine.calls.read_text().splitlines()
    assert call.endswith(f" {MIRROR}")

    shutil.rmtree(other)
    machine.shell("true")
    assert len(list((machine.cache / "mock" / "copies").iterdir())) == 2


@pytest.mark.parametrize("ending", [None, signal.SIGTERM, signal.SIGHUP, signal.SIGKILL])
def test_no_mount_or_process_outlives_a_run(machine, ending):
    run = machine.start("mock", "bash", "-c", "set -m; sleep 1000 & echo ready; read")
    assert run.stdout.readline() == "ready\n"
    machine.assert_mounted_privately()
    if ending:
        run.send_signal(ending)
        assert run.wait(60) == -ending
    # The output ends only when the sleeper does.
    run.communicate("\n", timeout=60)
    wait_until(lambda: not machine.mounts())


def test_ctrl_c_is_the_commands_to_handle(machine):
    for handler, status in [("", 128 + signal.SIGINT), ("trap 'exit 5' INT; ", 5)]:
        run = machine.start("mock", "bash", "-c", f"{handler}echo ready; read")
        assert run.stdout.readline() == "ready\n"
        os.killpg(run.pid, signal.SIGINT)
        assert run.wait(60) == status


def test_a_bootstrap_that_failed_or_was_killed_is_begun_again(machine):
    failed = machine.start("mock", "cat", FAIL="no such suite")
    assert "no such suite" in failed.communicate()[1] and failed.returncode == 75

    begun = machine.folder / "begun"
    killed = machine.start("mock", "cat", HANG=str(begun))
    wait_until(begun.exists)
    machine.assert_mounted_privately()
    killed.kill()
    killed.communicate(timeout=60)
    wait_until(lambda: not machine.mounts())

    assert machine.shell("cat a.c") == "a checkout"
    assert len(machine.calls.read_text().splitlines()) == 3
