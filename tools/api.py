"""The entries of the API page, written from the code, and the links that lead to them.

The page's notebook holds a heading and an example for each public name. The site adds the rest.
"""

import ast
import inspect
import posixpath
import re
from collections.abc import Iterator
from functools import cache
from importlib import import_module
from typing import Any

from tools import PACKAGE, ROOT, chapters, notebooks
from tools.signatures import members_of, signature

PAGE = "reference/api.ipynb"
ENTRY = re.compile(r"^### `(\w+)`$", re.MULTILINE)
# A block of code, a heading or a link is matched first, so that no name inside one is linked.
_MENTION = re.compile(r"(?s:^```.*?^```)|^#.*|\[[^\]]*\]\(|`ao\.(\w+)[^`\n]*`", re.MULTILINE)


@cache
def public_names() -> dict[str, str]:
    "Each name in `__init__.pyi`, with its module, such as 'fields.annulus'."
    stub = ast.parse((ROOT / PACKAGE / "__init__.pyi").read_text(encoding="utf-8"))
    imports = (node for node in stub.body if isinstance(node, ast.ImportFrom))
    return {alias.name: node.module or alias.name for node in imports for alias in node.names}


def with_links(text: str, page: str) -> str:
    "The Markdown of `page`, with each `ao.name` linked to its entry."

    def linked(mention: re.Match[str]) -> str:
        if mention[1] not in public_names():
            return mention[0]
        return f"[{mention[0]}]({_relative(PAGE, page)}#ao-{mention[1]})"

    return _MENTION.sub(linked, text)


def with_entries(text: str) -> str:
    "The Markdown of the API page, with a whole entry in place of each name's heading."
    return ENTRY.sub(lambda heading: "\n\n".join(_entry(heading[1])), text)


def _entry(name: str) -> Iterator[str]:
    value = getattr(import_module(PACKAGE), name)
    yield f"### `{name}` {{#ao-{name}}}"
    if callable(value):
        yield from _described(f"ao.{name}", value)
    if members := members_of(value):
        yield "::: {.members}"
        for member, function in members.items():
            yield from _described(f"{name}.{member}", function)
        yield ":::"
    chapter, source = chapter_of(name), source_of(name)
    also = f" Its source is in {_link(source)}." if source != chapter else ""
    yield f"[Read about it in {_link(chapter)}.{also}]{{.where}}"


def _described(name: str, value: Any) -> Iterator[str]:
    yield f"```{{.python .signature}}\n{signature(name, value)}\n```"
    yield (inspect.getdoc(value) or "").replace("$", r"\$")


def source_of(name: str) -> str:
    "The notebook that exports a public name."
    module = ROOT / PACKAGE / f"{public_names()[name].replace('.', '/')}.py"
    header = r"File to edit: \S*nbs/(\S+\.ipynb)"
    return str(re.findall(header, module.read_text(encoding="utf-8"))[0])


def chapter_of(name: str) -> str:
    "The chapter that defines a public name, or the first to name or use it, or else its source."
    if (source := source_of(name)) in chapters():
        return source
    in_prose, in_code = rf"`(ao\.)?{name}[`(]", rf"\bao\.{name}\b"
    found = (
        page for use in (in_prose, in_code) for page in chapters() if re.search(use, _text(page))
    )
    return next(found, source)


@cache
def _text(page: str) -> str:
    cells = notebooks.read(ROOT / "nbs" / page).cells
    return "\n".join(cell.source for cell in cells if not cell.source.startswith("#| hide"))


def _link(page: str) -> str:
    title = _text(page).partition("\n")[0].removeprefix("# ")
    return f"[{title}]({_relative(page, PAGE)})"


def _relative(target: str, page: str) -> str:
    return posixpath.relpath(target, posixpath.dirname(page) or ".")
