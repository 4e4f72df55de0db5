"""The live figures under a real mouse and keyboard, with every outside request blocked.

Each visit is one test, so that one server and one page serve it however tests are shared out.
"""

import re
from contextlib import contextmanager
from urllib.parse import urlsplit

import numpy as np
import pandas as pd
import pytest
from matplotlib import colormaps
from playwright.sync_api import expect

import anomaly_ot as ao
from anomaly_ot.explorers.drawing import panels as p
from anomaly_ot.explorers.drawing.movable import Slider, movable
from benchmarks.notebook_server import serving

PATIENCE = {"timeout": 120_000}  # milliseconds; nothing waits this long unless it has failed
MARKUP = "<img id=injected src=x onerror=alert(1)>$x$"
NOTEBOOK = f"""
import time
import ipywidgets
import anomaly_ot as ao
from anomaly_ot.explorers.drawing.controls import slider
from anomaly_ot.explorers.explorer import Explorer
from anomaly_ot.explorers.drawing.panels import Rakes, Ring

class Slow(Explorer):
    calls, theta = 0, 0
    def _dragged(self, key, theta):
        self.theta = theta
    def _compute(self, x):
        self.calls += 1
        time.sleep(0.6 * (self.calls > 1))
        return x
    def _describe(self, x):
        return [f"x = {{x:g}}, rake at {{self.theta:g}}, after {{self.calls}} calls"]
    def _panels(self, x):
        return Ring([Rakes([self.theta], keys=[0])], ao.Annulus(), title="Slow")

fleet = ao.SimulatedEngine(rakes=5, probes=4).fleet(3)
fleet = fleet.assign_coords(test=["A", "B", {MARKUP!r}]).assign_attrs(units={MARKUP[-3:]!r})
model = ao.FieldModel([1, 2])
explorers = dict(
    Field=ao.explore_field(),
    Barycenter=ao.explore_barycenter(fleet, model),
    Geodesic=ao.explore_geodesic(fleet, model),
    Slow=Slow(dict(x=slider("x", 0, 0, 100, 1))),
)
ipywidgets.Tab([each.widget for each in explorers.values()], titles=list(explorers))
"""
# As on a machine so busy that anywidget gives up waiting for its scripts.
LATE_SCRIPTS = """const timeout = AbortSignal.timeout.bind(AbortSignal);
AbortSignal.timeout = (wait) => timeout(wait === 2000 ? 0 : wait);"""
# That complaint; and the icons that plain Voila's own page asks for, and does without.
NOT_OURS = re.compile(r"Failed to initialize model|fontawesome")


@contextmanager
def offline_page(browser, height=768):
    "A page that reaches this machine alone. It must ask for nothing else, and raise no error."
    with browser.new_context(viewport={"width": 1366, "height": height}) as context:
        page, faults = context.new_page(), []
        page.set_default_timeout(PATIENCE["timeout"])

        def refuse(route):
            faults.append(route.request.url)
            route.abort()

        context.route(lambda url: urlsplit(url).hostname not in ("127.0.0.1", None), refuse)
        page.on("pageerror", lambda error: faults.append(error.message))
        yield page
        expect(page.locator("#injected")).to_have_count(0)
        assert not [fault for fault in faults if not NOT_OURS.search(fault)]


class Visit:
    "The explorer that is showing."

    def __init__(self, page):
        self.page, self.mouse = page, page.mouse
        self.view = page.locator(".ao-view:visible")
        self.explorer = page.locator(".ao-explorer:visible")
        self.tip = page.locator(".ao-tip:visible")

    def open(self, tab):
        self.page.get_by_role("tab", name=tab, exact=True).click()
        expect(self.view.locator(".ao-stage > svg > g").first).to_be_visible(**PATIENCE)

    def says(self, words):
        expect(self.explorer).to_contain_text(words, **PATIENCE)

    def panel(self, title):
        return self.view.get_by_role("group", name=title)

    def place(self, title, span, angle, hub=0.6):
        "Where a span and an angle are on the screen, by the ring's casing."
        casing = "panel => panel.querySelectorAll('circle.ao-axis')[1].getBoundingClientRect()"
        box = self.panel(title).evaluate(casing)
        x, y = ao.Annulus(hub, 1).to_xy(span, angle)
        return box["x"] + (1 + x) * box["width"] / 2, box["y"] + (1 - y) * box["height"] / 2

    def colour(self, title, span, angle):
        x, y = ao.Annulus(0.6, 1).to_xy(span, angle)
        read = """(canvas, [x, y]) => [...canvas.getContext("2d")
            .getImageData(x * canvas.width, y * canvas.height, 1, 1).data]"""
        return self.panel(title).locator("canvas").evaluate(read, [(1 + x) / 2, (1 - y) / 2])

    def pixels(self):
        return self.view.locator("canvas").first.evaluate("canvas => canvas.toDataURL()")

    def hold(self, name, share):
        "Take hold of a slider and drag it, without letting go."
        box = self.explorer.get_by_role("slider", name=name).bounding_box()
        self.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        self.mouse.down()
        self.mouse.move(box["x"] + share * box["width"], box["y"], steps=5)

    def drag_rake(self, title, angles):
        self.panel(title).locator(".ao-handle").first.hover()
        self.mouse.down()
        for angle in angles:
            self.mouse.move(*self.place(title, 1.2, angle))

    def save(self, kind):
        with self.page.expect_download() as download:
            self.view.get_by_role("button", name=f"Save {kind}").click()
        return download.value.path()


def hover_and_click(visit):
    field = ao.explore_field().result
    visit.open("Field")
    visit.mouse.move(*visit.place("The fitted field", 0.5, 300))
    said = re.fullmatch(r"span (\S+), (\d+)°\nmean (\S+) ± (\S+) K", visit.tip.inner_text())
    expected = 0.5, 300, field.mean(0.5, 300).item(), field.std(0.5, 300).item()
    np.testing.assert_allclose(np.array(said.groups(), float), expected, atol=0.05)

    sensor = visit.place("The fitted field", 0.75, 138)
    visit.mouse.move(*sensor)
    expect(visit.tip).to_contain_text(f"sensor 22: {field.survey[22].item():.6g} K")
    visit.mouse.click(*sensor)
    visit.says("Hub to casing at 138°")
    visit.says("Round the ring at span 0.75")
    visit.explorer.get_by_role("button", name="Leave out span 0.75, 138°").click()
    visit.says("from 47 readings")
    expect(visit.panel("Uncertainty").locator(".ao-off")).to_have_count(1)


def drag_a_rake(visit):
    scale = visit.panel("Uncertainty").locator(".ao-scale").text_content()
    before = [sum(visit.colour("Uncertainty", 0.5, angle)) for angle in (12, 295)]
    visit.drag_rake("Uncertainty", [0, 340, 320, 295])
    expect(visit.explorer.get_by_role("button", name="295°", exact=True)).to_be_visible(**PATIENCE)
    expect(visit.view).not_to_have_class(re.compile("ao-busy"), **PATIENCE)
    after = [sum(visit.colour("Uncertainty", 0.5, angle)) for angle in (12, 295)]
    visit.mouse.up()
    assert after[0] > before[0] + 50  # lighter is less certain
    assert after[1] < before[1] - 50
    assert visit.panel("Uncertainty").locator(".ao-scale").text_content() == scale


def use_the_keyboard(visit):
    handle = visit.panel("The fitted field").locator(".ao-handle").first
    handle.focus()
    for key in ("ArrowRight", "Shift+ArrowLeft", "ArrowLeft"):
        visit.page.keyboard.press(key)
    expect(visit.explorer.get_by_role("button", name="285°", exact=True)).to_be_visible(**PATIENCE)
    expect(handle).to_be_focused()
    visit.panel("The fitted field").locator("[role=button][tabindex='0']").focus()
    for key in ("ArrowRight", "Enter"):
        visit.page.keyboard.press(key)
    visit.says("Round the ring at span 0.25")
    visit.says("Hub to casing at 285°")
    visit.explorer.get_by_role("slider", name="Noise").press("ArrowRight")
    visit.says("with a noise of 0.21 K")
    visit.says("0.045 K²")


def drag_sliders(visit):
    visit.open("Barycenter")
    visit.says(f"{MARKUP} is")
    before = visit.pixels()
    visit.hold("Weight 3", 1.1)
    visit.says(f"{MARKUP} 33%")
    visit.says("W₂ = …")
    assert visit.pixels() != before
    visit.mouse.up()
    visit.says(re.compile(r"W₂ = [\d.]+ \$x\$"))
    visit.panel("Each test").locator("[data-key]").last.hover()
    expect(visit.tip).to_contain_text(MARKUP)

    visit.open("Geodesic")
    before = visit.pixels()
    visit.hold("Share t", 1.1)
    visit.says("The field at t = 1.00")
    assert visit.pixels() != before
    visit.mouse.up()


def outrun_python(visit):
    def calls():
        return int(re.search(r"after (\d+) calls", visit.explorer.inner_text())[1])

    visit.open("Slow")
    busy = visit.view.get_by_text("Working…")
    expect(busy).to_be_hidden()
    # All in one go, so that a slow browser cannot give Python the time to keep up.
    visit.explorer.get_by_role("slider", name="x", exact=True).evaluate("""input => {
        for (let x = 1; x <= 100; x++) { input.value = x; input.dispatchEvent(new Event("input")); }
    }""")
    visit.says("x = 100,")
    assert calls() <= 3
    visit.drag_rake("Slow", [])
    path = [visit.place("Slow", 1.2, angle, hub=0.5) for angle in range(9, 91, 9)]
    visit.view.locator(".ao-stage").evaluate(
        """(stage, path) => path.forEach(([clientX, clientY]) =>
            stage.dispatchEvent(new PointerEvent("pointermove", { clientX, clientY })))""",
        path,
    )
    visit.mouse.up()
    visit.says("rake at 90,")
    assert calls() <= 6
    expect(busy).to_be_hidden(**PATIENCE)
    visit.view.locator(".ao-handle").press("ArrowLeft")
    visit.page.wait_for_function(
        "sign => sign.checkVisibility({visibilityProperty: true})", arg=busy.element_handle()
    )


def test_the_explorers_answer_the_hand_in_voila(browser):
    with serving(NOTEBOOK) as address, offline_page(browser) as page:
        page.goto(address)
        visit = Visit(page)
        hover_and_click(visit)
        box = visit.view.bounding_box()
        assert box["y"] + box["height"] < 768
        assert visit.save("PNG").read_bytes().startswith(b"\x89PNG")
        table = pd.read_csv(visit.save("CSV"))
        assert table.query("mark == 'surface'")["mean (K)"].dropna().between(730, 742).all()
        drag_a_rake(visit)
        use_the_keyboard(visit)
        drag_sliders(visit)
        outrun_python(visit)


def test_the_explorers_answer_the_hand_in_jupyterlab(browser):
    with serving(NOTEBOOK, "lab") as address, offline_page(browser, height=1500) as page:
        page.add_init_script(LATE_SCRIPTS)
        page.goto(address)
        expect(page.locator("#jp-main-statusbar")).to_contain_text("| Idle", **PATIENCE)
        page.locator(".jp-Cell .cm-content").click()
        page.keyboard.press("Control+Enter")
        visit = Visit(page)
        for work in (hover_and_click, drag_a_rake, use_the_keyboard, drag_sliders):
            work(visit)


def test_movable_figures_need_no_kernel_and_draw_what_python_described(browser, tmp_path):
    field = ao.FieldModel([1, 2]).fit(ao.SimulatedEngine().build().survey)
    mesh, scale = field.mean(), p.Scale(0, 1, "share")

    def ring(turn):
        values = mesh.copy(data=(mesh["r"] * 0 + (mesh["theta"] - turn) % 360 / 360).values)
        return [p.Ring([p.Surface(values, scale)], field.annulus, title="Dial")], f"{MARKUP} {turn}"

    def chart(height, name):
        marks = [p.Line([0, 10], [0, height], label=name), p.Points([5], [height], names=[name])]
        return [p.Chart(marks, title="Chart", x="x (m)", y="y (K)", ylim=(0, 4))], name

    figures = [
        movable(ring, Slider("Turn", [0, 90])),
        movable(chart, Slider("Height", [1, 3]), Slider("Name", ["plain", MARKUP])),
    ]
    text = "<!doctype html><meta charset=utf-8>" + "".join(each.html() for each in figures)
    (tmp_path / "page.html").write_text(text, encoding="utf-8")
    with offline_page(browser) as page:
        page.goto((tmp_path / "page.html").as_uri())
        visit = Visit(page)
        expect(page.locator("[data-frame]")).to_have_count(2, **PATIENCE)
        for turn in (0, 90):  # clockwise from the top, in Matplotlib's colours
            expected = 255 * np.array(colormaps["viridis"]((135 - turn) / 360))
            assert visit.colour("Dial", 0.5, 135) == pytest.approx(expected, abs=8)
            page.get_by_role("slider", name="Turn").press("ArrowRight")
        assert visit.colour("Dial", -1, 0)[3] == 0  # the hub is empty
        expect(page.locator(".ao-says").first).to_have_text(f"{MARKUP} 90")

        for name in ("Height", "Name"):
            page.get_by_role("slider", name=name).press("End")
        expect(visit.panel("Chart").locator(".ao-legend")).to_have_text(MARKUP)
        point = visit.panel("Chart").locator(".ao-point")
        point.hover()
        expect(visit.tip).to_have_text("5.0 m, 3.00 K")
        box, line = point.bounding_box(), visit.panel("Chart").locator(".ao-grid").nth(3)
        assert box["y"] + box["height"] / 2 == pytest.approx(line.bounding_box()["y"], abs=1.5)
