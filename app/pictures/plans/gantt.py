"""The vehicles' days: a row for each vehicle, or when they are many, for each group of them."""

from collections.abc import Iterator

import numpy as np

from app.fleet.day import Day
from app.fleet.plan import Plan
from app.pictures import ink
from app.pictures.axis import Axis, opens, round_numbers, strip
from app.pictures.plans.bars import Bars
from app.pictures.plans.legs import Legs
from app.pictures.plans.livery import Livery
from app.pictures.plans.rotations import Rotations
from app.pictures.plans.usage import Intervals
from app.pictures.sheet import MARGIN, Sheet
from app.pictures.svg import Markup, rect, tag, text

MAX_VEHICLES = 200
MAX_RIDES = 5000

_MAX_GROUPS = 40
_MAX_POOLS = 16
_GROUP_HEIGHT = 15
_ROWS_TO_A_SCALE = 30


def fits(legs: Legs, start: int, end: int) -> bool:
    shown = legs.rides.between(start, end)
    return len(legs.vehicles) <= MAX_VEHICLES and len(shown.trip) <= MAX_RIDES


def draw_vehicles(sheet: Sheet, axis: Axis, plan: Plan, livery: Livery, legs: Legs) -> None:
    """A row is always tall enough for its routes' names. The times are repeated on the way down."""
    height = min(max(720 // len(legs.vehicles), 16), 27)
    day, first, since_scale = plan.as_run, plan.blocks.rotations, 0
    bars = Bars(axis, day, livery, height, plan.shifts and plan.shifts.minutes)
    rotations = None if first is None else Rotations(axis, day, first)
    for pool in _pools(sheet, day, legs):
        headings = rotations.headings(pool.vehicles) if rotations else {}
        for vehicle in pool.vehicles:
            if since_scale >= _ROWS_TO_A_SCALE and legs.vehicles[-1] - vehicle > 5:
                axis.write(sheet, sheet.y + 11)
                sheet.y, since_scale = sheet.y + 22, 0
            if rotations and vehicle in headings:
                rotations.write_heading(sheet, *headings[vehicle])
            own, y = pool.of_vehicles(vehicle, vehicle), sheet.y + height / 2
            heading = tag(
                "g",
                rect(0, sheet.y, axis.left - 4, height, fill_opacity=0),
                _row_label(str(vehicle), axis, y),
                tip=f"Vehicle {vehicle}\n{_work(own)}",
                class_="number",
            )
            grid = axis.grid(sheet.y, sheet.y + height)
            onward = rotations.hand_over(sheet, own, y, height) if rotations else ()
            sheet.add(grid, heading, *bars.row(own, y), *onward, data_vehicle=vehicle)
            sheet.y, since_scale = sheet.y + height, since_scale + 1


def draw_groups(sheet: Sheet, axis: Axis, day: Day, legs: Legs) -> None:
    size = next(size for size in round_numbers() if size * _MAX_GROUPS >= len(legs.vehicles))
    edges = axis.edges(6)
    xs = [axis.x(edge) for edge in edges]
    for pool in _pools(sheet, day, legs):
        firsts = pool.vehicles[::size]
        sheet.add(axis.grid(sheet.y, sheet.y + _GROUP_HEIGHT * len(firsts)))
        for first in firsts:
            group, y = pool.of_vehicles(first, first + size - 1), sheet.y
            count, last, rides = len(group.vehicles), group.vehicles[-1], group.rides
            label = f"{first}-{last}" if count > 1 else str(first)
            busy = Intervals(rides.start, rides.end).mean_at_once(edges) / count
            sheet.add(
                rect(0, y, sheet.width, _GROUP_HEIGHT, fill_opacity=0),
                _row_label(label, axis, y + _GROUP_HEIGHT / 2),
                *strip(busy, xs, y + 1, _GROUP_HEIGHT - 2),
                *_middle_of_bottleneck(axis, group, y + _GROUP_HEIGHT / 2),
                tip=f"Vehicle{'s' * (count > 1)} {label}\n{_work(group)}",
                **opens(vehicles=label),
            )
            sheet.y += _GROUP_HEIGHT


def _pools(sheet: Sheet, day: Day, legs: Legs) -> Iterator[Legs]:
    """The legs of each pool, under its heading; or all together if headings would not help."""
    pools = dict.fromkeys(legs.pool[np.diff(legs.vehicle, prepend=0) > 0].tolist())
    if len(day.pool.names) == 1 or len(pools) > _MAX_POOLS:
        yield legs
        return
    for pool in pools:
        own, name = legs.take(legs.pool == pool), day.pool.names[pool]
        size = tag("tspan", ink.counted(len(own.vehicles), "vehicle"), dx=8, fill=ink.MUTED)
        title = tag("tspan", ink.shortened(name, 300), font_weight=650)
        sheet.add(tag("text", title, size, x=MARGIN, y=sheet.y + 17, **opens(pool=name)))
        sheet.y += 24
        yield own


def _work(legs: Legs) -> str:
    legs = legs.begun
    trips = ink.counted(len(legs.rides.trip), "trip")
    return f"{trips}, {ink.duration(legs.runs.seconds)} of empty running"


def _middle_of_bottleneck(axis: Axis, group: Legs, y: float) -> Iterator[Markup]:
    departures = group.start[group.in_bottleneck & (group.carried == 0)]
    if len(departures) and axis.start <= (middle := float(np.median(departures))) <= axis.end:
        yield ink.diamond(axis.x(middle), y, 6)


def _row_label(label: str, axis: Axis, y: float) -> Markup:
    return text(label, axis.left - 8, y, "end", fill=ink.MUTED, font_size=11)
