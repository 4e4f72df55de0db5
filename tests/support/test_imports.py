import ast
import subprocess
import sys

from tools import PACKAGE, ROOT

PARTS = ["support", "fields", "transport", "fleet", "detection", "planning", "case_studies"]
PARTS += ["io", "plots", "report", "explorers", "cli"]


def test_screening_loads_no_notebook_or_browser_tools():
    program = """
import sys, anomaly_ot as ao
ao.audit(ao.SimulatedEngine().fleet(5))
print(*{name.split(".")[0] for name in sys.modules})
"""
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "xarray" in loaded
    assert not {"nbdev", "fastcore", "ipywidgets", "playwright", "voila"} & set(loaded)


def test_a_part_imports_only_from_the_parts_before_it():
    imports = set()
    for path in (ROOT / PACKAGE).glob("*/*.py"):
        for node in ast.parse(path.read_text(encoding="utf-8")).body:
            if isinstance(node, ast.ImportFrom) and node.module and node.level != 1:
                part = node.module.removeprefix(f"{PACKAGE}.").split(".")[0]
                if part in PARTS and (node.level or node.module.startswith(PACKAGE)):
                    imports.add((path.parent.name, part))
    assert ("detection", "fields") in imports
    assert not [(a, b) for a, b in imports if PARTS.index(b) > PARTS.index(a)]
