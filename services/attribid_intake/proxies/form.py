"""Reads a form of costs. ``level7`` is the cost of level 7, and ``bundle7`` that of bundle 7."""

from collections.abc import Sequence

from attribid_intake.views.price_table import Row, level_rows, rows_of
from attribid_intake.views.row_form import Priced, RowForm
from attribid_schemas.proxies import ProxyRequest
from attribid_schemas.reading import validate


class CostForm(RowForm):
    """A submitted form of costs for the proxy."""

    def proxy(self) -> ProxyRequest:
        """The costs by bundle if any bundle has a cost, and otherwise by level."""
        self.labels["costs"] = "Your list of costs"
        bundles = self._costs("bundle", rows_of(self.lot) if self.lot.priced_by_bundle else [])
        levels = self._costs("level", level_rows(self.lot))
        self.require_no_faults()
        costs = self.by_bundle("costs", "cost", "bundle", bundles) or self.by_level(
            "costs", "level", levels
        )
        return validate(
            ProxyRequest, {"costs": costs, "sealed_round": "sealed_round" in self.values}
        )

    def _costs(self, prefix: str, rows: Sequence[Row]) -> list[Priced]:
        filled = (row for row in rows if self.text(f"{prefix}{row.number}"))
        return [(row, self.amount_of(prefix, row)) for row in filled]
