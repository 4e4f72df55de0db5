"Large faults are found, and a logger's habits are not faults."

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure

import anomaly_ot as ao
from anomaly_ot.cli import main
from anomaly_ot.cli.outputs import trend_lines

TIMES = np.arange(90)
STEADY, RAMP = np.full(90, 600.0), np.interp(TIMES, [45, 65], [500, 700])


def readings(level, sensors=12, seed=0, noise=1.0):
    rng = np.random.default_rng(seed)
    pattern = np.outer((level / 600) ** 2, rng.normal(0, 5, sensors))
    return level[:, None] + pattern + noise * rng.standard_normal(pattern.shape)


def watch(values, **names):
    theta = np.linspace(0, 360, values.shape[1], endpoint=False)
    places = {"r": ("sensor", 0.5 + 0 * theta), "theta": ("sensor", theta)}
    return ao.monitor(xr.DataArray(values, places | names, ("test", "sensor")))


def stepped(values, sensors, size, onset=55):
    values = values.copy()
    values[onset:, sensors] += size
    return values


def held(values, period=10):
    values[:, ::2] = values[np.arange(len(values)) // period * period, ::2]
    return values


def deadbanded(values, band=3):
    for now in range(1, len(values)):
        values[now] = np.where(
            abs(values[now] - values[now - 1]) < band, values[now - 1], values[now]
        )
    return values


@pytest.mark.parametrize("sensors", [[3], [4, 5, 6, 7], [0, 1, 3, 6, 8]])
@pytest.mark.parametrize("when", ["steady", "on a ramp", "after an alarm"])
def test_a_larger_step_is_never_harder_to_find(when, sensors):
    values = readings(RAMP if when == "on a ramp" else STEADY, seed=len(sensors))
    if when == "after an alarm":
        values = stepped(values, 10, 20, onset=45)
    elif len(sensors) == 5:
        sensors = [*sensors, 10]  # half of them
    found = []
    for size in (5, 12, 35, 150):
        late = watch(stepped(values, sensors, -size)[:75]).findings.query("alarm >= 55")
        found.append(len(late) > 0)
        if size >= 35:
            assert late[["sensors", "onset"]].values.tolist() == [[tuple(sensors), 55]]
            assert late["size"].item() == pytest.approx(-size, rel=0.1)
    assert found == sorted(found)


def test_a_step_in_a_deadbanded_log_is_found():
    found = watch(deadbanded(stepped(readings(STEADY), 3, 40))).findings
    assert found[["kind", "sensors", "onset"]].values.tolist() == [["sensor", (3,), 55]]


def test_a_jump_in_a_sharp_transient_is_a_caveat_unless_it_dwarfs_it():
    values = readings(np.where(TIMES < 55, 600.0, 625.0), 6)
    trend = watch(stepped(values, 0, 70))
    assert trend.alarm is None
    assert "cannot tell a step from a transient (extract 55)" in trend_lines(trend)[1]
    assert watch(stepped(values, 0, 150)).findings["sensors"].tolist() == [(0,)]


def test_a_step_in_the_slow_channels_on_a_ramp_is_not_passed():
    trend = watch(held(stepped(readings(RAMP), slice(0, None, 2), 40)))
    assert trend.alarm or "cannot tell a step" in trend_lines(trend)[1]


@pytest.mark.parametrize("seed", range(4))
def test_a_swift_drift_in_a_third_of_the_probes_is_not_passed(seed):
    values = readings(STEADY, seed=seed)
    values[:, :4] += np.interp(TIMES, [55, 63], [0, 40])[:, None]
    trend = watch(values)
    assert trend.alarm or "cannot tell" in trend_lines(trend)[1]


def test_a_deadbanded_channel_that_has_yet_to_move_is_not_frozen():
    values = readings(RAMP)
    deadbanded(values[:, :3], 5)
    assert not np.diff(values[:40, :3], axis=0).any()
    assert watch(values).alarm is None


def now_and_then(values):
    for now, late in enumerate(np.random.default_rng(0).random(values.shape)[1:] < 0.8, 1):
        values[now, ::2] = np.where(late, values[now - 1], values[now])[::2]
    return values


HEALTHY = {
    "held": held,
    "held and rounded": lambda values: held(values).round(),
    "held at random": now_and_then,
    "a deadband": deadbanded,
    "a wide deadband": lambda values: deadbanded(values, 5),
    "slower": lambda values: np.where(np.diff(held(values), axis=0), values[1:], np.nan),
}


@pytest.mark.parametrize("case", HEALTHY)
def test_a_logger_that_holds_values_raises_no_alarm(case):
    level = np.interp(np.arange(200), [0, 40, 120, 140], [500, 600, 600, 550])
    assert watch(HEALTHY[case](readings(level))).alarm is None


def test_scatter_may_follow_power():
    level = np.interp(np.arange(350), [150, 170], [1050, 900])
    noise = np.interp(level, [900, 1050], [12, 1])[:, None]
    assert all(watch(readings(level, 6, seed, noise)).alarm is None for seed in range(3))


def test_the_verdict_opens_with_what_could_be_missed():
    values = readings(np.linspace(700, 710, 200), noise=0.2)
    assert "cannot tell a drift from a change of power" in trend_lines(watch(values))[1]
    values = readings(STEADY)
    assert watch(values).caveats == ()
    values[40:55] = values[39]
    assert "Left out 15 extracts (extract 40 to 54)" in repr(watch(values)).splitlines()[1]


def test_extracts_go_by_their_own_names():
    trend = watch(stepped(readings(STEADY), 3, 40), test=TIMES + 1001)
    assert (trend.alarm, trend.findings["onset"][0]) == (57, 55)
    assert trend.findings["sentence"][0].endswith("at extract 1056.")
    assert "first alarm at extract 1058" in repr(trend)
    assert ao.plot_trend(trend, ax=Figure().add_subplot()).xaxis.major.formatter(20.0) == "1021"


def test_the_command_names_times_and_a_dead_channel_once(tmp_path, capsys):
    labels = [f"TC{number}" for number in range(12)]
    times = pd.date_range("2025-03-04 10:00", periods=90, freq="s", name="Time")
    table = pd.DataFrame(stepped(readings(STEADY), 3, 40), times, labels)
    table.assign(TC7=np.nan).to_csv(tmp_path / "run.csv")
    ring = pd.DataFrame({"channel": labels, "r": 0.5, "theta": np.arange(12) * 30})
    ring.to_csv(tmp_path / "ring.csv", index=False)
    main(["monitor", str(tmp_path / "run.csv"), "--channels", str(tmp_path / "ring.csv")])
    printed = capsys.readouterr().out
    assert "high at 2025-03-04 10:00:55." in printed
    assert (printed.count("TC7"), printed.count("210°")) == (1, 0)
