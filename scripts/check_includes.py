"""Fails if an include under src/ runs against the flow, if modules include each other, or if two
types have one name."""

import graphlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path

# A folder may include itself and those on earlier lines.  A star stands for any subfolder, so no
# feature may include another.
PLAIN_C = [
    ["."],
    ["simd"],
    ["engine/common"],
    ["engine/kernels"],
    ["engine/single_lines"],
    ["engine/horizon", "engine/radial", "engine/centrifugal", "engine/parallel_rays"],
    ["engine/geodesic"],
    ["engine"],
    ["formats"],
]
SERVER = [
    ["server"],
    ["server/spill", "server/relations"],
    ["geometry"],
    ["terrain/values"],
    ["terrain/tiles"],
    ["terrain/pages"],
    ["terrain/checks"],
    ["terrain"],
    ["scene"],
    ["jobs"],
    ["results"],
    ["work/*"],
    ["api"],
    ["features/*"],
]
LEVELS = {folder: level for level, line in enumerate(PLAIN_C + SERVER) for folder in line}


def level_of(file: Path) -> int | None:
    return LEVELS.get(str(file.parent), LEVELS.get(f"{file.parent.parent}/*"))


def includes(file: Path) -> list[str]:
    return re.findall(r'^\s*#\s*include "(.*)"', file.read_text(), re.MULTILINE)


def types(file: Path) -> list[str]:
    return re.findall(r"^(?:typedef )?(?:struct|enum|union) (\w+)\n\{", file.read_text(),
                      re.MULTILINE)


def faults(source: Path) -> Iterator[str]:
    modules: graphlib.TopologicalSorter[Path] = graphlib.TopologicalSorter()
    defined_in: dict[str, Path] = {}
    for file in sorted(path.relative_to(source) for path in source.rglob("*.[ch]")):
        level = level_of(file)
        if level is None:
            yield f"{file}: its folder has no place in the flow"
            continue
        for name in types(source / file):
            if (first := defined_in.setdefault(name, file)) != file:
                yield f"{file}: defines {name}, as {first} does"
        for header in map(Path, includes(source / file)):
            if not (source / header).exists():
                if level < len(PLAIN_C):
                    yield f"{file}: is plain C, but includes {header}"
                continue
            if header.parent != file.parent and (level_of(header) or 0) >= level:
                yield f"{file}: includes {header}, against the flow"
            if header.with_suffix("") != file.with_suffix(""):
                modules.add(file.with_suffix(""), header.with_suffix(""))
    try:
        modules.prepare()
    except graphlib.CycleError as error:
        yield "these include each other: " + ", ".join(map(str, error.args[1][1:]))


if __name__ == "__main__":
    sys.exit("\n".join(faults(Path(sys.argv[1]))) or None)
