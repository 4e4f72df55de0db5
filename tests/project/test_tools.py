"""The project's own checks can fail, and harm nothing when they do."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile

import nbformat
import pytest
import yaml
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tools import ROOT, exports, install_check, notebooks, programs, site

DRAW = "from IPython.display import SVG, display\ndisplay(SVG('<svg/>'))"


def write_notebook(path, *code, prose="# A title\n\n> What it is for."):
    path.parent.mkdir(parents=True, exist_ok=True)
    cells = [new_code_cell(cell) if isinstance(cell, str) else cell for cell in code]
    nbformat.write(new_notebook(cells=[new_markdown_cell(prose), *cells]), path)
    return path


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_export_check_finds_each_kind_of_disagreement_and_changes_nothing(tmp_path):
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    for name in ["kept", "edited", "deleted", "unexported"]:
        write_notebook(tmp_path / f"nbs/{name}.ipynb", f"#| default_exp {name}", "#| export\nx = 1")
    subprocess.run([programs.BIN / "nbdev-export"], cwd=tmp_path, check=True)
    assert exports.disagreements(tmp_path) == []

    edited = tmp_path / "anomaly_ot/edited.py"
    edited.write_text(edited.read_text().replace("x = 1", "x = 2"))
    (tmp_path / "nbs/deleted.ipynb").unlink()
    (tmp_path / "anomaly_ot/unexported.py").unlink()
    before = contents(tmp_path)
    report = "\n".join(exports.disagreements(tmp_path))
    assert "edited.py differs" in report
    assert "deleted.py comes from no notebook" in report
    assert "unexported.py has not been exported" in report
    assert "kept.py" not in report
    assert contents(tmp_path) == before


def test_a_failing_notebook_is_reported_and_left_as_it_was(tmp_path):
    tagged = new_code_cell("assert 1 + 1 == 3", metadata={"tags": ["skip-execution"]})
    path = write_notebook(tmp_path / "wrong.ipynb", DRAW, tagged)
    before = path.read_bytes()
    assert notebooks.refresh(path).startswith("FAILED")
    assert path.read_bytes() == before


def test_real_figures_survive_a_run_without_the_data(tmp_path, monkeypatch):
    code = "import os\nif os.environ.get('ANOMALY_OT_DATA'):\n    " + DRAW.replace("\n", "; ")
    path = write_notebook(tmp_path / "real.ipynb", code)
    monkeypatch.setenv("ANOMALY_OT_DATA", str(tmp_path))
    assert notebooks.refresh(path).startswith("ran")
    monkeypatch.delenv("ANOMALY_OT_DATA")
    assert notebooks.refresh(path).startswith("kept")
    assert notebooks.cells_lacking_figures(notebooks.execute(path), notebooks.read(path)) == [2]


@pytest.mark.parametrize(
    "source",
    ["def test_it(data_folder): pass", "import pytest\npytest.importorskip('no_such_module')"],
    ids=["test", "module"],
)
def test_a_skip_fails_only_where_skips_are_forbidden(tmp_path, source):
    shutil.copy(ROOT / "tests/conftest.py", tmp_path)
    (tmp_path / "test_skipped.py").write_text(source)
    plain = {key: value for key, value in os.environ.items() if not key.startswith("ANOMALY_OT")}

    def run(**variables):
        options = {"cwd": tmp_path, "env": plain | variables, "capture_output": True, "text": True}
        return subprocess.run([sys.executable, "-m", "pytest"], **options)

    assert "1 skipped" in run().stdout
    strict = run(ANOMALY_OT_NO_SKIPS="1")
    assert strict.returncode in (1, 2)
    assert "allows no skip" in strict.stdout


def test_nbdev_leaves_the_readme_alone(tmp_path):
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    write_notebook(tmp_path / "nbs/index.ipynb", "#| default_exp a", "#| export\nx = 1")
    (tmp_path / "README.md").write_text("by hand")
    for command in ("nbdev-prepare", "nbdev-readme"):
        subprocess.run([programs.BIN / command], cwd=tmp_path, check=True)
    assert (tmp_path / "README.md").read_text() == "by hand"
    assert (tmp_path / "anomaly_ot/a.py").exists()


def test_without_an_installer_the_way_to_quarto_is_given(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(programs, "BIN", tmp_path)
    with pytest.raises(SystemExit, match=r"quarto\.org"):
        programs.ensure("quarto")


def test_each_kind_of_fault_in_a_site_is_found(tmp_path):
    (tmp_path / "a.html").write_text('<h2 id="here"></h2>' + " " * site.LARGEST_PAGE)
    (tmp_path / "b.html").write_text(
        '<a href="a.html#here"></a><a href="https://example.org"></a><img src="data:,">'
        '<a href="a.html#gone"></a><img src="gone.png"><script src="//example.org/x.js"></script>'
    )
    assert site.faults(tmp_path) == [
        "a.html: is larger than 3,000,000 bytes",
        "b.html: loads //example.org/x.js from outside",
        "b.html: no such place: a.html#gone",
        "b.html: no such file: gone.png",
    ]


@pytest.mark.site
def test_a_page_shows_source_and_stored_outputs_and_a_warning_is_caught(tmp_path):
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    settings = {"project": {"type": "website"}, "website": {"sidebar": {"contents": []}}}
    write_notebook(
        tmp_path / "nbs/index.ipynb",
        "#| default_exp chapter",
        "#| hide\nhidden_name = 1",
        "#| export\ndef shown_name(): ...",
        "#| exporti\ndef folded_name(): ...",
        new_code_cell("1 / 0", outputs=[new_output("display_data", {"text/html": "<b>kept</b>"})]),
        prose="# A title\n\n> A line.\n\nThe question. See @fig-gone.",
    )
    for folder in (tmp_path, tmp_path / "nbs"):
        (folder / "_quarto.yml").write_text(yaml.safe_dump(settings))
    assert any("fig-gone" in problem for problem in site.build(tmp_path))
    page = (tmp_path / "_site/index.html").read_text(encoding="utf-8")
    assert re.search(r"The question.*shown_name.*<details.*folded_name.*<b>kept", page, re.DOTALL)
    assert not re.search(r"hidden_name|default_exp|#\||jquery", page)


def test_the_wheel_check_notices_what_is_missing(tmp_path):
    with zipfile.ZipFile(tmp_path / "thin.whl", "w") as wheel:
        wheel.writestr("anomaly_ot/py.typed", "")
    missing = install_check.missing_from(tmp_path / "thin.whl")
    assert {"/CITATION.cff", "anomaly_ot/fields/annulus.py"} <= set(missing)
    assert "/py.typed" not in missing


def test_every_dependency_is_pinned_to_a_version_that_it_allows():
    lines = (ROOT / "constraints.txt").read_text().splitlines()
    pins = [line for line in lines if not line.startswith("#")]
    assert [pin for pin in pins if not re.fullmatch(r"[\w.-]+==[\w.]+", pin)] == []
    versions = {canonicalize_name(name): v for name, v in (pin.split("==") for pin in pins)}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for group in [project["dependencies"], *project["optional-dependencies"].values()]:
        for wanted in map(Requirement, group):
            if wanted.name != project["name"]:
                assert canonicalize_name(wanted.name) in versions, "run: make pins"
                assert versions[canonicalize_name(wanted.name)] in wanted.specifier
