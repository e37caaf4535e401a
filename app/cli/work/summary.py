"""A result for a person to read."""

from collections.abc import Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

from app.flow.network import Network
from app.flow.result import Result
from app.formats.json_text import Rows
from app.formats.results.writer import ResultWriter, explanation

_ROWS_SHOWN = 20


def plain_console() -> Console:
    """A console that takes no name of the user's for markup."""
    return Console(markup=False, highlight=False, emoji=False)


def print_summary(network: Network, result: Result) -> None:
    console = plain_console()
    writer = ResultWriter(result)
    times = ("depart", "arrive") if network.horizon else ()
    if result.witness:
        console.print("No flow exists.", style="bold red")
    elif result.walk:
        console.print("No maximum exists.", style="bold red")
    else:
        console.print(_headline(result), style="bold green")
    console.print(explanation(result))
    if result.dropped.total:
        console.print(
            f"Dropped: {result.dropped.total:,} lower bounds, adding up to "
            f"{result.dropped.lower_total:,}, are on copies that lie on no walk from a source to "
            'a sink. "unreachable": "enforce" makes them bind.',
            style="yellow",
        )
    if walk := writer.walk():
        print_table(console, "Walk", walk, ("arc", "from", "to", *times))
    else:
        amounts = ("flow", "unit_cost") if result.costs else ("flow",)
        print_table(console, "Flows", writer.flows_at(), ("arc", "from", "to", *times, *amounts))
        print_table(console, "Waits", writer.waits_at(), ("node", "start", "end", *amounts))
        print_table(
            console,
            "Prices, which begin at 0",
            writer.prices(),
            ("node", *["time"] * bool(times), "price"),
        )
    stats = result.stats
    console.print(
        f"\n{result.algorithm}: {stats.nodes:,} node copies and {stats.arcs:,} arc copies, "
        f"solved and checked in {sum(stats.seconds.values()):.3f} s.",
        style="dim",
    )


def _headline(result: Result) -> str:
    if result.objective == "cheapest":
        return f"Least cost: {result.cost}, with a flow of {result.value}"
    cost = f", at a cost of {result.cost}" if result.costs else ""
    return f"{result.objective.capitalize()} flow: {result.value}{cost}"


def _cell(value: Any, blank: str) -> str:
    if isinstance(value, list):
        return ", ".join(
            value if len(value) <= 3 else [value[0], f"{len(value) - 2} more", value[-1]]
        )
    return blank if value is None else str(value)


def print_table(
    console: Console,
    title: str,
    rows: Rows,
    columns: Sequence[str],
    most: int = _ROWS_SHOWN,
    blank: str = "waiting",
) -> None:
    """The first rows, and a count of the rest. `blank` stands for null."""
    if not rows.count:
        return
    shown = rows.items(0, most)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False)
    for column in columns:
        table.add_column(column, justify="right" if isinstance(shown[0][column], int) else "left")
    for row in shown:
        table.add_row(*(_cell(row[column], blank) for column in columns))
    console.print(f"\n{title}", style="bold")
    console.print(table)
    if rows.count > len(shown):
        console.print(f" and {rows.count - len(shown):,} more; --json prints them all.")
