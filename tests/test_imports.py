"""What each kind of process leaves unimported, and so need not wait for."""

import subprocess
import sys

import pytest

import app
from tests.support.networks import ROOT

HELP = """
from app.cli.main import cli
for command in "", "solve", "fleet", "verify", "serve", "worker", "owners list", "compile":
    cli([*command.split(), "--help"], standalone_mode=False)
cli(["--version"], standalone_mode=False)
"""
NOWHERE = {"highspy", "numba", "xlsxwriter"}


@pytest.mark.parametrize(
    ("code", "unneeded"),
    [
        (HELP, {"fastapi", "numpy", "polars", "sqlalchemy"}),
        ("import app.api.server", set()),
        ("import app.jobs.process", {"alembic", "fastapi", "polars"}),
        ("import app.jobs.helpers, app.api.intake", {"alembic", "uvicorn"}),
        ("from app import solve", {"fastapi", "sqlalchemy", "typer"}),
    ],
    ids=["help", "server", "solver", "helper", "library"],
)
def test_a_process_starts_without(code, unneeded):
    command = [sys.executable, "-c", f"{code}\nimport sys; print(*sys.modules)"]
    imported = subprocess.check_output(command, cwd=ROOT, text=True).splitlines()[-1].split()
    assert "app" in imported
    assert (NOWHERE | unneeded) & set(imported) == set()


def test_the_public_names_are_there_though_the_library_is_imported_late():
    assert all(getattr(app, name) and name in dir(app) for name in app.__all__)
    assert not hasattr(app, "solve_here")
