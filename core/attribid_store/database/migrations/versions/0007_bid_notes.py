"""Notes and files that suppliers add to their moves.

``accept_bids_with_notes`` calls ``accept_bids``, and adds each note in the same transaction, while
the lot is still locked. So a close sees a move with its note, or does not see the move at all.
"""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"

ACCEPT_BIDS_WITH_NOTES = """
CREATE FUNCTION accept_bids_with_notes(
    p_mode text, p_lots bigint[], p_revisions integer[], p_rounds integer[],
    p_suppliers text[], p_key_ids text[], p_bids text[], p_fingerprints bytea[],
    p_idempotency_keys text[], p_notes text[]
) RETURNS TABLE (
    outcome text, was_awaited boolean, due boolean, receipt text, accepted_at timestamptz,
    head text, signed_by text, earlier_bid text, stored_note text
) LANGUAGE plpgsql AS $$
DECLARE
    n integer;
BEGIN
    FOR outcome, was_awaited, due, receipt, accepted_at, head, signed_by, earlier_bid, n IN
        SELECT * FROM accept_bids(
            p_mode, p_lots, p_revisions, p_rounds, p_suppliers, p_key_ids, p_bids, p_fingerprints,
            p_idempotency_keys
        ) WITH ORDINALITY
    LOOP
        stored_note := NULL;
        IF p_notes[n] IS NOT NULL AND outcome IN ('accepted', 'repeated') THEN
            -- A repeated move keeps its first note, whose salt is in its first receipt.
            UPDATE bids SET note = coalesce(note, p_notes[n]::json)
            WHERE lot_pk = p_lots[n] AND round = p_rounds[n] AND supplier_id = p_suppliers[n]
              AND id = receipt::uuid
            RETURNING note::text INTO STRICT stored_note;
        END IF;
        RETURN NEXT;
    END LOOP;
END $$
"""


def upgrade() -> None:
    op.add_column("bids", sa.Column("note", sa.JSON(), nullable=True))
    op.create_index(
        "bids_lot_pk_idx", "bids", ["lot_pk"], postgresql_where=sa.text("note IS NOT NULL")
    )
    op.create_table(
        "bid_files",
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("rfq_id", sa.String(), nullable=False),
        sa.Column("supplier_id", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("size_bytes", sa.Integer(), nullable=False),
        sa.Column("sha256", sa.String(), nullable=False),
        sa.Column("data", sa.LargeBinary(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("id"),
        sa.ForeignKeyConstraint(["rfq_id"], ["rfqs.id"]),
        sa.ForeignKeyConstraint(["supplier_id"], ["suppliers.id"]),
    )
    op.create_index("bid_files_rfq_id_idx", "bid_files", ["rfq_id"])
    op.execute(ACCEPT_BIDS_WITH_NOTES)
