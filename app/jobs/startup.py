"""Opens the database and chooses the dispatcher that goes with it."""

from app.jobs.dispatcher import Dispatcher
from app.jobs.embedded import EmbeddedDispatcher
from app.settings import Settings
from app.store.database import Database
from app.store.migrate import migrate


def open_dispatcher(settings: Settings) -> Dispatcher:
    """On a migrated database; not yet started."""
    database = Database(settings)
    migrate(database)
    if database.is_postgres:
        from app.jobs.postgres import PostgresDispatcher

        return PostgresDispatcher(settings, database)
    return EmbeddedDispatcher(settings, database)
