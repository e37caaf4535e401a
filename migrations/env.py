"""Runs the migrations on the server's connection, or for `alembic` on the configured database."""

from alembic import context
from sqlalchemy import Connection

from app.settings import Settings
from app.store.database import Database
from app.store.tables import Table


def run(connection: Connection) -> None:
    context.configure(connection, target_metadata=Table.metadata, render_as_batch=True)
    context.run_migrations()


if "connection" in context.config.attributes:
    run(context.config.attributes["connection"])
else:
    with Database(Settings()).writing() as session:
        run(session.connection())
