"""Every table. A change here needs a migration; a test compares the two."""

from attribid_store.database.tables.access import KeyRow, PassRow, ReplayRow, SupplierRow, VaultRow
from attribid_store.database.tables.columns import Table
from attribid_store.database.tables.correspondence import AttachmentRow, ClarificationRow
from attribid_store.database.tables.lots import BidRow, LotRow, ProxyRow, QuestionRow, RoundRow
from attribid_store.database.tables.outbox import (
    CounterRow,
    DeliveryRow,
    EventRow,
    MailRow,
    WebhookRow,
)
from attribid_store.database.tables.records import JournalRow, OutageRow, PulseRow, SigningKeyRow
from attribid_store.database.tables.rfqs import InvitationRow, OrderRow, RfqRow, TemplateRow
from attribid_store.database.tables.sheets import SheetMappingRow, SheetUploadRow

__all__ = [
    "AttachmentRow",
    "BidRow",
    "ClarificationRow",
    "CounterRow",
    "DeliveryRow",
    "EventRow",
    "InvitationRow",
    "JournalRow",
    "KeyRow",
    "LotRow",
    "MailRow",
    "OrderRow",
    "OutageRow",
    "PassRow",
    "ProxyRow",
    "PulseRow",
    "QuestionRow",
    "ReplayRow",
    "RfqRow",
    "RoundRow",
    "SheetMappingRow",
    "SheetUploadRow",
    "SigningKeyRow",
    "SupplierRow",
    "Table",
    "TemplateRow",
    "VaultRow",
    "WebhookRow",
]
