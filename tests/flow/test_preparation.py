"""Processes share the work of compiling."""

from functools import partial
from pathlib import Path

import numpy as np
from filelock import FileLock

from app.flow.compiler.partner import PARTNER, Partner
from app.flow.compiler.preparation import preparation
from app.flow.kernel import kernel
from tests.support.server import until


@kernel
def add_one(cells):
    cells[0] += 1


@kernel
def double(cells):
    cells[0] *= 2


def test_a_kernel_that_another_process_has_taken_is_passed_over_and_loaded_last(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(PARTNER, "is_wanted", False)
    add_one.dispatcher.lock_path = tmp_path / "lock"
    theirs, rounds = FileLock(tmp_path / "lock"), []

    @preparation
    def prepare():
        cells = np.ones(1, np.int64)
        add_one(cells)
        double(cells)
        rounds.append((cells[0], add_one.is_loaded, double.is_loaded))
        theirs.release()

    theirs.acquire()
    prepare()
    prepare()
    assert rounds == [(4, False, True), (4, True, True)]


def test_a_partner_does_its_tasks_in_order(tmp_path):
    partner, folder = Partner(), tmp_path / "made"
    partner.ask(partial(Path.mkdir, folder))
    partner.ask(partial(Path.touch, folder / "then"))
    assert until((folder / "then").exists, 60)
