"""The RFQ form's fields for the delivery address, and the terms of delivery and payment."""

from typing import Any

from attribid_schemas.rfqs import RfqSpec
from attribid_web.forms.fields import FormReader, as_typed, without_none

_ADDRESS = "name", "postcode", "city", "region", "country"
_TERMS = "incoterm", "place", "notes"
_AT = "delivery.address."


def write_delivery(rfq: RfqSpec) -> dict[str, str]:
    values = as_typed(rfq, ["payment_terms"])
    if rfq.delivery:
        values |= {f"delivery.{k}": text for k, text in as_typed(rfq.delivery, _TERMS).items()}
        if address := rfq.delivery.address:
            values |= {_AT + name: text for name, text in as_typed(address, _ADDRESS).items()}
            values[_AT + "lines"] = "\n".join(address.lines)
    return values


def read_delivery(form: FormReader) -> dict[str, Any]:
    """The form has no fields for ``lot_deliveries``, so saving a draft keeps them."""
    lines = [line.strip() for line in (form.text(_AT + "lines") or "").splitlines() if line.strip()]
    address = without_none(
        **{name: form.text(_AT + name) for name in _ADDRESS}, lines=lines or None
    )
    if "country" in address:
        address["country"] = address["country"].upper()
    terms = {name: form.text(f"delivery.{name}") for name in _TERMS}
    return {
        "delivery": without_none(**terms, address=address or None) or None,
        "payment_terms": form.text("payment_terms"),
    }
