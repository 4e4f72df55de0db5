"""From a slider's change to the drawn frame, in Chromium, beside the release.

Both versions serve their built-in examples through Voila, and take turns. An arrow key moves the
slider to a value that it has not had before. The clock, in the page, runs from the key going down
to the first paint after the picture has changed. Where a held slider shows pointwise blends, the
note gives the time from letting go to the exact field.
"""

import os
import shutil
import sys
from collections.abc import Iterator
from statistics import median

import release
from notebook_server import serving
from playwright.sync_api import Page, sync_playwright
from timing import Row

MOVES = 9
SLIDERS = {"field": 0, "barycenter": 5, "geodesic": 0}  # σ², the leaking build's weight, and t
BLENDED = ("barycenter", "geodesic")
NOTEBOOK = f"""
import ipywidgets
import anomaly_ot as ao
names = {list(SLIDERS)}
explorers = [getattr(ao, "explore_" + name)() for name in names]
ipywidgets.Tab([each.widget for each in explorers], titles=names)
"""
STOPWATCH = """(picture, type) => {
  window.elapsed = new Promise((resolve) => {
    let start;
    addEventListener(type, (event) => { start = event.timeStamp; }, { capture: true, once: true });
    new MutationObserver((_, observer) => {
      observer.disconnect();
      requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - start)));
    }).observe(picture, { attributeFilter: ["data-frame"] });
  });
}"""


def seconds_to_frame(page: Page, event: str) -> float:
    "The time from a key going 'down' or 'up' to the picture that answers it."
    page.locator(".ao-view:visible").evaluate(STOPWATCH, f"key{event}")
    getattr(page.keyboard, event)("ArrowRight")
    seconds = page.evaluate("window.elapsed") / 1000
    page.wait_for_timeout(100)  # the sentences follow the picture
    return seconds


def compare(name: str, ours: Page, theirs: Page) -> Row:
    for page in (ours, theirs):
        page.get_by_role("tab", name=name).click()
        page.get_by_role("slider").nth(SLIDERS[name]).focus()
        page.wait_for_timeout(1000)
    held, exact, released = [], [], []
    for _ in range(MOVES):
        held.append(seconds_to_frame(ours, "down"))
        if name in BLENDED:
            exact.append(seconds_to_frame(ours, "up"))
        else:
            ours.keyboard.up("ArrowRight")
        released.append(seconds_to_frame(theirs, "down"))
        theirs.keyboard.up("ArrowRight")
    return Row(
        f"Slider to drawn frame, {name} explorer",
        f"release {release.RELEASE}",
        median(held),
        median(released),
        note=f"exact {median(exact):.2g} s after letting go" if exact else "a whole refit",
    )


def rows() -> Iterator[Row]:
    chromium = shutil.which("chromium") or sys.exit("This benchmark needs `chromium` on the PATH.")
    with (
        serving(NOTEBOOK, environment=os.environ) as ours,
        serving(NOTEBOOK, environment=release.environment()) as theirs,
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=chromium) as browser,
    ):
        pages = [browser.new_page(viewport={"width": 1366, "height": 768}) for _ in range(2)]
        for page, address in zip(pages, (ours, theirs), strict=True):
            page.set_default_timeout(120_000)
            page.goto(address)
        for name in SLIDERS:
            yield compare(name, *pages)
