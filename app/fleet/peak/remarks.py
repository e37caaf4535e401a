"""What the other dates add to the answer for the peak, in words."""

import datetime
from dataclasses import replace

import numpy as np

from app.fleet.calendar import iso
from app.fleet.peak.record import NO_COUNT, Survey
from app.fleet.plan import Plan
from app.fleet.planned import Planned
from app.fleet.warnings import Warnings, naming
from app.fleet.words import count
from app.flow.arrays import BoolArray


def date_in_words(date: int) -> str:
    return f"{datetime.date.fromordinal(date):%A} {iso(date)}"


def with_date(planned: Planned, date: int, others: list[int]) -> Planned:
    """An answer with no plan says which date has none. `others` have none either."""
    opening, closing = f"There is no plan for {date_in_words(date)}. ", ""
    if others:
        what = "Other days that the depots cannot serve at the trips' own times, by first date"
        closing = " " + naming(what, [iso(other) for other in others], len(others))
    if planned.why_not:
        return planned._replace(why_not=opening + planned.why_not + closing)
    witness = planned.result.witness
    assert witness is not None
    witness = witness._replace(explanation=opening + witness.explanation + closing)
    return planned._replace(result=replace(planned.result, witness=witness))


def cautions(survey: Survey, chosen: int, plan: Plan) -> list[str]:
    """What may mislead someone who takes this plan's vehicles for the fleet of the whole year."""
    warnings, rules = Warnings(), plan.day.rules
    is_other = np.arange(len(survey.trips)) != chosen
    _warn_of_duplicates(survey, chosen, warnings)
    _note_the_busiest(survey, chosen, warnings)
    warnings.add(
        "Other days that the depots cannot serve at the trips' own times, by first date",
        _named(survey, is_other & ~survey.fits_depots),
        "Only this plan's date was shifted. Plan each of them by its `date`.",
    )
    warnings.add(
        f"Other days that need more than this plan's {count(plan.vehicles, 'vehicle')} unless "
        "their trips shift too, by first date",
        _named(survey, is_other & survey.fits_depots & (survey.vehicles > plan.vehicles)),
        "Only this plan's date was shifted. Plan each of them by its `date`.",
    )
    if (is_other & ~survey.is_exact).any():
        warnings.texts.append(
            "With several depots to a pool, the calendar gives lower bounds: it lets a vehicle use "
            "any of them. Another date may need more, or have no plan, once each vehicle keeps to "
            "its own. To be sure of one, plan it by its `date`."
        )
    if is_other.any() and rules.objective == "cost" and rules.costs.vehicle is not None:
        warnings.texts.append(
            "The calendar gives each date's fewest vehicles. As a vehicle has a price, a date's "
            "cheapest plan may have more, and another date's more than this one."
        )
    if (total := int(survey.date_count.sum())) > len(survey.date):
        warnings.texts.append(
            f"All {total:,} dates up to {iso(survey.last_date.max())} were compared. The calendar "
            f"lists {len(survey.date):,}: the earliest, and the first of each distinct day."
        )
    return warnings.texts


def _warn_of_duplicates(survey: Survey, chosen: int, warnings: Warnings) -> None:
    need = np.where(survey.duplicates > 0, NO_COUNT, survey.vehicles)
    if survey.duplicates[chosen] and NO_COUNT < need.max() < survey.vehicles[chosen]:
        first = survey.first_date
        warnings.texts.append(
            f"{iso(first[chosen])} may be the peak only because it has "
            f"{count(int(survey.duplicates[chosen]), 'duplicate trip')}, as when two services "
            f"overlap by mistake. Of the dates with none, {iso(first[need.argmax()])} needs the "
            f"most: {count(int(need.max()), 'vehicle')}."
        )


def _note_the_busiest(survey: Survey, chosen: int, warnings: Warnings) -> None:
    busiest, first = int(survey.trips.argmax()), survey.first_date
    trips, vehicles = survey.trips.tolist(), survey.vehicles.tolist()
    if trips[busiest] > trips[chosen] and NO_COUNT < vehicles[busiest] < vehicles[chosen]:
        warnings.texts.append(
            f"The date with the most trips is not the peak. {date_in_words(first[busiest])} has "
            f"{count(trips[busiest], 'trip')} and needs {count(vehicles[busiest], 'vehicle')}; "
            f"{date_in_words(first[chosen])} has {trips[chosen]:,} and needs {vehicles[chosen]:,}."
        )


def _named(survey: Survey, which: BoolArray) -> list[str]:
    """The neediest first."""
    order = np.argsort(-survey.vehicles[which], kind="stable")
    days = zip(survey.first_date[which][order], survey.vehicles[which][order], strict=True)
    return [iso(date) + f" ({need:,})" * int(need != NO_COUNT) for date, need in days]
