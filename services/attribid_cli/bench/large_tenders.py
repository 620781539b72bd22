"""A tender in which every supplier answers in every lot, through the route of `attribid bot`."""

import random
import time
from collections.abc import Mapping
from decimal import Decimal

from attribid_cli.bench.large_installations import PATIENCE_SECONDS, Installation
from attribid_cli.bench.rig import Json
from attribid_schemas import limits

_POLL_SECONDS = 0.05
_LEVELS = [{"name": "standard", "value": "120"}, {"name": "premium", "value": "130"}]
#: For each kind of tender, the terms of a lot and those of the RFQ.
_KINDS: dict[str, tuple[Json, Json]] = {
    # Everything else has the API's default, so that release 0.1.0 can run the same tender.
    "additive": ({"attributes": [{"name": "item", "levels": _LEVELS}]}, {}),
    # As the console makes it.
    "clock": (
        {
            "attributes": [{"name": "item", "levels": [{"name": "standard"}]}],
            "mechanism": "clock",
            "baseline_price": "100",
        },
        {"in_step": True, "journal_format": 2},
    ),
}


class Tender:
    """An open RFQ. The buyer follows it through the event feed, as an ERP would."""

    def __init__(self, at: Installation, kind: str, lots: int, suppliers: int) -> None:
        self._at, self._kind, self._random = at, kind, random.Random(lots)
        self.keys, self._cursor = at.suppliers(suppliers), ""
        of_lot, of_rfq = _KINDS[kind]
        specs = [{"id": f"lot-{n}", "quantity": "120", **of_lot} for n in range(lots)]
        body = {"title": "Bench", "currency": "EUR", "round_seconds": 3600, **of_rfq}
        self.id = at.as_buyer("/v1/rfqs", body | {"lots": specs, "suppliers": [*self.keys]})["id"]
        at.as_buyer(f"/v1/rfqs/{self.id}/open", {})
        self._round = 1
        #: By lot, the suppliers that must answer this round.
        self._awaited = self._opened(lots)

    def play_round(self) -> float:
        """Send all answers. Returns the time from sending the last until all lots have closed."""
        *others, last = self.keys
        for supplier in others:
            self._send(supplier, self._moves(supplier))
        moves = self._moves(last)
        self._at.wait_until_idle()
        began = time.perf_counter()
        self._send(last, moves)
        self._round += 1
        self._awaited = self._opened(len(self._awaited))
        return time.perf_counter() - began

    def cancel(self) -> None:
        """End the RFQ."""
        self._at.as_buyer(f"/v1/rfqs/{self.id}/cancel", {"reason": "The benchmark is over."})

    def _moves(self, supplier: str) -> list[Json]:
        lots = [lot for lot, awaited in self._awaited.items() if supplier in awaited]
        if self._round > 1:
            return [{"lot": lot, "stay": {"round": self._round}} for lot in lots]
        levels = _KINDS[self._kind][0]["attributes"][0]["levels"]
        return [
            {"lot": lot, "bid": {"round": 1, "prices": {"item": self._prices(levels)}}}
            for lot in lots
        ]

    def _prices(self, levels: list[Json]) -> dict[str, str]:
        cents = {level["name"]: self._random.randint(9_000, 11_999) for level in levels}
        return {name: str(Decimal(each).scaleb(-2)) for name, each in cents.items()}

    def _send(self, supplier: str, moves: list[Json]) -> None:
        url = f"{self._at.intake_url}/v1/supplier/rfqs/{self.id}/moves"
        for result in self._at.ask(url, self.keys[supplier], {"moves": moves})["results"]:
            if result.get("problem"):
                raise RuntimeError(f"A move was refused: {result['problem']['detail']}")

    def _opened(self, lots: int) -> Mapping[str, set[str]]:
        """Wait until the current round has opened in this many lots."""
        found: dict[str, set[str]] = {}
        until = time.monotonic() + PATIENCE_SECONDS
        while time.monotonic() < until:
            page = self._at.as_buyer(f"/v1/events?after={self._cursor}&limit={limits.PAGE_ITEMS}")
            self._cursor = page["next_cursor"]
            for event in page["items"]:
                is_ours = event["type"] == "round.opened" and event["rfq"] == self.id
                if is_ours and event["data"]["round"] == self._round:
                    found[event["data"]["lot"]] = set(event["data"]["awaited"])
            if len(found) == lots:
                return found
            if len(page["items"]) < limits.PAGE_ITEMS:
                time.sleep(_POLL_SECONDS)
        raise TimeoutError(f"Round {self._round} has opened in only {len(found)} of {lots} lots.")
