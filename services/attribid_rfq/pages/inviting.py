"""Inviting the suppliers that a form names, ticked or pasted, and opening a draft with them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Self

from attribid_rfq.pages.editor.suppliers import read_terms
from attribid_rfq.pages.forms import Submission
from attribid_rfq.pages.paging import every
from attribid_rfq.pages.queries import Heading
from attribid_rfq.rfqs import actions
from attribid_rfq.rfqs import queries as rfqs
from attribid_rfq.suppliers import actions as suppliers
from attribid_rfq.suppliers.address_lists import FIELD, read_address_list
from attribid_schemas.clock import SupplierTerms
from attribid_schemas.problems import Code, Refusal
from attribid_schemas.reading import validate
from attribid_schemas.results import Rfq
from attribid_schemas.rfqs import RfqRequest
from attribid_schemas.suppliers import Supplier, SupplierDetails
from attribid_store.unit_of_work import Work
from attribid_usecases import lifecycle
from attribid_usecases.lookups import lock_rfq


@dataclass(frozen=True)
class Invitees:
    """Whom the buyer wants to invite, and on which terms."""

    ticked: Sequence[str]
    pasted: Sequence[SupplierDetails]
    terms: SupplierTerms | None

    @classmethod
    def read(cls, form: Submission, *, are_needed: bool) -> Self:
        """As they were typed."""
        form.aliases["supplier"] = FIELD
        ticked, pasted = form.ticked("suppliers"), read_address_list(form.text(FIELD) or "")
        if are_needed and not (ticked or pasted):
            form.faults[FIELD] = "is empty; paste at least one mail address, or tick a supplier"
        return cls(ticked, pasted, form.checked(SupplierTerms, **read_terms(form)).stated_terms())


def invite_all(work: Work, rfq_id: str, invitees: Invitees) -> Rfq:
    """Register the suppliers that are new, and invite them all."""
    pasted = [suppliers.find_or_register(work, each) for each in invitees.pasted]
    for supplier in (*invitees.ticked, *pasted):
        lifecycle.invite(work, rfq_id, supplier, invitees.terms)
    return rfqs.get(work, rfq_id)


def not_invited(work: Work, head: Heading) -> list[Supplier]:
    """The rest of the register, by name."""
    others = (each for each in every(work, suppliers.listing) if each.id not in head.names)
    return sorted(others, key=lambda each: each.name.casefold())


def prepare(work: Work, rfq: str, invitees: Invitees, deadline: datetime | None) -> Rfq:
    """Add suppliers to a draft, and move its deadline for quotes if a new one is given."""
    if (status := lock_rfq(work, rfq).status) != "draft":
        raise Refusal(Code.WRONG_STATUS, f"This RFQ is already {status}.")
    draft = invite_all(work, rfq, invitees)
    if deadline is None:
        return draft
    document = draft.as_request().model_dump() | {"first_round_closes_at": deadline}
    return actions.replace(work, rfq, validate(RfqRequest, document))


def prepare_and_open(work: Work, rfq: str, invitees: Invitees, deadline: datetime | None) -> Rfq:
    """``prepare``, and open the draft. If it cannot open, nobody is registered or invited."""
    prepare(work, rfq, invitees, deadline)
    return actions.open_rfq(work, rfq)


def uninvite(work: Work, rfq: str, supplier: str) -> Rfq:
    """Take a supplier off a draft."""
    lock_rfq(work, rfq)
    draft = rfqs.get(work, rfq).as_request()
    draft.suppliers = [each for each in draft.suppliers if each != supplier]
    draft.supplier_terms.pop(supplier, None)
    return actions.replace(work, rfq, draft)
