"""The register of suppliers."""

from typing import Any

from fastapi import Request, Response

from attribid_rfq.pages.paging import PageNumber, Pagination, all_pages
from attribid_rfq.pages.site import SITE, page, redirect
from attribid_rfq.roles import BUYERS, READERS
from attribid_rfq.suppliers import actions, queries
from attribid_schemas.suppliers import SupplierDetails, SupplierRequest, SupplierWithKey
from attribid_web.calls import Call, PlainCall
from attribid_web.forms.fields import Form, as_typed
from attribid_web.forms.submission import SubmittedForm
from attribid_web.parameters import SupplierId

writes = SITE.router(BUYERS)
reads = SITE.router(READERS)

_PER_PAGE = 50


@reads.get("/suppliers")
def list_suppliers(
    request: Request, call: Call, find: str = "", number: PageNumber = 1
) -> Response:
    """By name."""
    return _register(request, call, None, find, number)


@writes.post("/suppliers")
def add_supplier(call: Call, form: SubmittedForm) -> Response:
    """Register one. People need no key, so its first is not shown."""
    with form:
        name = form.text("name")
        sent = form.checked(
            SupplierRequest, id=form.text("id") or name, name=name, email=form.text("email")
        )
        added = form.once(SupplierWithKey, actions.register, sent)
        return _register(form.request, call, None, added=added.name)
    return _register(form.request, call, form)


@writes.get("/suppliers/{supplier}")
def supplier_form(request: Request, call: Call, supplier: SupplierId) -> Response:
    """Its name and address."""
    found = call.run(queries.get, supplier)
    form = Form(as_typed(found, ["name", "email"]))
    return page(request, "supplier.html", form, supplier=found, key=None)


@writes.post("/suppliers/{supplier}")
def change_supplier(call: Call, form: SubmittedForm, supplier: SupplierId) -> Response:
    """Replace its name and address."""
    with form:
        sent = form.checked(SupplierDetails, name=form.text("name"), email=form.text("email"))
        call.run(actions.change, supplier, sent)
        return redirect("/suppliers")
    found = call.run(queries.get, supplier)
    return page(form.request, "supplier.html", form, supplier=found, key=None)


@writes.post("/suppliers/{supplier}/key")
def replace_key(form: SubmittedForm, supplier: SupplierId) -> Response:
    """Create a key, and show its secret this one time."""
    found = form.once(SupplierWithKey, actions.replace_key, supplier)
    details = Form(as_typed(found, ["name", "email"]))
    return page(form.request, "supplier.html", details, supplier=found, key=found.api_key)


def _register(
    request: Request,
    call: PlainCall,
    form: Form | None,
    find: str = "",
    number: int = 1,
    **context: Any,
) -> Response:
    found = [
        each
        for each in call.run(all_pages, queries.listing)
        if find.strip().casefold() in f"{each.id} {each.name} {each.email or ''}".casefold()
    ]
    found.sort(key=lambda each: each.name.casefold())
    pagination = Pagination(number, _PER_PAGE, len(found))
    return page(
        request, "suppliers.html", form, found=found, pagination=pagination, find=find, **context
    )
