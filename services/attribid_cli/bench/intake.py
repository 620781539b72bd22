"""Accepted bids a second on the route that bots use, against a plain route and pgbench."""

import asyncio
import itertools
import re
import socket
import statistics
import subprocess
import sys
import time
from collections.abc import Sequence

import uvloop

from attribid_cli.bench.rig import Json, Rig, lot, spread
from attribid_cli.bench.wire import Connection, request
from attribid_cli.launcher import Child, postgres_bin_dir
from attribid_cli.launcher.ports import LOOPBACK, free_port

CONNECTIONS, LOTS = 32, 32
_PRICES = {f"a{a}": {"k0": "99.00"} for a in (1, 2)} | {"a0": {"k0": "PR.CE"}}
_INSERT = """
\\set lot random(0, 31)
INSERT INTO bench_bids (id, lot_pk, round, supplier_id, bid, origin, voided, idempotency_key,
                        received_at, chain_head)
VALUES (gen_random_uuid(), :lot, 1, 's', '{"prices":[[0,9900],[3,9900],[6,9900]],"discount":0}',
        'supplier', false, gen_random_uuid()::text, clock_timestamp(), '');
"""
_numbers = itertools.count()
#: Each supplier's next price. The same price twice in a lot would be a repeat, and store nothing.
_cents = [itertools.cycle(range(997)) for _ in range(CONNECTIONS)]


def measure(rig: Rig) -> Json:
    """Each connection is a supplier that keeps replacing its bids, in one lot after another."""
    rfq = rig.open([lot(n) for n in range(LOTS)], CONNECTIONS, close_early=False)
    keys, seconds = list(rig.suppliers(CONNECTIONS).values()), rig.sizes.load_seconds
    rig.sql.execute("CREATE TABLE bench_bids (LIKE bids INCLUDING ALL)")
    urls = {"ours": rig.stack.intake_url, "plain": _start_plain(rig)}
    rates: dict[str, list[float]] = {"ours": [], "plain": [], "floor": []}
    waits: dict[str, list[float]] = {"ours": [], "plain": []}
    accepted = 0
    generator_share = []
    for turn in range(1 + rig.sizes.repeats):
        for name, url in urls.items():
            began, cpu = time.perf_counter(), time.process_time()
            times = uvloop.run(_load(url, rfq, keys, seconds if turn else 0.5))
            elapsed = time.perf_counter() - began
            accepted += len(times) * (name == "ours")
            if turn:
                rates[name].append(len(times) / elapsed)
                waits[name] += times
                generator_share.append((time.process_time() - cpu) / elapsed)
        if turn:
            rates["floor"].append(_pgbench(rig, seconds))
    stored = "SELECT count(*) FROM bids JOIN lots ON lots.pk = lot_pk WHERE rfq_id = %s"
    if rig.sql.execute(stored, [rfq]).fetchall() != [(accepted,)]:
        raise RuntimeError("The receipts do not match the bids in the database.")
    rig.sql.execute("UPDATE lots SET due_at = NULL WHERE rfq_id = %s", [rfq])

    def ratio(baseline: str) -> float:
        pairs = zip(rates["ours"], rates[baseline], strict=True)
        return round(statistics.median(ours / other for ours, other in pairs), 2)

    return {
        "intake_vs_plain": ratio("plain"),
        "intake_vs_floor": ratio("floor"),
        "intake": {
            **{
                f"{name}_per_second": round(statistics.median(each)) for name, each in rates.items()
            },
            **{f"{name}_latency": spread(each) for name, each in waits.items()},
            "generator_share_of_a_core": round(max(generator_share), 2),
        },
    }


async def _load(url: str, rfq: str, keys: Sequence[str], seconds: float) -> list[float]:
    """The time that each accepted bid took."""
    times: list[float] = []
    until = time.perf_counter() + seconds

    async def bid(place: int, key: str) -> None:
        connection = await Connection.to(url)
        path, header = f"/v1/supplier/rfqs/{rfq}/moves", "Idempotency-Key: %s\r\n"
        moves = ({"lot": str(n), "bid": {"round": 1, "prices": _PRICES}} for n in range(LOTS))
        templates = [
            request("POST", path, key, {"moves": [move]}, header).replace(b"PR.CE", b"%d.%02d")
            for move in moves
        ]
        for count in itertools.count(place):
            if (began := time.perf_counter()) > until:
                break
            number = next(_numbers)
            unique = b"%032x" % (number * 0x9E3779B97F4A7C15 % 2**64)
            cents = next(_cents[place])
            await connection.send(
                templates[count % LOTS] % (unique, 90 + cents // 100, cents % 100)
            )
            times.append(time.perf_counter() - began)
        connection.close()

    await asyncio.gather(*(bid(*each) for each in enumerate(keys)))
    return times


def _start_plain(rig: Rig) -> str:
    port = free_port(LOOPBACK)
    argv = [sys.executable, "-m", "attribid_cli.bench.baselines", "plain", str(port)]
    rig.stack.supervisor.start(Child("plain", argv, env=rig.stack.env))

    def listens() -> bool:
        with socket.socket() as probe:
            return probe.connect_ex((LOOPBACK, port)) == 0

    rig.stack.supervisor.wait_until("plain", listens)
    return f"http://{LOOPBACK}:{port}"


def _pgbench(rig: Rig, seconds: int) -> float:
    info = rig.sql.info
    where = {"PGHOST": info.host, "PGPORT": str(info.port), "PGDATABASE": info.dbname}
    options = f"--no-vacuum -M prepared -c {CONNECTIONS} -j 2 -t {seconds * 400} -f -".split()
    output = subprocess.run(
        [postgres_bin_dir() / "pgbench", *options],
        input=_INSERT,
        env=where | {"PGUSER": info.user, "PGPASSWORD": info.password},
        capture_output=True,
        text=True,
        check=True,
    ).stdout
    return float(re.findall(r"tps = ([\d.]+)", output)[0])
