"""Brings a database up to this release's tables."""

from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from sqlalchemy.exc import DatabaseError

from app.errors import StorageError
from app.store.database import Database


def migrations_folder() -> Path:
    """Inside the package once it is installed, and beside it in a checkout."""
    package = Path(__file__).parents[1]
    shipped = package / "migrations"
    return shipped if (shipped / "env.py").exists() else package.parent / "migrations"


def migrate(database: Database) -> None:
    """Apply what is missing in one transaction, so that of several starts one does the work."""
    config = Config()
    config.set_main_option("script_location", str(migrations_folder()).replace("%", "%%"))
    try:
        with database.writing() as session:
            config.attributes["connection"] = session.connection()
            command.upgrade(config, "head")
    except CommandError as error:
        raise StorageError(f"A later Minflow wrote this database. Upgrade. ({error})") from error
    except DatabaseError as error:
        raise StorageError(f"The database cannot be used: {error.orig}.") from error
