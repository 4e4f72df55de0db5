"""Install the package as a user would, into new environments, and use it in each.

The last git commit is installed at the pinned versions. A wheel is installed twice: unpinned on
the newest Python at hand, and at the lowest versions that `pyproject.toml` allows.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from pathlib import Path

from packaging.requirements import Requirement

from tools import PACKAGE, ROOT

SHIPPED = ["/py.typed", "/__init__.pyi", "/LICENSE", "/CITATION.cff"]
FIRST_USE = Path(__file__).with_name("first_use.py")


def missing_from(wheel: Path, root: Path = ROOT) -> list[str]:
    "The files of the package, and those that must go with it, which `wheel` lacks."
    with zipfile.ZipFile(wheel) as archive:
        packed = archive.namelist()
    files = (path.relative_to(root) for path in (root / PACKAGE).rglob("*") if path.is_file())
    unshipped = {"__pycache__", ".ipynb_checkpoints", "_modidx.py"}
    wanted = [path.as_posix() for path in files if not unshipped & set(path.parts)]
    return [end for end in SHIPPED + wanted if not any(name.endswith(end) for name in packed)]


def users_requirements() -> dict[str, list[str]]:
    "What the package needs, under '', and what each extra for users adds."
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    groups = {"": project["dependencies"], **project["optional-dependencies"]}
    return {name: group for name, group in groups.items() if name != "dev"}


def lowest_versions() -> list[str]:
    "A pin at the lower bound of each requirement."
    wanted = (Requirement(each) for group in users_requirements().values() for each in group)
    return [
        f"{each.name}=={next(bound.version for bound in each.specifier if bound.operator == '>=')}"
        for each in wanted
    ]


def newest_python() -> Path:
    "The newest final release of Python on the PATH or under pyenv."
    folders = [Path(each) for each in os.get_exec_path()]
    if shutil.which("pyenv"):
        root = subprocess.check_output(["pyenv", "root"], text=True).strip()
        folders += Path(root).glob("versions/*/bin")
    versions = {Path(sys.executable): sys.version_info[:3]}
    asking = "import sys, ensurepip; assert sys.version_info[3] == 'final'; print(sys.version)"
    for python in {path for folder in folders for path in folder.glob("python3.[1-9][0-9]")}:
        said = subprocess.run([python, "-c", asking], capture_output=True, text=True)
        if not said.returncode:  # a pyenv shim fails unless its version is the chosen one
            major, minor, micro = map(int, said.stdout.split()[0].rstrip("+").split("."))
            versions[python] = major, minor, micro
    return max(versions, key=lambda python: versions[python])


def check(folder: Path, python: Path, source: str, pins: list[str], *, extras: bool) -> str:
    "Install from `source` into `folder` and use the package; then with its extras, if asked."
    folder.mkdir()
    (folder / "pins.txt").write_text("\n".join(pins), encoding="utf-8")
    _run(folder, python, "-m", "venv", "env")
    python = folder / "env/bin/python"
    install = [python, "-m", "pip", "install", "--no-compile", "--constraint", "pins.txt"]
    _run(folder, *install, source)
    _run(folder, folder / "env/bin/anomaly-ot", "demo")
    if not any(folder.glob("*.html")):
        sys.exit(f"the demo from {source} wrote no report")
    said = _run(folder, python, "-I", FIRST_USE, folder.parent / "tests.xlsx")
    if extras:
        names = ",".join(filter(None, users_requirements()))
        _run(folder, *install, f"anomaly-ot[{names}] @ {source}")
        _run(folder, python, "-I", FIRST_USE, folder.parent / "tests.xlsx", "--extras")
    return said.strip()


def _run(folder: Path, *command: object) -> str:
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    words = list(map(str, command))
    done = subprocess.run(words, cwd=folder, env=environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{done.stdout}{done.stderr}failed: {' '.join(words)}")
    return done.stdout


def _write_workbook(path: Path) -> None:
    import anomaly_ot as ao

    table = ao.SimulatedEngine("compressor").fleet(8, rng=0).to_dataframe("value").reset_index()
    table[["test", "r", "theta", "value"]].to_excel(path, index=False)


def main() -> None:
    installs = ["git", "newest", "lowest"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=installs, default=installs)
    chosen = parser.parse_args().only
    with tempfile.TemporaryDirectory() as temporary:
        scratch, python = Path(temporary), Path(sys.executable)
        # With neither --sdist nor --wheel, `build` makes the wheel from the source archive.
        _run(scratch, python, "-m", "build", "--outdir", scratch, ROOT)
        (wheel,) = scratch.glob("*.whl")
        if missing := missing_from(wheel):
            sys.exit(f"the wheel lacks {', '.join(missing)}")
        _write_workbook(scratch / "tests.xlsx")
        pinned = (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()
        plans = {
            "git": (python, f"git+{ROOT.as_uri()}", pinned),
            "newest": (newest_python(), wheel.as_uri(), []),
            "lowest": (python, wheel.as_uri(), lowest_versions()),
        }
        for name in chosen:
            versions = check(scratch / name, *plans[name], extras=name != "git")
            print(f"The {name} install works: {versions}", flush=True)


if __name__ == "__main__":
    main()
