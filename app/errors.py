"""The errors that Minflow raises on purpose. Each has a stable code and says how to mend it."""

from collections.abc import Sequence
from typing import NamedTuple

MAX_FAULTS = 20
"""How many faults of one input are reported at a time."""


class Fault(NamedTuple):
    """One thing wrong with an input, and where: `arcs[3].upper`."""

    location: str
    message: str

    def __str__(self) -> str:
        return f"{self.location}: {self.message}" if self.location else self.message


class MinflowError(Exception):
    """The base of Minflow's errors."""

    code = "error"


class InvalidInputError(MinflowError, ValueError):
    """The input cannot be used. Each fault gives its place and its mend."""

    code = "invalid_input"

    def __init__(self, faults: Sequence[Fault]) -> None:
        self.faults = list(faults[:MAX_FAULTS])
        super().__init__(self.faults)

    def __str__(self) -> str:
        others = len(self.faults) - 1
        return f"{self.faults[0]} (and {others} more)" if others else str(self.faults[0])

    def within(self, field: str) -> "InvalidInputError":
        """The same error, for an input that stands in `field` of a larger one."""
        return type(self)(
            [Fault(f"{field}.{place}".rstrip("."), message) for place, message in self.faults]
        )


class MalformedJsonError(InvalidInputError):
    """The body is not JSON."""

    code = "malformed_json"


class NotBipartiteError(InvalidInputError):
    """The algorithm needs a bipartite network, and this one has an odd cycle."""

    code = "not_bipartite"


class TooManyCopiesError(InvalidInputError):
    """The expansion would be larger than the limit."""

    code = "too_many_copies"


class BodyTooLargeError(MinflowError):
    """The body is larger than the limit."""

    code = "body_too_large"


class NotFoundError(MinflowError):
    """Nothing has this id."""

    code = "not_found"


class NoResultError(MinflowError):
    """The job has not succeeded."""

    code = "no_result"


class JobEndedError(MinflowError):
    """The job has already succeeded or failed."""

    code = "job_ended"


class UnprovenError(MinflowError):
    """The checker rejected the solver's answer, which is a fault in Minflow."""

    code = "verification_failed"


class StorageError(MinflowError):
    """The database cannot be used as it is."""

    code = "storage_unavailable"
