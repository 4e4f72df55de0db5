"""The app, started on loopback as a user would start it, and worked in real Chromium.

The whole visit is one test, so that one server and one page serve it however tests are shared out.
"""

import asyncio
import os
import re
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pandas as pd
import pytest
from playwright.sync_api import expect

import anomaly_ot as ao
from anomaly_ot.case_studies.simulator import simulated_run, with_fault
from anomaly_ot.explorers.workbench.app import serve

SCREEN = {"width": 1366, "height": 768}
PATIENCE = 120_000  # milliseconds; nothing waits this long unless it has failed
SCRIPT = """
import sys
import anomaly_ot as ao
from anomaly_ot.explorers.workbench.app import serve
serve(ao.read_surveys(sys.argv[1]) if sys.argv[1:] else None, open_browser=False)
"""
MARKUP = "<b id=injected>$x$</b>"


@contextmanager
def running_app(folder, *arguments, stop=signal.SIGTERM):
    "The address of an app started in `folder`. Afterwards it must stop, and leave nothing."
    (scratch := folder / "scratch").mkdir()
    with subprocess.Popen(
        [sys.executable, "-c", SCRIPT, *arguments],
        cwd=folder,
        env=os.environ | {"TMPDIR": str(scratch)},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        # A job in the background of a shell would otherwise inherit deafness to Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as server:
        try:
            first = server.stdout.readline()
            address = re.search(r"http://127\.0\.0\.1:\S+", first)
            assert address, first
            yield address[0]
        finally:
            server.send_signal(stop)
            try:  # the kernels share the pipe, so this also waits for them to end
                said = server.communicate(timeout=PATIENCE / 1000)[0]
            finally:
                server.kill()
    assert server.returncode == 0, said
    assert "Traceback" not in said
    assert not list(scratch.iterdir())


def as_csv(fleet):
    table = fleet.to_dataframe("value").reset_index()
    return table[["test", "r", "theta", "value"]]


class Visit:
    "The open tab of the app."

    def __init__(self, page):
        self.page = page
        self.view = page.locator(".ao-view:visible")
        self.text = page.locator(".ao-text:visible")

    def open(self, tab, opening_words=""):
        self.page.get_by_role("tab", name=tab, exact=True).click()
        self.says(opening_words)
        expect(self.view.locator(".ao-panel svg").first).to_be_visible()
        box = self.view.bounding_box()
        assert box["y"] + box["height"] <= SCREEN["height"], tab
        assert box["x"] + box["width"] <= SCREEN["width"], tab

    def says(self, words):
        expect(self.text).to_contain_text(words)

    def panel(self, title):
        return self.view.get_by_role("group", name=title)

    def pixels(self, title):
        return self.panel(title).locator("canvas").evaluate("canvas => canvas.toDataURL()")

    def column(self, number):
        return self.page.locator(f".ao-table td:nth-child({number})").all_text_contents()

    def click(self, mark):
        self.page.mouse.click(*middle(mark))

    def drag(self, start, end):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=8)
        self.page.mouse.up()

    def upload(self, path):
        with self.page.expect_file_chooser() as chooser:
            self.page.get_by_role("button", name="Upload tests").click()
        chooser.value.set_files(path)

    def fill(self, label, text):
        box = self.page.get_by_label(label, exact=True).locator("visible=true")
        box.fill(text)
        box.press("Enter")

    def save(self, button):
        with self.page.expect_download() as download:
            self.page.get_by_role("button", name=button).click()
        return download.value.path()


def middle(element):
    expect(element).to_be_attached()
    box = element.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def work_the_fleet(visit, fleet):
    visit.open("Fleet", f"{MARKUP} is anomalous")
    departures = visit.panel("Reading less expected")
    expect(departures.locator(".ao-flagged")).to_have_count(1)
    visit.page.mouse.move(*middle(departures.locator("[data-key='9']")))
    expect(departures.locator(".ao-tip")).to_contain_text(f"{fleet[0, 9].item():.6g}")
    visit.click(departures.locator("[data-key='0']"))
    expect(visit.panel("Hub to casing, at 5°")).to_be_visible()

    visit.page.locator(".ao-table").get_by_role("button", name="Average").click()
    averages = list(map(float, visit.column(4)))
    assert averages == sorted(averages)
    names, field = visit.column(1), visit.pixels("Reconstructed field")
    row = next(k for k in range(7) if MARKUP not in names[k : k + 2])
    visit.page.locator(".ao-table tbody tr").nth(row).click()
    visit.says(f"{names[row]} is")
    assert visit.pixels("Reconstructed field") != field
    visit.page.keyboard.press("ArrowDown")
    visit.says(f"{names[row + 1]} is")
    visit.panel("W₂ map").locator(f"[data-key='{MARKUP}']").press("Enter")
    visit.says(f"{MARKUP} is anomalous")
    expect(visit.page.locator("tr[aria-selected=true]")).to_contain_text(MARKUP)

    saved = pd.read_csv(visit.save("verdicts.csv"))
    assert (saved["test"][0], len(saved)) == (MARKUP, 8)
    assert "'=1+1" in saved["test"].tolist()
    assert visit.save("Save PNG").read_bytes().startswith(b"\x89PNG")


def work_the_detector(visit):
    visit.open("Detector", "The fleet detector")
    slider = visit.page.get_by_role("slider", name="Size")
    visit.drag(middle(slider), (0, middle(slider)[1]))
    visit.says(re.compile(r"140°\) reads .* low"))
    visit.click(visit.panel("The fault").locator("[data-key='16']"))
    visit.says("300°")
    expect(visit.panel("Fleet detector: anomalous").locator(".ao-flagged")).to_have_count(1)
    visit.page.get_by_role("slider", name="Baseline").press("Home")
    expect(visit.page.locator(".ao-remarks:visible")).to_contain_text("τ is borrowed")


def work_the_rakes(visit):
    visit.open("Rakes", "Yours are at 0°, 180°")
    yours, plan = visit.pixels("Your layout"), visit.pixels("The plan")
    x, y = middle(visit.panel("Your layout").locator("canvas"))
    visit.drag(middle(visit.view.locator(".ao-handle[data-key='0']")), (x + 100, y))
    visit.says(re.compile("Yours are at (89|90|91)°, 180°"))
    assert visit.pixels("Your layout") != yours
    assert visit.pixels("The plan") == plan
    visit.page.get_by_role("button", name="Copy the plan").click()
    visit.says("1.00 times")


def upload_a_run(visit, folder):
    (folder / "picture.csv").write_bytes(b"\x89PNG not a table")
    visit.upload(folder / "picture.csv")
    visit.says("picture.csv is a PDF or a picture")
    expect(visit.view.locator(".ao-panel")).to_have_count(0)

    healthy = simulated_run(ao.SimulatedEngine(rakes=5, probes=4), 60, power=0.8, rng=1)
    table = as_csv(with_fault(healthy, "sensor", 4, 40)).rename(columns={"value": "raw"})
    # Past 10 MB, where the server's own default would drop the connection.
    table = table.assign(spare=table["raw"] + 1, comment="x" * 9_000)
    table.to_csv(folder / "run.csv", index=False)
    visit.upload(folder / "run.csv")
    visit.says("value=")
    visit.fill("value", "raw")
    visit.says("Read 60 tests of 20 sensors")
    expect(visit.view.locator(".ao-sensor")).to_have_count(20)
    visit.fill("units", "K")
    expect(visit.view).to_contain_text("reading (K)")

    # The monitor holds back the first reading of a jump, in case it is a spike.
    visit.open("Run", re.compile(r"stepped (3\.[89]|4\.[01]).* K high at extract 4[01]\."))
    expect(visit.view.locator(".ao-flagged")).to_have_count(1)
    visit.click(visit.view.locator("[data-key='19']"))
    expect(visit.panel("Sensor 19,")).to_be_visible()


def check_what_else_is_served(browser, page, address):
    root = address.split("?")[0]
    for path in ("fleet.csv", "voila/files/fleet.csv", "voila/files/surveys.nc", "voila/tree"):
        assert not page.request.get(root + path).ok, path
    assert page.request.get(address, headers={"Host": "another.name"}).status == 403
    with browser.new_context() as stranger:
        answer = stranger.request.get(root, max_redirects=0)
        assert "login" in answer.headers["location"]


def test_the_workbench_answers_the_hand_in_a_browser(browser, tmp_path):
    fleet = ao.SimulatedEngine(rakes=[5, 70, 140, 230, 300], probes=4).fleet(8)
    fleet[0, 9] += 8
    named = as_csv(fleet).replace({"build-1": MARKUP, "build-2": "=1+1"})
    named.to_csv(tmp_path / "fleet.csv", index=False)
    (tmp_path / "voila.json").write_text('{"Voila": {"base_url": "/elsewhere/"}}')
    expect.set_options(timeout=PATIENCE)
    with (
        running_app(tmp_path, "fleet.csv") as address,
        browser.new_context(viewport=SCREEN) as context,
    ):
        page, outside, errors = context.new_page(), [], []
        page.set_default_timeout(PATIENCE)
        page.route(
            re.compile(r"^https?://(?!127\.0\.0\.1:)"),
            lambda route: (outside.append(route.request.url), route.abort()),
        )
        page.on("pageerror", lambda error: errors.append(error.message))
        page.goto(address)
        visit = Visit(page)
        work_the_fleet(visit, fleet)
        visit.open("Field", "from 20 readings")
        visit.open("Barycenter", "W₂")
        visit.open("Geodesic", "t = ")
        work_the_detector(visit)
        work_the_rakes(visit)
        expect(page.locator("#injected")).to_have_count(0)
        upload_a_run(visit, tmp_path)
        assert outside == []
        # anywidget says this if a script is slow to load, which the views are made to survive.
        assert set(errors) <= {"[anywidget] Failed to initialize model."}
        check_what_else_is_served(browser, page, address)


def test_ctrl_c_stops_the_app_and_leaves_nothing(tmp_path):
    with running_app(tmp_path, stop=signal.SIGINT):
        assert list(tmp_path.glob("scratch/*/explorers.ipynb"))


def test_a_port_that_cannot_be_had_is_named(monkeypatch):
    # Playwright keeps an event loop running in this thread, once any test has used it.
    monkeypatch.setattr("anomaly_ot.explorers.workbench.app._inside_event_loop", lambda: False)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for port in (taken.getsockname()[1], 70_000, -1):
            with pytest.raises(ao.InputError, match=f"port.*{port}"):
                serve(port=port, open_browser=False)


def test_the_app_does_not_start_inside_a_notebook():
    async def cell():
        serve(open_browser=False)

    with ThreadPoolExecutor() as kernel, pytest.raises(ao.InputError, match="in a notebook"):
        kernel.submit(asyncio.run, cell()).result()
