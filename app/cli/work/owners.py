"""`minflow owners`."""

import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict
from typing import Any

import typer

from app.cli.exits import reporting_errors
from app.cli.work.files import print_json
from app.cli.work.summary import plain_console, print_table
from app.errors import Fault, InvalidInputError
from app.formats.json_text import Rows
from app.settings import Settings
from app.store import owners
from app.store.database import Database
from app.store.migrate import require_current

_ANONYMOUS, _SHOWN_DIGITS = "anonymous", 12


def show(as_json: bool) -> None:
    with _database() as database:
        rows = list(_owners(database).values())
    if as_json:
        print_json({"items": rows})
    elif rows:
        shown = [row | {"keys": ", ".join(map(str, row["keys"])) or "none"} for row in rows]
        table = Rows(len(shown), shown.__getitem__)
        print_table(plain_console(), "Owners", table, list(rows[0]), most=len(rows))
    else:
        print("Nothing is stored.")


def remove(owner: str, yes: bool) -> None:
    with _database() as database:
        found, row = _find(database, owner)
        what = f"networks: {row['networks']}, timetables: {row['timetables']}, jobs: {row['jobs']}"
        if not yes:
            typer.confirm(f"Delete all that {owner} has ({what})?", abort=True)
        is_left = True
        while is_left:
            began = time.monotonic()
            with database.writing() as session:
                is_left = owners.remove_some(session, found)
            # A server's writer polls for SQLite's lock, and would seldom find it free.
            time.sleep(time.monotonic() - began)
    print(f"Deleted all that {owner} had ({what}).")


def add_key(owner: str) -> None:
    with _database() as database:
        found, _ = _find(database, owner)
        key = typer.prompt("New key", hide_input=True) if sys.stdin.isatty() else sys.stdin.read()
        if len(key.split()) != 1 or "," in key:
            raise InvalidInputError([Fault("key", "Give one key, with no space or comma in it.")])
        with database.writing() as session:
            moved = owners.add_key(session, key.strip(), found)
    brought = f" It brings along the {moved:,} things that it had stored." * bool(moved)
    print(f"The key now belongs to {owner}.{brought} Put it in MINFLOW_API_KEYS, and restart.")


@contextmanager
def _database() -> Iterator[Database]:
    with reporting_errors(), closing(Database(Settings())) as database:
        require_current(database)
        yield database


def _owners(database: Database) -> dict[str, dict[str, Any]]:
    with database.reading() as session:
        keyed, usage = owners.owners_of(session, database.settings.keys), owners.usage(session)
    return {
        owner: {
            "owner": owner[:_SHOWN_DIGITS] or _ANONYMOUS,
            "keys": [number for number, each in enumerate(keyed, 1) if each == owner],
            **asdict(usage.get(owner, owners.Usage())),
        }
        for owner in dict.fromkeys([*keyed, *usage])
    }


def _find(database: Database, name: str) -> tuple[str, dict[str, Any]]:
    for owner, row in _owners(database).items():
        if row["owner"] == name:
            return owner, row
    message = f"There is no owner {name[:40]!r}. `minflow owners list` shows them all."
    raise InvalidInputError([Fault("OWNER", message)])
