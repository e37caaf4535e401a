"""How a command ends when it has no answer."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import typer
from pydantic import ValidationError

from app.errors import InvalidInputError, MinflowError

EXIT_ERROR = 1
EXIT_BAD_INPUT = 2
EXIT_INFEASIBLE = 3


@contextmanager
def reporting_errors() -> Iterator[None]:
    """Turn the errors that a user can mend into lines on standard error and an exit code."""
    try:
        yield
    except InvalidInputError as error:
        raise _exit(EXIT_BAD_INPUT, error.faults) from None
    except ValidationError as error:  # Only the settings let one out.
        faults = [
            f"MINFLOW_{each['loc'][0]}".upper() + f": {each['msg']}" for each in error.errors()
        ]
        raise _exit(EXIT_BAD_INPUT, faults) from None
    except MinflowError as error:
        raise _exit(EXIT_ERROR, [error]) from None
    except MemoryError:
        raise _exit(EXIT_ERROR, ["Out of memory. Solve a smaller network."]) from None


def _exit(code: int, messages: list[Any]) -> typer.Exit:
    for message in messages:
        print(f"error: {message}", file=sys.stderr)
    return typer.Exit(code)
