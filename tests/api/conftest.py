import pytest

from tests.support.server import Server


@pytest.fixture(scope="session")
def server(tmp_path_factory, new_database):
    """The shared server, on each database."""
    folder = tmp_path_factory.mktemp("server")
    with Server(folder, max_body_bytes=2_000_000, **new_database()) as running:
        yield running
