"""What is remembered of an imported requisition, apart from the RFQ's own fields."""

from pydantic import BaseModel, Field

from attribid_schemas.orders import PartIds, Party
from attribid_schemas.problems import FieldError
from attribid_store.database.tables import RfqRow


class LineRecord(BaseModel):
    """The ids apply only while the buyer has not changed the lot's item code or category."""

    item_code: str | None = None
    part_ids: PartIds | None = None
    category: str | None = None
    category_scheme: str | None = None


class ImportRecord(BaseModel):
    """Editing the draft does not change it. The orders repeat its ids."""

    digest: str = ""
    request_id: str | None = None
    request_date: str | None = None
    buyer: Party | None = None
    suppliers: dict[str, Party] = Field(default_factory=dict)
    lines: dict[str, LineRecord] = Field(default_factory=dict)
    #: The ids of the attachments that the import added.
    attachments: list[str] = Field(default_factory=list)
    #: The length that the import gave round 1 so that the rounds fit the due date.
    first_round_seconds: int | None = None
    not_carried: list[FieldError] = Field(default_factory=list)


def record_of(rfq: RfqRow) -> ImportRecord:
    """An empty record if the RFQ has none."""
    return ImportRecord.model_validate(rfq.import_record or {})


def store_record(rfq: RfqRow, record: ImportRecord) -> None:
    rfq.import_record = record.model_dump(mode="json", exclude_none=True)
