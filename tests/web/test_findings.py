"""The page beyond one day's count: savings, rotations and the calendar."""

import re

import pytest
from playwright.sync_api import expect

from app.formats.paths import read_path
from tests.support.browsing import choose, solve
from tests.support.feeds import feed_of, trip
from tests.support.networks import ROOT

WEEK = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
# One vehicle can run both if either moves by a minute.
TIGHT = "trip,from,to,depart,arrive\nout,Alder,Birch,7:00,8:01\nback,Birch,Cedar,8:00,9:00\n"


def solved(page, server, name, content):
    page.goto(server.url)
    choose(page, name, content)
    solve(page)
    expect(page.locator(".value")).to_be_visible()


def test_a_saving_is_a_click_away_and_its_trip_can_be_kept_fixed(page, server):
    solved(page, server, "tight.csv", TIGHT)
    expect(page.get_by_label("Fixed trips")).to_be_hidden()
    page.get_by_role("button", name="move by up to 1 min").click()
    expect(page.locator(".savings header")).to_contain_text("1 trip takes the fleet from 2 to 1")
    expect(page.locator(".value")).to_have_text("1 vehicle")
    expect(page.get_by_label("Search time")).to_be_visible()

    page.locator(".step summary").click()
    expect(page.locator(".step tbody tr")).to_have_count(1)
    moves, moved = page.locator(".step td").all_inner_texts()[:2]
    assert (moved, moves) in (("out", "1 min earlier"), ("back", "1 min later"))
    tip = re.compile(f"Trip {moved},.*Moved {moves}", re.S)
    expect(page.locator(".canvas .moved")).to_have_attribute("data-tip", tip)
    expect(page.locator(".canvas")).to_contain_text("Moved earlier, later")
    page.get_by_role("button", name="Moved trips").click()
    expect(page.locator(".canvas .trip:not(.moved)")).to_have_css("opacity", "0.2")
    page.get_by_role("button", name="Sheet of vehicle 1").click()
    expect(page.locator(".board")).to_contain_text(f"({moves})")
    page.keyboard.press("Escape")

    page.get_by_role("button", name=f"Keep {moved} fixed").click()
    solve(page)
    expect(page.locator(".difference li")).to_have_text([f"Fixed: none → {moved}"])
    other = re.compile(f"Trip {({'out', 'back'} - {moved}).pop()},")
    expect(page.locator(".side").last.locator(".moved")).to_have_attribute("data-tip", other)


def test_with_shifts_the_count_is_called_proven_only_at_its_bound(page, server):
    waits = TIGHT + "late,Cedar,Alder,12:00,13:00\n"
    timetable = server.http.post("/timetables", files={"file": ("t.csv", waits)}).json()["id"]
    rules = {"shift_minutes": 1, "objective": "cost"}
    job = server.job(server.submit(timetable_id=timetable, rules=rules), wait=240)
    assert (job["outcome"], job["value"]) == ("feasible", 1)
    page.goto(f"{server.url}/#/jobs/{job['id']}")
    expect(page.locator(".badge")).to_have_text("✓ Proven fewest vehicles")
    expect(page.locator(".unproven")).to_contain_text("Other shifts may give a cheaper plan")

    summary = server.http.get(f"/jobs/{job['id']}/summary").json()
    summary["fleet"]["bounds"]["vehicles"] = 0
    page.route("**/summary", lambda route: route.fulfill(json=summary))
    page.reload()
    expect(page.locator(".badge")).to_have_text("Not proven the best")
    expect(page.locator(".unproven").get_by_role("link")).to_have_text("Search time")


def test_a_rotation_hands_its_night_trains_from_row_to_row(page, server):
    page.goto(server.url)
    choose(page, "night-train.csv", (ROOT / "examples/night-train.csv").read_bytes())
    page.get_by_label("Repeats").select_option("day")
    solve(page)
    expect(page.locator(".value")).to_have_text("3 vehicles")
    expect(page.locator(".stands li")).to_have_text(["2 under way", "1 Eastcliff"])
    expect(page.locator(".hand-over")).to_have_text(["2under way", "3under way", "1Eastcliff"])
    expect(page.locator(".canvas .trip")).to_have_count(6)
    page.locator(".canvas [data-vehicle='3'] .trip").click()
    expect(page.locator(".board")).to_contain_text("19:30, 1 day before")
    page.keyboard.press("Escape")
    page.get_by_role("button", name="Rotations").click()
    expect(page.locator(".tables tbody tr")).to_have_count(1)

    page.get_by_label("Repeats").select_option("week")
    solve(page)
    expect(page.locator(".difference li")).to_have_text(["Repeats: day → week"])
    week = page.locator(".side").last
    expect(week.locator(".tables tbody tr").first).to_contain_text("Day 1 ")
    week.get_by_role("button", name="Day 2").click()
    expect(week.locator(".stands")).to_contain_text("under way")


def test_a_timetable_that_cannot_repeat_says_where_vehicles_pile_up(page, server):
    page.goto(server.url)
    choose(page, "tight.csv", TIGHT)
    page.get_by_label("Repeats").select_option("day")
    solve(page)
    expect(page.locator(".value")).to_have_text("No fleet can repeat it")
    expect(page.locator(".proof")).to_contain_text("1 at Cedar")
    page.locator(".witness summary").click()
    expect(page.locator(".canvas svg")).to_be_visible()


def test_the_calendar_marks_the_peak_and_plans_the_date_that_is_chosen(page, server):
    solved(page, server, "seaside.zip", read_path(ROOT / "examples/seaside").data)
    page.get_by_role("button", name="Compare all dates").click()
    expect(page.locator(".month")).to_have_count(4)
    expect(page.locator(".value")).to_have_text("7 vehicles")
    expect(page.locator(".assumed summary")).to_contain_text("the peak date 2027-08-30")
    expect(page.get_by_label("Service date")).to_have_value("peak")
    expect(page.locator("button.date")).to_have_count(122)
    peak, monday = page.locator(".date.peak.shade-5"), page.locator("[data-date='2027-06-07']")
    expect(peak).to_have_accessible_name(re.compile("^Monday 30 August 2027. 7 vehicles for 72"))
    assert monday.bounding_box()["x"] == page.locator(".month").first.bounding_box()["x"]

    peak.press("ArrowLeft")
    page.keyboard.press("Enter")
    expect(page.locator(".difference h2")).to_have_text("3 fewer vehicles")
    expect(page.locator(".difference li")).to_have_text(["Service date: peak → 2027-08-29"])


@pytest.mark.thorough
def test_a_date_late_in_a_long_calendar_can_be_chosen(page, server):
    weeks = f"{WEEK}S,1,1,1,1,1,1,1,20270301,20501231\n"
    trips = trip("a", "A 8:00, B 9:00"), trip("b", "C 8:00, B 9:00", service_id="T")
    rare = "service_id,date,exception_type\nT,20450510,1\n"
    solved(page, server, "long.zip", feed_of(*trips, calendar=weeks, calendar_dates=rare))
    page.get_by_role("button", name="Compare all dates").click()
    expect(page.locator(".month")).to_have_count(12)
    page.get_by_role("button", name="Later months").click()
    page.locator("[data-date='2046-03-01']").click()
    expect(page.locator(".difference li")).to_have_text(["Service date: peak → 2046-03-01"])
