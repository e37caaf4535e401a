"""The paper's GBFIFOP: FIFO order, current arcs, and pulls over two arcs at a time.

Only nodes of the small side enter the queue, and labels stay below twice their number.
"""

from app.flow.algorithms.fifo import Queue, examine_in_fifo_order, new_queue
from app.flow.algorithms.preflow import clear_large_side, two_arc_step
from app.flow.algorithms.residual import Residual, State
from app.flow.kernel import kernel


@kernel
def _settle(graph: Residual, state: State, queue: Queue) -> None:
    examine_in_fifo_order(graph, state, queue, two_arc_step)


def settle(graph: Residual, state: State) -> None:
    clear_large_side(graph, state)
    _settle(graph, state, new_queue(len(state.label)))
