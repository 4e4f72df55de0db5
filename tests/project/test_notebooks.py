"""Every notebook runs, and reads well as it is stored."""

import re

import pytest
import yaml

from tools import ROOT, notebook_paths
from tools.notebooks import cells_lacking_figures, execute, figures_in, lacks_data, read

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


def options(cell):
    "A cell's Quarto options, read as Quarto reads them."
    lines = re.findall(r"^#\| ([\w-]+:.*)", cell.source, re.MULTILINE)
    return yaml.safe_load("\n".join(lines)) or {}


@each_notebook
def test_each_figure_has_a_label_a_caption_and_alt_text(path):
    cells = [cell for cell in read(path).cells if "#| hide" not in cell.source]
    drawing = [cell for cell in cells if figures_in(cell)]
    for cell in drawing:
        given = options(cell)
        assert figures_in(cell) == 1, f"one figure to a cell:\n{cell.source}"
        assert given.get("label", "").startswith("fig-"), cell.source
        assert all(given.get(key) for key in ("fig-cap", "fig-alt")), cell.source
        assert given["fig-cap"] != given["fig-alt"], "alt text says what the picture looks like"
    assert len({options(cell)["label"] for cell in drawing}) == len(drawing)
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    assert "![](" not in prose, "a picture in the prose needs a caption too"


def test_no_module_comes_from_two_notebooks():
    exporting = r"^#\| (?:default_exp|exporti?) +(\S+)"
    homes = {}
    for path in notebook_paths():
        for cell in read(path).cells:
            for module in re.findall(exporting, cell.source, re.MULTILINE):
                assert homes.setdefault(module, path) == path, module
    assert "fields.annulus" in homes


def test_links_between_notebooks_lead_to_files():
    links = [
        (path, target)
        for path in notebook_paths()
        for cell in read(path).cells
        for target in re.findall(r"\]\(([^):#]+\.ipynb)", cell.source)
    ]
    assert links
    assert [f"{a.name}: {b}" for a, b in links if not (a.parent / b).is_file()] == []
