import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy.stats import multivariate_normal

import anomaly_ot as ao
from anomaly_ot.case_studies.simulator import simulated_run, with_fault
from anomaly_ot.monitoring.filter import Courses, Filter
from anomaly_ot.monitoring.model import Curve, RunModel, _misfit

ENGINE = ao.SimulatedEngine(rakes=6, probes=4)
SWINGS = 0.5 + 0.5 * np.sin(np.arange(1_000) / 12)


def run_of(extracts=200, rng=0, **options):
    return simulated_run(ENGINE, extracts, **{"power": SWINGS[:extracts], "rng": rng} | options)


@pytest.fixture(scope="module")
def stepped():
    run = with_fault(run_of(), "sensor", 1.0, onset=140, r=0.6, theta=ENGINE.rakes[2])
    return run, ao.monitor(run)


def dense_cov(model, power):
    features, lags = model.curve.features(power), np.arange(len(power))
    wander = model.memory ** abs(lags[:, None] - lags)
    return features @ features.T + model.share * wander + (1 - model.share) * np.eye(len(power))


@settings(max_examples=15)
@given(
    seed=st.integers(0, 99),
    share=st.floats(0, 0.99),
    memory=st.floats(0.01, 0.98),
    blocks=st.integers(1, 9),
)
def test_filter_and_likelihood_agree_with_dense_algebra(seed, share, memory, blocks):
    rng, noise = np.random.default_rng(seed), np.array([1, 2, 0.5, 1, 1])
    model = RunModel(Curve(0, 1, 20, 3), share, memory, np.zeros(5), noise, np.ones(5), 0)
    power, readings = rng.uniform(-0.2, 1.2, 40), rng.standard_normal((40, 5))
    readings[rng.random(40) < 0.3, 1] = np.nan
    courses = Courses(np.array([15, 25]), np.array([False, True]))
    kalman = Filter(model, courses, start=0)
    taken = [kalman.take(power[rows], readings[rows]) for rows in np.array_split(range(40), blocks)]
    rows = np.flatnonzero(~np.isnan(readings[:, 1]))
    pattern = np.vstack([block.patterns for block in taken])[rows, 1]
    cov, heights = dense_cov(model, power)[np.ix_(rows, rows)], courses.at(rows)
    weights = np.linalg.solve(noise[1] ** 2 * cov, heights)
    for sums in (kalman.sums.score, taken[-1].each().score[-1]):
        assert np.allclose(sums[:, 1], pattern @ weights, atol=1e-7)
    assert np.allclose(kalman.sums.information[:, 1], (heights * weights).sum(axis=0))

    squares, log_det, _ = _misfit(
        model.curve.features(power), pattern[:, None], rows, share, memory
    )
    log_density = -(squares[0] + log_det + len(rows) * np.log(2 * np.pi)) / 2
    assert log_density == pytest.approx(multivariate_normal(cov=cov).logpdf(pattern))


def test_one_step_in_a_thousand_extracts_is_one_finding():
    run = with_fault(run_of(1_000), "sensor", 0.6, onset=300, r=0.6, theta=ENGINE.rakes[2])
    (found,) = ao.monitor(run).findings.itertuples()
    assert (found.kind, found.course, found.sensors) == ("sensor", "step", (10,))
    assert abs(found.onset - 300) <= 2
    assert 300 <= found.alarm <= 312
    assert abs(found.size - 0.6) < 3 * found.size_std


def test_findings_have_the_columns_of_a_screening(stepped):
    fleet = ENGINE.fleet(6, rng=0)
    screened = ao.Detector().fit(fleet).screen(fleet[0]).findings
    for trend in (stepped[1], ao.monitor(run_of(30))):
        assert set(trend.findings) >= {*screened, "onset"}
        assert json.loads(json.dumps(trend.to_dict(), allow_nan=False))["alarm"] == trend.alarm


def test_no_score_depends_on_a_later_extract(stepped):
    run, whole = stepped
    other = run.copy()
    other[whole.alarm + 1 :] *= 3
    for changed in (run[: whole.alarm + 1], other):
        trend = ao.monitor(changed)
        assert trend.alarm == whole.alarm
        until = slice(whole.alarm + 1)
        assert np.allclose(trend.score[until], whole.score[until], atol=1e-3, equal_nan=True)
    assert ao.monitor(run[: whole.alarm]).alarm is None


def test_units_and_the_order_of_sensors_do_not_matter(stepped):
    run, kelvin = stepped
    other = ao.monitor(run.copy(data=1e3 * run.values - 7e5)[:, ::-1])
    assert (other.alarm, other.findings["sensors"][0]) == (kelvin.alarm, (10,))
    assert other.findings["size"][0] == pytest.approx(1e3 * kelvin.findings["size"][0], rel=0.01)


@pytest.mark.parametrize(
    ("kind", "size", "over"),
    [
        ("sensor", -700, 1),
        ("rake", -0.5, 1),
        ("rake", 3, 150),
        ("region", 15, 1),
        ("region", 8, 150),
    ],
)
def test_each_shift_is_one_finding_of_its_kind(kind, size, over):
    theta = ENGINE.rakes[2] + 10 * (kind == "region")
    run = with_fault(run_of(270), kind, size, onset=120, over=over, theta=theta)
    (found,) = ao.monitor(run).findings.itertuples()
    assert (found.kind, found.course) == (kind, "step" if over == 1 else "drift")
    assert abs(found.onset - 120) <= (2 if over == 1 else 15)
    assert abs(found.theta - theta) < 30
    assert found.size * size > 0


@pytest.mark.parametrize("resolution", [1e-9, 0.25])
def test_frozen_and_noisy_probes_are_told_apart(resolution):
    run = run_of(280)
    run[100:, 3] = run[100, 3]
    run[190:, 17] += np.random.default_rng(0).normal(0, 0.8, 90)
    found = ao.monitor((run / resolution).round() * resolution).findings
    assert found[["kind", "sensors"]].values.tolist() == [["frozen", (3,)], ["noisy", (17,)]]
    assert np.allclose(found["onset"], [100, 190], atol=5)


def test_a_probe_that_never_moves_is_frozen_from_the_start():
    run = run_of(80)
    run[:, 5] = 0
    assert ao.monitor(run).findings[["kind", "onset"]].values.tolist() == [["frozen", 0]]


@pytest.mark.parametrize("resolution", [1e-9, 0.1])
@pytest.mark.parametrize(
    ("dies", "end", "alarm"), [(True, 120, 60), (True, 61, 60), (False, 120, 79)]
)
def test_a_logger_that_fails_is_one_finding(dies, end, alarm, resolution):
    run = (run_of(120) / resolution).round() * resolution
    run[60:end] = 0 if dies else run[59]
    trend = ao.monitor(run)
    (found,) = trend.findings.itertuples()
    assert (found.kind, found.onset, trend.alarm, len(found.sensors)) == ("frozen", 60, alarm, 24)
    assert found.sentence.startswith("The logger failed at extract 60")
    assert json.dumps(trend.to_dict(), allow_nan=False)
    assert [ao.monitor(run[:stop]).alarm for stop in (alarm, alarm + 1)] == [None, alarm]


@pytest.mark.parametrize("dead", [(8, 9, 10, 11), (1, 14, 23)])
def test_probes_that_die_together_are_all_named(dead):
    run = run_of(120)
    run[60:, list(dead)] = 0
    trend = ao.monitor(run)
    assert trend.findings[["kind", "onset", "sensors"]].values.tolist() == [["frozen", 60, dead]]
    legend = ao.plot_trend(trend, ax=Figure().add_subplot()).get_legend()
    assert legend.get_texts()[0].get_text() == f"{len(dead)} sensors, frozen"


def test_notes_say_what_was_not_judged():
    run = run_of(80)
    run[40:43], run[60, 8] = run[39], 1e6
    trend = ao.monitor(run)
    assert trend.notes == (
        "The first 20 extracts are taken as healthy: a fault in them may be missed.",
        "Left out 3 extracts (extract 40 to 42), as a copy of the one before.",
        "Passed over 1 lone spike: sensor 8 read 1e+06 at extract 60.",
    )
    assert abs(trend.departure[:60, 8]).max() < 5 * ENGINE.noise


def spiked(run, rng):
    return run + 1e3 * (rng.random(run.shape) < 0.003)


def with_gaps(run, rng):
    run[:60, 2] = run[100:, 4:8] = np.nan
    return run.where(rng.random(run.shape) > 0.05)


def stalled(run, rng):
    run[100:115] = run[100]
    return run


HEALTHY = {
    "correlated noise": lambda run, rng: run_of(rng=rng, correlation=0.9),
    "power never seen before": lambda run, rng: run_of(power=np.repeat([0, 0.1, 1, 0.5], 50)),
    "coarse readings": lambda run, rng: run_of(power=0.5).round(),
    "spikes": spiked,
    "gaps": with_gaps,
    "a brief stall": stalled,
    "a logger that writes faster than it scans": lambda run, rng: (
        run[:40].isel(test=np.arange(40).repeat(25)).assign_coords(test=np.arange(1_000))
    ),
    "rounding that hides all the noise": lambda run, rng: (
        run_of(power=np.linspace(0, 3, 200).clip(max=1)) / 10
    ).round(),
}


@pytest.mark.parametrize("case", HEALTHY)
def test_a_healthy_run_raises_no_alarm(case):
    assert ao.monitor(HEALTHY[case](run_of(), np.random.default_rng(1))).alarm is None


def test_a_stated_condition_explains_what_the_level_cannot():
    vane = np.where(np.arange(160) < 100, np.sin(np.arange(160) / 3) / 20, 1.0)
    run = run_of(160, power=0.5)
    run[:, 7] += 2 * vane
    assert ao.monitor(run).alarm is not None
    assert ao.monitor(run.assign_coords(condition=("test", vane))).alarm is None


def test_extracts_may_omit_a_reading(stepped):
    run, whole = stepped
    extracts = [one[1:] if 50 <= number < 60 else one for number, one in enumerate(run)]
    trend = ao.monitor(extracts)
    assert trend.findings[["r", "theta"]].equals(whole.findings[["r", "theta"]])
    assert np.isnan(trend.departure[50:60, 0]).all()


def test_departures_show_the_fault_and_nothing_else(stepped):
    departure = stepped[1].departure
    assert departure[140:, 10].mean() == pytest.approx(1.0, abs=0.15)
    assert departure[:140].std() == pytest.approx(ENGINE.noise, rel=0.15)


def test_bad_input_names_its_cause():
    run, order = run_of(40), [0, 2, 1, *range(3, 40)]
    dates = pd.date_range("2025-01-01", periods=40, freq="s")
    moved = run[20:].assign_coords(theta=run["theta"] + 5)
    for extracts, cause in [
        (run[order], "out of time order: '1' follows '2'"),
        (run.assign_coords(test=dates[order]), "out of time order"),
        (run.assign_coords(test=dates[order].astype(str)), "out of time order"),
        (run.assign_coords(time=("test", dates[order])), "out of time order"),
        ([run[:20], moved], "sensors change during the run: extract '20'"),
        (run[:20], "more than 20"),
        (run[0], "more than 20"),
        (run[:3], "has 3 different extracts and 24 sensors"),
        (run[:, :2], "at least 3 sensors"),
        (run * 0, "different extracts"),
        (run.assign_coords(station=("test", ["a", "b"] * 20)), "2 stations"),
        (run.values, "expected surveys"),
    ]:
        with pytest.raises(ao.InputError, match=cause):
            ao.monitor(extracts)
    with pytest.raises(ao.InputError, match="false_alarm_rate"):
        ao.monitor(run, false_alarm_rate=5)


@pytest.mark.parametrize("show", ["departure", "score", "level"])
def test_the_plot_marks_onset_and_alarm(stepped, show):
    ax = ao.plot_trend(stepped[1], show, ax=Figure().add_subplot())
    assert [line.get_xdata()[0] for line in ax.lines[-2:]] == [140, stepped[1].alarm]
