"""The solver as a Python function."""

from collections.abc import Callable, Mapping
from typing import Any

from app.flow import solver
from app.flow.algorithms import catalog
from app.flow.network import Network
from app.flow.result import Result
from app.flow.validation import require_size
from app.formats.json_text import materialize
from app.formats.network_reader import read_network
from app.formats.result_writer import result_document
from app.settings import Settings


def solve(
    network: Mapping[str, Any],
    *,
    algorithm: str = "auto",
    progress: Callable[[str], None] | None = None,
) -> dict[str, Any]:
    """Find a minimum flow with the cut that proves it, or a witness that there is no flow.

    Args:
        network: The network, in the form that `POST /networks` takes.
        algorithm: One of the names that `GET /algorithms` lists.
        progress: Called with the name of each stage as it begins.

    Returns:
        The checked result, in the form that `GET /jobs/{id}/result` gives. A network with no
        flow is no error: its `outcome` is `"infeasible"`.

    Raises:
        InvalidInputError: The network or the algorithm cannot be used.

    >>> solve({"source": "s", "sink": "t", "arcs": [{"from": "s", "to": "t", "lower": 3}]})["value"]
    3
    """
    result = solve_here(read_network(network), algorithm, progress)
    document: dict[str, Any] = materialize(result_document(result))
    return document


def solve_here(network: Network, algorithm: str, progress: solver.Progress | None) -> Result:
    """Solve in this process, within the limits that the settings give."""
    chosen = catalog.find(algorithm)
    require_size(network.copy_count, Settings().max_copies)
    return solver.solve(network, chosen, progress)
