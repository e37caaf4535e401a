"""Processes share the work of compiling."""

import signal
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest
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


@pytest.mark.parametrize(
    "task", [partial(int, "no number"), partial(signal.raise_signal, signal.SIGINT)]
)
def test_a_partner_that_fails_or_is_interrupted_ends_without_a_crash(task):
    partner = Partner()
    partner.ask(task)
    assert partner._process.wait(60) == 0


def test_a_task_that_cannot_be_sent_is_no_error(monkeypatch):
    partner = Partner()
    partner.ask(add_one.py_func)  # Its name stands for another object, as after a reload.
    partner.ask(partial(int, "no number"))
    until(lambda: partner._process.stdin.closed, 60)
    monkeypatch.setattr(partner._process, "poll", lambda: None)  # It was alive a moment ago.
    partner.ask(int)
    assert partner._process.returncode == 0


@pytest.mark.parametrize(
    ("executable", "is_wanted"),
    [("/env/bin/python3.13", True), ("/usr/bin/uwsgi", False), ("", False), (None, False)],
)
def test_a_program_that_embeds_python_is_not_started_again(monkeypatch, executable, is_wanted):
    monkeypatch.setattr(sys, "executable", executable)
    assert Partner().is_wanted == is_wanted
