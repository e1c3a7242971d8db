"""The check of includes finds each kind of fault."""

import pytest

from check_includes import faults


@pytest.mark.parametrize("files, expected", [
    ({"api/a.c": "run/b.h", "run/b.c": "run/b.h", "run/b.h": "postgres.h"}, []),
    ({"run/a.c": "api/b.h", "api/b.h": "postgres.h"},
     ["run/a.c: includes api/b.h, against the flow"]),
    ({"sweep/radial/a.c": "sweep/horizon/b.h", "sweep/horizon/b.h": None},
     ["sweep/radial/a.c: includes sweep/horizon/b.h, against the flow"]),
    ({"sweep/rays/a.c": "postgres.h"}, ["sweep/rays/a.c: is plain C, but includes postgres.h"]),
    ({"run/a.c": "run/b.h", "run/a.h": None, "run/b.c": "run/a.h", "run/b.h": None},
     ["these include each other: run/b, run/a"]),
    ({"misc/a.c": None}, ["misc/a.c: its folder has no place in the flow"]),
])
def test_faults(tmp_path, files, expected):
    for name, header in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f'#include "{header}"\n' if header else "")
    assert list(faults(tmp_path)) == expected
