import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import pytest
import xarray as xr

import anomaly_ot as ao
from anomaly_ot.cli.outputs import write_csv
from anomaly_ot.support.files import atomic_write, kind_of_output, write_netcdf
from tools import ROOT

KINDS = ["report", "table", "field", "detector"]
# How the first release began and ended its outputs.
RELEASED = {
    "report": b'<!DOCTYPE html>\n<html lang="en-GB">\n<footer class="aside">\n'
    b"  Written by anomaly-ot 0.1.0, which builds on Seshadri\n</footer>\n</body>\n</html>",
    "table": b'\xef\xbb\xbf"test","sensor","r","theta","value","distance","flagged","anomalous",'
    b'"score","p_value"\n',
    "field": (ROOT / "tests/io/format_1/field.nc").read_bytes(),
    "detector": (ROOT / "tests/io/format_1/fleet.nc").read_bytes(),
}
FOREIGN = {
    "readings": b"test,r,theta,value\na,0.2,0,700\n",
    "quoted readings": b'\xef\xbb\xbf"test","sensor","r","theta","value"\n',
    "page": b"<!DOCTYPE html>\n<title>Notes on anomaly-ot</title>",
    "cut short": RELEASED["detector"][:1000],
    "one byte": b"\n",
}


@pytest.fixture(scope="module")
def writers():
    fleet = ao.SimulatedEngine(rakes=6, probes=3).fleet(6, rng=0)
    detector = ao.Detector().fit(fleet)
    result = detector.screen(fleet[0])
    return {
        "report": lambda path: ao.write_report(result, path),
        "table": lambda path: write_csv(result, path),
        "field": ao.FieldModel().fit(fleet[0]).save,
        "detector": detector.save,
    }


@pytest.mark.parametrize("kind", KINDS)
def test_an_output_replaces_an_empty_file_and_its_own_kind(tmp_path, writers, kind):
    path = tmp_path / "out"
    for before in (b"", RELEASED[kind]):
        path.write_bytes(before)
        writers[kind](path)
        assert path.read_bytes() != before
        assert kind_of_output(path) == kind


def test_an_output_replaces_nothing_else(tmp_path, writers):
    path = tmp_path / "out"
    xr.Dataset({"T": ("x", [1.0])}).to_netcdf(tmp_path / "theirs.nc")
    others = RELEASED | FOREIGN | {"netCDF": (tmp_path / "theirs.nc").read_bytes()}
    for kind, (other, before) in product(KINDS, others.items()):
        if other != kind:
            path.write_bytes(before)
            with pytest.raises(ao.InputError, match="Choose another name"):
                writers[kind](path)
            assert path.read_bytes() == before


def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path):
    def interrupted():
        with atomic_write(tmp_path / "kept", "report") as draft:
            draft.write_text("half of the n")
            raise KeyboardInterrupt

    (tmp_path / "kept").write_bytes(RELEASED["report"])
    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [RELEASED["report"]]
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL


def python(program, folder):
    command = [sys.executable, "-c", program]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("handler", "status", "left"),
    [("signal.SIG_DFL", -signal.SIGTERM, []), ("lambda *_: None", 0, ["out"])],
    ids=["by default", "with the program's own handler"],
)
def test_termination_leaves_no_draft(tmp_path, handler, status, left):
    program = f"""
import signal
from anomaly_ot.support.files import atomic_write
signal.signal(signal.SIGTERM, {handler})
with atomic_write("out", "report") as draft:
    draft.write_text("half")
    signal.raise_signal(signal.SIGTERM)
"""
    assert python(program, tmp_path).returncode == status
    assert [path.name for path in tmp_path.iterdir()] == left


def test_a_thread_can_write(tmp_path, writers):
    with ThreadPoolExecutor() as pool:
        pool.submit(writers["table"], tmp_path / "out").result()
    assert kind_of_output(tmp_path / "out") == "table"


def test_a_disk_that_fills_gets_a_plain_message(tmp_path):
    program = """
import resource, numpy as np, xarray as xr, netCDF4, anomaly_ot as ao
from anomaly_ot.support.files import write_netcdf
for room in (0, 1000, 100_000):
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, resource.RLIM_INFINITY))
    try:
        write_netcdf(xr.Dataset({"x": ("n", np.ones(50_000))}), "d.nc", kind="field", settings={})
    except ao.InputError as error:
        print(error)
"""
    done = python(program, tmp_path)
    assert done.stdout.splitlines() == ["cannot write d.nc: File too large"] * 3
    assert (done.returncode, done.stderr) == (0, "")
    assert not list(tmp_path.iterdir())


def test_a_fault_of_ours_is_not_blamed_on_the_disk(tmp_path, monkeypatch):
    def fail(*_, **__):
        raise RuntimeError("NetCDF: Name contains illegal characters")

    monkeypatch.setattr(xr.Dataset, "to_netcdf", fail)
    with pytest.raises(RuntimeError, match="illegal"):
        write_netcdf(xr.Dataset(), tmp_path / "d.nc", kind="field", settings={})
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("link", [None, "symlink_to", "hardlink_to"])
def test_a_file_of_readings_is_never_replaced(tmp_path, link):
    text, source = "r,theta,value\n0.2,0,700\n0.8,90,701\n", tmp_path / "readings.csv"
    source.write_text(text)
    field, target = ao.FieldModel().fit(ao.read_surveys(source)), source
    if link:
        getattr(target := tmp_path / "other.nc", link)(source)
    with pytest.raises(ao.InputError, match="input file"):
        field.save(target)
    assert source.read_text() == text


@pytest.mark.parametrize(
    ("name", "cause"), [("absent/a.nc", "does not exist"), (".", "folder"), ("a" * 999, "too long")]
)
def test_a_bad_place_is_named(tmp_path, name, cause):
    with pytest.raises(ao.InputError, match=cause), atomic_write(tmp_path / name, "field"):
        pass
