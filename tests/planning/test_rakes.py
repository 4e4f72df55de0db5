import json
from itertools import combinations

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

import anomaly_ot as ao
from anomaly_ot.planning import goals
from anomaly_ot.planning.goals import GOALS, in_any_phase


@pytest.fixture(scope="module")
def engine():
    return ao.SimulatedEngine("turbine", moving_rakes=True, probes=4)


@pytest.fixture(scope="module")
def detector(engine):
    return ao.Detector().fit(engine.fleet(8, rng=1))


@pytest.fixture(scope="module")
def field(engine):
    return ao.FieldModel([1, 2, 3, 16]).fit(engine.build(rng=2).survey)


def test_errors_agree_with_kriging_on_a_dense_grid(detector):
    plan, baseline = ao.place_rakes(detector, 2, existing=[10, 100]), detector.baseline
    rakes, edges = np.r_[plan.existing, plan.theta], np.linspace(*plan.spans[[0, -1]], 13)
    r, theta = np.meshgrid((edges[1:] + edges[:-1]) / 2, np.arange(0, 360, 360 / 71))
    probes = [each.ravel() for each in np.meshgrid(plan.spans, rakes)]
    points = [
        xr.DataArray(np.append(*each), dims="at") for each in zip(probes, (r, theta), strict=True)
    ]
    cov, n = baseline.cov(*points).values + 1e6, len(probes[0])  # and an unknown level
    gain = np.linalg.solve(cov[:n, :n] + detector.noise**2 * np.eye(n), cov[:n, n:])
    left = cov.diagonal()[n:] - (gain * cov[:n, n:]).sum(axis=0)
    expected = np.sqrt(np.average(left, weights=baseline.annulus.radius(r).ravel()))
    assert plan.error == pytest.approx(expected, rel=0.02)
    std = plan.std().sel(r=slice(*plan.spans[[0, -1]]))
    assert np.sqrt((std**2).weighted(std["r"] * 0 + 1).mean()) == pytest.approx(expected, rel=0.1)


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("exchange", [False, True])
def test_within_two_per_cent_of_brute_force(detector, goal, exchange, monkeypatch):
    if exchange:
        monkeypatch.setattr(goals, "_MOST_TRIED_IN_FULL", 0)
    ports = np.random.default_rng(5).uniform(0, 360, 11)
    plan = ao.place_rakes(detector, 3, existing=[0], ports=ports, goal=goal)
    best = min(plan.evaluate([0, *chosen]) for chosen in combinations(plan.ports, 3))
    assert best * (1 - 1e-9) <= plan.error <= best * (1.02 if exchange else 1 + 1e-9)


@pytest.mark.parametrize("goal", GOALS)
def test_each_rake_lowers_the_error_by_what_the_gains_say(field, goal):
    plan = ao.place_rakes(field, 2, goal=goal)
    assert np.allclose(plan.existing, np.unique(field.survey["theta"]))
    assert plan.gains["planned"].tolist() == [True, True, False, False, False]
    layouts = [np.r_[plan.existing, plan.gains["theta"][: k + 1]] for k in range(5)]
    assert np.allclose(plan.gains["error"], [plan.evaluate(each) for each in layouts], rtol=1e-4)
    assert (np.diff([plan.error_today, *plan.gains["error"]]) < 0).all()


def test_the_streaks_do_not_alias(field):
    plan = ao.place_rakes(field, 8, existing=[], goal="area_average")
    assert abs(np.exp(16j * np.radians(plan.theta)).mean()) < 0.3  # even spacing gives 1
    assert plan.error < 2 / 3 * plan.error_even  # both include the walls, which no angle helps


def test_a_field_in_any_phase_keeps_its_power_and_has_no_favourite_angle(field):
    mean, modes = field.dataset["mean"], field.dataset["modes"]
    power = ((mean - ao.area_average(field).mean()) ** 2 + (modes**2).sum("mode")).mean("theta")
    assert np.allclose((in_any_phase(field) ** 2).sum(axis=2), power.values[:, None], rtol=1e-5)


def test_units_scale_the_error_and_leave_the_angles(field):
    survey, model = field.survey, ao.FieldModel([1, 2, 3, 16])
    kelvin, scaled = (
        ao.place_rakes(model.fit(each), 2)
        for each in (survey, survey.copy(data=1e3 * survey + 1e6))
    )
    assert set(scaled.theta) == set(kelvin.theta)
    assert scaled.error == pytest.approx(1e3 * kelvin.error, rel=0.01)


@settings(max_examples=8)
@given(start=st.integers(-360, 360), width=st.integers(0, 250), rake=st.integers(0, 23))
def test_a_plan_keeps_to_free_ports(detector, start, width, rake):
    ports, sector = (
        np.arange(0, 360, 15),
        (start, (start + width) % 360 if start >= 0 else start + width),
    )
    plan = ao.place_rakes(detector, 2, existing=[15 * rake + 360], ports=ports, avoid=[sector])
    assert len(set(plan.theta) & (set(ports) - {15 * rake})) == 2
    assert ((plan.theta - start) % 360 > width).all()


def test_only_two_ports_are_free(detector):
    limits = {"existing": [], "ports": range(0, 360, 30), "avoid": [(50, 350)]}
    assert sorted(ao.place_rakes(detector, 2, **limits).theta) == [0, 30]
    with pytest.raises(ao.InputError, match=r"more rakes to place \(3\) than free ports \(2\)"):
        ao.place_rakes(detector, 3, **limits)


def test_a_field_made_from_others_has_no_rakes_of_its_own(detector):
    plan = ao.place_rakes(detector.baseline, 3, spans=[0.3, 0.7])
    assert (plan.existing.size, len(plan.theta), plan.spans.tolist()) == (0, 3, [0.3, 0.7])
    assert json.loads(json.dumps(plan.to_dict(), allow_nan=False))["error_today"] is None


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"n": 0}, "number of rakes"),
        ({"n": 1.5}, "number of rakes"),
        ({"goal": "mean"}, "goal must be"),
        ({"ports": 12}, "ports must list angles"),
        ({"ports": []}, "free ports"),
        ({"ports": np.arange(0, 360, 0.1)}, "fewer ports"),
        ({"avoid": [(0, 360)]}, "free ports"),
        ({"avoid": [1, 2, 3]}, "pairs of angles"),
        ({"existing": [np.nan]}, "existing rakes"),
        ({"spans": [1.5]}, "span"),
        ({"spans": []}, "at least one probe"),
        ({"noise": -1}, "noise"),
        ({"baseline": "healthy.csv"}, "Detector or a Field"),
        ({"baseline": ao.Detector()}, "not fitted"),
    ],
)
def test_bad_input_names_its_cause(field, options, cause):
    with pytest.raises(ao.InputError, match=cause):
        ao.place_rakes(**{"baseline": field, "n": 1} | options)


@pytest.mark.parametrize("projection", [None, "polar"])
def test_the_plot_marks_each_new_probe(field, projection):
    plan = ao.place_rakes(field, 1, existing=[0], ports=[90], avoid=[(350, 10)])
    ax = ao.plot_plan(plan, ax=Figure().add_subplot(projection=projection))
    radii = field.annulus.radius(plan.spans)
    expected = [np.full(4, np.pi / 2), radii] if projection else [radii, np.zeros(4)]
    assert np.allclose(ax.collections[-1].get_offsets().T, expected)
    gains = ao.plot_plan(plan, "gains", ax=Figure().add_subplot(projection=projection))
    assert gains.lines[0].get_ydata() == pytest.approx([plan.error], rel=1e-4)
