"""100,000 open lots: they are opened, every supplier bids in each, and all fall due at once."""

import random
import time
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import httpx
import orjson

from attribid_cli.bench.open_lots_usage import measured
from attribid_cli.bench.rig import Json, Rig, lot
from attribid_schemas import limits

_SUPPLIERS = 3
_PATIENCE_SECONDS = 3600
_RETRIES = 20
_LATENESS = """
    SELECT percentile_cont(ARRAY[0.5, 0.99, 1]) WITHIN GROUP (ORDER BY seconds), sum(bids)::int
    FROM (
        SELECT extract(epoch FROM closed_at - rounds.due_at)::float,
               json_array_length(record -> 'bids')
        FROM rounds JOIN lots ON lot_pk = pk WHERE rfq_id = ANY (%s)
    ) AS closes (seconds, bids)
"""


def measure(rig: Rig, quick: bool, progress: Callable[[str], None]) -> Json:
    """The time, the processor time, the memory, the connections and the bytes of each step."""
    count, size = (2, 50) if quick else (200, limits.LOTS_PER_RFQ)
    rfqs: list[str] = []
    steps: dict[str, Callable[[], Json]] = {
        "opening": partial(_open, rig, rfqs, count, size),
        "bidding": partial(_bid, rig, rfqs),
        "waiting": partial(_wait, rig, 0.5 if quick else 10),
        "closing": partial(_fall_due, rig, rfqs, count * size),
    }
    figures: Json = {"lots": count * size, "rfqs": count, "suppliers": _SUPPLIERS}
    for name, step in steps.items():
        figures[name] = measured(rig, step)
        progress(f"  {name}: {figures[name]['seconds']} s")
    if (counted := figures["closing"]["bids_counted"]) != (given := figures["bidding"]["bids"]):
        raise RuntimeError(f"The closes counted {counted} bids, but {given} got a receipt.")
    return {"open_lots": figures}


def _open(rig: Rig, rfqs: list[str], count: int, size: int) -> Json:
    terms = {"title": "Bench", "currency": "EUR", "round_seconds": 86_400, "close_early": False}
    parts = {"lots": [lot(n) for n in range(size)], "suppliers": [*rig.suppliers(_SUPPLIERS)]}
    http = rig.buyer.http
    for _ in range(count):
        rfq = _read(http.post("/v1/rfqs", json=terms | parts, timeout=_PATIENCE_SECONDS))["id"]
        _read(http.post(f"/v1/rfqs/{rfq}/open", timeout=_PATIENCE_SECONDS))
        rfqs.append(rfq)
    return {}


def _bid(rig: Rig, rfqs: Sequence[str]) -> Json:
    """As `attribid bot` does: read the lots that wait, and answer them all in one request."""
    cuts, counts, url = random.Random(0), Counter(bids=0, requests_repeated=0), rig.stack.intake_url
    with httpx.Client(base_url=url, timeout=_PATIENCE_SECONDS, trust_env=False) as http:

        def ask(method: str, path: str, key: str, **parts: Any) -> Json:
            request = http.build_request(
                method, path, headers={"Authorization": f"Bearer {key}"}, **parts
            )
            for _ in range(_RETRIES):
                if (answer := http.send(request)).status_code != httpx.codes.SERVICE_UNAVAILABLE:
                    break
                counts["requests_repeated"] += 1
                time.sleep(1)
            return _read(answer)

        for rfq, key in ((r, k) for r in rfqs for k in rig.suppliers(_SUPPLIERS).values()):
            path, wanted = f"/v1/supplier/rfqs/{rfq}", {"awaited": True, "limit": limits.PAGE_ITEMS}
            views = ask("GET", f"{path}/lots", key, params=wanted)["items"]
            moves = [{"lot": view["id"], "bid": _bid_in(view, cuts)} for view in views]
            results = ask("POST", f"{path}/moves", key, json={"moves": moves})["results"]
            counts["bids"] += sum(bool(each.get("receipt")) for each in results)
    return dict(counts)


def _bid_in(view: Json, cuts: random.Random) -> Json:
    prices = {name: {"k0": 99 - cuts.randrange(5), "k1": 99} for name in view["asks"]}
    return {"round": view["round"], "prices": prices}


def _read(answer: httpx.Response) -> Json:
    document: Json = orjson.loads(answer.raise_for_status().content)
    return document


def _wait(rig: Rig, seconds: float) -> Json:
    """Nothing is due. The processor time shows what open lots cost by themselves."""
    time.sleep(seconds)
    return {}


def _fall_due(rig: Rig, rfqs: Sequence[str], lots: int) -> Json:
    """No route shortens a round, so the shared deadline is set in the database."""
    moving = """
        UPDATE lots SET closes_at = now() + %(ahead)s * interval '1 s',
                        due_at = now() + %(ahead)s * interval '1 s'
        WHERE rfq_id = ANY (%(rfqs)s)
    """
    ahead = 1 + lots // 5000
    until = time.monotonic() + _PATIENCE_SECONDS
    rig.sql.execute(moving, {"ahead": ahead, "rfqs": rfqs})
    soon = "SELECT FROM lots WHERE due_at < now() + interval '1 hour' AND rfq_id = ANY (%s) LIMIT 1"
    while rig.sql.execute(soon, [rfqs]).rowcount:
        if time.monotonic() > until:
            raise TimeoutError("The lots have not all closed.")
        time.sleep(1)
    [((median, p99, worst), bids)] = rig.sql.execute(_LATENESS, [rfqs])
    late = {"median": round(median, 2), "p99": round(p99, 2), "worst": round(worst, 2)}
    return {"seconds_until_the_deadline": ahead, "seconds_late": late, "bids_counted": bids}
