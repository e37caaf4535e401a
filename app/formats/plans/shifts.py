"""A plan's shifts and savings as JSON, and their shape."""

from pydantic import BaseModel

from app.fleet.plan import Plan
from app.formats.json_text import Item, Rows


class Shift(BaseModel):
    trip: str
    minutes: int


class Saving(BaseModel):
    step: int


def shift_fields(plan: Plan) -> Item:
    none = Rows(0, lambda _: [])
    return {"vehicles_unshifted": None, "savings": none, "shifts": none}
