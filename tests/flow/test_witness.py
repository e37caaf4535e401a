from app import solve
from tests.support.networks import FULL_YARD, line


def test_a_surplus_names_the_place_the_time_and_the_mends():
    witness = solve(FULL_YARD)["witness"]
    assert witness["nodes"] == [{"node": "yard", "start": 1, "end": 1}]
    assert witness["explanation"] == (
        "3 units must enter yard by time 1, but only 2 can wait there or leave. "
        "Reduce the lower bound of arcs[0] (s to yard) at time 0; raise the upper bound of "
        "waiting at yard at time 1; or add a way out. The gap to close is 1."
    )


def test_a_static_shortage_speaks_of_no_time():
    witness = solve(line({"upper": 0, "name": "gate"}, {"lower": 1}))["witness"]
    assert witness["kind"] == "shortage"
    assert witness["explanation"].startswith("1 unit must leave 1, but none can get there.")
    assert 'arcs[0] ("gate", 0 to 1)' in witness["explanation"]


def test_shows_the_earliest_trouble_spot_alone():
    network = line({"lower": [0, 5, 0, 9]}, {"upper": 4}, horizon=3)
    witness = solve(network)["witness"]
    assert witness["nodes"] == [{"node": "1", "start": 1, "end": 1}]
    assert (witness["required"], witness["allowed"]) == (5, 4)
