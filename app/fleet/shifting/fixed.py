"""The trips that may not shift."""

from app.fleet.rules import Rules
from app.fleet.timetable import Timetable


def require_known(timetable: Timetable, rules: Rules) -> None:
    """Refuse an id in `fixed` that is no trip and no route of the timetable."""
