"""``/v1/suppliers``"""

from attribid_rfq.roles import BUYERS, READERS
from attribid_rfq.suppliers import actions, queries
from attribid_schemas.base import Page
from attribid_schemas.problems import Code
from attribid_schemas.suppliers import Supplier, SupplierDetails, SupplierRequest, SupplierWithKey
from attribid_web.calls import Call, Post
from attribid_web.openapi import refuses
from attribid_web.parameters import Paged, SupplierId
from attribid_web.routes import api_router

writes = api_router("suppliers", BUYERS)
reads = api_router("suppliers", READERS)


@writes.post("/v1/suppliers", status_code=201, openapi_extra=refuses(Code.ALREADY_EXISTS))
def create_supplier(call: Post, body: SupplierRequest) -> SupplierWithKey:
    """Register a supplier. The answer holds its key, which is not shown again."""
    return call.once(SupplierWithKey, actions.register, body)


@writes.put("/v1/suppliers/{supplier}")
def update_supplier(call: Call, supplier: SupplierId, body: SupplierDetails) -> Supplier:
    """Replace a supplier's name and contacts."""
    return call.run(actions.change, supplier, body)


@writes.post("/v1/suppliers/{supplier}/key", status_code=201)
def replace_supplier_key(call: Post, supplier: SupplierId) -> SupplierWithKey:
    """Issue a new key for a supplier. The old key stops working."""
    return call.once(SupplierWithKey, actions.replace_key, supplier)


@writes.post("/v1/suppliers/{supplier}/retire")
def retire_supplier(call: Post, supplier: SupplierId) -> Supplier:
    """Refuse new invitations to a supplier. It keeps its history, its key and its open RFQs."""
    return call.once(Supplier, actions.retire, supplier)


@writes.post("/v1/suppliers/{supplier}/restore")
def restore_supplier(call: Post, supplier: SupplierId) -> Supplier:
    """Bring a retired supplier back, so that it can be invited again."""
    return call.once(Supplier, actions.restore, supplier)


@reads.get("/v1/suppliers")
def list_suppliers(call: Call, paging: Paged) -> Page[Supplier]:
    """Every supplier, including retired ones, in order of id."""
    return call.run(queries.listing, paging)


@reads.get("/v1/suppliers/{supplier}")
def get_supplier(call: Call, supplier: SupplierId) -> Supplier:
    """One supplier."""
    return call.run(queries.get, supplier)
