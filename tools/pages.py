"""Turn a stored notebook into a page for Quarto. nbdev runs this, as its `doc_procs` entry.

nbdev's own processors would replace the exported cells by their signatures. Here the code is the
book, so it stays. Outputs are the stored ones, but for the frames of movable figures.
"""

import html
import re
from pathlib import Path
from typing import Any

import yaml
from fastcore.nbio import mk_cell

from tools import api, notebooks

_TITLE = re.compile(r"# (?P<title>.+)\s*(?:^> (?P<description>.+))?", re.MULTILINE)
_DIRECTIVE = re.compile(r"^#\|.*\n?", re.MULTILINE)
_IMPORTS_ONLY = re.compile(r"((import .*|from \S+ import (\([^)]*\)|.*))(\n+|$))+")
_DEFINED = re.compile(r"^(?:def|class) (\w+)", re.MULTILINE)
_NBDEV_DIRECTIVES = {"default_exp", "export", "exporti", "hide"}
_INSIDE_A_QUANTITY = re.compile(r"(?<=\d) (?=±|(?:s|K|MB|GB|µm)\b)|(?<=±) (?=\d)")
_MOST_NAMES = 4


class Page:
    "An nbdev processor that prepares one notebook."

    def __init__(self, nb: Any) -> None:
        self.notebook, self.path = nb, Path(nb.path_).resolve()
        root = next(folder for folder in self.path.parents if folder.name == "nbs")
        self.name = self.path.relative_to(root).as_posix()

    def begin(self) -> None:
        cells, frames = [self._front_matter()], notebooks.movable_figures(self.path)
        for cell in self.notebook.cells:
            if cell.cell_type == "markdown":
                cells.append(mk_cell(self._prose(cell.source), "markdown"))
            elif cell.cell_type == "code":
                cells += _code_cells(cell, frames.get(cell.id))
        self.notebook.cells = cells

    def _front_matter(self) -> Any:
        "Move the title and the line under it out of the first cell, and number a chapter."
        first = self.notebook.cells[0]
        if not (heading := _TITLE.match(first.source)):
            raise ValueError(f"{self.name} must start with '# Its title'")
        first.source = first.source[heading.end() :]
        front: dict[str, Any] = {key: text for key, text in heading.groupdict().items() if text}
        if self.name.startswith("course/"):
            number = int(self.path.name.partition("_")[0])
            front["pagetitle"] = front["title"]
            front["title"] = f"[{number}]{{.chapter-number}} {front['title']}"
        if self.name == api.PAGE:
            front |= {"body-classes": "api", "toc-depth": 3}
        return mk_cell(f"---\n{yaml.safe_dump(front)}---", "raw")

    def _prose(self, text: str) -> str:
        text = api.with_entries(text) if self.name == api.PAGE else text
        return _INSIDE_A_QUANTITY.sub("\N{NO-BREAK SPACE}", api.with_links(text, self.name))


def _code_cells(cell: Any, frames: str | None) -> list[Any]:
    "The cell with Quarto's options in place of nbdev's, then its movable figure if it has one."
    directives, code = cell.directives_, _DIRECTIVE.sub("", cell.source).strip()
    if "hide" in directives or not code:
        return []
    options = _folding(directives, code) | {
        key: value or "true" for key, value in directives.items() if key not in _NBDEV_DIRECTIVES
    }
    figure = []
    if frames:
        label, caption, alt = (options.pop(key, '""') for key in ("label", "fig-cap", "fig-alt"))
        described = f'aria-label="{html.escape(yaml.safe_load(alt))}"'
        body = _raw(frames.replace('aria-label=""', described, 1))
        figure = [mk_cell(f"::: {{#{label}}}\n{body}\n{yaml.safe_load(caption)}\n:::", "markdown")]
        cell.outputs = []
    for output in cell.outputs:
        _prefer_offline(output.get("data", {}))
    cell.source = "".join(f"#| {key}: {value}\n" for key, value in options.items()) + code
    return [cell, *figure]


def _folding(directives: dict[str, str], code: str) -> dict[str, str]:
    exported = directives.keys() & {"export", "exporti"}
    if exported and _IMPORTS_ONLY.fullmatch(code):
        return {"code-fold": "true", "code-summary": "Imports"}
    if "exporti" in directives:
        names = [f"`{name}`" for name in _DEFINED.findall(code)]
        listed = ", ".join(names[:_MOST_NAMES] + ["…"] * (len(names) > _MOST_NAMES))
        return {"code-fold": "true", "code-summary": f'"Source{" of " * bool(names)}{listed}"'}
    if exported:
        return {"classes": "exported"}
    if "code-summary" in directives:
        return {"classes": "answer"} if "Answer" in directives["code-summary"] else {}
    return {"code-summary": "Code of the figure"} if "fig-cap" in directives else {}


def _prefer_offline(data: dict[str, Any]) -> None:
    "For any HTML output Quarto fetches jQuery and RequireJS, so hand it over as Markdown."
    page = data.pop("text/html", None)
    if page and not any(kind.startswith("image/") for kind in data):
        data["text/markdown"] = _raw("".join(page))


def _raw(page: str) -> str:
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", page))])
    return f"{fence}{{=html}}\n{page}\n{fence}\n"
