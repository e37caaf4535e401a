"""Steps that are confirmed: each by a checked plan with its shifts and those before it."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from app.fleet.shifting.steps import effort
from app.fleet.shifting.variants import Variant, Variants
from app.flow.arrays import Int64Array


class Ladder(NamedTuple):
    top: Variant  # with all steps, and by the whole objective
    step: Int64Array  # by trip: from 1, or 0 if it does not move
    vehicles: list[int]  # by step


def climb(
    variants: Variants, unshifted: Variant | None, minutes: Int64Array, proposed: Int64Array
) -> Ladder | None:
    """None if no step saves a vehicle. One that saves none joins the next, or else is left out.

    So does one that is dearer than the next, by trips and minutes for each vehicle saved.
    Where vehicles have a price, it ends at the cheapest step, or is None if all are dearer.
    """
    known = None
    while minutes.any():
        top = variants.finished(minutes, known)
        minutes = top.minutes if top else minutes
        numbers = np.unique(proposed[minutes != 0]).tolist()
        rungs = {0: unshifted} if unshifted else {}
        for number in numbers:
            is_last = number == numbers[-1]
            rung = top if is_last else variants.counted(minutes * (proposed <= number))
            if rung and all(rung.plan.vehicles < lower.plan.vehicles for lower in rungs.values()):
                rungs[number] = rung
        if not rungs:
            break
        last = max(rungs)
        if variants.is_priced:
            last = min(reversed(rungs), key=lambda number: rungs[number].points)
        if last and rungs[last] is top:
            ends = _cheapest_first(rungs)
            step = (np.searchsorted(ends, proposed) + 1) * (minutes != 0)
            return Ladder(rungs[last], step, [rungs[number].plan.vehicles for number in ends])
        minutes, known = rungs[last].minutes, rungs[last].plan.blocks
    return None


def _cheapest_first(rungs: dict[int, Variant]) -> list[int]:
    """The numbers of the rungs at which steps end. The lowest stays, whether or not it is 0."""

    def price(lower: int, upper: int) -> Fraction:
        one, other = rungs[lower], rungs[upper]
        return Fraction(
            effort(other.minutes - one.minutes), one.plan.vehicles - other.plan.vehicles
        )

    ends: list[int] = []
    for number in rungs:
        while len(ends) > 1 and price(ends[-2], ends[-1]) > price(ends[-1], number):
            ends.pop()
        ends.append(number)
    return [number for number in ends if number]
