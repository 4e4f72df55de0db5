"""Check that the modules are exactly what the notebooks export.

The export runs in a scratch folder that starts with no modules. So a module whose notebook has
gone is noticed, and the working tree is never touched.
"""

import difflib
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tools import PACKAGE, ROOT

_NOT_EXPORTED = ("__main__.py", "_modidx.py")  # one is written by hand, and git ignores the other


def disagreements(root: Path = ROOT) -> list[str]:
    "One message for each module that is stale, missing, or without a notebook."
    present, expected = _modules(root), _exported(root)
    messages = []
    for name in sorted(present.keys() | expected.keys()):
        if name not in expected:
            messages.append(f"{name} comes from no notebook: delete it, or restore the notebook")
        elif name not in present:
            messages.append(f"{name} has not been exported")
        elif present[name] != expected[name]:
            change = difflib.unified_diff(
                present[name], expected[name], "module", "notebook", n=1, lineterm=""
            )
            messages.append("\n".join([f"{name} differs from its notebook", *list(change)[:20]]))
    return messages


def _modules(root: Path) -> dict[str, list[str]]:
    return {
        path.relative_to(root).as_posix(): path.read_text(encoding="utf-8").splitlines()
        for path in (root / PACKAGE).rglob("*.py")
        if ".ipynb_checkpoints" not in path.parts and path.name not in _NOT_EXPORTED
    }


def _exported(root: Path) -> dict[str, list[str]]:
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        shutil.copytree(root / "nbs", scratch / "nbs")
        (scratch / PACKAGE).mkdir()
        for handwritten in ("pyproject.toml", f"{PACKAGE}/__init__.py"):
            shutil.copy(root / handwritten, scratch / handwritten)
        subprocess.run([Path(sys.executable).with_name("nbdev-export")], cwd=scratch, check=True)
        return _modules(scratch)


if __name__ == "__main__":
    if problems := disagreements():
        sys.exit("\n".join([*problems, "Edit the notebook, never the module. Then: make export"]))
    print("The modules match the notebooks.")
