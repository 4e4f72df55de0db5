"""The order of the book, as `_quarto.yml` gives it."""

from pathlib import Path
from typing import Any

import yaml

from tools import ROOT


def sidebar(root: Path = ROOT) -> list[Any]:
    "The entries of the site's sidebar."
    settings = yaml.safe_load((root / "_quarto.yml").read_text(encoding="utf-8"))
    return list(settings["website"]["sidebar"]["contents"])


def chapters(root: Path = ROOT) -> list[str]:
    "The course, in order: the notebooks of each section whose id starts with 'course'."
    sections = (entry for entry in sidebar(root) if isinstance(entry, dict))
    parts = (section for section in sections if section.get("id", "").startswith("course"))
    return [name for part in parts for name in part["contents"]]
