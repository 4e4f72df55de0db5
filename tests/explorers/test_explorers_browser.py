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
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

import anomaly_ot as ao
from anomaly_ot.explorers.app import serve

PATIENCE = 120_000  # milliseconds; nothing waits this long unless it has failed
SCRIPT = """
import sys
import anomaly_ot as ao
from anomaly_ot.explorers.app import serve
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
        self.picture = page.locator(".ao-explorer img:visible")
        self.text = page.locator(".ao-text:visible")

    def open(self, tab, opening_words):
        self.page.get_by_role("tab", name=tab).click()
        self.says(opening_words)

    def says(self, words):
        expect(self.text).to_contain_text(words, timeout=PATIENCE)

    def pixels(self):
        expect(self.picture).to_have_count(1, timeout=PATIENCE)
        return self.picture.evaluate("""async image => {
            await image.decode();
            const canvas = document.createElement("canvas");
            [canvas.width, canvas.height] = [image.naturalWidth, image.naturalHeight];
            canvas.getContext("2d").drawImage(image, 0, 0);
            return canvas.toDataURL();
        }""")

    @contextmanager
    def changing(self, words):
        "What is done in the block must bring up `words`, other numbers and another picture."
        numbers, pixels = re.findall(r"[\d.]+", self.text.inner_text()), self.pixels()
        expect(self.text).not_to_contain_text(words)
        yield
        self.says(words)  # the picture is sent before the words
        assert re.findall(r"[\d.]+", self.text.inner_text()) != numbers
        assert self.pixels() != pixels

    def slide(self, position, key):
        self.page.locator(".noUi-handle:visible").nth(position).press(key)

    def choose(self, label, option):
        self.page.get_by_role("combobox", name=label, exact=True).select_option(label=option)

    def upload(self, path):
        with self.page.expect_file_chooser() as chooser:
            self.page.get_by_role("button", name="Upload tests").click()
        chooser.value.set_files(path)


def work_the_field(visit):
    visit.open("Field", "from 20 readings")
    with visit.changing("from 16 readings"):
        visit.page.get_by_role("button", name="70°", exact=True).click()
    expect(visit.page.get_by_role("checkbox")).to_be_checked()  # showing an estimate is no move
    with visit.changing("with a noise of 0.00"):
        visit.slide(0, "Home")
    expect(visit.page.get_by_role("checkbox")).not_to_be_checked()


def work_the_barycenter(visit):
    visit.open("Barycenter", f"{MARKUP} 14%")
    with visit.changing("build-2 17%"):
        visit.slide(0, "Home")


def work_the_geodesic(visit):
    visit.open("Geodesic", "At t = 0.30")
    with visit.changing("At t = 1.00"):
        visit.slide(0, "End")


def work_the_detector(visit):
    visit.open("Detector", "The fleet detector")
    visit.slide(0, "Home")
    visit.says("low")
    with visit.changing("rake at 140"):
        visit.choose("Fault", "rake")


def work_the_screening(visit, folder):
    visit.open("Screening", "of 8 tests")
    (folder / "picture.csv").write_bytes(b"\x89PNG not a table")
    visit.upload(folder / "picture.csv")
    visit.says("picture.csv is a PDF or a picture")
    expect(visit.picture).to_have_count(0)

    fleet = ao.SimulatedEngine(rakes=5, probes=4, rng=1).fleet(9, prefix="run")
    fleet[2, 7] += 9
    table = as_csv(fleet).rename(columns={"value": "raw"}).assign(spare=1.5)
    # Past 10 MB, where the server's own default would drop the connection.
    table.assign(comment="x" * 60_000).to_csv(folder / "runs.csv", index=False)
    visit.upload(folder / "runs.csv")
    visit.says("choose one with value=")
    box = visit.page.get_by_role("textbox", name="value", exact=True)
    box.fill("raw")
    box.press("Enter")
    visit.says("run-3 is anomalous")
    with visit.changing("run-5 is"):
        options = visit.page.get_by_role("combobox", name="Test", exact=True)
        options.select_option(label=options.locator("option", has_text="run-5").text_content())


def check_what_else_is_served(browser, page, address):
    root = address.split("?")[0]
    for path in ("fleet.csv", "voila/files/fleet.csv", "voila/files/surveys.nc", "voila/tree"):
        assert not page.request.get(root + path).ok, path
    assert page.request.get(address, headers={"Host": "another.name"}).status == 403
    with browser.new_context() as stranger:
        answer = stranger.request.get(root, max_redirects=0)
        assert "login" in answer.headers["location"]


def test_every_explorer_answers_its_controls_in_a_browser(browser, tmp_path):
    fleet = ao.SimulatedEngine(rakes=[5, 70, 140, 230, 300], probes=4).fleet(8)
    as_csv(fleet).replace("build-1", MARKUP).to_csv(tmp_path / "fleet.csv", index=False)
    (tmp_path / "voila.json").write_text('{"Voila": {"base_url": "/elsewhere/"}}')
    with running_app(tmp_path, "fleet.csv") as address, browser.new_context() as context:
        page, hosts, errors = context.new_page(), set(), []
        page.set_default_timeout(PATIENCE)
        page.on("response", lambda response: hosts.add(urlsplit(response.url).hostname))
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(address)
        visit = Visit(page)
        work_the_field(visit)
        work_the_barycenter(visit)
        work_the_geodesic(visit)
        work_the_detector(visit)
        work_the_screening(visit, tmp_path)
        expect(page.locator("#injected")).to_have_count(0)
        assert (hosts - {None}, errors) == ({"127.0.0.1"}, [])
        check_what_else_is_served(browser, page, address)


def test_ctrl_c_stops_the_app_and_leaves_nothing(tmp_path):
    with running_app(tmp_path, stop=signal.SIGINT):
        assert list(tmp_path.glob("scratch/*/explorers.ipynb"))


def test_a_port_that_cannot_be_had_is_named(monkeypatch):
    # Playwright keeps an event loop running in this thread, once any test has used it.
    monkeypatch.setattr("anomaly_ot.explorers.app._inside_event_loop", lambda: False)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for port in (taken.getsockname()[1], 70_000, -1):
            with pytest.raises(ao.InputError, match=f"port.*{port}"):
                serve(port=port, open_browser=False)


def test_the_app_does_not_start_inside_a_notebook():
    async def cell():
        serve(open_browser=False)

    with ThreadPoolExecutor() as kernel, pytest.raises(ao.InputError, match="in a notebook"):
        kernel.submit(asyncio.run, cell()).result()
