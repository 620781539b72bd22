"""The form for what a Peppol order must state about a supplier."""

from fastapi import Request, Response

from attribid_rfq.pages.site import SITE, page, redirect
from attribid_rfq.roles import BUYERS
from attribid_rfq.suppliers import queries
from attribid_schemas.deliveries import PeppolDetails, PostalAddress
from attribid_usecases import peppol
from attribid_web.calls import Call
from attribid_web.forms.fields import Form
from attribid_web.forms.submission import SubmittedForm
from attribid_web.pages.rendering import segment
from attribid_web.parameters import SupplierId

writes = SITE.router(BUYERS)

_TEMPLATE = "supplier_peppol.html"
_ADDRESS_FIELDS = [name for name in PostalAddress.model_fields if name != "lines"]


@writes.get("/suppliers/{supplier}/peppol")
def peppol_form(request: Request, call: Call, supplier: SupplierId) -> Response:
    """Show the form with the details that have been saved."""
    saved = call.run(peppol.details_of, supplier)
    address = saved.address or PostalAddress()
    fields = saved.model_dump(exclude={"address"}) | address.model_dump()
    fields["lines"] = "\n".join(address.lines)
    form = Form({name: text for name, text in fields.items() if text})
    return page(request, _TEMPLATE, form, supplier=call.run(queries.get, supplier))


@writes.post("/suppliers/{supplier}/peppol")
def save_peppol_form(call: Call, form: SubmittedForm, supplier: SupplierId) -> Response:
    """Replace the details."""
    with form:
        lines = [line.strip() for line in (form.text("lines") or "").splitlines() if line.strip()]
        address = {name: form.text(name) for name in _ADDRESS_FIELDS} | {"lines": lines}
        form.aliases |= {f"address.{name}": name for name in address}
        details = form.checked(
            PeppolDetails,
            peppol_id=form.text("peppol_id"),
            legal_name=form.text("legal_name"),
            address=address if any(address.values()) else None,
        )
        call.run(peppol.save_details, supplier, details)
        return redirect(f"/suppliers/{segment(supplier)}")
    return page(form.request, _TEMPLATE, form, supplier=call.run(queries.get, supplier))
