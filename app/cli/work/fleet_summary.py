"""A plan for a person to read."""

from collections.abc import Sequence

import polars as pl
from rich.console import Console

from app.cli.work.summary import plain_console, print_table
from app.fleet.timetable import clock
from app.formats.json_text import Item, Rows
from app.formats.plans.comparison import side_by_side
from app.formats.plans.measures import proof_in_words


def print_answer(answer: Item) -> None:
    """`answer` is an `answer_document`."""
    console = plain_console()
    if answer["vehicles"] is None:
        console.print(f"No fleet can run this timetable. {answer['explanation']}")
    else:
        _print_figures(console, answer)
        console.print(f"\n{answer['bottleneck']['explanation']}")
        console.print(answer["bottleneck"]["argument"], style="dim")
        _print_savings(console, answer)
        _print_calendar(console, answer)
        _print_comparison(console, answer)
        _print_tables(console, answer)
    console.print("\nAssumed", style="bold")
    for sentence in answer["assumptions"]:
        console.print(f" {sentence}")


def _print_figures(console: Console, fleet: Item) -> None:
    vehicles, bounds, date = fleet["vehicles"], fleet["bounds"], fleet["rules"]["date"]
    headline = f"Fewest vehicles: {vehicles:,}"
    if vehicles > bounds["vehicles"]:
        headline = f"Vehicles: {vehicles:,}. No plan has fewer than {bounds['vehicles']:,}."
    console.print(headline, style="bold green" if fleet["proven"] else "bold yellow")
    remark = ", the least possible" * fleet["empty_seconds_proven"]
    if fleet["rules"]["objective"] == "vehicles":
        remark = ", not minimised"
    when = f" {'in the week from' if fleet['rules']['repeat'] == 'week' else 'on'} {date}"
    console.print(
        f"Trips{when * bool(date)}: {fleet['trip_count']:,}. "
        f"Empty running: {clock(fleet['empty_seconds'])}{remark}."
    )
    console.print(
        f"Waiting: {clock(fleet['waiting_seconds'])}. Route changes: {fleet['route_changes']:,}. "
        f"Cost: {fleet['cost']:,.2f}."
    )
    console.print(proof_in_words(fleet))


def _print_savings(console: Console, fleet: Item) -> None:
    if not fleet["savings"].count:
        return
    before = fleet["vehicles_unshifted"]
    title = "Savings" if before is None else f"Savings, from {before:,} vehicles with no shifts"
    print_table(console, title, fleet["savings"], ("step", "vehicles", "explanation"))
    columns = ("step", "trip", "route", "from_name", "depart", "minutes")
    print_table(console, "Trips to move, with their new times", fleet["shifts"], columns, blank="")


def _print_calendar(console: Console, fleet: Item) -> None:
    if not fleet["calendar"]:
        return
    days = pl.DataFrame(fleet["calendar"]).sort("vehicles", descending=True, maintain_order=True)
    columns = ("vehicles", "trips", "dates")
    print_table(console, "Distinct days of the calendar", Rows.of(days), columns, blank="no plan")


def _print_comparison(console: Console, fleet: Item) -> None:
    if not fleet["feed_plan"]:
        return
    rows = [
        {"measure": name, "this plan": _figure(ours, unit), "operator": _figure(theirs, unit)}
        for name, unit, ours, theirs in side_by_side(fleet)
    ]
    print_table(console, "Beside the operator's own plan", Rows.of(pl.DataFrame(rows)), [*rows[0]])
    console.print(fleet["feed_plan"]["explanation"])


def _figure(number: float | None, unit: str) -> str:
    if number is None:
        return ""
    return clock(round(number)) if unit == "seconds" else f"{number:,.{2 * (unit == 'cost')}f}"


def _print_nights(console: Console, fleet: Item, several: Sequence[str]) -> None:
    """A row for each place, and a column for each night."""
    if not (count := fleet["overnight"].count):
        return
    stands = fleet["overnight"].frame(0, count)
    times = stands["time"].unique(maintain_order=True).to_list()
    nights = [f"day {k + 1}" for k in range(len(times))] if len(times) > 1 else ["vehicles"]
    table = stands.pivot("time", index=["pool", "place", "name"], values="vehicles")
    table = table.rename(dict(zip(times, nights, strict=True)))
    table = table.with_columns(pl.col(nights).fill_null(0))
    columns = (*several, "name", *nights)
    print_table(console, f"Overnight, at {times[0]}", Rows.of(table), columns, blank="under way")


def _print_tables(console: Console, fleet: Item) -> None:
    if fleet["pools"].count > 1:
        totals = ("vehicles", "trip_count", "empty_seconds", "route_changes")
        print_table(console, "Pools", fleet["pools"], ("pool", *totals))
    print_table(console, "Depots", fleet["depots"], ("name", "vehicles", "capacity"), blank="any")
    several = ("pool",) * (fleet["pools"].count > 1)
    columns: Sequence[str] = ("rotation", *several, "vehicles", "trips", "empty_seconds")
    print_table(console, "Rotations", fleet["rotations"], columns)
    _print_nights(console, fleet, several)
    blocks = fleet["blocks"].frame(0, fleet["vehicles"])
    blocks = blocks.with_columns(pl.col("trips").list.len(), then="next_vehicle")
    shown = {
        "vehicle": True,
        "pool": fleet["pools"].count > 1,
        "depot": blocks["depot"].count() > 0,
        "start": True,
        "end": True,
        "routes": blocks["trip_routes"].count() > 0,
        "trips": True,
        "empty_seconds": True,
        "then": fleet["period"] is not None,
    }
    columns = [column for column, is_shown in shown.items() if is_shown]
    print_table(console, "Blocks", Rows.of(blocks), columns, blank="")
