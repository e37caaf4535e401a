"""What the routes work with, and the dependencies that hand it to them."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, TypeVar

from anyio import from_thread
from fastapi import Depends, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from app.api.access import Gate
from app.api.bodies import Body
from app.flow.compiler.sparing import sparingly
from app.jobs.helpers import Helpers
from app.jobs.startup import open_dispatcher
from app.settings import Settings
from app.store import owners
from app.store.holding import Holding

Value = TypeVar("Value")

_BEARER = HTTPBearer(
    auto_error=False,
    scheme_name="APIKey",
    description="One of MINFLOW_API_KEYS. A server without keys needs none.",
)


class Service:
    def __init__(self, settings: Settings, host: str) -> None:
        self.settings, self.gate = settings, Gate(settings, host)
        self.dispatcher = open_dispatcher(settings)
        with self.dispatcher.database.reading() as session:
            self.gate.follow_added_keys(owners.added_keys(session))
        self.helpers = Helpers(settings, self.gate.owner_count)
        self.large_bodies = defaultdict[str, set[Body]](set)  # each owner's, while in memory


class Caller:
    """The service as one API key sees it: sessions that hold that key's data alone."""

    def __init__(self, service: Service, owner: str, request: Request) -> None:
        self.settings, self.dispatcher = service.settings, service.dispatcher
        self.holding = Holding(service.dispatcher.database, owner)
        self.reading, self.writing = self.holding.reading, self.holding.writing
        self.owner, self.owner_count = owner, service.gate.owner_count
        self._helpers, self.has_hung_up = service.helpers, request.is_disconnected

    def compute(self, function: Callable[..., Value], *arguments: Any, heavy: bool = True) -> Value:
        """Call a module's function; if it is `heavy`, in a helper. Only from a route's thread."""
        if not heavy:
            with sparingly():
                return function(*arguments)
        has_hung_up = partial(from_thread.run, self.has_hung_up)
        return self._helpers.run(self.owner, has_hung_up, function, *arguments)


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


async def _caller(
    request: Request, key: Annotated[HTTPAuthorizationCredentials | None, Depends(_BEARER)]
) -> Caller:
    service: Service = request.app.state.service
    owner = service.gate.owner_of(key.credentials if key else None)
    request.state.large_bodies = service.large_bodies[owner]
    return Caller(service, owner, request)


ServiceDep = Annotated[Service, Depends(_service)]
CallerDep = Annotated[Caller, Depends(_caller)]
