"""Straightforward bidding in every lot that a cost file covers."""

import logging
from collections.abc import Sequence

from attribid_client.costs import check_costs
from attribid_client.strategy import Straightforward
from attribid_schemas.bids import Move
from attribid_schemas.problems import FieldError, Refusal
from attribid_schemas.scenarios import CostFile
from attribid_schemas.views import LotView, RfqView
from attribid_schemas.wording import first_few

log = logging.getLogger("attribid_client")


class CostBidder:
    """A bot's strategy, and its choice of RFQs to join. The costs stay in this process."""

    def __init__(self, file: CostFile) -> None:
        self._file = file
        self._strategies: dict[tuple[str, str], Straightforward] = {}

    def __call__(self, lot: LotView) -> Move | None:
        """The straightforward move. The bot leaves a lot for which it has no costs."""
        key = lot.rfq, lot.id
        if key not in self._strategies:
            file = self._file
            self._strategies[key] = Straightforward(
                file.costs.get(lot.id, {}), markup=file.markup, capacity=file.capacity_in(lot.id)
            )
        return self._strategies[key](lot)

    def screen(self, rfq: RfqView, lots: Sequence[LotView]) -> bool:
        """Whether to join the RFQ. Raises ``Refusal`` if the costs do not fit its lots.

        If no lot has costs, the bot stays out rather than leaving every lot, which could not be
        undone.
        """
        covered = [lot for lot in lots if lot.id in self._file.costs]
        if covered and self._file.currency not in (None, rfq.currency):
            message = (
                f"is {self._file.currency}, but {rfq.id} is in {rfq.currency}; convert the costs"
            )
            raise Refusal.at(["currency"], message)
        faults: list[FieldError] = []
        for lot in covered:
            try:
                check_costs(self._file.costs[lot.id], lot)
            except Refusal as refusal:
                faults += refusal.under("costs", lot.id).errors
        lacking = [lot.id for lot in lots if lot.id not in self._file.costs]
        spare = sorted(self._file.costs.keys() - {lot.id for lot in lots})
        meant = {name.casefold(): name for name in lacking}
        for name in spare:
            if lot_id := meant.get(name.casefold()):
                faults.append(FieldError.at(["costs", name], f'is no lot; write "{lot_id}"'))
        if faults:
            raise Refusal.of_fields(faults)
        if lacking:
            hint = f" There are some for {first_few(spare)}; check the spelling." if spare else ""
            log.warning("%s: no costs for lot %s.%s", rfq.id, first_few(lacking), hint)
        return bool(covered)
