"""The built site, in a browser that can reach nothing else. `make docs-test` builds it first."""

import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect

from tools import ROOT, chapters, notebook_paths
from tools.notebooks import is_movable, read

pytestmark = pytest.mark.site


@pytest.fixture(scope="module")
def address():
    assert (ROOT / "_site/index.html").exists(), "run: make docs"
    handler = partial(SimpleHTTPRequestHandler, directory=ROOT / "_site")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.fixture
def visit(browser, address):
    "Open a notebook's page. The test fails if a script or a request does."
    page, troubles = browser.new_page(viewport={"width": 1366, "height": 768}), []

    def refuse(route):
        troubles.append(f"asked for {route.request.url}")
        route.abort()

    def visit(name):
        page.goto(address + name.replace(".ipynb", ".html"))
        return page

    page.route(lambda url: not url.startswith(address), refuse)
    page.on("pageerror", lambda error: troubles.append(str(error)))
    page.on("response", lambda reply: reply.status >= 400 and troubles.append(reply.url))
    yield visit
    page.close()
    assert troubles == []


@pytest.mark.parametrize("chapter", chapters())
def test_a_chapter_is_whole_and_its_figures_move(visit, chapter):
    page = visit(chapter)
    expect(page.locator("h1.title .chapter-number")).to_have_text(
        str(chapters().index(chapter) + 1)
    )
    assert page.locator("main img:not([alt]), main img[alt=''], main span.math").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    expect(page.locator(".answer pre").first).to_be_hidden()

    figures = page.locator("figure:has(figcaption) .ao-movable:not([aria-label=''])").all()
    assert len(figures) == sum(map(is_movable, read(ROOT / "nbs" / chapter).cells))
    for figure in figures:
        view, slider = figure.locator(".ao-view"), figure.locator("input[type=range]").first
        expect(view.locator(".ao-panel").first).to_be_visible()
        pictures = []
        for key in ("Home", "End"):
            slider.press(key)
            page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
            pictures.append(view.screenshot())
        assert pictures[0] != pictures[1]


def test_equations_are_set_in_the_font_of_the_site(visit):
    page = visit("course/07_distance.ipynb")
    expect(page.locator("math[display=block]").first).to_be_visible()
    page.wait_for_function(
        "[...document.fonts].some(f => f.family.includes('STIX') && f.status === 'loaded')"
    )


def test_search_finds_a_chapter(visit):
    page = visit("index.ipynb")
    page.locator("#quarto-sidebar input").press_sequentially("barycenter")
    result = page.locator(".search-result-link[href*='course/08_barycenter']").first
    expect(result).to_be_visible(timeout=120_000)  # the browser first indexes the whole book


def test_the_sidebar_lists_each_notebook_once_and_folds_the_plumbing(visit, address):
    page = visit("index.ipynb")
    links = page.locator("#quarto-sidebar .sidebar-item a[href]")
    listed = [url.removeprefix(address) for url in links.evaluate_all("a => a.map(x => x.href)")]
    pages = [path.relative_to(ROOT / "nbs").with_suffix(".html") for path in notebook_paths()]
    assert sorted(url if url.endswith(".html") else f"{url}index.html" for url in listed) == sorted(
        p.as_posix() for p in pages
    )
    expect(page.locator("#quarto-sidebar a[href*='course/03_kernel']")).to_be_visible()
    expect(page.locator("#quarto-sidebar a[href*='support/errors']")).to_be_hidden()
