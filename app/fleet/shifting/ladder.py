"""Steps that are confirmed: each by a checked plan with its shifts and those before it."""

from typing import NamedTuple

import numpy as np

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
            ends = [number for number in rungs if number]
            step = (np.searchsorted(ends, proposed) + 1) * (minutes != 0)
            return Ladder(rungs[last], step, [rungs[number].plan.vehicles for number in ends])
        minutes, known = rungs[last].minutes, rungs[last].plan.blocks
    return None
