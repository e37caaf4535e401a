"""What every way of planning is given, and what it gives back."""

from typing import NamedTuple

from app.fleet.plan import Plan
from app.fleet.watch import Watch
from app.flow import solver
from app.flow.algorithms.catalog import Algorithm
from app.flow.network import Network
from app.flow.result import Result


class Means(NamedTuple):
    algorithm: Algorithm
    most_copies: int
    progress: solver.Progress = lambda stage: None
    watch: Watch = Watch()


class Planned(NamedTuple):
    network: Network
    result: Result
    plan: Plan | None
    why_not: str | None = None  # Why there is no plan, where the result is no witness of that.

    @property
    def outcome(self) -> str:
        return "infeasible" if not self.plan else "optimal" if self.plan.is_proven else "feasible"

    @property
    def value(self) -> int | None:
        """The result's own value is the fewest vehicles, which a plan may exceed."""
        return self.plan.vehicles if self.plan else None
