"""A feed's distinct days as JSON, and their shape."""

from pydantic import BaseModel, Field

from app.fleet.calendar import iso
from app.fleet.peak.record import NO_COUNT
from app.fleet.plan import Plan
from app.formats.json_text import Item


class CalendarDay(BaseModel):
    """The dates that have the same trips."""

    dates: list[str] = Field(
        description="Ascending. In a calendar of decades they are cut short, with a warning."
    )
    date_count: int = Field(description="Listed or not.")
    last_date: str
    trips: int
    vehicles: int | None = Field(
        description="The fewest, with no shifts and at any cost. Null if no number will do."
    )
    exact: bool = Field(
        description="False with several depots to a pool, where `vehicles` is a lower bound."
    )
    fits_depots: bool = Field(
        description="False if the depots cannot hold or reach the day's vehicles, unless trips "
        "shift. Then `vehicles` is with room for all."
    )
    planned: bool = Field(description="Whether the plan is that of its first date.")


def calendar_document(plan: Plan) -> list[Item]:
    """By first date."""
    if not (survey := plan.survey):
        return []
    dates: list[list[str]] = [[] for _ in survey.trips]
    for date, day in zip(survey.date.tolist(), survey.day.tolist(), strict=True):
        dates[day].append(iso(date))
    return [
        {
            "dates": own,
            "date_count": int(survey.date_count[day]),
            "last_date": iso(survey.last_date[day]),
            "trips": int(survey.trips[day]),
            "vehicles": None if survey.vehicles[day] == NO_COUNT else int(survey.vehicles[day]),
            "exact": bool(survey.is_exact[day]),
            "fits_depots": bool(survey.fits_depots[day]),
            "planned": own[0] == plan.day.rules.date,
        }
        for day, own in enumerate(dates)
    ]
