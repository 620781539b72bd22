"""Finding another RFQ that a sheet could belong to, if the sheet does not name its RFQ."""

from collections.abc import Collection

from attribid_intake.context import SupplierContext

_LOOKALIKE = """
    SELECT r.title FROM invitations i
    JOIN rfqs r ON r.id = i.rfq_id AND r.published_at IS NOT NULL
    JOIN lots other ON other.rfq_id = r.id
    JOIN lots this ON this.rfq_id = $1 AND this.id = other.id
    WHERE i.supplier_id = $2 AND r.id <> $1 AND this.id = ANY ($3::text[])
      AND (NOT $4 OR this.spec ->> 'title' IS NOT DISTINCT FROM other.spec ->> 'title')
    GROUP BY r.id HAVING count(*) = cardinality($3::text[])
    ORDER BY r.published_at DESC LIMIT 1
"""


async def lookalike_title(
    context: SupplierContext, rfq: str, lots: Collection[str], *, by_title: bool
) -> str | None:
    """The title of the supplier's latest other RFQ that has lots with all these ids.

    With ``by_title``, those lots must also have the same titles as in this RFQ.
    """
    fetch = context.service.backend.pool.fetch
    rows = await fetch(_LOOKALIKE, rfq, context.supplier, list(lots), by_title)
    return rows[0]["title"] if rows else None
