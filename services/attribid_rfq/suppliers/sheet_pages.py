"""The pages for uploading a list of suppliers, checking it, and storing it."""

from fastapi import Request, Response

from attribid_formats.sheets.account import shortened
from attribid_formats.sheets.suppliers.reading import read_supplier_sheet
from attribid_formats.sheets.writing import Sheet, write
from attribid_rfq.pages.site import SITE, page, redirect
from attribid_rfq.roles import BUYERS
from attribid_rfq.suppliers import actions
from attribid_schemas import limits
from attribid_schemas.problems import Refusal
from attribid_schemas.supplier_sheets import SupplierImport
from attribid_usecases.drafts.sheets import find_upload, keep_upload
from attribid_web.calls import Call, PlainCall
from attribid_web.downloads import download
from attribid_web.forms.fields import Form
from attribid_web.forms.submission import SubmittedForm
from attribid_web.parameters import PathName

writes = SITE.router(BUYERS)
_PATH = "/suppliers/sheets"
_EXAMPLE = Sheet(
    "Suppliers",
    ["Vendor number", "Name", "Email"],
    [
        ["S-1001", "North Tools", "sales@north.example; quotes@north.example"],
        ["S-1002", "South Safety", "Pat Doe <pat@south.example>"],
    ],
)


@writes.get(_PATH + "/new")
def choose_supplier_sheet(request: Request) -> Response:
    """Show the form for the file."""
    return page(request, "supplier_upload.html", errors=[])


@writes.post(_PATH + "/new")
def upload_supplier_sheet(call: Call, form: SubmittedForm) -> Response:
    """Keep a file that can be imported, and show what it would change."""
    try:
        if not form.files:
            raise Refusal.at([], "Choose a file.")
        name, data = form.files[0]
        call.run(actions.preview_sheet, read_supplier_sheet(data))
    except Refusal as refusal:
        return _refused(form.request, refusal)
    upload = call.run(keep_upload, shortened(name, limits.NAME_CHARACTERS), data, {})
    return redirect(f"{_PATH}/{upload}")


@writes.get(_PATH + "/example")
def example_supplier_sheet() -> Response:
    """Download a list to start from."""
    return download(write([_EXAMPLE], "xlsx"), "suppliers.xlsx")


@writes.get(_PATH + "/{sheet}")
def check_supplier_sheet(request: Request, call: Call, sheet: PathName) -> Response:
    """Show what the import would add and change."""
    return _check_page(request, call, sheet, None)


@writes.post(_PATH + "/{sheet}")
def store_supplier_sheet(call: Call, form: SubmittedForm, sheet: PathName) -> Response:
    """Store exactly what the page showed."""
    with form:
        found, shown = read_supplier_sheet(call.run(find_upload, sheet).data), form.text("shown")
        done = form.once(SupplierImport, actions.import_sheet, found, shown or "")
        taken = [each.action for each in done.suppliers]
        return redirect(f"/suppliers?added={taken.count('added')}&updated={taken.count('updated')}")
    return _check_page(form.request, call, sheet, form)


def _check_page(request: Request, call: PlainCall, sheet: str, form: Form | None) -> Response:
    upload = call.run(find_upload, sheet)
    try:
        plan = call.run(actions.preview_sheet, read_supplier_sheet(upload.data))
    except Refusal as refusal:
        return _refused(request, refusal)
    shown = actions.digest_of(plan)
    return page(request, "supplier_check.html", form, upload=upload, plan=plan, shown=shown)


def _refused(request: Request, refusal: Refusal) -> Response:
    if not refusal.errors:
        raise refusal
    form = Form()
    form.status = refusal.code.status
    return page(request, "supplier_upload.html", form, errors=refusal.errors)
