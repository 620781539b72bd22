"""The base of the forms that have one amount for each level or bundle of a lot."""

from collections.abc import Sequence
from decimal import Decimal

from attribid_intake.views.price_table import Row
from attribid_schemas.problems import Refusal
from attribid_schemas.views import Position
from attribid_web.forms.fields import Fault, FormReader

#: A row, and the amount that was typed or shown for it.
Priced = tuple[Row, Decimal | str | None]


class RowForm(FormReader):
    """Puts the rows' amounts in the API's shapes, and maps the API's errors back to the inputs."""

    def __init__(self, lot: Position, sent: FormReader) -> None:
        super().__init__(sent.values, sent.decimal_mark)
        self.lot = lot

    def faults_of(self, refusal: Refusal) -> list[Fault]:
        """All errors of the form, including those in this refusal."""
        self.add_faults(refusal)
        return self.listed_faults()

    def amount_of(self, prefix: str, row: Row) -> Decimal | None:
        """The amount in the row's input."""
        return self.amount(f"{prefix}{row.number}", self.lot.currency, label=row.name)

    def by_bundle(
        self, part: str, amount: str, prefix: str, priced: Sequence[Priced]
    ) -> list[dict[str, object]]:
        """A list of bundles with their amounts, for the request's field ``part``."""
        for index, (row, _) in enumerate(priced):
            self._link(f"{part}[{index}].{amount}", f"{prefix}{row.number}", row.name)
        return [{"levels": row.levels, amount: price} for row, price in priced]

    def by_level(
        self, part: str, prefix: str, priced: Sequence[Priced]
    ) -> dict[str, dict[str, object]]:
        """The amounts by attribute and level, for the request's field ``part``."""
        for index, each in enumerate(self.lot.attributes):
            self._link(f"{part}.{each.name}", f"attribute{index}", each.name)
        nested: dict[str, dict[str, object]] = {}
        for row, price in priced:
            [(attribute, level)] = row.levels.items()
            nested.setdefault(attribute, {})[level] = price
            self._link(f"{part}.{attribute}.{level}", f"{prefix}{row.number}", row.name)
        return nested

    def _link(self, api_field: str, name: str, label: str) -> None:
        self.aliases[api_field], self.labels[name] = name, label
