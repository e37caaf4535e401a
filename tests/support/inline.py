"""The routes that read, in the test's own process, where every piece and helper call is seen."""

import asyncio
import pickle
from collections import Counter
from contextlib import contextmanager
from types import SimpleNamespace
from typing import get_args

import httpx
from fastapi import FastAPI

from app.api.problems import handle_errors
from app.api.routes import networks as network_routes
from app.api.routes import pictures, results, summary, timetables
from app.api.service import CallerDep
from app.formats.networks.reader import read_network
from app.library import solve_here
from app.settings import Settings
from app.store import networks, queries
from app.store.database import Database
from app.store.holding import Holding
from app.store.migrate import migrate
from app.store.packing import pack
from app.store.tables import JobRow, NetworkRow


class InlineCaller:
    """Does a helper's work in the calling thread, on a pickled copy of the arguments."""

    def __init__(self, database):
        self.database, self.settings = database, database.settings
        self.holding = Holding(database, "")
        self.reading, self.writing = self.holding.reading, self.holding.writing
        self.helped, self.in_helper = [], False
        self.pieces = Counter()  # read outside helpers, by part

        api = FastAPI()
        for routes in (results, summary, pictures, network_routes, timetables):
            api.include_router(routes.router)
        handle_errors(api)
        api.state.service = SimpleNamespace(settings=self.settings)
        api.dependency_overrides[get_args(CallerDep)[1].dependency] = lambda: self
        self.api = api

    def get(self, url, api=None):
        """`api` stands in for its own, and may wrap it."""
        transport = httpx.ASGITransport(api or self.api)
        client = httpx.AsyncClient(transport=transport, base_url="http://localhost")
        return asyncio.run(client.get(url))

    def compute(self, function, *arguments, heavy=True):
        if not heavy:
            return function(*arguments)
        self.helped.append(function.__name__)
        function, arguments = pickle.loads(pickle.dumps((function, arguments)))
        self.in_helper = True
        try:
            return function(*arguments)
        finally:
            self.in_helper = False

    def solved(self, document):
        """The ids of a new network and of its job."""
        network = read_network(document)
        result = solve_here(network, "auto", None)
        with self.writing() as session:
            network_id = queries.add(session, NetworkRow, networks.prepare(network)).id
        return network_id, self.succeeded({"result": result}, network_id=network_id)

    def succeeded(self, records, **columns):
        parts = {name: pack(record) for name, record in records.items() if record}
        columns |= {"algorithm": "auto", "status": "succeeded"}
        answer = {"outcome": records["result"].outcome, "value": records["result"].value}
        prepared = queries.Prepared(answer | columns, parts)
        with self.writing() as session:
            return queries.add(session, JobRow, prepared).id

    def forget(self):
        self.helped.clear()
        self.pieces.clear()


@contextmanager
def inline_caller(folder, settings, monkeypatch):
    database = Database(Settings(**{"database_url": f"sqlite:///{folder}/a.db"} | settings))
    migrate(database)
    caller, read_piece = InlineCaller(database), queries.read_piece

    def counted(session, table, row_id, part, position):
        if not caller.in_helper:
            caller.pieces[part] += 1
        return read_piece(session, table, row_id, part, position)

    monkeypatch.setattr(queries, "read_piece", counted)
    try:
        yield caller
    finally:
        database.close()
