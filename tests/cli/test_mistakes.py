"""A mistake gets one clear message and status 2, and costs no file."""

import os
import re
import shutil
from pathlib import Path

import pytest

import anomaly_ot as ao

MISTAKES = [
    ("frobnicate", "invalid choice"),
    ("screen", "FILE"),
    ("screen absent.csv", "cannot read absent.csv"),
    ("screen .", "folder"),
    ("screen {one}", "--baseline"),
    ("screen {new} --where span", "COLUMN=VALUE"),
    ("screen {new} --where test=old", "one of 'new"),
    ("screen {new} --where rating=idle", "no column 'rating'"),
    ("screen {new} --baseline {healthy} --value nothing", "no column 'nothing'"),
    ("screen {new} --condition thrust", "no column 'thrust'"),
    ("screen {new} --hub 30=1", "for station 30"),
    ("screen {new} --units 30=K", "no station '30'"),
    ("screen {new} --header-row 0", "--header-row"),
    ("screen {new} --baseline {fleet} --like {healthy}", "trained already"),
    ("screen {new} --like {healthy} --method pairwise", "fleet method"),
    ("screen {new} --like {field}", "saved field"),
    ("inspect", "FILE"),
    ("screen {fleet}", "--baseline"),
    ("screen {new} --rep r.html", "unrecognized"),
    ("screen {new} --value nothing", "--value"),
    ("screen {new} --hub 1", "--casing"),
    ("screen {new} --hub 2 --casing 1", "must exceed"),
    ("screen {new} --false-alarm-rate 5", "such as 0.05"),
    ("screen {new} --noise-variance nan", "--noise-variance"),
    ("screen {new} --wave-numbers 1.5", "--wave-numbers"),
    ("screen {new} --wave-numbers 1-999999999", "limit"),
    ("screen {new} --jobs 0", "--jobs"),
    ("screen {new} --percentile 99", "--false-alarm-rate"),
    ("screen {new} --inference paper", "--method"),
    ("screen {new} --method pairwise --percentile 99 --false-alarm-rate 0.1", "give one"),
    ("screen {new} --against {one}", "--baseline"),
    ("screen {new} --baseline absent.nc", "cannot read absent.nc"),
    ("screen {new} --baseline {one} --method pairwise", "--against"),
    ("screen {new} --baseline {field}", "--against"),
    ("screen {new} --baseline {fleet} --against {one}", "pairwise"),
    ("screen {new} --baseline {pairwise} --against {few}", "one test"),
    ("screen {new} --baseline {fleet} --method pairwise", "another --method"),
    ("screen {new} --baseline {fleet} --wave-numbers 1-8", "another --wave-numbers"),
    ("screen {new} --baseline {fleet} --noise-variance 1", "another --noise-variance"),
    ("screen {new} --baseline {pairwise} --inference paper", "another --inference"),
    ("screen {new} --baseline {pairwise} --percentile 90", "another --percentile"),
    ("screen {new} --baseline {pairwise} --false-alarm-rate 0.1", "another --false-alarm-rate"),
    ("train {healthy}", "--output"),
    ("explore --sheet 2", "no file"),
    ("explore --port 70000", "--port"),
    ("explore absent.csv", "cannot read"),
    # The input is absent too, so these show that outputs are checked before any work.
    ("screen absent.csv --report nowhere/r.html", "does not exist"),
    ("screen absent.csv --csv .", "folder"),
    ("screen absent.csv --csv -", "name of a file"),
    ("screen absent.csv --csv new-folder/", "name of a file"),
    ("screen absent.csv --csv out --report ./OUT", "both name"),
    ("screen absent.csv --csv " + "x" * 300, "cannot write"),
    ("train absent.csv --output nowhere/d.nc", "does not exist"),
    ("demo --report nowhere/r.html", "does not exist"),
]


@pytest.mark.parametrize(("line", "cause"), MISTAKES, ids=[line[:70] for line, _ in MISTAKES])
def test_a_mistake_is_named(run, files, line, cause):
    assert run(*(word.format(**files) for word in line.split())).refused(cause)
    assert not os.listdir()


@pytest.mark.parametrize(
    "line",
    [
        "screen mine --csv mine",
        "screen mine --report link",
        "screen {new} --baseline mine --report mine",
        "screen {new} --channels mine --csv mine",
        "screen {new} --baseline {pairwise} --against mine --csv mine",
        "train mine --output mine",
        "train {healthy} --like mine --output mine",
        "train {healthy} --channels mine --output mine",
    ],
)
def test_no_output_replaces_an_input(run, files, line):
    shutil.copy(files["fleet"], "mine")
    Path("link").symlink_to("mine")
    assert run(*(word.format(**files) for word in line.split())).refused("is an input file")
    assert Path("mine").read_bytes() == files["fleet"].read_bytes()


def test_a_read_only_folder_is_refused_before_the_work(run, monkeypatch):
    monkeypatch.setattr(os, "access", lambda *_: False)  # permissions would not stop root
    assert run("screen", "absent.csv", "--csv", "out.csv").refused("read-only")


def test_a_truncated_detector_is_named(run, files):
    Path("cut.nc").write_bytes(files["fleet"].read_bytes()[:2000])
    assert run("screen", files["new"], "--baseline", "cut.nc").refused("cut.nc", "truncated")


@pytest.mark.parametrize(
    ("trouble", "status"), [(KeyboardInterrupt, 130), (MemoryError, 2), (ZeroDivisionError, 70)]
)
def test_trouble_halfway_keeps_the_old_file(run, files, monkeypatch, trouble, status):
    def fail(*_, **__):
        raise trouble

    run("screen", files["few"], "--baseline", files["fleet"], "--csv", "out.csv")
    old = Path("out.csv").read_bytes()
    monkeypatch.setattr("pandas.DataFrame.to_csv", fail)
    done = run("screen", files["new"], "--baseline", files["fleet"], "--csv", "out.csv")
    assert done.status == status
    assert ("Traceback" in done.err) == (status == 70)
    assert os.listdir() == ["out.csv"]
    assert Path("out.csv").read_bytes() == old


def test_a_forgotten_output_name_costs_no_readings(run, files):
    for name in ("a1.csv", "a2.csv"):
        shutil.copy(files["healthy"], name)
    assert run("screen", "--csv", "a1.csv", "a2.csv").refused("other than an earlier table")
    assert Path("a1.csv").read_bytes() == files["healthy"].read_bytes()


def test_screening_the_baseline_itself_is_warned_of(run, files):
    done = run("screen", files["healthy"], "--baseline", files["healthy"])
    assert done.status == 0
    assert "score too well" in done.err


def test_every_flag_that_a_message_names_exists(run):
    source = "".join(p.read_text("utf-8") for p in Path(ao.__file__).parent.rglob("*.py"))
    named = {f"--{name.replace('_', '-')}" for name in re.findall(r"\boption\(\W(\w+)", source)}
    assert "--r-unit" in named
    assert named <= set(re.findall(r"--[a-z-]+", run("screen", "--help").out))
