"""Checked plans of one day with one set of shifts after another, within one allowance of time."""

from dataclasses import replace
from time import monotonic
from typing import NamedTuple

import numpy as np

from app.errors import NoPlanError
from app.fleet.blocks import Blocks
from app.fleet.day import Day
from app.fleet.measures import weights_of
from app.fleet.plan import Plan
from app.fleet.planned import Means, Planned
from app.fleet.single import plan_day
from app.fleet.warnings import Warnings
from app.fleet.watch import Watch
from app.flow.arrays import Int64Array

_TRIPS_REPLANNED = 60_000  # in all, to make the most of what taking back idle shifts allows
_SHARE_TO_COUNT, _SHARE_TO_PLAN = 0.1, 0.7  # of the time left, where several depots take a search


class Variant(NamedTuple):
    minutes: Int64Array
    planned: Planned
    plan: Plan

    @property
    def points(self) -> int:
        return weights_of(self.plan.day).points(self.plan.measures)


class Variants:
    def __init__(self, day: Day, means: Means) -> None:
        self.day, self._means, self._began = day, means, monotonic()
        self.is_priced = weights_of(day).vehicle is not None
        self.refusal: Planned | None = None  # the proof that there is no plan with no shifts

    @property
    def seconds_allowed(self) -> float:
        """Of the job's time limit."""
        return self._means.watch.time_limit_seconds - (monotonic() - self._began)

    def counted(self, minutes: Int64Array) -> Variant | None:
        """With as many vehicles as the objective gives."""
        return self._plan(minutes, _SHARE_TO_COUNT, counts=not self.is_priced)

    def finished(self, minutes: Int64Array, known: Blocks | None) -> Variant | None:
        """By the whole objective, with these shifts or smaller ones, of which none is idle."""
        variant, replans = self._plan(minutes, _SHARE_TO_PLAN, known), 1
        while variant and (needed := _needed(variant)) is not None:
            replans += 1
            will_do = replans * len(needed) > _TRIPS_REPLANNED
            variant = self._plan(needed, _SHARE_TO_PLAN, variant.plan.blocks, will_do=will_do)
        return variant

    def _plan(
        self,
        minutes: Int64Array,
        share: float,
        known: Blocks | None = None,
        *,
        counts: bool = False,
        will_do: bool = False,
    ) -> Variant | None:
        day = self.day.moved(60 * minutes)
        left = min(day.rules.search_seconds - (monotonic() - self._began), self.seconds_allowed / 2)
        rules = replace(day.rules, search_seconds=share * max(left, 0))
        rules = replace(rules, objective="vehicles") if counts else rules
        means = Means(*self._means[:2], watch=Watch(time_limit_seconds=self.seconds_allowed))
        try:
            planned = plan_day(replace(day, rules=rules), Warnings(), means, known, will_do=will_do)
        except NoPlanError:
            return None
        if not planned.plan:
            if not minutes.any():
                self.refusal = planned
            return None
        return Variant(minutes, planned, replace(planned.plan, day=day))


def _needed(variant: Variant) -> Int64Array | None:
    """The shifts, each as near to 0 as the blocks allow; or None if they are so already."""
    day, blocks = variant.plan.day, variant.plan.blocks
    (earlier, later), follows = blocks.connections, blocks.follows
    free = np.where(day.closes_chain, day.ready, day.trips.arrive)[earlier]
    there = free + blocks.empty[follows] + day.rules.stay * blocks.after_visit[follows]
    minutes = variant.minutes
    spare = (day.trips.depart[later] - there) // 60 - minutes[later] + minutes[earlier]
    # Early trips come forward as far as what follows allows. Then late ones go back likewise.
    minutes = np.maximum(minutes, 0)
    while (minutes[earlier] > minutes[later] + spare).any():
        np.minimum.at(minutes, earlier, minutes[later] + spare)
    minutes = np.minimum(minutes, 0)
    while (minutes[earlier] > minutes[later] + spare).any():
        np.maximum.at(minutes, later, minutes[earlier] - spare)
    return None if (minutes == variant.minutes).all() else minutes
