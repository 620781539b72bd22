"""The least that storing a bid can cost: pgbench, which only inserts its row."""

import re
import subprocess

from attribid_cli.bench.rig import Rig
from attribid_cli.launcher import postgres_bin_dir

_INSERT = """
\\set lot random(0, 31)
INSERT INTO bench_bids (id, lot_pk, round, supplier_id, bid, origin, voided, idempotency_key,
                        received_at, chain_head)
VALUES (gen_random_uuid(), :lot, 1, 's', '{"prices":[[0,9900],[3,9900],[6,9900]],"discount":0}',
        'supplier', false, gen_random_uuid()::text, clock_timestamp(), '');
"""


def inserts_per_second(rig: Rig, connections: int, seconds: int) -> float:
    """Run pgbench for roughly this long."""
    info = rig.sql.info
    where = {"PGHOST": info.host, "PGPORT": str(info.port), "PGDATABASE": info.dbname}
    options = f"--no-vacuum -M prepared -c {connections} -j 2 -t {seconds * 400} -f -".split()
    output = subprocess.run(
        [postgres_bin_dir() / "pgbench", *options],
        input=_INSERT,
        env=where | {"PGUSER": info.user, "PGPASSWORD": info.password},
        capture_output=True,
        text=True,
        check=True,
    ).stdout
    return float(re.findall(r"tps = ([\d.]+)", output)[0])
