"""Stored networks. They never change."""

from typing import NamedTuple

from sqlmodel import Session

from app.flow.bipartition import Bipartition
from app.flow.network import Network
from app.store import queries
from app.store.packing import pack
from app.store.tables import NetworkPiece, NetworkRow


class Packed(NamedTuple):
    """A network ready to store, so that no transaction is open during the work."""

    row: NetworkRow
    data: bytes


def prepare(network: Network) -> Packed:
    row = NetworkRow(
        name=network.name,
        horizon=network.horizon,
        node_count=len(network.nodes),
        arc_count=len(network.arcs.tail),
        copy_count=network.copy_count,
        bipartite=Bipartition(network).exists,
    )
    return Packed(row, pack(network))


def add(session: Session, packed: Packed) -> NetworkRow:
    session.add(packed.row)
    session.flush()
    queries.write_pieces(session, NetworkPiece, packed.row.id, packed.data)
    return packed.row


def load(session: Session, network_id: str) -> Network:
    queries.get(session, NetworkRow, network_id)
    return queries.read_pieces(session, NetworkPiece, network_id, Network)
