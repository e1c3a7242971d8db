"""Eight clients at once get the right answers, while they also rewrite and vacuum the tiles."""

import os
import re

import pytest

from calls import ALGORITHMS, OUTPUTS, digest, points

SECONDS = int(os.environ.get("PGBENCH_SECONDS") or (60 if os.environ.get("CI") == "true" else 4))
CLIENTS = 8


@pytest.mark.long
def test_eight_pgbench_clients(cluster, database, caller, tmp_path):
    caller.execute("CREATE TABLE dem AS TABLE hills; SELECT AddViewshedSummary('dem')")
    cases = [{"algorithm": algorithm} for algorithm in ALGORITHMS]
    cases += [{"output": output} for output in OUTPUTS]
    scripts = []
    for number, case in enumerate(cases):
        query = digest(("dem", "hills_spilling")[number % 2], **case, max_distance=5000,
                       observer=points((200 + 10 * number, 300 - 7 * number)))
        # A wrong answer divides by zero, which ends the client and fails pgbench.
        scripts.append(f"""\\set workers random(0, 2)
                           SET viewshed.max_workers = :workers;
                           SET parallel_setup_cost = 0;
                           SET viewshed.work_mem = '16MB';
                           SELECT 1 / (({query}) IS NOT DISTINCT FROM {caller.value(query)})::int;
                           """)
    scripts.append("""\\set rid random(1, 9)
                      UPDATE dem SET rast = ST_SetSRID(rast, ST_SRID(rast)) WHERE rid = :rid;
                      VACUUM (SKIP_LOCKED, TRUNCATE off) dem;""")
    options = []
    for number, script in enumerate(scripts):
        (tmp_path / f"{number}.sql").write_text(script)
        options += ["-f", tmp_path / f"{number}.sql"]

    report = cluster.client("pgbench", "-n", "-c", str(CLIENTS), "-T", str(SECONDS), *options,
                            database=database)
    assert int(re.search(r"actually processed: (\d+)", report)[1]) >= CLIENTS
    assert "number of failed transactions: 0 " in report
    assert caller.rows("SELECT name FROM pg_ls_tmpdir()") == []
