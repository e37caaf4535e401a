import pytest
from hypothesis import HealthCheck, settings

from tests.support.server import Server

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """A server that tests share. One that stops it or counts its contents starts its own."""
    with Server(tmp_path_factory.mktemp("server"), max_body_bytes=2_000_000) as running:
        yield running
