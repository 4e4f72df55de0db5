import json

import pandas as pd
import pytest

import anomaly_ot as ao
from anomaly_ot.case_studies.simulator import simulated_run, with_fault
from anomaly_ot.cli import main

ENGINE = ao.SimulatedEngine(rakes=[0, 70, 150, 220, 300], probes=3)


def table(tests):
    return tests.rename("value").to_dataframe().reset_index()[["test", "r", "theta", "value"]]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, run = tmp_path_factory.mktemp("runs"), simulated_run(ENGINE, 100, power=0.5, rng=0)
    healthy, faulty = table(run), table(with_fault(run, "rake", 2, onset=60, theta=150))
    faulty.to_csv(folder / "run.csv", index=False)
    faulty[::-1].to_csv(folder / "backwards.csv", index=False)
    both = pd.concat([healthy.assign(station="T25"), faulty.assign(station="T30")])
    both.to_csv(folder / "stations.csv", index=False)
    fleet = ENGINE.fleet(6, rng=0)
    table(fleet).to_csv(folder / "fleet.csv", index=False)
    ao.Detector().fit(fleet).save(folder / "detector.nc")
    return folder


def test_monitor_says_what_and_when(folder, capsys):
    assert main(["monitor", str(folder / "run.csv")]) == 0
    printed = capsys.readouterr().out
    assert "1 fault found in 100 extracts." in printed
    assert "rake at 150° stepped" in printed
    assert "high at extract 60." in printed


def test_monitor_takes_each_station_and_can_fail(folder, capsys):
    flags = ["--json", "--fail-on-anomaly", "--false-alarm-rate", "0.01"]
    assert main(["monitor", str(folder / "stations.csv"), *flags]) == 1
    stations = json.loads(capsys.readouterr().out)["stations"]
    assert (stations["T25"]["alarm"], stations["T25"]["false_alarm_rate"]) == (None, 0.01)
    assert [found["onset"] for found in stations["T30"]["findings"]] == [60]


def test_plan_gives_the_library_s_answer(folder, capsys):
    saved = folder / "detector.nc"
    flags = ["--add", "2", "--existing", "0,70", "--avoid", "170-200", "--goal", "area-average"]
    assert main(["plan", str(saved), *flags, "--json"]) == 0
    plan = ao.place_rakes(
        ao.load(saved), 2, existing=[0, 70], avoid=[(170, 200)], goal="area_average"
    )
    assert json.loads(capsys.readouterr().out) == plan.to_dict()


def test_plan_learns_from_a_file_of_tests(folder, capsys):
    assert main(["plan", str(folder / "fleet.csv"), "--add", "1", "--ports", "0,110"]) == 0
    assert "Add a rake at 110°, beside 0°, 70°, 150°, 220°, 300°." in capsys.readouterr().out


@pytest.mark.parametrize(
    ("command", "file", "flags", "cause"),
    [
        ("monitor", "backwards.csv", [], "out of time order"),
        ("monitor", "fleet.csv", [], "more than 20"),
        ("plan", "detector.nc", ["--add", "3", "--ports", "10,20"], "free ports (2)"),
        ("plan", "detector.nc", ["--add", "1", "--where", "station=T"], "leave out --where"),
    ],
)
def test_bad_input_is_explained(folder, capsys, command, file, flags, cause):
    assert main([command, str(folder / file), *flags]) == 2
    assert cause in capsys.readouterr().err
