"""Every notebook runs, is on the site, and reads well as it is stored."""

import pytest
import yaml

from tools import ROOT, notebook_paths
from tools.notebooks import cells_lacking_figures, execute, lacks_data, read

each_notebook = pytest.mark.parametrize(
    "path", notebook_paths(), ids=lambda path: path.relative_to(ROOT / "nbs").as_posix()
)


@each_notebook
def test_runs_and_draws_the_figures_that_it_holds(path):
    stored, fresh = read(path), execute(path)
    assert not cells_lacking_figures(stored, fresh), "figures are not stored: make notebooks"
    if lacks_data(stored):
        pytest.skip("its real-data cells need ANOMALY_OT_DATA; the notebook says where to get it")
    assert not cells_lacking_figures(fresh, stored), "these cells no longer draw their figures"


@each_notebook
def test_is_small_and_clean(path):
    notebook = read(path)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert path.stat().st_size < 1_000_000
    assert "widgets" not in notebook.metadata
    assert not [output for output in outputs if output.output_type == "error"]
    assert not [output for output in outputs if "site-packages" in output.get("text", "")]
    assert notebook.cells[0].source.startswith("# "), "the first cell holds the title"


def pages(contents):
    for item in contents:
        if isinstance(item, str):
            yield item
        else:
            yield from pages(item.get("contents") or [item.get("href") or item["file"]])


def test_the_sidebar_lists_each_notebook_once():
    settings = yaml.safe_load((ROOT / "_quarto.yml").read_text(encoding="utf-8"))
    listed = [p for p in pages(settings["website"]["sidebar"]["contents"]) if p.endswith(".ipynb")]
    present = [path.relative_to(ROOT / "nbs").as_posix() for path in notebook_paths()]
    assert sorted(listed) == sorted(present)
