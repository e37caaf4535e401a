"""A planner's whole answer as one document, for those who have no job to ask for its outcome."""

from app.fleet.planned import Planned
from app.fleet.rules import Rules
from app.fleet.timetable import Timetable
from app.formats.json_text import Item
from app.formats.plans.assumptions import assumptions
from app.formats.plans.writer import fleet_document
from app.formats.results.writer import explanation, result_document


def answer_document(planned: Planned, timetable: Timetable, rules: Rules) -> Item:
    if planned.plan:
        return {"outcome": planned.outcome, **fleet_document(planned.plan)}
    applied = rules.applied_to(timetable.feed and timetable.feed.calendar)
    return {
        "outcome": planned.outcome,
        "vehicles": None,
        "explanation": planned.why_not or explanation(planned.result),
        "witness": None if planned.why_not else result_document(planned.result)["witness"],
        "assumptions": assumptions(applied, bool(timetable.depots.names)),
        "warnings": timetable.warnings,
    }
