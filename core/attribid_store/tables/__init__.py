"""Every table. A change here needs a migration; a test compares the two."""

from attribid_store.tables.access import KeyRow, ReplayRow, SupplierRow, VaultRow
from attribid_store.tables.columns import Table
from attribid_store.tables.lots import BidRow, LotRow, ProxyRow, QuestionRow, RoundRow
from attribid_store.tables.records import JournalRow, OutageRow, PulseRow, SigningKeyRow
from attribid_store.tables.rfqs import InvitationRow, RfqRow

__all__ = [
    "BidRow",
    "InvitationRow",
    "JournalRow",
    "KeyRow",
    "LotRow",
    "OutageRow",
    "ProxyRow",
    "PulseRow",
    "QuestionRow",
    "ReplayRow",
    "RfqRow",
    "RoundRow",
    "SigningKeyRow",
    "SupplierRow",
    "Table",
    "VaultRow",
]
