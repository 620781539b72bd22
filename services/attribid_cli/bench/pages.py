"""How long the overview and the comparison take at 500 lots and 50 suppliers, against 10 and 5."""

import random
import re
import statistics
import time
from collections import defaultdict
from decimal import Decimal

import httpx

from attribid_cli.bench.rig import Json, Rig, spread

_PAGES = {"overview": "", "comparison": "/comparison"}
#: One quote in this many has a note.
_NOTE_EVERY = 50
_TOTAL = """
    SELECT sum(spend), bool_and(standings.revision = lots.revision)
    FROM lots JOIN standings ON lot_pk = pk WHERE rfq_id = %s
"""


class Tender:
    """An RFQ of quotes and price rounds, in which every supplier quotes for every lot."""

    def __init__(self, rig: Rig, lots: int, suppliers: int) -> None:
        self._rig, self._keys, self._random = rig, rig.suppliers(suppliers), random.Random(lots)
        item = [{"name": "item", "levels": [{"name": "as specified"}]}]
        terms = {"mechanism": "clock", "quantity": "120", "baseline_price": "100"}
        self._lots = [f"lot-{n}" for n in range(lots)]
        specs = [{"id": lot, "attributes": item, **terms} for lot in self._lots]
        self.id = rig.open(specs, suppliers)

    def quote(self) -> None:
        """Play round 1."""
        for key in self._keys.values():
            self._send(key, [{"lot": lot, "bid": self._bid()} for lot in self._lots])
        self._wait_for_round(2)

    def stay_in(self, number: int) -> None:
        """Play a price round, in which everyone follows its ask."""
        lots = self._rig.buyer.lots(self.id)
        for supplier, key in self._keys.items():
            asked = [lot.id for lot in lots if supplier in lot.awaited]
            self._send(key, [{"lot": lot, "stay": {"round": number}} for lot in asked])
        self._wait_for_round(number + 1)

    def require_total_on(self, page: httpx.Response) -> None:
        """The page must show the sum of the best offers after the last round."""
        [(spend, is_current)] = self._rig.sql.execute(_TOTAL, [self.id])
        if not is_current or f"{spend:,.2f}" not in page.text:
            raise RuntimeError(f"{page.url.path} lacks the total, so its time would mean nothing.")

    def _bid(self) -> Json:
        price = Decimal(self._random.randint(8_000, 12_000)).scaleb(-2)
        note = {} if self._random.randrange(_NOTE_EVERY) else {"note": "Delivered in six weeks."}
        return {"round": 1, "prices": {"item": {"as specified": str(price)}}, **note}

    def _send(self, key: str, moves: list[Json]) -> None:
        url = f"{self._rig.stack.intake_url}/v1/supplier/rfqs/{self.id}/moves"
        body, headers = {"moves": moves, "all_or_none": True}, {"Authorization": f"Bearer {key}"}
        if moves:
            sent = httpx.post(url, json=body, headers=headers, timeout=300, trust_env=False)
            sent.raise_for_status()

    def _wait_for_round(self, number: int) -> None:
        behind = "SELECT FROM lots WHERE rfq_id = %s AND round < %s AND ended_at IS NULL LIMIT 1"
        while self._rig.sql.execute(behind, [self.id, number]).rowcount:
            time.sleep(0.1)


def measure(rig: Rig) -> Json:
    """Fetch both pages of both RFQs in turn, after the quotes and after each price round.

    The first view after a close is also reported apart, since that is what a live page asks for.
    """
    lots, suppliers = rig.sizes.page_lots, 50
    tenders = {"small": Tender(rig, 10, 5), "large": Tender(rig, lots, suppliers)}
    times: dict[tuple[str, str], list[float]] = defaultdict(list)
    views = 4 * rig.sizes.repeats
    with httpx.Client(base_url=rig.stack.rfq_url, timeout=300, trust_env=False) as browser:
        _sign_in(browser, rig.stack.buyer_key)
        for path in _PAGES.values():
            # This compiles the templates, which a service does only once.
            browser.get(f"/rfqs/{tenders['small'].id}{path}").raise_for_status()
        for number in range(1, 4):
            for tender in tenders.values():
                tender.quote() if number == 1 else tender.stay_in(number)
            rig.settle()
            for _ in range(views):
                for page, path in _PAGES.items():
                    for size, tender in tenders.items():
                        times[page, size].append(_time(browser, tender, path))
    details: Json = {"lots": lots, "suppliers": suppliers}
    ratios = {}
    for page in _PAGES:
        small, large = times[page, "small"], times[page, "large"]
        ratios[f"large_{page}_vs_small"] = _ratio(large, small)
        first_view = _ratio(large[::views], small[::views])
        details[page] = {"small": spread(small), "large": spread(large), "first_view": first_view}
    for tender in tenders.values():
        rig.buyer.cancel_rfq(tender.id)
    return ratios | {"pages": details}


def _sign_in(browser: httpx.Client, key: str) -> None:
    hidden = re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', browser.get("/sign-in").text)
    browser.post("/sign-in", data=dict(hidden) | {"key": key})


def _time(browser: httpx.Client, tender: Tender, path: str) -> float:
    began = time.perf_counter()
    answer = browser.get(f"/rfqs/{tender.id}{path}", headers={"Accept-Language": "en-GB"})
    seconds = time.perf_counter() - began
    tender.require_total_on(answer.raise_for_status())
    return seconds


def _ratio(large: list[float], small: list[float]) -> float:
    return round(statistics.median(large) / statistics.median(small), 2)
