"""Networks, jobs and results."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "network",
        sa.Column("id", sa.String, primary_key=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("name", sa.String),
        sa.Column("horizon", sa.Integer, nullable=False),
        sa.Column("node_count", sa.Integer, nullable=False),
        sa.Column("arc_count", sa.Integer, nullable=False),
        sa.Column("copy_count", sa.BigInteger, nullable=False),
        sa.Column("bipartite", sa.Boolean, nullable=False),
    )
    op.create_table(
        "job",
        sa.Column("id", sa.String, primary_key=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column(
            "network_id",
            sa.String,
            sa.ForeignKey("network.id", ondelete="CASCADE"),
            nullable=False,
            index=True,
        ),
        sa.Column("algorithm", sa.String, nullable=False),
        sa.Column("time_limit_seconds", sa.Float),
        sa.Column("status", sa.String, nullable=False),
        sa.Column("attempt", sa.Integer, nullable=False),
        sa.Column("stage", sa.String),
        sa.Column("outcome", sa.String),
        sa.Column("value", sa.BigInteger),
        sa.Column("error_code", sa.String),
        sa.Column("error_detail", sa.String),
        sa.Column("started_at", sa.DateTime(timezone=True)),
        sa.Column("finished_at", sa.DateTime(timezone=True)),
        sa.Index("ix_job_status_id", "status", "id"),
    )
    for name, owner in (("network_piece", "network.id"), ("result_piece", "job.id")):
        op.create_table(
            name,
            sa.Column(
                "owner_id", sa.String, sa.ForeignKey(owner, ondelete="CASCADE"), primary_key=True
            ),
            sa.Column("position", sa.Integer, primary_key=True),
            sa.Column("data", sa.LargeBinary, nullable=False),
        )
