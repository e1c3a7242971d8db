"""Fails if an include under src/ runs against the flow, or if modules include each other."""

import graphlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path

# A folder may include itself and those on earlier lines.
PLAIN_C = [
    ["sweep/common"],
    ["sweep/kernels"],
    ["sweep/rays"],
    ["sweep/horizon", "sweep/radial", "sweep/centrifugal", "sweep/terrain_maps"],
    ["sweep/geodesic"],
    ["sweep"],
    ["format"],
]
SERVER = [["."], ["report"], ["spill"], ["database"],
          ["terrain/coordinates", "terrain/values"], ["terrain/tiles"], ["terrain/pages"],
          ["terrain"], ["scene"], ["run"], ["output"],
          ["maps"], ["api"]]
LEVELS = {folder: level for level, line in enumerate(PLAIN_C + SERVER) for folder in line}


def includes(file: Path) -> list[str]:
    return re.findall(r'^\s*#\s*include "(.*)"', file.read_text(), re.MULTILINE)


def faults(source: Path) -> Iterator[str]:
    modules: graphlib.TopologicalSorter[Path] = graphlib.TopologicalSorter()
    for file in sorted(path.relative_to(source) for path in source.rglob("*.[ch]")):
        level = LEVELS.get(str(file.parent))
        if level is None:
            yield f"{file}: its folder has no place in the flow"
            continue
        for header in map(Path, includes(source / file)):
            if not (source / header).exists():
                if level < len(PLAIN_C):
                    yield f"{file}: is plain C, but includes {header}"
                continue
            if header.parent != file.parent and LEVELS.get(str(header.parent), level) >= level:
                yield f"{file}: includes {header}, against the flow"
            if header.with_suffix("") != file.with_suffix(""):
                modules.add(file.with_suffix(""), header.with_suffix(""))
    try:
        modules.prepare()
    except graphlib.CycleError as error:
        yield "these include each other: " + ", ".join(map(str, error.args[1][1:]))


if __name__ == "__main__":
    sys.exit("\n".join(faults(Path(sys.argv[1]))) or None)
