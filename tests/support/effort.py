"""How many random cases a test takes."""

import pytest


def seeds(quick, thorough):
    """Those beyond the first `quick` are run by `make thorough` alone."""
    return [
        *range(quick),
        *(pytest.param(k, marks=pytest.mark.thorough) for k in range(quick, thorough)),
    ]
