"""Stored networks. They never change."""

from collections.abc import Sequence

from sqlmodel import Session

from app.flow.bipartition import Bipartition
from app.flow.network import Network
from app.store import queries
from app.store.packing import pack
from app.store.tables import NetworkRow


def prepare(network: Network, warnings: Sequence[str] = ()) -> queries.Prepared:
    columns = {
        "name": network.name,
        "horizon": network.horizon,
        "node_count": len(network.nodes),
        "arc_count": len(network.arcs.tail),
        "copy_count": network.copy_count,
        "bipartite": Bipartition(network).exists,
        "warnings": list(warnings),
    }
    return queries.Prepared(columns, {"network": pack(network)})


def load(session: Session, network_id: str) -> Network:
    row = queries.get(session, NetworkRow, network_id)
    return queries.read_part(session, row, "network", Network)
