"""Delivery and payment terms, the record of an import, dismissed orders and Peppol details."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    for name in ("import_key", "payment_terms"):
        op.add_column("rfqs", sa.Column(name, sa.String(), nullable=True))
    for name in ("import_record", "delivery", "lot_deliveries"):
        op.add_column("rfqs", sa.Column(name, sa.JSON(), nullable=True))
    op.create_unique_constraint("rfqs_import_key_key", "rfqs", ["import_key"])
    op.add_column("orders", sa.Column("erp_dismissal", sa.JSON(), nullable=True))
    op.create_table(
        "peppol_details",
        sa.Column("supplier_id", sa.String(), nullable=False),
        sa.Column("details", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(["supplier_id"], ["suppliers.id"]),
        sa.PrimaryKeyConstraint("supplier_id"),
    )
