"""Several contacts for each supplier, and retired suppliers."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.add_column("suppliers", sa.Column("contacts", sa.JSON(), nullable=True))
    op.add_column("suppliers", sa.Column("retired_at", sa.DateTime(timezone=True), nullable=True))
