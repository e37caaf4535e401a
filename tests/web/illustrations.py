"""Takes the manual's pictures of the page, from the project's own examples.

python -m tests.web.illustrations
"""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import Page, expect, sync_playwright

from app.formats.paths import read_path
from tests.support.browsing import QUIET, choose, run_example, solve
from tests.support.networks import ROOT
from tests.support.server import Server

IMAGES = ROOT / "docs/images"
STILL = {"animations": "disabled"}


def buses(page: Page, server: Server) -> None:
    run_example(page, server, "buses")
    page.get_by_label("Layover").fill("3")
    page.get_by_label("Minimise").select_option("cost")
    page.get_by_label("An empty hour").fill("150")
    page.get_by_label("A waiting hour").fill("12")
    solve(page)
    page.get_by_role("link", name="Show alone").last.click()
    expect(page.locator(".side")).to_have_count(0)
    expect(page.locator(".canvas[aria-busy=false] .trip")).to_have_count(114)
    page.evaluate("scrollTo(0, 0)")
    page.mouse.move(0, 0)
    chart = page.locator(".picture").bounding_box()
    top = {"x": 0, "y": 0, "width": 1360, "height": chart["y"] + chart["height"] + 10}
    page.screenshot(path=IMAGES / "page.png", clip=top, full_page=True, **STILL)

    page.get_by_role("button", name="Sheet of vehicle 4").click()
    page.mouse.move(0, 0)
    page.locator(".board").screenshot(path=IMAGES / "sheet.png", **STILL)
    page.keyboard.press("Escape")

    page.set_viewport_size({"width": 1060, "height": 1100})
    page.get_by_role("button", name="Map").click()
    expect(page.locator(".canvas[aria-busy=false] .place")).to_have_count(6)
    page.locator(".canvas").screenshot(path=IMAGES / "map.png", **STILL)


def columns(page: Page, server: Server) -> None:
    page.set_viewport_size({"width": 1360, "height": 1100})
    page.goto(server.url)
    choose(page, "ferries.csv", (ROOT / "examples/ferries.csv").read_bytes())
    solve(page)
    meanings = {"Fahrt": "trip", "von": "from", "nach": "to", "ab": "depart", "an": "arrive"}
    for header, column in meanings.items():
        page.get_by_label(f"Column {header}", exact=True).select_option(column)
    page.get_by_label("Only rows").select_option("Art")
    page.get_by_label("has the value").fill("Linie")
    page.locator("form.reading").screenshot(path=IMAGES / "columns.png", **STILL)


def findings(page: Page, name: str) -> None:
    """From what an answer has found, down to the end of its chart."""
    expect(page.locator(".canvas")).to_have_attribute("aria-busy", "false")
    page.evaluate("scrollTo(0, 0)")
    page.mouse.move(0, 0)
    top, chart = (page.locator(part).bounding_box() for part in (".findings", ".picture"))
    area = top | {"height": chart["y"] + chart["height"] - top["y"]}
    page.screenshot(path=IMAGES / name, clip=area, full_page=True, **STILL)


def shifting(page: Page, server: Server) -> None:
    page.goto(server.url)
    page.locator("#file").set_input_files(
        [ROOT / "examples/buses" / name for name in ("trips.csv", "places.csv")]
    )
    page.get_by_label("Shift trips").fill("5")
    solve(page)
    page.locator(".step summary").first.click()
    findings(page, "shifting.png")


def rotations(page: Page, server: Server) -> None:
    page.goto(server.url)
    choose(page, "night-train.csv", (ROOT / "examples/night-train.csv").read_bytes())
    page.get_by_label("Repeats").select_option("day")
    page.get_by_label("Longest empty").fill("0")
    solve(page)
    findings(page, "rotations.png")


def calendar(page: Page, server: Server) -> None:
    page.goto(server.url)
    choose(page, "seaside.zip", read_path(ROOT / "examples/seaside").data)
    solve(page)
    page.get_by_role("button", name="Compare all dates").click()
    page.mouse.move(0, 0)
    page.locator(".calendar").screenshot(path=IMAGES / "calendar.png", **STILL)


def main() -> None:
    expect.set_options(timeout=180_000)
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    with TemporaryDirectory() as folder, Server(Path(folder)) as server, sync_playwright() as play:
        browser = play.chromium.launch(executable_path=chromium, args=QUIET)
        page = browser.new_page(viewport={"width": 1360, "height": 1100})
        for take in (buses, columns, shifting, rotations, calendar):
            take(page, server)


if __name__ == "__main__":
    main()
