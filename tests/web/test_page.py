"""The page, as a person uses it."""

import json
import re
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import expect

from app.api.examples import PAPER
from tests.support.browsing import choose, downloaded, run_example, solve
from tests.support.networks import endless, line
from tests.support.server import Server

EXAMPLES = Path(__file__).parents[2] / "examples"
SCRIPT = "<script>alert(1)</script>"


def test_the_papers_example_shows_its_value_cut_and_dropped_bounds(page, server):
    run_example(page, server, "The paper")
    expect(page.locator(".value")).to_have_text("14 minimum flow")
    expect(page.locator(".proof")).to_contain_text("lower bounds force 14 out")
    expect(page.locator(".notice").first).to_contain_text("29 lower bounds were dropped, 63 in all")
    expect(page.locator(".copy")).to_have_count(18)
    expect(page.locator(".copy.along")).to_have_count(5)

    page.get_by_role("button", name="Next").click()
    expect(page.locator(".tables footer")).to_contain_text("18 of 18")
    expect(page.locator("tbody tr")).to_have_count(6)
    page.get_by_role("button", name="Paths").click()
    expect(page.locator("tbody tr").first).to_contain_text("1 (t=0) →")
    assert json.loads(downloaded(page, "Result and proof"))["value"] == 14


def test_a_jobs_link_is_enough_to_enforce_its_dropped_bounds(page, server):
    page.goto(f"{server.url}/#/jobs/{server.submit(PAPER)}")
    page.get_by_role("button", name="Enforce them").click()
    expect(page.locator(".value")).to_have_text(["14 minimum flow", "No flow exists"])
    expect(page.locator(".difference")).to_contain_text("Dropped lower bounds: 29 → 0")


def test_an_infeasible_network_shows_its_witness(page, server):
    run_example(page, server, "A yard")
    expect(page.locator(".value")).to_have_text("No flow exists")
    expect(page.locator(".proof")).to_contain_text("3 units must enter yard")
    expect(page.locator(".canvas")).to_contain_text("Inside the witness")
    expect(page.locator(".copy.along, .copy.against")).to_have_count(2)


def test_a_timetable_has_details_on_hover_and_zooms_by_dragging(page, server):
    run_example(page, server, "buses")
    expect(page.locator(".value")).to_have_text("10 vehicles")
    expect(page.locator(".trip")).to_have_count(114)
    page.locator(".trip").first.hover()
    tip = ["Trip 1-0530, vehicle 1", "Route 1", "05:30 Central", "06:05 Airport"]
    expect(page.locator("#tip > *")).to_have_text(tip)

    page.mouse.down()
    page.mouse.move(700, 600, steps=3)
    page.mouse.up()
    expect(page.locator(".trip")).not_to_have_count(114)
    assert int(page.locator(".canvas svg").get_attribute("data-end")) < 13 * 3600
    page.get_by_role("button", name="Show all").click()
    expect(page.locator(".trip")).to_have_count(114)


def test_changing_a_rule_puts_the_answers_side_by_side_under_one_link(page, server):
    run_example(page, server, "buses")
    page.get_by_label("Layover").fill("12")
    solve(page)
    expect(page.locator(".difference")).to_have_text("5 more vehiclesLayover, min: 0 → 12")
    page.reload()
    expect(page.locator(".value")).to_have_text(["10 vehicles", "15 vehicles"])
    before, after = (side.bounding_box() for side in page.locator(".side").all())
    assert before["y"] == after["y"]
    assert before["x"] + before["width"] <= after["x"]

    page.locator("#history .job").nth(1).click()
    expect(page.locator(".value")).to_have_text(["10 vehicles"])
    expect(page.get_by_label("Layover")).to_have_value("0")


def test_dropped_files_are_sorted_into_trips_and_places(page, server):
    page.goto(server.url)
    files = {name: (EXAMPLES / "buses" / name).read_text() for name in ("places.csv", "trips.csv")}
    page.evaluate(
        """(files) => {
            const dataTransfer = new DataTransfer();
            for (const name in files) dataTransfer.items.add(new File([files[name]], name));
            dispatchEvent(new DragEvent("drop", { dataTransfer }));
        }""",
        files,
    )
    solve(page)
    expect(page.locator(".value")).to_have_text("10 vehicles")
    expect(page.locator(".canvas .empty")).not_to_have_count(0)


def test_a_large_fleet_is_a_summary_whose_rows_open(page, server):
    page.goto(server.url)
    choose(page, "rush.csv", "from,to,depart,arrive\n" + "a,b,7:00,8:00\n" * 600)
    solve(page)
    expect(page.locator(".canvas")).to_contain_text("A summary")
    page.locator("[data-window='vehicles=21-40']").click()
    expect(page.locator(".trip")).to_have_count(20)
    expect(page.get_by_role("textbox", name="Vehicles")).to_have_value("21-40")


def test_a_bad_file_is_refused_by_row_and_column_and_can_be_mended(page, server, refusals):
    refusals.add(422)
    page.goto(server.url)
    choose(page, "arcs.csv", "from,to,lower\ns,a,2\na,t,lots\n")
    solve(page)
    expect(page.get_by_role("alert")).to_contain_text("arcs.csv, row 3, column lower")

    choose(page, "mended.csv", "from,to,lower\ns,a,2\na,t,3\n")
    solve(page)
    expect(page.get_by_label("Source")).to_be_focused()
    page.get_by_label("Source").fill("s")
    page.get_by_label("Sink").fill("t")
    page.get_by_label("Algorithm").select_option("dinic")
    solve(page)
    expect(page.locator(".value")).to_have_text("3 minimum flow")
    expect(page.locator(".facts")).to_contain_text("dinic")
    expect(page.get_by_role("alert")).to_have_count(0)


def test_a_node_named_like_a_script_stays_text(page, server):
    arc = {"from": SCRIPT, "to": '"><img src=x>\x07', "name": SCRIPT, "transit": 1, "lower": 2}
    network = {"name": SCRIPT, "horizon": 1, "source": SCRIPT, "sink": arc["to"], "arcs": [arc]}
    page.goto(server.url)
    choose(page, "names.json", json.dumps(network))
    solve(page)
    for place in (".verdict h1", ".canvas svg", "tbody", "#history"):
        expect(page.locator(place)).to_contain_text(SCRIPT)
    page.locator(".canvas circle[data-tip]").first.hover()
    expect(page.locator("#tip")).to_contain_text(SCRIPT)
    expect(page.locator("body script, main img")).to_have_count(0)


def test_the_keyboard_alone_will_do_in_a_narrow_window(page, server):
    def tab_to(target):
        expect(target).to_be_visible()
        for _ in range(40):
            page.keyboard.press("Tab")
            if target.evaluate("(element) => element === document.activeElement"):
                return
        raise AssertionError("Tab never reaches it")

    page.set_viewport_size({"width": 360, "height": 700})
    page.goto(server.url)
    tab_to(page.get_by_role("button", name="The paper"))
    page.keyboard.press("Enter")
    picture = page.locator(".canvas svg")
    expect(picture).to_have_attribute("data-end", "5")
    tab_to(page.locator(".canvas"))
    page.keyboard.press("ArrowDown")
    expect(page.locator("#tip")).to_contain_text("Flow")
    for key, start in (("+", "1"), ("ArrowRight", "2"), ("0", "0")):
        page.keyboard.press(key)
        expect(picture).to_have_attribute("data-start", start)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_waiting_job_shows_its_progress_and_can_be_cancelled(page, tmp_path):
    with Server(tmp_path, workers=0) as idle:
        page.goto(idle.url)
        page.get_by_role("button", name="The paper").click()
        expect(page.locator(".running")).to_contain_text("Waiting for a solver")
        page.get_by_role("button", name="Cancel", exact=True).click()
        expect(page.locator("main")).to_contain_text("The job is cancelled")
        expect(page.locator("#history")).to_contain_text("cancelled")
        assert idle.http.get("/jobs").json()["items"][0]["status"] == "cancelled"


def test_a_long_solve_shows_its_bounds_and_keeps_them_when_cancelled(page, server):
    job = server.submit(**endless())
    try:
        page.goto(f"{server.url}/#/jobs/{job}")
        expect(page.locator(".running .facts")).to_contain_text("No less than")
    finally:
        server.http.post(f"/jobs/{job}/cancel")
    expect(page.locator(".answer")).to_contain_text("Where it stood")
    expect(page.locator(".answer .facts")).to_contain_text("Least flow so far")


def test_a_key_is_asked_for_and_then_serves_pictures_and_downloads(page, tmp_path, refusals):
    refusals.add(401)
    with Server(tmp_path, api_keys="open-sesame") as locked:
        page.goto(locked.url)
        for hint, key in (("Ask whoever", "wrong"), ("did not accept", "open-sesame")):
            expect(page.get_by_role("dialog")).to_contain_text(hint)
            page.get_by_label("API key").fill(key)
            page.keyboard.press("Enter")
        page.get_by_role("button", name="The paper").click()
        expect(page.locator(".copy")).to_have_count(18)
        assert downloaded(page, "Flows").startswith("arc,from,to")
        page.get_by_role("button", name="Forget key").click()
        expect(page.get_by_role("dialog")).to_contain_text("Ask whoever")


def test_a_link_to_no_job_says_so(page, server, refusals):
    refusals.add(404)
    page.goto(f"{server.url}/#/jobs/{'0' * 28}")
    expect(page.get_by_role("alert")).to_contain_text("This job cannot be shown")


def test_swagger_ui_solves_the_papers_example(page, server):
    server.solve(PAPER)  # Compiling the kernels could outlast the example's `wait`.
    page.goto(f"{server.url}/docs")
    operation = page.locator("#operations-Jobs-solve")
    operation.locator(".opblock-summary-control").click()
    operation.get_by_role("button", name="Try it out").click()
    operation.get_by_role("button", name="Execute").click()
    expect(operation.locator(".live-responses-table")).to_contain_text(re.compile(r'"value": 14\b'))


def test_the_page_works_under_a_prefix(page, tmp_path):
    paths = []
    page.on("request", lambda request: paths.append(urlsplit(request.url).path))
    with Server(tmp_path, root_path="/tools/minflow") as server:
        page.goto(f"{server.url}/tools/minflow")
        page.get_by_role("button", name="The paper").click()
        expect(page.locator(".copy")).to_have_count(18)
        assert downloaded(page, "Flows").startswith("arc,from,to")
        page.get_by_role("link", name="API").click()
        expect(page.locator("#operations-Jobs-solve")).to_be_visible()
    assert all(path.startswith("/tools/minflow") for path in paths if path.startswith("/"))


def test_each_objective_says_what_was_proven(page, server):
    page.goto(server.url)
    choose(page, "roads.json", (EXAMPLES / "two-roads.json").read_text())
    solve(page)
    expect(page.locator(".badge")).to_have_text("✓ Proven minimal, then cheapest")
    expect(page.locator(".facts")).to_contain_text("Cost25")
    page.get_by_role("button", name="Prices").click()
    expect(page.locator(".tables tbody tr").last).to_have_text("port8")
    page.get_by_label("Find").select_option("maximum")
    solve(page)
    expect(page.locator(".value")).to_have_text(["5 minimum flow", "7 maximum flow"])
    expect(page.locator(".difference")).to_contain_text("to flow 7, cost 41")
    page.get_by_label("Find").select_option("cheapest")
    solve(page)
    expect(page.locator(".value").last).to_have_text("25 least cost")

    page.goto(f"{server.url}/#/jobs/{server.submit(line({}), objective='maximum')}")
    expect(page.locator(".value")).to_have_text(["No maximum exists"])
    expect(page.locator(".tables")).to_contain_text("Walk with no limit")
