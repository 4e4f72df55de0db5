"""Helpers for the Makefile. They are not part of the installed package."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = "anomaly_ot"


def notebook_paths(root: Path = ROOT) -> list[Path]:
    "Every notebook of the book."
    found = (root / "nbs").rglob("*.ipynb")
    return sorted(path for path in found if ".ipynb_checkpoints" not in path.parts)


def chapters() -> list[str]:
    "The course in order, as paths under `nbs/`."
    return sorted(f"course/{path.name}" for path in (ROOT / "nbs/course").glob("*.ipynb"))
