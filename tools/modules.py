"""Let one notebook export several modules. `nbdev-export` runs this, as an `export_procs` entry.

nbdev appends a cell marked `#| export part.module` to a module that must exist already. So each
such module is started afresh first, with the heading above its first cell as its docstring.
"""

import re
from collections.abc import Iterable
from typing import Any

from fastcore.nbio import mk_cell
from nbdev.config import get_config
from nbdev.maker import ModuleMaker

_HEADING = re.compile(r"^#{1,3} (.+)", re.MULTILINE)


def named_modules(cells: Iterable[Any]) -> dict[str, str]:
    "Each module that a cell's directive names, with the heading above its first cell."
    modules: dict[str, str] = {}
    heading = ""
    for cell in cells:
        if cell.cell_type == "markdown":
            heading = [heading, *_HEADING.findall(cell.source)][-1]
        elif name := cell.directives_.get("export") or cell.directives_.get("exporti"):
            modules.setdefault(name, heading)
    return modules


class StartNamedModules:
    "An nbdev processor that writes the header of each module that the notebook names."

    def __init__(self, nb: Any) -> None:
        self.notebook = nb

    def begin(self) -> None:
        for name, heading in named_modules(self.notebook.cells).items():
            summary = heading if heading.endswith("?") else f"{heading}."
            maker = ModuleMaker(get_config().lib_path, name, self.notebook.path_)
            maker.make([mk_cell(f"# {name}\n\n> {summary}", "markdown")], [])
