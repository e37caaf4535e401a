"""Networks, timetables and jobs, each with the pieces of its packed parts."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

MOMENT = sa.DateTime(timezone=True)


def required(name: str, kind: object) -> sa.Column:
    return sa.Column(name, kind, nullable=False)


def belongs_to(table: str) -> sa.ForeignKey:
    return sa.ForeignKey(f"{table}.id", ondelete="CASCADE")


def create_resource(name: str, *columns: sa.Column | sa.Index) -> None:
    op.create_table(
        name,
        sa.Column("id", sa.String, primary_key=True),
        required("created_at", MOMENT),
        required("owner", sa.String),
        sa.Column("idempotency_key", sa.String),
        sa.Column("request_digest", sa.String),
        *columns,
        sa.Index(f"ix_{name}_owner_id", "owner", "id"),
        sa.Index(f"ix_{name}_owner_idempotency_key", "owner", "idempotency_key", unique=True),
    )
    op.create_table(
        f"{name}_piece",
        sa.Column("resource_id", sa.String, belongs_to(name), primary_key=True),
        sa.Column("part", sa.String, primary_key=True),
        sa.Column("position", sa.Integer, primary_key=True),
        required("data", sa.LargeBinary),
    )


def upgrade() -> None:
    create_resource(
        "network",
        sa.Column("name", sa.String),
        required("horizon", sa.Integer),
        required("node_count", sa.Integer),
        required("arc_count", sa.Integer),
        required("copy_count", sa.BigInteger),
        required("bipartite", sa.Boolean),
        required("warnings", sa.JSON),
        required("inline", sa.Boolean),
    )
    create_resource(
        "timetable",
        sa.Column("name", sa.String),
        required("format", sa.String),
        required("trip_count", sa.Integer),
        required("place_count", sa.Integer),
        required("dates", sa.JSON),
        required("warnings", sa.JSON),
    )
    create_resource(
        "job",
        sa.Column("network_id", sa.String, belongs_to("network"), index=True),
        sa.Column("timetable_id", sa.String, belongs_to("timetable"), index=True),
        sa.Column("rules", sa.JSON),
        required("algorithm", sa.String),
        sa.Column("time_limit_seconds", sa.Float),
        required("status", sa.String),
        required("attempt", sa.Integer),
        required("losses", sa.Integer),
        sa.Column("stage", sa.String),
        sa.Column("outcome", sa.String),
        sa.Column("value", sa.BigInteger),
        sa.Column("error_code", sa.String),
        sa.Column("error_detail", sa.String),
        sa.Column("started_at", MOMENT),
        sa.Column("finished_at", MOMENT),
        sa.Index("ix_job_status_id", "status", "id"),
    )
