"""Every notebook runs, and reads well as it is stored."""

import re
from itertools import pairwise

import pytest
import yaml

from tools import ROOT, notebook_paths
from tools.notebooks import cells_lacking_figures, execute, figures_in, lacks_data, read


def name_of(path):
    return path.relative_to(ROOT / "nbs").as_posix()


each_notebook = pytest.mark.parametrize("path", notebook_paths(), ids=name_of)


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


@each_notebook
def test_exports_one_module_and_lies_where_that_does(path):
    code = "\n".join(cell.source for cell in read(path).cells if cell.cell_type == "code")
    modules = re.findall(r"^#\| default_exp (\S+)", code, re.MULTILINE)
    assert not re.search(r"^#\| exporti? +\S", code, re.MULTILINE), "exports to another module"
    room, *place = path.relative_to(ROOT / "nbs").with_suffix("").parts
    if room == "course":
        assert len(modules) == 1
    elif room == "inside" and place != ["index"]:
        assert modules == [".".join(place).replace(".index", ".__init__")]
    else:
        assert not modules


@pytest.mark.parametrize(
    "path", [p for p in notebook_paths() if re.match("inside/.+/", name_of(p))], ids=name_of
)
def test_an_inside_notebook_explains_itself(path):
    cells = read(path).cells
    assert re.match(r"# .+\n\n> .+\.", cells[0].source), "the line under the title states its job"
    exported = [cell.source.startswith("#| export\n") for cell in cells]
    assert (True, True) not in pairwise(exported), "put a sentence between two cells of source"
    shown = [cell for cell in cells if not re.match(r"#\| (export|default_exp|hide)", cell.source)]
    assert any(cell.cell_type == "code" for cell in shown), "it needs an example"


def test_links_between_notebooks_lead_to_files():
    links = [
        (path, target)
        for path in notebook_paths()
        for cell in read(path).cells
        for target in re.findall(r"\]\(([^):#]+\.ipynb)", cell.source)
    ]
    assert links
    assert [f"{a.name}: {b}" for a, b in links if not (a.parent / b).is_file()] == []
