"""`minflow owners`: whose data the database holds."""

from typing import Annotated

import typer

cli = typer.Typer(no_args_is_help=True, help="See and remove each key's data, and replace a key.")

Owner = Annotated[str, typer.Argument(help="As `minflow owners list` shows it.")]


@cli.command("list")
def list_owners(as_json: Annotated[bool, typer.Option("--json")] = False) -> None:
    """What each owner has stored, and which of MINFLOW_API_KEYS are theirs, counted from 1."""
    from app.cli.work import owners

    owners.show(as_json)


@cli.command()
def remove(
    owner: Owner, yes: Annotated[bool, typer.Option("--yes", help="Do not ask.")] = False
) -> None:
    """Delete an owner's networks, timetables and jobs. Running jobs stop."""
    from app.cli.work import owners

    owners.remove(owner, yes)


@cli.command()
def add_key(owner: Owner) -> None:
    """Let a new key, read from standard input, see an owner's data."""
    from app.cli.work import owners

    owners.add_key(owner)
