"""The RFQ form: filling it, changing its rows, and reading it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

from attribid_formats.sheets import read_lots
from attribid_rfq.pages import lot_form
from attribid_rfq.pages.forms import Form, Submission, stated
from attribid_rfq.pages.lot_form import as_typed
from attribid_rfq.pages.outline import Outline
from attribid_rfq.pages.times import read_time, write_time
from attribid_schemas.currencies import MINOR_UNIT_DECIMALS
from attribid_schemas.problems import FieldError, Refusal
from attribid_schemas.rfqs import LotSpec, RfqRequest, Timing
from attribid_schemas.templates import Template
from attribid_store.drafts.templates import rules_of

_TEXTS = "title", "description", "external_reference"
_COUNTS = "round_seconds", "grace_seconds", "answer_seconds", "price_decimals", "max_rounds"
_FLAGS = "close_early", "requires_approval"
_TIMES = "opens_at", "due_at"
_PARTY = "id", "name", "email"
_FIRST_FIELDS = {"lots": "id", "attributes": "name", "levels": "name", "bundles": "levels"}
_LOTS_UNFOLDED = 3


@dataclass
class RfqForm:
    """All that the form holds."""

    outline: Outline
    suppliers: list[str] = field(default_factory=list)
    #: Of the draft that the form was filled from.
    version: str = ""
    #: The field that the reader should be taken to.
    focus: str | None = None
    cell_faults: list[FieldError] = field(default_factory=list)

    @classmethod
    def empty(cls) -> Self:
        """With the default timing and one lot to fill in."""
        outline = Outline(as_typed(Timing(), Timing.model_fields))
        outline.rows["lots"] = [lot_form.blank("lots")]
        return cls(outline)

    @classmethod
    def of(cls, rfq: RfqRequest) -> Self:
        """An RFQ as it stands."""
        values = as_typed(rfq, ["currency", *_TEXTS, *_COUNTS, *_FLAGS])
        values |= {name: write_time(getattr(rfq, name)) for name in _TIMES}
        if rfq.buyer:
            values |= {f"buyer.{name}": text for name, text in as_typed(rfq.buyer, _PARTY).items()}
        editor = cls(Outline(values), list(rfq.suppliers))
        editor._set_lots(rfq.lots)
        return editor

    @classmethod
    def from_template(cls, template: Template) -> Self:
        """One lot with the template's rules."""
        spec = template.spec
        lot = LotSpec(id=template.id, **stated(unit=spec.unit), **rules_of(spec))
        editor = cls(Outline(as_typed(spec, ["currency", *Timing.model_fields])))
        editor._set_lots([lot])
        return editor

    @classmethod
    def sent(cls, form: Submission) -> Self:
        """As it was typed."""
        return cls(Outline.of(form.values), form.ticked("suppliers"), form.text("version") or "")

    @property
    def lots(self) -> list[Outline]:
        """The lots' rows."""
        return self.outline.rows["lots"]

    def shown(self, form: Form) -> Form:
        """The form with these rows. The first lots at fault are unfolded, to show where."""
        at_fault = (re.match(r"lots\[[0-9]+\]", name) for name in form.faults)
        for path in list(dict.fromkeys(found[0] for found in at_fault if found))[:_LOTS_UNFOLDED]:
            self._unfold(self.outline.find(f"{path}.")[0])
        self._pad()
        form.values = dict(self.outline.fields())
        return form

    def take_sheet(self, form: Submission) -> None:
        """Replace the lots by those of the sheet that came with the form, if one did."""
        if not form.files:
            return
        if (currency := _currency(form)) not in MINOR_UNIT_DECIMALS:
            form.faults["currency"] = "is needed to read the sheet; give a code such as EUR"
            form.faults["sheet"] = "was not read; choose it again"
        else:
            try:
                self._set_lots(read_lots(form.files[0][1], currency))
            except Refusal as refusal:
                self.cell_faults = refusal.errors
                listed = "was not imported; correct the faults listed there, and choose it again"
                form.faults["sheet"] = listed if refusal.errors else refusal.detail
        form.require_no_faults()

    def change_rows(self, command: str) -> None:
        """Carry out ``add PATH.KIND``, ``remove PATH.KIND[N]`` or ``unfold lots[N]``."""
        verb, _, path = command.partition(" ")
        row, rest = self.outline.find(f"{path}." if verb == "unfold" else path)
        if verb == "add" and rest in _FIRST_FIELDS:
            self.focus = f"{path}[{len(row.rows[rest])}].{_FIRST_FIELDS[rest]}"
            row.rows[rest].append(lot_form.blank(rest))
        elif verb == "remove" and (found := re.fullmatch(r"([a-z]+)\[([0-9]{1,5})\]", rest)):
            del row.rows[found[1]][int(found[2]) : int(found[2]) + 1]
            self.focus = f"add {path.rpartition('[')[0]}"
        elif verb == "unfold":
            self._unfold(row)
            self.focus = f"{path}.id"

    def read(self, form: Submission) -> RfqRequest:
        """The RFQ. Blank rows go first, so that a fault's path is its field's name."""
        self.outline.drop_blank_rows(frozenset({"mechanism"}))
        if not self.lots:
            form.faults["lots"] = "are missing; fill one in, or choose a sheet"
        self._pad()
        form.values = dict(self.outline.fields())
        currency = _currency(form)
        known = currency if currency in MINOR_UNIT_DECIMALS else None
        return form.checked(
            RfqRequest,
            **{name: form.text(name) for name in _TEXTS},
            **{name: form.whole(name) for name in _COUNTS},
            **{name: bool(form.text(name)) for name in _FLAGS},
            **{name: read_time(form, name) for name in _TIMES},
            currency=currency or None,
            buyer=stated(**{name: form.text(f"buyer.{name}") for name in _PARTY}) or None,
            suppliers=self.suppliers,
            lots=[lot_form.read_lot(form, row, n, known) for n, row in enumerate(self.lots)],
        )

    def _set_lots(self, lots: Sequence[LotSpec]) -> None:
        as_row = lot_form.unfolded if len(lots) <= _LOTS_UNFOLDED else lot_form.folded
        self.outline.rows["lots"] = [as_row(lot) for lot in lots]

    def _unfold(self, row: Outline) -> None:
        if lot := lot_form.spec_in(row):
            opened = lot_form.unfolded(lot)
            row.values, row.rows = opened.values, opened.rows

    def _pad(self) -> None:
        """There is always a lot, an attribute and a level to type into."""
        self.lots[:] = self.lots or [Outline()]
        for lot in (each for each in self.lots if not each.values.get("folded")):
            lot.rows["attributes"] = lot.rows["attributes"] or [Outline()]
            for attribute in lot.rows["attributes"]:
                attribute.rows["levels"] = attribute.rows["levels"] or [Outline()]


def _currency(form: Submission) -> str:
    return (form.text("currency") or "").upper()
