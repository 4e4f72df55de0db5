import ast
import subprocess
import sys
from collections import Counter

import pytest

from tools import PACKAGE, ROOT

PARTS = ["support", "fields", "transport", "fleet", "detection", "monitoring", "planning"]
PARTS += ["case_studies", "io", "plots", "report", "explorers", "cli"]


def test_screening_loads_no_notebook_or_browser_tools():
    program = """
import sys, anomaly_ot as ao
ao.audit(ao.SimulatedEngine().fleet(5))
print(*{name.split(".")[0] for name in sys.modules})
"""
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "xarray" in loaded
    assert not {"nbdev", "fastcore", "ipywidgets", "playwright", "voila"} & set(loaded)


def modules():
    "Each module's dotted name within the package, and its syntax tree."
    for path in (ROOT / PACKAGE).glob("*/**/*.py"):
        name = ".".join(path.relative_to(ROOT / PACKAGE).with_suffix("").parts)
        yield name, ast.parse(path.read_text(encoding="utf-8"))


def imports():
    return {
        (name, node.module.removeprefix(f"{PACKAGE}."))
        for name, tree in modules()
        for node in ast.walk(tree)
        if isinstance(node, ast.ImportFrom) and node.module.startswith(f"{PACKAGE}.")
    }


def test_a_part_imports_only_from_the_parts_before_it():
    pairs = {(a.partition(".")[0], b.partition(".")[0]) for a, b in imports()}
    assert ("detection", "fields") in pairs
    assert not [(a, b) for a, b in pairs if PARTS.index(b) > PARTS.index(a)]


@pytest.mark.parametrize("room", ["io.formats", "explorers.drawing"])
def test_a_lower_room_knows_nothing_of_the_rooms_above_it(room):
    used = {b for a, b in imports() if a.startswith(room)}
    assert used
    assert not [b for b in used if b.startswith(("io.tables", "io.saved", "explorers.workbench"))]


def test_no_two_classes_share_a_name():
    classes = [node for _, tree in modules() for node in tree.body if type(node) is ast.ClassDef]
    counts = Counter(node.name.lstrip("_") for node in classes)
    assert counts["Detector"] == 1
    assert [name for name, count in counts.items() if count > 1] == []
