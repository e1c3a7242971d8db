"""The check of includes finds each kind of fault."""

import pytest

from check_includes import faults


@pytest.mark.parametrize("files, expected", [
    ({"api/a.c": "jobs/b.h", "jobs/b.c": "jobs/b.h", "jobs/b.h": "postgres.h"}, []),
    ({"jobs/a.c": "api/b.h", "api/b.h": "postgres.h"},
     ["jobs/a.c: includes api/b.h, against the flow"]),
    ({"engine/radial/a.c": "engine/horizon/b.h", "engine/horizon/b.h": None},
     ["engine/radial/a.c: includes engine/horizon/b.h, against the flow"]),
    ({"engine/single_lines/a.c": "postgres.h"},
     ["engine/single_lines/a.c: is plain C, but includes postgres.h"]),
    ({"jobs/a.c": "jobs/b.h", "jobs/a.h": None, "jobs/b.c": "jobs/a.h", "jobs/b.h": None},
     ["these include each other: jobs/b, jobs/a"]),
    ({"misc/a.c": None}, ["misc/a.c: its folder has no place in the flow"]),
])
def test_faults(tmp_path, files, expected):
    for name, header in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f'#include "{header}"\n' if header else "")
    assert list(faults(tmp_path)) == expected


def test_two_types_of_one_name(tmp_path):
    (tmp_path / "jobs").mkdir()
    for name in "ab":
        (tmp_path / f"jobs/{name}.c").write_text("typedef struct Sight\n{\n} Sight;\n")
    assert list(faults(tmp_path)) == ["jobs/b.c: defines Sight, as jobs/a.c does"]
