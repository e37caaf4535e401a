"""The page, as a scheduler uses it: depots, costs, and the operator's own plan."""

import json
import re
import sqlite3
import zipfile
from contextlib import closing

import pytest
from playwright.sync_api import expect

from tests.store.snapshot import KEY, SNAPSHOTS
from tests.support.browsing import choose, file_of, run_example, saved, solve
from tests.support.feeds import feed_of, trip
from tests.support.server import Server

# From Birch to Alder is 10 km, or just over 30 minutes. The depot is half way.
FEED = feed_of(
    trip("t1", "A 7:00, B 7:30", route_id="Red", block_id="1"),
    trip("t2", "B 7:32, A 8:02", route_id="Blue", block_id="1"),
    trip("t3", "A 16:00, B 16:30", route_id="Red", block_id="1"),
    trip("t4", "B 7:00, A 7:30", route_id="Blue", block_id="2"),
    trip("t5", "A 7:32, B 8:02", route_id="Red", block_id="2"),
)
MIDWAY = {"Latitude": "50.045", "Longitude": "10"}


@pytest.fixture
def chosen(page, server):
    page.goto(server.url)
    choose(page, "town.zip", FEED)
    return page


def type_depot(page, name, fields):
    if not page.get_by_role("button", name="Add a depot").is_visible():
        page.locator("summary", has_text="Depots").click()
    page.get_by_role("button", name="Add a depot").click()
    row = page.locator(".depot-row").last
    for label, value in {"Name": name, **fields}.items():
        row.get_by_label(label).fill(value)
    return row


def measure(page, title):
    return page.locator(".operator").last.get_by_role("row", name=title).get_by_role("cell")


def test_a_typed_depot_is_in_the_chart_the_map_the_tables_and_the_workbook(chosen):
    page, name = chosen, 'Yard, "new"'
    type_depot(page, name, MIDWAY)
    page.get_by_label("Minimise").select_option("cost")
    page.get_by_label("A waiting hour").fill("50")
    solve(page)
    expect(page.locator(".value")).to_have_text("2 vehicles")
    expect(page.locator(".badge")).to_have_text("✓ Proven minimal, then cheapest")
    expect(page.locator(".canvas .depot")).to_have_count(6)
    expect(page.locator(".canvas .stay")).to_contain_text(name)
    page.locator(".assumed summary").click()
    expect(page.locator(".assumed ul")).to_contain_text("50 an hour of waiting")

    page.get_by_role("button", name="Map").click()
    expect(page.locator(".canvas .place")).to_have_count(2)
    expect(page.locator(".canvas .depot")).to_have_attribute(
        "data-tip", f"Depot {name}\n2 vehicles"
    )
    page.get_by_role("button", name="Depots").click()
    expect(page.locator(".tables tbody td")).to_have_text([name, "all pools", "2", "∞"])
    assert "xl/workbook.xml" in zipfile.ZipFile(saved(page, "Download XLSX")).namelist()

    page.get_by_label("Visits between trips").uncheck()
    solve(page)
    expect(page.locator(".difference li")).to_have_text(["Depot visits: yes → no"])
    expect(page.locator(".side").last.locator(".canvas .depot")).to_have_count(4)


def test_a_layover_that_the_operator_does_not_keep_explains_the_larger_fleet(chosen):
    page = chosen
    solve(page)
    expect(measure(page, "Vehicles at the peak")).to_have_text(["2", "2", "same"])
    expect(measure(page, "Route changes").nth(1)).to_have_text("3")
    expect(measure(page, "forbid").nth(1)).to_have_text("0 of 3")

    page.get_by_label("Layover").fill("5")
    solve(page)
    expect(page.locator(".difference h2")).to_have_text("2 more vehicles")
    expect(measure(page, "Vehicles at the peak")).to_have_text(["4", "2", "+2"])
    expect(measure(page, "forbid").nth(1)).to_have_text("2 of 3")
    expect(page.locator(".operator").last).to_contain_text("no time for the layover")
    expect(page.locator(".assumed summary").last).to_contain_text("layovers of at least 5 min")
    before, after = (card.bounding_box() for card in page.locator(".operator").all())
    assert before["y"] == after["y"]


def test_depots_that_cannot_hold_the_fleet_give_the_numbers_before_the_network(chosen):
    type_depot(chosen, "Shed", MIDWAY | {"Room for": "1"})
    solve(chosen)
    expect(chosen.locator(".value")).to_have_text("No fleet can do it")
    expect(chosen.locator(".badge")).to_have_text("✕ Proven infeasible")
    expect(chosen.locator(".proof")).to_contain_text(re.compile(r"(?=.*\b2\b)(?=.*\b1\b)"))
    expect(chosen.locator(".canvas")).to_have_count(0)
    chosen.locator(".witness summary").click()
    expect(chosen.locator(".canvas")).to_contain_text("Inside the witness")
    chosen.get_by_label("Room for").fill("2")
    solve(chosen)
    expect(chosen.locator(".difference h2")).to_have_text("From infeasible to 2 vehicles")


def test_what_only_a_search_has_ruled_out_is_not_called_proven(page, server):
    """Two vehicles cross, and each can only end at the other's depot."""
    ends = [{"from": a, "to": b} for a, b in ("we", "ew")]
    ways = ("West", "w"), ("w", "West"), ("East", "e"), ("e", "East")
    timetable = {
        "trips": [each | {"depart": "8:00", "arrive": "9:00"} for each in ends],
        "depots": [{"name": "West"}, {"name": "East"}],
        "empty_runs": [{"from": a, "to": b, "minutes": 5} for a, b in ways],
    }
    job = server.submit(timetable_id=server.http.post("/timetables", json=timetable).json()["id"])
    server.job(job, wait=240)
    page.goto(f"{server.url}/#/jobs/{job}")
    expect(page.locator(".badge")).to_have_text("✕ Ruled out by search")
    expect(page.locator(".proof")).to_contain_text("no certificate")


def test_a_fault_in_a_typed_depot_is_told_by_its_name_and_leads_to_its_field(chosen, refusals):
    refusals.add(422)
    type_depot(chosen, "Good", MIDWAY)
    row = type_depot(chosen, "Half", {"Latitude": "50.1"})
    chosen.locator("summary", has_text="Depots").click()
    solve(chosen)
    expect(chosen.get_by_role("alert").locator("b")).to_have_text("Half")
    expect(row.get_by_label("Longitude")).to_be_focused()
    row.get_by_label("Longitude").evaluate(
        """(input) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text", "50.05, 10.01");
            input.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
        }"""
    )
    expect(row.get_by_label("Latitude")).to_have_value("50.05")
    expect(row.get_by_label("Longitude")).to_have_value("10.01")
    row.get_by_role("button", name="Remove").click()
    solve(chosen)
    expect(chosen.locator(".assumed summary")).to_contain_text("1 depot")


def test_tables_join_the_timetable_and_stay_with_its_job(chosen):
    page = chosen
    solve(page)
    expect(page.locator(".value")).to_have_text("2 vehicles")
    depots = file_of("depots.csv", "name,lat,lon\nYard,50.045,10\n")
    pools = file_of("pools.csv", "route,pool\nRed,long\nBlue,short\n")
    page.locator("#file").set_input_files([depots, pools])
    expect(page.locator("#depot-count")).to_have_text("depots.csv")
    solve(page)
    expect(page.locator(".difference")).to_have_text("2 more vehiclesDepots: none → Yard")

    page.get_by_role("link", name="Show alone").first.click()
    expect(page.locator("#depot-count")).to_be_empty()
    expect(page.get_by_role("button", name="Add a depot")).to_be_visible()
    page.go_back()
    expect(page.locator("#depot-count")).to_have_text("depots.csv")


def test_a_jobs_link_brings_back_every_rule_and_its_file_can_be_added(page, server):
    stored = server.http.post("/timetables", files={"file": FEED}, data={"name": "town.zip"}).json()
    rules = {
        "date": "2027-03-02",
        "layover_percent": 5,
        "pool_by": ["route", "agency"],
        "objective": "cost",
        "costs": {"vehicle": 200, "empty_hour": 0, "waiting_hour": 7, "route_change": 3},
        "depot_visits": False,
        "min_visit_minutes": 45,
        "search_seconds": 4,
    }
    first = server.submit(timetable_id=stored["id"], rules=rules)
    page.goto(f"{server.url}/#/jobs/{first}")
    expect(page.locator(".badge")).to_have_text("✓ Proven cheapest")
    choose(page, "town.zip", FEED)
    type_depot(page, "Yard", MIDWAY)
    solve(page)
    expect(page.locator(".difference li")).to_have_text(["Depots: none → Yard"])
    second = re.search(r"jobs/(\w+)", page.url)[1]
    assert server.job(second)["rules"] == server.job(first)["rules"]


def test_a_vehicles_sheet_opens_from_the_chart_or_the_table_and_prints_alone(page, server):
    run_example(page, server, "buses")
    page.locator("[data-vehicle='9'] .trip").first.click()
    sheet = page.get_by_role("dialog")
    expect(sheet.get_by_role("heading")).to_have_text("Vehicle 9")
    expect(sheet.locator("tbody tr").first).to_contain_text("Bus Works")
    sheet.get_by_role("button", name="Next vehicle").click()
    expect(sheet.get_by_role("heading")).to_have_text("Vehicle 10")
    expect(sheet.get_by_role("button", name="Next vehicle")).to_be_disabled()

    page.emulate_media(media="print")
    expect(page.locator(".board")).to_be_visible()
    for other in ("#view", "#order", "#sheet .tools"):
        expect(page.locator(other)).to_be_hidden()
    page.emulate_media(media="screen")
    sheet.get_by_role("button", name="Close").click()

    page.set_viewport_size({"width": 360, "height": 700})
    page.get_by_role("button", name="Sheet of vehicle 2").click()
    expect(sheet.get_by_role("heading")).to_have_text("Vehicle 2")
    assert page.locator(".legs").evaluate("(legs) => legs.scrollWidth <= legs.clientWidth")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_route_is_picked_out_by_its_name(chosen):
    solve(chosen)
    red = chosen.locator(".chip", has_text="Red")
    red.click()
    expect(chosen.locator(".trip.faded")).to_have_count(2)
    expect(chosen.locator(".trip.faded").first).to_have_attribute("data-tip", re.compile("Blue"))
    red.click()
    expect(chosen.locator(".faded")).to_have_count(0)


def test_the_map_is_magnified_about_its_middle(page, server):
    run_example(page, server, "buses")
    page.get_by_role("button", name="Map").click()
    expect(page.locator(".canvas .place")).to_have_count(6)
    drawn = page.locator(".canvas svg")
    width = int(drawn.get_attribute("width"))
    for _ in range(2):
        page.get_by_role("button", name="Zoom in").click()
    expect(drawn).to_have_attribute("width", str(2 * width))
    assert page.locator(".canvas").evaluate("(box) => box.scrollLeft") == pytest.approx(
        width / 2, 0.05
    )
    page.get_by_role("button", name="Chart").click()
    expect(drawn).to_have_attribute("width", str(width))


def test_a_warnings_long_list_of_names_waits_until_it_is_asked_for(page, server):
    page.goto(server.url)
    rows = "".join(f"p{k},q{k},{k + 10}:00,{k + 10}:30\n" for k in range(10))
    choose(page, "trips.csv", f"from,to,depart,arrive\n{rows}")
    solve(page)
    warning = page.locator(".notices li", has_text="p0")
    expect(warning).not_to_contain_text("p9")
    warning.get_by_role("button", name="more").click()
    expect(warning).to_contain_text("p9")


@pytest.mark.parametrize("name", ["tables-0001-format-1", "tables-0003-format-1"])
def test_plans_stored_before_routes_and_depots_open_whole(page, tmp_path, refusals, name):
    refusals.add(401)
    with closing(sqlite3.connect(tmp_path / "minflow.db")) as connection:
        connection.executescript((SNAPSHOTS / name / "database.sql").read_text("utf-8"))
    jobs = json.loads((SNAPSHOTS / name / "answers.json").read_text())["/jobs"]["items"]
    plans = [job for job in jobs if job["timetable_id"]]
    assert plans
    with Server(tmp_path, api_keys=KEY, workers=0) as old:
        page.goto(old.url)
        page.get_by_label("API key").fill(KEY)
        page.keyboard.press("Enter")
        for job in plans:
            page.locator(f"#history .job[href$='{job['id']}']").click()
            expect(page.locator(".value")).to_have_text(f"{job['value']} vehicles")
            expect(page.locator("[data-vehicle]")).to_have_count(job["value"])
            page.get_by_role("button", name="Map").click()
            expect(page.locator(".canvas")).to_contain_text(re.compile(r"empty runs?\b"))
            page.get_by_role("button", name="Sheet of vehicle 1").click()
            expect(page.locator(".board .ride").first).to_contain_text("07:00")
            page.keyboard.press("Escape")
            expect(page.locator("body")).not_to_contain_text(re.compile("null|undefined|NaN"))


def alter(page, pattern, change):
    """Have the page see the server's answers after `change`, for states that depend on timing."""

    def answer(route):
        document = route.fetch().json()
        change(document)
        route.fulfill(body=json.dumps(document), content_type="application/json")

    page.route(re.compile(pattern), answer)


@pytest.fixture
def priced(server):
    stored = server.http.post("/timetables", files={"file": FEED}).json()
    job = server.submit(timetable_id=stored["id"], rules={"objective": "cost"})
    return server.job(job, wait=240)["id"]


@pytest.mark.parametrize(
    ("fewest", "words"),
    [(2, "No plan has fewer vehicles."), (1, "No plan has fewer than 1 vehicle.")],
)
def test_a_plan_that_is_not_proven_says_so_with_its_bounds(page, server, priced, fewest, words):
    doubt = {"proven": False, "cost": 2000, "bounds": {"vehicles": fewest, "cost": 1979.9}}
    alter(page, f"/jobs/{priced}$", lambda job: job.update(outcome="feasible"))
    alter(page, "/summary$", lambda summary: summary["fleet"].update(doubt))
    page.goto(f"{server.url}/#/jobs/{priced}")
    expect(page.locator(".badge")).to_have_text("Not proven the best")
    expect(page.locator(".value")).to_have_text("2 vehicles")
    expect(page.locator(".unproven")).to_contain_text(words)
    # The bound is rounded down and the gap up, so neither claims more than is known.
    expect(page.locator(".unproven")).to_contain_text(
        "less than 1,979, and this one is within 1.1%"
    )
    expect(page).to_have_title(re.compile("2 vehicles, not proven"))


def test_a_long_plan_shows_its_empty_running_and_a_wait_for_the_compiler(page, server, priced):
    bounds = {"vehicles": 2, "cost": None, "empty_seconds": 600}
    search = {"seconds": 4, "vehicles": 2, "cost": None, "empty_seconds": 5400, "bounds": bounds}
    progress = {"stage": "solve", "step": 2, "steps": 5}
    state = {"status": "running", "outcome": None, "search": search, "progress": progress}
    alter(page, rf"/jobs/{priced}(\?.*)?$", lambda job: job.update(state))
    page.goto(f"{server.url}/#/jobs/{priced}")
    expect(page.locator(".running dd")).to_have_text(["2", "2", "1 h 30 min", "10 min"])
    expect(page.locator(".running")).not_to_contain_text("When the time is up")
    state["compiling"] = True
    expect(page.locator(".running")).to_contain_text("Compiling the solver")
    state["status"] = "cancelled"
    expect(page.locator(".running")).to_contain_text("Where it stood")


def test_a_search_shows_its_best_plan_and_bounds_until_it_is_cancelled(page, server, priced):
    bounds = {"vehicles": 2, "cost": 400, "empty_seconds": None}
    search = {"seconds": 12.5, "vehicles": 3, "cost": 440, "empty_seconds": None, "bounds": bounds}
    progress = {"stage": "search", "step": 2, "steps": 5}
    state = {"status": "running", "outcome": None, "search": search, "progress": progress}

    def cancel(route):
        state["status"] = "cancelled"
        route.fulfill(json={})

    alter(page, rf"/jobs/{priced}(\?.*)?$", lambda job: job.update(state))
    page.route(f"**/jobs/{priced}/cancel", cancel)
    page.goto(f"{server.url}/#/jobs/{priced}")
    figures = ["3", "2", "440.00", "400.00", "10%"]
    expect(page.locator(".running")).to_contain_text("12 s of 30 s")
    expect(page.locator(".running dd")).to_have_text(figures)
    page.get_by_role("button", name="Cancel", exact=True).click()
    expect(page.locator(".running")).to_contain_text("The job is cancelled")
    expect(page.locator(".running dd")).to_have_text(figures)
