"""Install the package as a user would, into new environments, and run the demo from each.

One install is of a wheel built from the source archive. The other is from the last git commit.
"""

import os
import subprocess
import sys
import tempfile
import venv
import zipfile
from pathlib import Path

from tools import PACKAGE, ROOT

SHIPPED = ["/py.typed", "/__init__.pyi", "/LICENSE", "/CITATION.cff"]
WITHOUT_NBDEV = """
from importlib.util import find_spec
assert not any(map(find_spec, ["nbdev", "fastcore", "ipywidgets"])), "development tools came too"
import anomaly_ot
for name in anomaly_ot.__all__:
    try:
        getattr(anomaly_ot, name)
    except ImportError as error:  # only the explorers may need an extra
        assert "ipywidgets" in str(error) or "[explore]" in str(error), error
"""


def missing_from(wheel: Path, root: Path = ROOT) -> list[str]:
    "The files of the package, and those that must go with it, which `wheel` lacks."
    with zipfile.ZipFile(wheel) as archive:
        packed = archive.namelist()
    files = (path.relative_to(root) for path in (root / PACKAGE).rglob("*") if path.is_file())
    caches = {"__pycache__", ".ipynb_checkpoints"}
    wanted = [path.as_posix() for path in files if not caches & set(path.parts)]
    return [end for end in SHIPPED + wanted if not any(name.endswith(end) for name in packed)]


def run_demo(requirement: str, folder: Path) -> None:
    "Install `requirement` into a new environment in `folder`, and run the demo there."
    venv.create(folder / "env", symlinks=True)
    python, command = folder / "env/bin/python", folder / "env/bin/anomaly-ot"
    pip: list[str | Path] = [sys.executable, "-m", "pip", "--python", python]
    _run(folder, *pip, "install", "--no-compile", "-c", ROOT / "constraints.txt", requirement)
    _run(folder, python, "-c", WITHOUT_NBDEV)
    _run(folder, command, "demo")
    if not any(folder.glob("*.html")):
        sys.exit(f"the demo from {requirement} wrote no report")


def _run(folder: Path, *command: str | Path) -> None:
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{done.stdout}{done.stderr}failed: {' '.join(map(str, command))}")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        # With neither --sdist nor --wheel, `build` makes the wheel from the source archive.
        _run(scratch, sys.executable, "-m", "build", "--outdir", scratch, ROOT)
        (wheel,) = scratch.glob("*.whl")
        if missing := missing_from(wheel):
            sys.exit(f"the wheel lacks {', '.join(missing)}")
        for source, requirement in {"wheel": str(wheel), "git": f"git+{ROOT.as_uri()}"}.items():
            run_demo(requirement, scratch / source)
            print(f"The demo runs when installed from {source}.", flush=True)


if __name__ == "__main__":
    main()
