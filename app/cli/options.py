"""The options that several commands have."""

from pathlib import Path
from typing import Annotated, Any, get_args

import typer

from app.flow import choices
from app.formats.options import MEANING

_HINTS = "How to read a table"
_FIELDS = "The network's fields, which outrank the file's own"

AsJson = Annotated[bool, typer.Option("--json", help="Print the API's JSON, not a summary.")]
AlgorithmName = Annotated[
    str, typer.Option(help=f"One of {', '.join(get_args(choices.AlgorithmName))}.")
]
Encoding = Annotated[str | None, typer.Option(help="Of text that is not Unicode; else cp1252.")]
NetworkFile = Annotated[
    Path, typer.Argument(help="A network: JSON, a table, DIMACS or GraphML; - for standard input.")
]
Nodes = Annotated[
    list[str] | None, typer.Option(help="A node; repeat it for several.", rich_help_panel=_FIELDS)
]
Horizon = Annotated[str | None, typer.Option(help="The last time.", rich_help_panel=_FIELDS)]
Waiting = Annotated[
    str | None,
    typer.Option(help="true, false or a list of rules as JSON.", rich_help_panel=_FIELDS),
]
Unreachable = Annotated[str | None, typer.Option(help="drop or enforce.", rich_help_panel=_FIELDS)]
Supplies = Annotated[
    bool,
    typer.Option(
        "--supplies", help="Keep a DIMACS file's amounts and costs.", rich_help_panel=_FIELDS
    ),
]


def hint(name: str) -> Any:
    return typer.Option(help=MEANING[name], rich_help_panel=_HINTS)


Columns = Annotated[
    list[str] | None,
    typer.Option(
        help="Which header is which column: from=von. Repeat it, or give a JSON object. "
        "With from= the table has no such column.",
        rich_help_panel=_HINTS,
    ),
]
Only = Annotated[
    list[str] | None,
    typer.Option(
        help="Which rows to read: Art=Linie. Repeat it, or give a JSON object.",
        rich_help_panel=_HINTS,
    ),
]
