"""`python -m app` is the command `minflow`."""

from app.cli.main import cli

cli(prog_name="minflow")
