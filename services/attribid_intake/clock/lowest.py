"""Lowest prices. The service answers the price rounds for a supplier, down to that price."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from attribid_formats.lot_labels import is_price_only
from attribid_intake.bids.price_warnings import warning_for_price
from attribid_intake.clock.form import ClockForm
from attribid_intake.clock.lines import Line
from attribid_intake.proxies import actions as proxies
from attribid_intake.views.payouts import padded
from attribid_schemas.problems import Code, Refusal
from attribid_schemas.proxies import ProxyRequest
from attribid_store.unit_of_work import Work
from attribid_web.pages.rendering import amount


@dataclass(frozen=True)
class Limit:
    """A line for which the supplier can set a lowest price."""

    line: Line
    #: The price that the rounds start from.
    current: Decimal
    #: Until the buyer has chosen its options, the limit is on the base price, and the options
    #: keep their quoted prices.
    is_on_base_price: bool

    @property
    def field(self) -> str:
        """The name of its input."""
        return f"lowest-{self.line.number}"

    def warning(self, lowest: Decimal) -> str | None:
        """A warning if this lowest price looks like a typing mistake."""
        return warning_for_price(self.line.lot, lowest, self.current)

    def request(self, lowest: Decimal) -> ProxyRequest:
        """A proxy that stays in down to this price, and never sends a quote."""
        if not self.is_on_base_price:
            return ProxyRequest(lowest_price=lowest, sealed_round=False)
        costs: dict[str, dict[str, Decimal]] = {}
        for price in self.line.prices:
            if price.sent is not None:
                [(attribute, level)] = price.levels.items()
                costs.setdefault(attribute, {})[level] = lowest if price.is_base else price.sent
        return ProxyRequest(costs=costs, sealed_round=False)


def limits_of(lines: Sequence[Line]) -> list[Limit]:
    """The lines in which the supplier is still bidding, and has a price that can be lowered."""
    found = []
    for line in lines:
        lot = line.lot
        if not lot.active or lot.max_rounds == 1:
            continue
        if lot.standing_offer:
            found.append(Limit(line, lot.standing_offer.price, is_on_base_price=False))
        elif (base := line.prices[0]).is_base and base.sent is not None:
            found.append(Limit(line, base.sent, is_on_base_price=not is_price_only(lot)))
    return found


def read_lowest(form: ClockForm, lines: Sequence[Line]) -> list[tuple[Limit, Decimal]]:
    """Each lowest price that was typed. Raises a refusal if any has an error."""
    limits = {limit.line.number: limit for limit in limits_of(lines)}
    found = []
    for line in lines:
        field, limit = f"lowest-{line.number}", limits.get(line.number)
        if (lowest := form.price(line, field, line.name)) is None:
            continue
        if limit is None or (limit.is_on_base_price and f"round-{line.number}" not in form.values):
            message = "can no longer have this lowest price; check its status on your prices page"
            form.add_fault(f"line-{line.number}", message, line.name)
        elif _has_changed_meaning(form, line):
            message = (
                "was typed as a base price, but the buyer has now chosen its options; "
                "give your lowest price for the whole combination"
            )
            form.add_fault(field, message, line.name)
        elif lowest > limit.current:
            typed, most = amount(padded(lowest, line.lot)), amount(limit.current)
            message = f"{typed} is above your current price; give {most} or less"
            form.add_fault(field, message, line.name)
        else:
            found.append((limit, lowest))
    form.require_no_faults()
    if not found:
        raise Refusal(Code.INVALID_REQUEST, "Type a lowest price on at least one line.")
    return found


def put_all(work: Work, supplier: str, rfq_id: str, requests: Mapping[str, ProxyRequest]) -> None:
    """Set these proxies, by lot, in one transaction."""
    for lot, request in requests.items():
        proxies.put(work, supplier, rfq_id, lot, request)


def _has_changed_meaning(form: ClockForm, line: Line) -> bool:
    """Whether the price was typed as a base price, and the buyer has since chosen options.

    The form has the field ``round-3`` only if it asked for the base price of line 3.
    """
    return f"round-{line.number}" in form.values and line.lot.standing_offer is not None
