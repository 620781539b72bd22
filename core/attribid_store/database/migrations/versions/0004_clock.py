"""Columns for the clock auction, rounds in step, and lots with several winners.

Every one is nullable or has a default, so the previous release can go on writing these tables.
"""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("rfqs", sa.Column("first_round_seconds", sa.Integer()))
    op.add_column("rfqs", sa.Column("first_round_closes_at", sa.DateTime(timezone=True)))
    for flag in ("in_step", "reminders", "publish_values", "show_rank"):
        op.add_column("rfqs", sa.Column(flag, sa.Boolean()))
    op.add_column("rfqs", sa.Column("pricing", sa.String()))
    op.add_column(
        "rfqs", sa.Column("hold_orders", sa.Boolean(), nullable=False, server_default="false")
    )
    op.add_column(
        "rfqs", sa.Column("exchange_rates", sa.JSON(), nullable=False, server_default="{}")
    )
    op.add_column("invitations", sa.Column("terms", sa.JSON()))
    op.add_column(
        "lots",
        sa.Column("winners", postgresql.ARRAY(sa.Text()), nullable=False, server_default="{}"),
    )
