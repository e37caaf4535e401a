"""From a request's bytes to what is stored or answered. These functions can run in a helper."""

from dataclasses import replace
from typing import Any, NamedTuple

from pydantic import BaseModel, TypeAdapter

from app.api.bodies import Body
from app.api.forms import Form, read_form
from app.api.models import SolveRequest, VerifyRequest
from app.errors import Fault, InvalidInputError, within
from app.fleet import limits
from app.fleet.day import select_day
from app.fleet.rules import PEAK, Rules
from app.fleet.shifting.fixed import require_known
from app.flow.algorithms import catalog
from app.flow.bipartition import Bipartition
from app.flow.network import Network
from app.flow.validation import cautions, require_size
from app.formats.containers import unpacked
from app.formats.fields import Name, validated
from app.formats.hints import HINTS, NETWORK_HINTS, hints_of_texts
from app.formats.networks import files as network_files
from app.formats.networks.bulk.arcs import parse_network, prepare_scanner
from app.formats.networks.reader import read_network
from app.formats.plans.schema import FleetCosts, FleetRules
from app.formats.results import claims
from app.formats.timetables.reader import SIDE_TABLES, read_timetable
from app.formats.upload import Reading
from app.settings import Settings
from app.store import networks, timetables
from app.store.holding import Holding
from app.store.packing import pack
from app.store.queries import Prepared

_SOLVE, _VERIFY = TypeAdapter(SolveRequest), TypeAdapter(VerifyRequest)
_NAME: TypeAdapter[str | None] = TypeAdapter(Name | None)


class ParsedSolve(NamedTuple):
    """A solve request, with the network that it holds, if any, ready to store."""

    request: SolveRequest
    network: Prepared | None


def warm_up() -> None:
    path = {"source": 0, "sink": 1, "arcs": [{"from": 0, "to": 1}]}
    networks.prepare(read_network(path))
    prepare_scanner()


def take_network(body: Body, settings: Settings) -> Prepared:
    network = read_network(parse_network(body.data, settings))
    return networks.prepare(network, cautions(network))


def take_network_file(body: Body, settings: Settings) -> Prepared:
    form = read_form(body, (), (*network_files.FIELDS, "encoding", *NETWORK_HINTS))
    reading = _reading(form, settings)
    network = network_files.read_network_file(form.file, form.fields, reading)
    return _with_preview(
        networks.prepare(network, [*reading.warnings, *cautions(network)]), reading
    )


def take_timetable(body: Body, settings: Settings) -> Prepared:
    form = read_form(body, SIDE_TABLES, ("name", "encoding", *HINTS))
    with within("name"):
        name = validated(_NAME, form.fields.get("name", [None])[-1], {})
    reading = _reading(form, settings)
    file = unpacked(form.file, reading)
    timetable = read_timetable(file, form.other_files, name, reading)
    return _with_preview(timetables.prepare(timetable, file.data, reading.encoding), reading)


def parse_solve(body: Body, settings: Settings) -> ParsedSolve:
    document = parse_network(body.data, settings, "network")
    if isinstance(document, dict) and "arcs" in document:
        message = 'This looks like a network. Wrap it: {"network": {...}}.'
        raise InvalidInputError([Fault("network", message)])
    models: dict[str, type[BaseModel]] = {
        "": SolveRequest,
        "rules": FleetRules,
        "costs": FleetCosts,
    }
    known = {field: list(model.model_fields) for field, model in models.items()}
    request = validated(_SOLVE, document, known)
    _require_one(request, "network_id", "network", "timetable_id")
    algorithm = catalog.find(request.algorithm)
    if request.rules and request.timetable_id is None:
        raise InvalidInputError([Fault("rules", "Rules go with a `timetable_id`. Leave them out.")])
    if request.objective and request.timetable_id is not None:
        message = "This is for a network. A timetable's objective goes in its `rules`."
        raise InvalidInputError([Fault("objective", message)])
    if request.network is None:
        return ParsedSolve(request, None)
    network = _inline_network(request.network, settings)
    prepared = networks.prepare(network, cautions(network))
    if algorithm.bipartite_only and not prepared.columns["bipartite"]:
        Bipartition(network).require(algorithm.name)
    return ParsedSolve(request.model_copy(update={"network": None}), prepared)


def verify_claim(body: Body, holding: Holding) -> claims.Verdict:
    settings, known = holding.settings, {"": list(VerifyRequest.model_fields)}
    request = validated(_VERIFY, parse_network(body.data, settings, "network"), known)
    _require_one(request, "network_id", "network")
    if request.network_id is None:
        network = _inline_network(request.network, settings)
    else:
        with holding.reading() as session:
            network = networks.load(session, request.network_id)
        require_size(network.copy_count, settings.max_copies)
    with within("result"):
        return claims.verify(network, request.result)


def rules_if_small_enough(holding: Holding, timetable_id: str, rules: Rules) -> Rules:
    """The rules as they apply. Raises if they misfit, or the day is too large."""
    with holding.reading() as session:
        timetable = timetables.load(session, timetable_id)
    rules = rules.applied_to(timetable.feed and timetable.feed.calendar)
    require_known(timetable, rules)
    day = select_day(timetable, replace(rules, date=None) if rules.date == PEAK else rules)
    limits.require_within_reach(day, holding.settings.max_copies)
    return rules


def require_bipartite(holding: Holding, network_id: str, algorithm: str) -> None:
    with holding.reading() as session:
        network = networks.load(session, network_id)
    Bipartition(network).require(algorithm)


def _inline_network(document: Any, settings: Settings) -> Network:
    with within("network"):
        network = read_network(document)
        require_size(network.copy_count, settings.max_copies)
    return network


def _require_one(request: BaseModel, *fields: str) -> None:
    if sum(getattr(request, field) is not None for field in fields) != 1:
        raise InvalidInputError([Fault(fields[0], f"Give exactly one of {', '.join(fields)}.")])


def _reading(form: Form, settings: Settings) -> Reading:
    hints = hints_of_texts({field: form.fields.pop(field, []) for field in HINTS})
    return Reading(settings, form.fields.pop("encoding", [None])[-1], hints=hints)


def _with_preview(prepared: Prepared, reading: Reading) -> Prepared:
    if reading.preview:
        prepared.parts["preview"] = pack(reading.preview)
    return prepared
