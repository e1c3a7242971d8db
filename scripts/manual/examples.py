"""Runs the examples of a Markdown page, and writes what they print into its text.

An example is a block fenced as "sql", or as "sh run" for the shell. If a block fenced as "text"
follows at once, that is what the example prints; otherwise it prints nothing. What a shell
example prints is ignored unless it is shown, but it has to succeed.
"""

import re
import subprocess
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from devkit import Failure

EXAMPLE = re.compile(r"^```(?P<language>sql|sh run)\n(?P<code>.*?)^```\n"
                     r"(?:\n?```text\n(?P<shown>.*?)^```\n)?", re.MULTILINE | re.DOTALL)
BOUNDARY = "-- the next example --"
SHELL_FAILED = "ERROR: the commands failed"
ERROR = re.compile(r"^(ERROR|FATAL):", re.MULTILINE)


@dataclass(frozen=True)
class Example:
    is_sql: bool
    code: str
    shown: str | None


def examples_in(text: str) -> list[Example]:
    return [Example(found["language"] == "sql", found["code"], found["shown"])
            for found in EXAMPLE.finditer(text)]


def outputs_of(examples: list[Example], folder: Path, environment: Mapping[str, str]) -> list[str]:
    """Runs them in a folder, in one session of psql, with its messages among the results."""
    script = ""
    for number, example in enumerate(examples):
        if example.is_sql:
            # The semicolon ends a statement that the page left open.
            script += f"{example.code};\n"
        else:
            (folder / f"example{number}.sh").write_text(example.code)
            script += (f"\\! bash -e -o pipefail example{number}.sh </dev/null"
                       f" || echo '{SHELL_FAILED}'\n")
        script += f"\\warn '{BOUNDARY}'\n"
    printed = subprocess.run(
        ["psql", "-Xq", "--pset=footer=off"], input=script, text=True, cwd=folder,
        stdout=subprocess.PIPE, stderr=subprocess.STDOUT, env={**environment, "PGTZ": "UTC"}).stdout
    *outputs, rest = printed.split(f"{BOUNDARY}\n")
    if rest or len(outputs) != len(examples):
        raise Failure(f"psql stopped at example {len(outputs) + 1}:\n{rest}")
    return [_tidy(output) for output in outputs]


def with_outputs(text: str, folder: Path, environment: Mapping[str, str]) -> str:
    """The page as it should read. An error is accepted only where the page shows one."""
    examples = examples_in(text)
    outputs = outputs_of(examples, folder, environment)
    faults = [f"{example.code}printed:\n{output}" for example, output in zip(examples, outputs)
              if (ERROR.search(output) and not ERROR.search(example.shown or ""))
              or (output and example.is_sql and example.shown is None)]
    if faults:
        raise Failure("\n".join(faults))
    remaining = iter(outputs)

    def refresh(found: re.Match[str]) -> str:
        output = next(remaining)
        if found["shown"] is None:
            return found[0]
        return f"{text[found.start():found.start('shown')]}{output}```\n"

    return EXAMPLE.sub(refresh, text)


def _tidy(output: str) -> str:
    return "".join(f"{line.rstrip()}\n" for line in output.rstrip().splitlines())
