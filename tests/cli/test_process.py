"""What only a real process shows: its imports, its pipes and its terminal."""

import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import anomaly_ot as ao
from anomaly_ot.cli.arguments import make_parser
from anomaly_ot.cli.terminal import plain_warnings
from anomaly_ot.support.errors import as_rate, warn

COMMAND = [sys.executable, "-m", "anomaly_ot"]


def loaded_by(*arguments):
    "The top-level packages that a run imports."
    script = (
        "import json, sys; before = set(sys.modules); from anomaly_ot.cli import main; "
        "assert main() == 0; "
        "print(json.dumps([k for k, v in sys.modules.items() if v and k not in before]))"
    )
    said = subprocess.check_output([sys.executable, "-c", script, *arguments], text=True)
    return {name.split(".")[0] for name in json.loads(said.splitlines()[-1])}


def test_help_loads_no_numerical_library():
    assert loaded_by("screen", "--help") - sys.stdlib_module_names == {"anomaly_ot"}


def test_the_parser_takes_the_rates_that_the_library_takes():
    # It cannot call `as_rate`, whose module loads NumPy.
    def parsed(rate):
        return make_parser().parse_args(["screen", "a.csv", f"--false-alarm-rate={rate}"])

    for rate in (1e-9, 0.05, 1 - 1e-12):
        assert parsed(rate).false_alarm_rate == as_rate(rate)
    for rate in (0, 0.99e-9, 1, float("nan")):
        with pytest.raises(ao.InputError):
            as_rate(rate)
        with pytest.raises(SystemExit):
            parsed(rate)


def test_screening_loads_nothing_that_it_does_not_use(files):
    loaded = loaded_by("screen", files["new"], "--baseline", files["fleet"])
    assert "xarray" in loaded
    assert not loaded & {"matplotlib", "tqdm", "ipywidgets"}


def test_version_and_no_command(run):
    assert run("--version").out == f"anomaly-ot {ao.__version__}\n"
    assert run().status == 2
    assert "examples:" in run().out


@pytest.mark.parametrize("command", ["demo", "screen", "train", "explore"])
def test_the_examples_parse_and_each_flag_is_documented(run, command):
    text = run(command, "--help").out
    examples = [line for line in text.splitlines() if line.startswith("  anomaly-ot ")]
    assert {make_parser().parse_args(shlex.split(e)[1:]).command for e in examples} == {command}
    page = (Path(__file__).parents[2] / "nbs/reference/command.ipynb").read_text(encoding="utf-8")
    flags = [line.split()[0] for line in text.splitlines() if line.startswith("  --")]
    assert flags
    assert [flag for flag in flags if f"`{flag}" not in page] == []


def test_a_reader_that_leaves_changes_nothing(files, tmp_path):
    flags = ["--baseline", files["fleet"], "--fail-on-anomaly", "--csv", tmp_path / "out.csv"]
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "w") as pipe:
        done = subprocess.run(
            [*COMMAND, "screen", files["new"], *flags], stdout=pipe, stderr=subprocess.PIPE
        )
    assert (done.returncode, done.stderr) == (1, b"")
    assert (tmp_path / "out.csv").exists()


def test_an_ascii_terminal_gets_plain_signs(files, tmp_path):
    text = files["new"].read_text().replace("bad", "試験")
    (tmp_path / "new.csv").write_text(text, encoding="utf-8")
    said = subprocess.check_output(
        [*COMMAND, "screen", tmp_path / "new.csv", "--baseline", files["fleet"]],
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        encoding="ascii",
    )
    heading, worst = said.splitlines()[2:4]
    assert worst.startswith(r"\u8a66\u9a13")
    assert worst.index("anomalous") == heading.index("Verdict")
    assert "+/-" in worst


@pytest.mark.parametrize("is_terminal", [True, False])
def test_a_bar_is_drawn_only_on_a_terminal(run, files, monkeypatch, is_terminal):
    bars = []
    monkeypatch.setattr("tqdm.tqdm", lambda items, desc, **_: bars.append(desc) or items)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    assert run("screen", files["new"], "--baseline", files["pairwise"]).status == 0
    assert bool(bars) == is_terminal


def test_a_flood_of_warnings_is_counted(capsys):
    with plain_warnings():
        for number in range(500):
            warn(f"note {number}")
    lines = capsys.readouterr().err.splitlines()
    assert lines[0] == "warning: note 0"
    assert lines[10:] == ["warning: 490 more warnings are not shown"]


@pytest.mark.parametrize(
    ("library", "failure"),
    [
        ("lazy_loader", "raise ImportError('broken')"),
        ("numpy", "raise OSError('broken')"),
        ("numpy", "raise SystemExit('broken')"),
    ],
)
def test_a_broken_installation_is_not_taken_for_an_anomaly(tmp_path, library, failure):
    (tmp_path / f"{library}.py").write_text(failure)
    done = subprocess.run([*COMMAND, "screen", "a.csv"], cwd=tmp_path, capture_output=True)
    # The command has no need of the loader, so it gets as far as the missing file.
    status, said = (2, b"a.csv") if library == "lazy_loader" else (70, b"broken")
    assert (done.returncode, said in done.stderr) == (status, True)


@pytest.mark.parametrize("failure", [SystemExit(1), BaseException("panic"), KeyError("key")])
def test_a_crash_has_a_status_of_its_own(run, files, monkeypatch, failure):
    def fail(*_, **__):
        raise failure

    monkeypatch.setattr(ao.Detector, "screen", fail)
    done = run("screen", files["new"], "--baseline", files["fleet"], "--fail-on-anomaly")
    assert done.status == 70
    assert "Please report it" in done.err
