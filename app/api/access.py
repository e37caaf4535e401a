"""Who is let in."""

import hashlib
import hmac
import ipaddress
import re
from collections.abc import Mapping
from functools import lru_cache

from app.errors import Fault, ForeignRequestError, InvalidInputError, UnauthorizedError
from app.settings import Settings, comma_separated

_SAFE_METHODS = ("GET", "HEAD", "OPTIONS")
_OWNER_ROUNDS = 100_000


class Gate:
    def __init__(self, settings: Settings, host: str) -> None:
        """Raises `InvalidInputError` rather than open a server without keys to the network."""
        keys = [key.encode() for key in comma_separated(settings.api_keys.get_secret_value())]
        # An owner is stored with the data, so its hash is a slow one, for the sake of weak keys.
        self._owners = {
            _digest(key): hashlib.pbkdf2_hmac("sha256", key, b"minflow owner", _OWNER_ROUNDS).hex()
            for key in keys
        }
        self._hosts = {_host_name(name) for name in comma_separated(settings.allowed_hosts)}
        self._checks_host = _is_loopback(host) or bool(self._hosts)
        if not (_is_loopback(host) or keys or settings.allow_anonymous):
            message = (
                f"Anyone who can reach {host} could read and delete everything. Set "
                "MINFLOW_API_KEYS; or, on a network that you trust, MINFLOW_ALLOW_ANONYMOUS=true."
            )
            raise InvalidInputError([Fault("--host", message)])

    def owner_of(self, key: str | None) -> str:
        """Whose data this key sees. The time taken does not depend on which key is close."""
        if not self._owners:
            return ""
        given = _digest((key or "").encode("latin-1", "replace"))
        found = [
            owner for known, owner in self._owners.items() if hmac.compare_digest(known, given)
        ]
        if not found:
            raise UnauthorizedError("Send one of the server's keys: `Authorization: Bearer KEY`.")
        return found[0]

    def admit(self, method: str, headers: Mapping[str, str]) -> None:
        """Keep other sites' pages from using a visitor's browser to reach this server."""
        host, origin = headers.get("host", "localhost"), headers.get("origin")
        name = _host_name(host)
        if self._checks_host and not (_is_loopback(name) or name in self._hosts):
            raise ForeignRequestError(
                f"This server does not answer for the host {name[:100]!r}. Use localhost, or add "
                "the name to MINFLOW_ALLOWED_HOSTS."
            )
        if method not in _SAFE_METHODS and origin is not None:
            site = origin.partition("://")[2]
            if site.lower() != host.lower() and _host_name(site) not in self._hosts:
                raise ForeignRequestError(
                    f"A page at {origin[:100]} may not write to this server. If that is this "
                    "server behind a proxy, add its name to MINFLOW_ALLOWED_HOSTS."
                )


def _digest(key: bytes) -> bytes:
    return hashlib.sha256(key).digest()


def _host_name(host: str) -> str:
    return re.sub(r":\d*$", "", host).strip("[]").lower()


@lru_cache
def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"
