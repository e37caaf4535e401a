"""The picture of a plan: the vehicles' days, under the curve of vehicles in use."""

import numpy as np

from app.fleet.measures import PULL_OUT
from app.fleet.plan import Plan
from app.pictures import ink
from app.pictures.axis import Axis, shades_key, whole_day
from app.pictures.plans import bars, gantt, rotations
from app.pictures.plans.legs import Legs, choose_legs
from app.pictures.plans.livery import Livery
from app.pictures.plans.period import day_names, period_of, times_within
from app.pictures.plans.usage import draw_usage
from app.pictures.sheet import MARGIN, Sheet, swatch
from app.pictures.window import Window

_GROUP_KEYS = (
    (swatch(ink.ROUTES[0]), "Trip"),
    (swatch(ink.HATCHED), "Bottleneck"),
    *bars.BETWEEN_KEYS,
    shades_key("Share of a group on trips"),
    (ink.diamond(11, 0, 6), "Middle of its bottleneck"),
)


def fleet_picture(plan: Plan, window: Window) -> bytes:
    """The curve is that of the window's pool, whichever of its vehicles are shown below."""
    pool, shown = choose_legs(plan, window)
    sheet = Sheet(window.width, _title(plan, pool, window.pool))
    if not pool.vehicles:
        sheet.note("No trip needs a vehicle.")
        return sheet.finish()

    period, rules = period_of(plan), plan.day.rules
    first, last = period or whole_day(pool.start, pool.end)
    times = times_within(window, first, last) if period else window.times(first, last)
    livery = Livery(plan.day) if gantt.fits(shown, *times) else None
    widest_label = f"{plan.vehicles:,} " if livery else f"{plan.vehicles}-{plan.vehicles}"
    left = MARGIN + max(round(ink.width_of(widest_label, 13)), 24)
    right = window.width - MARGIN - 8
    hands_over = period and livery and times[1] == last
    if hands_over:
        right -= rotations.room_for_hand_overs(window.width, plan.vehicles)
    axis = Axis(*times, left, right, is_clock=True, days=day_names(rules))
    sheet.data |= {"first": first, "last": last}

    if livery:
        trip = swatch(ink.ROUTES[0]), "Trip"
        depot = bars.DEPOT_KEYS if PULL_OUT in shown.kind else ()
        moved = [bars.SHIFT_KEY] * bool(_moved(plan, shown))
        onward = rotations.keys(rules.repeat) if hands_over else ()
        sheet.legend((trip, bars.BOTTLENECK_KEY, *moved, *bars.BETWEEN_KEYS, *depot, *onward))
        livery.write_key(sheet, shown.rides.between(axis.start, axis.end).trip)
    else:
        sheet.legend(_GROUP_KEYS)
    draw_usage(sheet, axis, pool, plan)
    if livery:
        gantt.draw_vehicles(sheet, axis, plan, livery, shown)
    else:
        gantt.draw_groups(sheet, axis, plan.day, shown)
    axis.write(sheet, sheet.y + 12)
    sheet.y += 22
    if not livery:
        sheet.note(
            f"A summary. To see each trip, choose a window of at most {gantt.MAX_VEHICLES} "
            f"vehicles and {gantt.MAX_RIDES:,} trips."
        )
    return sheet.finish()


def _moved(plan: Plan, legs: Legs) -> int:
    if not plan.shifts:
        return 0
    return int(np.count_nonzero(plan.shifts.minutes[np.unique(legs.rides.trip)]))


def _title(plan: Plan, legs: Legs, pool: str | None) -> str:
    trips, rules = ink.counted(len(np.unique(legs.trip)), "trip"), plan.day.rules
    date = f" {'on' if rules.days == 1 else 'from'} {rules.date}" if rules.date else ""
    date += f", repeated every {rules.repeat}" * rules.repeats
    date += f", {moved:,} of them moved" if (moved := _moved(plan, legs)) else ""
    within = "" if pool is None else f" in the pool {pool}"
    return f"{ink.counted(len(legs.vehicles), 'vehicle')} for {trips}{within}{date}"
