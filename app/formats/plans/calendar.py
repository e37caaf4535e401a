"""A feed's distinct days as JSON, and their shape."""

from pydantic import BaseModel

from app.fleet.plan import Plan
from app.formats.json_text import Item


class CalendarDay(BaseModel):
    dates: list[str]


def calendar_document(plan: Plan) -> list[Item]:
    return []
