"""Accepted moves a second on the routes that bots use, against plain routes and pgbench."""

import asyncio
import itertools
import statistics
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Coroutine, Sequence
from dataclasses import dataclass, field

import uvloop

from attribid_cli.bench.bidders import Bidder, at_the_asks
from attribid_cli.bench.floor import inserts_per_second
from attribid_cli.bench.rig import Json, Rig, lot, spread

CONNECTIONS, LOTS = 32, 40
#: The running auctions have half of the suppliers each, so one closes while the other bids.
_RFQS = 2
_STORED = "SELECT count(*) FROM bids JOIN lots ON lots.pk = lot_pk WHERE rfq_id = ANY (%s)"
#: For each ratio, our load and its baseline.
_RATIOS = {
    "moves_vs_floor": ("moves", "floor"),
    "batch_vs_floor": ("batch", "floor"),
    "intake_vs_plain": ("ours", "plain"),
    "intake_vs_async": ("ours", "async"),
    "intake_vs_floor": ("ours", "floor"),
    "batch_intake_vs_floor": ("ours_batch", "floor"),
}


@dataclass
class _Load:
    """Suppliers that send ``size`` moves a request, and what has been measured of them."""

    url: str
    #: The RFQ and the key of each connection.
    seats: Sequence[tuple[str, str]]
    behaviour: Callable[["_Load", Bidder, float], Coroutine[None, None, None]]
    size: int
    moves: int = 0
    waits: list[float] = field(default_factory=list)
    #: The same price twice in a lot would be a repeat, and store nothing.
    cuts: "itertools.count[int]" = field(default_factory=itertools.count)

    async def run(self, seconds: float) -> None:
        bidders = [await Bidder.to(self.url, *seat) for seat in self.seats]
        until = time.perf_counter() + seconds
        await asyncio.gather(*(self.behaviour(self, each, until) for each in bidders))
        for each in bidders:
            each.close()

    async def send(self, bidder: Bidder, moves: Sequence[Json]) -> None:
        began = time.perf_counter()
        await bidder.send(moves)
        self.waits.append(time.perf_counter() - began)
        self.moves += len(moves)


async def _play(load: _Load, bidder: Bidder, until: float) -> None:
    """Do as a bot does: read a view for each move, and wait while the worker closes the rounds."""
    while (left := until - time.perf_counter()) > 0:
        views = await bidder.turn(left)
        for start in range(0, len(views), load.size):
            if time.perf_counter() < until:
                await load.send(bidder, [at_the_asks(v) for v in views[start : start + load.size]])


async def _replace_bids(load: _Load, bidder: Bidder, until: float) -> None:
    """Only send moves, which is all that the plain routes can be asked for."""
    lots = itertools.islice(itertools.cycle(range(LOTS)), next(load.cuts) % LOTS, None)
    while time.perf_counter() < until:
        euros, cents = divmod(next(load.cuts), 100)
        prices = {"a0": {"k0": f"90.{cents:02}"}, "a1": {"k0": f"{80 + euros % 20}"}}
        bid = {"round": 1, "prices": prices | {"a2": {"k0": f"{80 + euros // 20 % 20}"}}}
        await load.send(bidder, [{"lot": str(next(lots)), "bid": bid} for _ in range(load.size)])


def measure(rig: Rig) -> Json:
    """Run each load and each baseline in turn, several times."""
    ours = _our_loads(rig)
    rig.sql.execute("CREATE TABLE bench_bids (LIKE bids INCLUDING ALL)")
    loads = ours | {
        name: _Load(rig.start_server(name), ours["ours"].seats, _replace_bids, 1)
        for name in ("plain", "async")
    }
    for load in loads.values():
        uvloop.run(load.run(0.5))
        load.waits.clear()
    rates: dict[str, list[float]] = defaultdict(list)
    spent: dict[str, Counter[str]] = defaultdict(Counter)
    for _ in range(rig.sizes.repeats):
        for name, load in loads.items():
            rig.settle()
            before, began = load.moves, time.perf_counter()
            with rig.processor_time(spent[name]):
                uvloop.run(load.run(rig.sizes.load_seconds))
                rates[name].append((load.moves - before) / (time.perf_counter() - began))
            spent[name]["moves"] += load.moves - before
        rates["floor"].append(inserts_per_second(rig, CONNECTIONS, rig.sizes.load_seconds))
    for load in ours.values():
        _check_and_end(rig, load)
    details: Json = {f"{name}_per_second": round(statistics.median(r)) for name, r in rates.items()}
    details |= {f"{name}_latency": spread(load.waits) for name, load in loads.items()}
    for name in ours:
        moves = spent[name].pop("moves")
        details[f"{name}_in_a_request"] = round(moves / len(ours[name].waits), 1)
        each = {process: round(us / moves) for process, us in spent[name].items()}
        details[f"{name}_microseconds_each"] = each
    details["generator_share_of_a_core"] = round(
        details["ours_microseconds_each"]["benchmark"] * details["ours_per_second"] / 1e6, 2
    )
    ratios = {
        key: round(statistics.median(a / b for a, b in zip(rates[x], rates[y], strict=True)), 2)
        for key, (x, y) in _RATIOS.items()
    }
    return ratios | {"intake": details}


def _our_loads(rig: Rig) -> dict[str, _Load]:
    lots, url = [lot(n) for n in range(LOTS)], rig.stack.intake_url

    def seats(rfqs: int, **fields: bool) -> list[tuple[str, str]]:
        keys = rig.suppliers(CONNECTIONS // rfqs).values()
        opened = [rig.open(lots, len(keys), **fields) for _ in range(rfqs)]
        return list(itertools.product(opened, keys))

    return {
        "moves": _Load(url, seats(_RFQS), _play, 1),
        "batch": _Load(url, seats(_RFQS), _play, LOTS),
        "ours": _Load(url, seats(1, close_early=False), _replace_bids, 1),
        "ours_batch": _Load(url, seats(1, close_early=False), _replace_bids, LOTS),
    }


def _check_and_end(rig: Rig, load: _Load) -> None:
    rfqs = list({rfq for rfq, _ in load.seats})
    if rig.sql.execute(_STORED, [rfqs]).fetchall() != [(load.moves,)]:
        raise RuntimeError("The receipts do not match the bids in the database.")
    rig.sql.execute("UPDATE lots SET due_at = NULL WHERE rfq_id = ANY (%s)", [rfqs])
