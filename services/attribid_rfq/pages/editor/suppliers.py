"""Exchange rates in the RFQ form, and each invited supplier's currency and adjustment."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from attribid_formats.numbers import write_number
from attribid_rfq.pages.editor.outline import Outline
from attribid_rfq.pages.forms import Typed, stated
from attribid_schemas.clock import SupplierTerms
from attribid_schemas.problems import FieldError
from attribid_schemas.rfqs import RfqRequest

#: An adjustment is typed without a sign. Each kind names its field of ``Adjustment`` and its sign.
_KINDS = {
    "percent_against": ("percent", 1),
    "percent_for": ("percent", -1),
    "amount_against": ("amount", 1),
    "amount_for": ("amount", -1),
}


def write_rates(rates: Mapping[str, Decimal]) -> list[Outline]:
    """A row for each currency."""
    return [Outline({"currency": code, "rate": write_number(rate)}) for code, rate in rates.items()]


def read_rates(form: Typed, count: int) -> dict[str, Decimal]:
    """The rates of the first ``count`` rows."""
    rates: dict[str, Decimal] = {}
    form.aliases["exchange_rates"] = "rates"
    for at in (f"rates[{index}]." for index in range(count)):
        code, rate = (form.text(at + "currency") or "").upper(), form.amount(at + "rate")
        if not code or code in rates:
            form.faults[at + "currency"] = "is listed twice; remove one" if code else "is missing"
        elif rate is None:
            form.faults.setdefault(at + "rate", "is missing; fill it in")
        else:
            rates[code] = rate
            form.aliases[f"exchange_rates.{code}"] = at + "rate"
    return rates


def write_suppliers(rfq: RfqRequest) -> list[Outline]:
    """A row for each invited supplier, in the RFQ's order."""
    return [
        Outline({"id": supplier} | _write_terms(rfq.supplier_terms.get(supplier, SupplierTerms())))
        for supplier in rfq.suppliers
    ]


def read_suppliers(form: Typed, count: int) -> dict[str, Any]:
    """The fields ``suppliers`` and ``supplier_terms``, from the first ``count`` rows."""
    suppliers, terms = [], {}
    for index in range(count):
        at = f"suppliers[{index}]"
        suppliers.append(supplier := form.text(f"{at}.id") or "")
        theirs = FieldError.at(["supplier_terms", supplier], "").field
        form.aliases[theirs] = at
        if own := read_terms(form, f"{at}.", f"{theirs}."):
            terms[supplier] = own
    return {"suppliers": suppliers, "supplier_terms": terms}


def read_terms(form: Typed, at: str = "", theirs: str = "") -> dict[str, Any]:
    """The fields of ``SupplierTerms``. Their names start with ``at``, or ``theirs`` in the API."""
    size, adjustment = form.amount(at + "adjustment"), None
    lots = [each.strip() for each in (form.text(at + "lots") or "").split("\n") if each.strip()]
    form.aliases[f"{theirs}adjustment.lots"] = at + "lots"
    if size is not None:
        field, sign = _KINDS.get(form.text(at + "kind") or "", _KINDS["percent_against"])
        form.aliases[f"{theirs}adjustment.{field}"] = at + "adjustment"
        adjustment = stated(**{field: sign * size}, lots=lots or None)
    elif lots:
        form.faults.setdefault(at + "adjustment", "is missing; fill it in, or clear its lots")
    return stated(
        currency=(form.text(at + "currency") or "").upper() or None, adjustment=adjustment
    )


def _write_terms(terms: SupplierTerms) -> dict[str, str]:
    values = {"currency": terms.currency or ""}
    for kind, (field, sign) in _KINDS.items():
        size = getattr(terms.adjustment, field, None)
        if terms.adjustment and size is not None and (size < 0) == (sign < 0):
            lots = "\n".join(terms.adjustment.lots or ())
            values |= {"kind": kind, "adjustment": write_number(abs(size)), "lots": lots}
    return values
