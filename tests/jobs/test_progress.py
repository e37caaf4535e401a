"""What a job tells of itself while it runs."""

from psutil import Process

from app.jobs.board import Board, Status
from tests.support.networks import PAPER, endless, line
from tests.support.server import Server, has_ended, until


def test_a_long_solve_s_bounds_close_and_the_next_job_has_its_own(server):
    job_id = server.submit(**endless())
    try:
        first = until(lambda: server.job(job_id)["bounds"])
        later = until(lambda: (now := server.job(job_id)["bounds"]) != first and now)
    finally:
        stopped = server.http.post(f"/jobs/{job_id}/cancel").json()
    least = server.job(server.submit(network_id=stopped["network_id"]), wait=240)["value"]
    for bounds in (first, later, stopped["bounds"]):
        assert bounds["lower"] <= least <= (bounds["upper"] or least)
    assert server.job(server.submit(PAPER), wait=240)["bounds"] is None


def test_a_board_keeps_nothing_of_the_last_job():
    board = Board()
    board.enter("solve")
    board.gauge.note_flow(7)
    assert board.status(None).bounds.upper == 7
    board.wipe()
    assert board.status(None) == Status()


def test_after_an_install_a_small_job_is_answered_and_a_large_one_says_why_it_waits(
    tmp_path, monkeypatch
):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "kernels"))
    with Server(tmp_path) as server:
        assert server.solve(PAPER)["value"] == 14
        libraries = Process(server.process.pid).memory_maps()
        assert not [each.path for each in libraries if "llvmlite" in each.path]
        job_id = server.submit(line({}, horizon=10_000), algorithm="karzanov")
        until(lambda: server.job(job_id)["compiling"])
        assert server.job(job_id)["progress"]["stage"] == "prepare"
        compilers = server.solvers()[0].children()
        assert server.http.post(f"/jobs/{job_id}/cancel").json()["compiling"] is False
        assert compilers
        until(lambda: all(map(has_ended, compilers)))
