"""Saving templates, and finding the one for an ERP's line."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from sqlalchemy import func
from sqlmodel import select

from attribid_engine.wire import Auction
from attribid_formats.requisitions import RequisitionLine
from attribid_schemas import limits
from attribid_schemas.base import Identifier, Page, Request
from attribid_schemas.problems import Code, Refusal
from attribid_schemas.reading import validate
from attribid_schemas.rfqs import LotRules, LotSpec
from attribid_schemas.templates import Template, TemplateSpec
from attribid_store.database.tables import TemplateRow
from attribid_store.paging import Paging
from attribid_store.unit_of_work import Work


class _Named(Request):
    template: Identifier


def save(work: Work, template_id: str, spec: TemplateSpec) -> Template:
    """Add or replace a template. RFQs already made from it do not change."""
    validate(_Named, {"template": template_id})
    # The quantity comes later, with the ERP's line. Any share of this one is a whole number.
    quantity = Decimal(10**limits.DECIMALS)
    Auction(LotSpec(id=template_id, quantity=quantity, **rules_of(spec)), spec.currency)
    work.session.exec(select(func.pg_advisory_xact_lock(func.hashtext("attribid.templates")))).one()
    others = [each for each in every(work) if each.id != template_id]
    if len(others) >= limits.TEMPLATES:
        raise Refusal(Code.WRONG_STATUS, f"There are {limits.TEMPLATES:,} templates; delete one.")
    for other in others:
        _require_apart(spec, other)
    stored = spec.model_dump(mode="json", exclude_none=True)
    return _shown(work.session.merge(TemplateRow(id=template_id, spec=stored)))


def get(work: Work, template_id: str) -> Template:
    """One template."""
    return _shown(_find(work, template_id))


def remove(work: Work, template_id: str) -> Template:
    """Delete a template."""
    row = _find(work, template_id)
    work.session.delete(row)
    return _shown(row)


def listing(work: Work, paging: Paging) -> Page[Template]:
    """Templates by id."""
    query = select(TemplateRow).where(TemplateRow.id > (paging.after or ""))
    rows = work.session.exec(query.order_by(TemplateRow.id).limit(paging.limit + 1)).all()
    return paging.page(rows, lambda row: row.id, _shown)


def every(work: Work) -> list[Template]:
    """All templates."""
    return [_shown(row) for row in work.session.exec(select(TemplateRow).order_by(TemplateRow.id))]


def matching(
    templates: Sequence[Template], line: RequisitionLine, currency: str
) -> Template | None:
    """The template for this line's item code, or else for its most specific category."""
    usable = [
        t for t in templates if t.spec.currency == currency and t.spec.unit in (None, line.unit)
    ]
    by_code = (each for each in usable if line.item_code in each.spec.item_codes)
    by_category = (t for name in line.categories for t in usable if name in t.spec.categories)
    return next(by_code, None) or next(by_category, None)


def rules_of(spec: TemplateSpec) -> dict[str, Any]:
    """The fields that a lot takes from a template."""
    return {name: getattr(spec, name) for name in LotRules.model_fields}


def _require_apart(spec: TemplateSpec, other: Template) -> None:
    units = {spec.unit, other.spec.unit}
    if spec.currency == other.spec.currency and (len(units) == 1 or None in units):
        for field in ("item_codes", "categories"):
            taken = set(getattr(other.spec, field))
            for index, name in enumerate(getattr(spec, field)):
                if name in taken:
                    message = f'"{name}" is already in template "{other.id}"; remove it from one'
                    raise Refusal.at([field, index], message, Code.ALREADY_EXISTS)


def _find(work: Work, template_id: str) -> TemplateRow:
    if row := work.session.get(TemplateRow, template_id):
        return row
    raise Refusal(Code.NOT_FOUND, "There is no such template; check its id.")


def _shown(row: TemplateRow) -> Template:
    return Template(id=row.id, spec=TemplateSpec.model_validate(row.spec))
