"""What a command says while it works."""

import pytest

from app.cli.work import status as module
from app.cli.work.status import Status, status_shown
from app.fleet.watch import Standing
from app.flow.compiler import activity
from tests.support.server import until


@pytest.mark.parametrize(
    ("stage", "standing", "text"),
    [
        (
            "solve",
            Standing(0, None, None, 9, None),
            "Solving: no plan yet, and at least 9 vehicles",
        ),
        ("solve", Standing(0, 9, None, 9, 70), "Solving: 9 vehicles (bound 9), cost at least 70"),
        ("search", Standing(1, 10, None, 9, None), "Searching: 10 vehicles (bound 9)"),
        (
            "search",
            Standing(1, 9, 1200, 9, 1190),
            "Searching: 9 vehicles (bound 9), cost 1,200 (bound 1,190)",
        ),
        ("verify", Standing(1, 10, None, 9, None), "Checking the proof"),
    ],
)
def test_a_plan_s_standing(stage, standing, text):
    status = Status()
    status.enter(stage)
    status.note(standing)
    assert status.in_words() == text


def test_a_network_s_bounds_close():
    status = Status()
    status.enter("solve")
    assert status.in_words() == "Solving"
    status.gauge.note_unmet(1200)
    assert status.in_words() == "Solving: no flow yet, with 1,200 units still to route"
    status.gauge.note_cut(3)
    status.gauge.note_flow(9)
    assert status.in_words() == "Solving: the minimum is between 3 and 9"
    status.gauge.note_cut(9)
    assert status.in_words() == "Solving: the minimum is 9"


def test_without_a_terminal_a_compilation_and_long_work_get_a_line(capsys, monkeypatch):
    def says(words):
        out, err = capsys.readouterr()
        assert not out
        return words in err

    with status_shown() as status:
        with activity.doing("compiling"):
            until(lambda: says("Compiling the solver"), 10)
        status.enter("expand")
        monkeypatch.setattr(module, "_SECONDS_BETWEEN_LINES", 0)
        until(lambda: says(" s: Expanding over time"), 10)
