"""Every table. A change here needs a migration; a test compares the two."""

from attribid_store.tables.access import KeyRow, ReplayRow, SupplierRow, VaultRow
from attribid_store.tables.columns import Table
from attribid_store.tables.lots import BidRow, LotRow, ProxyRow, QuestionRow, RoundRow
from attribid_store.tables.rfqs import InvitationRow, RfqRow

__all__ = [
    "BidRow",
    "InvitationRow",
    "KeyRow",
    "LotRow",
    "ProxyRow",
    "QuestionRow",
    "ReplayRow",
    "RfqRow",
    "RoundRow",
    "SupplierRow",
    "Table",
    "VaultRow",
]
