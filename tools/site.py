"""Build the site in `_site` from the notebooks, with the outputs that they hold.

Nothing is run, so the figures of real data appear whether or not the data is at hand. nbdev's own
preparation replaces exported cells by their signatures. Here the code is the book, so it stays.
"""

import json
import re
import shutil
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit

import nbformat
import yaml
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_raw_cell

from tools import ROOT, notebook_paths
from tools.api import anchor, api_markdown, public_names
from tools.notebooks import read

API_PAGE = "reference/api.ipynb"
_TITLE = re.compile(r"# (?P<title>.+)\s*(?:^> (?P<description>.+))?", re.MULTILINE)
_DIRECTIVE = re.compile(r"^# ?\| *([\w-]+)(.*)\n?", re.MULTILINE)
_INSIDE_A_QUANTITY = re.compile(r"(?<=\d) (?=±|(?:s|K|MB|GB|µm)\b)|(?<=±) (?=\d)")


def as_page(notebook: NotebookNode) -> NotebookNode:
    "A notebook as Quarto reads it: its title as front matter, and no nbdev directives."
    first = notebook.cells[0]
    if first.cell_type == "markdown" and (heading := _TITLE.match(first.source)):
        front = {key: text for key, text in heading.groupdict().items() if text}
        first.source = first.source[heading.end() :]
        notebook.cells.insert(0, new_raw_cell(f"---\n{yaml.safe_dump(front)}---"))
    notebook.cells = [cell for cell in notebook.cells if cell.cell_type != "code" or _show(cell)]
    for cell in notebook.cells:
        if cell.cell_type == "markdown":  # so that no line breaks inside "4.1 ± 1.1 K"
            cell.source = _INSIDE_A_QUANTITY.sub("\N{NO-BREAK SPACE}", cell.source)
    return notebook


def _show(cell: NotebookNode) -> bool:
    "Turn a code cell's directives into Quarto's options. False if the cell is to be left out."
    directives = dict(_DIRECTIVE.findall(cell.source))
    code = _DIRECTIVE.sub("", cell.source).strip()
    options = {key: text[1:].strip() for key, text in directives.items() if text.startswith(":")}
    if "exporti" in directives:
        options = {"code-fold": "true", "code-summary": "Private helpers"} | options
    elif "export" in directives and code.startswith(("import ", "from ")) and not _defines(code):
        options = {"code-fold": "true", "code-summary": "Imports"} | options
    elif "export" in directives:
        options = {"code-fold": "show", "code-summary": "Source of the package"} | options
    cell.source = "".join(f"#| {key}: {text}\n" for key, text in options.items()) + code
    return bool(code) and "hide" not in directives


def _defines(code: str) -> bool:
    return re.search(r"^(def|class) ", code, re.MULTILINE) is not None


class _Links(HTMLParser):
    "The ids that a page defines, and the addresses that it links to."

    def __init__(self, page: Path) -> None:
        super().__init__()
        self.ids: set[str | None] = {""}
        self.targets: list[str] = []
        self.feed(page.read_text(encoding="utf-8"))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.ids.add(dict(attrs).get("id"))
        self.targets += [url for key, url in attrs if tag == "a" and key == "href" and url]


def broken_anchors(site: Path) -> list[str]:
    "Links to a heading that is not on its page. smalldocs checks only that the page exists."
    pages = {page: _Links(page) for page in site.resolve().rglob("*.html")}
    broken = []
    for page, links in pages.items():
        for url in map(urlsplit, links.targets):
            target = pages.get((page.parent / unquote(url.path)).resolve() if url.path else page)
            if target and not url.netloc and unquote(url.fragment) not in target.ids:
                broken.append(f"{page.relative_to(site.resolve())}: no such place: {url.geturl()}")
    return broken


def build(root: Path = ROOT) -> int:
    "Prepare the pages in `_proc`, render them, and return 0 if nothing is broken."
    staged, site = root / "_proc", root / "_site"
    for folder in (staged, site):
        shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(root / "nbs", staged, ignore=shutil.ignore_patterns(".*", "*.ipynb"))
    # With these two, `ao.name` in a chapter's prose links to its entry on the API page.
    settings = (root / "_quarto.yml").read_text(encoding="utf-8") + "smalldocs: {linkify: true}\n"
    (staged / "_quarto.yml").write_text(settings, encoding="utf-8")
    entries = {f"ao.{name}": f"/{API_PAGE}#{anchor(name)}" for name in public_names()}
    (staged / "_symbols.json").write_text(json.dumps(entries), encoding="utf-8")
    for path in notebook_paths(root):
        name, page = path.relative_to(root / "nbs").as_posix(), as_page(read(path))
        if name == API_PAGE:
            page.cells.append(new_markdown_cell(api_markdown()))
        (staged / name).write_text(nbformat.v4.writes(page), encoding="utf-8")
    smalldocs = Path(sys.executable).with_name("smalldocs")
    for command in (["render", "--strict", "--quiet"], ["check"]):
        if status := subprocess.run([smalldocs, *command, staged]).returncode:
            return status
    if broken := broken_anchors(staged / "_site"):
        print(*broken, sep="\n", file=sys.stderr)
        return 1
    (staged / "_site").rename(site)
    print("The site is in _site. To read it: make preview")
    return 0


if __name__ == "__main__":
    sys.exit(build())
