"""Every part of the package means the same by a rake and a ring."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure

import anomaly_ot as ao
from anomaly_ot.detection.faults import shapes_for
from anomaly_ot.fields.annulus import angle_between
from anomaly_ot.fields.layout import Sites, aligned, on_rakes
from anomaly_ot.fields.survey import as_surveys
from anomaly_ot.fleet.training import Assumptions, Fleet, learn_variances
from anomaly_ot.io.tables.inspection import describe_layout


@pytest.fixture(params=["probe", "test", "both"])
def jittered(request):
    def jittered(tests):
        shape = {"probe": (1, tests.shape[1]), "test": (len(tests), 1), "both": tests.shape}
        jitter = np.random.default_rng(0).normal(0, 0.05, shape[request.param])
        return tests.assign_coords(theta=(tests.theta + jitter) % 360)

    return jittered


@pytest.fixture(scope="module")
def engine():
    return ao.SimulatedEngine(rakes=[0, 52.5, 100, 170, 215, 290], probes=4, rng=1)


def test_jitter_hides_no_rake_from_the_planner(engine, jittered):
    tests = engine.fleet(5)
    plain, rough = (ao.place_rakes(ao.Detector().fit(t), 1) for t in (tests, jittered(tests)))
    assert abs(angle_between(rough.existing[:, None], plain.existing)).min(axis=1).max() < 0.2
    assert (len(rough.existing), rough.spans.tolist()) == (6, plain.spans.tolist())
    assert rough.error == pytest.approx(plain.error, rel=0.02)


def test_jitter_hides_no_streak(jittered):
    fan = ao.SimulatedEngine("fan", moving_rakes=True, rng=3)
    learned = learn_variances(Fleet.of(jittered(fan.fleet(16))), Assumptions(fan.annulus))
    assert {10, 20} <= set(learned.model.basis.streaks)


def test_jitter_changes_no_alarm_of_the_monitor(engine, jittered):
    run = as_surveys([engine.build(rng=1).survey] * 120).assign_coords(test=np.arange(120))
    run += np.random.default_rng(0).normal(0, 0.2, run.shape)
    run[70:, 4:8] += 2
    plain, rough = (ao.monitor(each).findings for each in (run, jittered(run)))
    assert plain["kind"].tolist() == rough["kind"].tolist() == ["rake"]
    assert plain[["onset", "sensors"]].equals(rough[["onset", "sensors"]])


def test_jitter_changes_no_description_shape_or_figure(engine, jittered):
    plain = engine.fleet(6)
    rough = jittered(plain)
    assert describe_layout(rough)[-1].startswith("Sensors: 24 on 6 rakes")
    one, other = plain[0], rough[0]
    kinds = [shapes_for(t.r.values, t.theta.values, engine.annulus).kind for t in (one, other)]
    assert np.array_equal(*kinds)
    assert ao.sector_average(other) == pytest.approx(ao.sector_average(one), abs=0.005)
    assert ao.distortion(other).extent.values == pytest.approx(ao.distortion(one).extent, abs=0.3)
    assert (ao.inject_fault(other, "rake", 1) != other).sum() == 4
    ax = ao.plot_radial_profile(ao.FieldModel([1]).fit(other), 0, ax=Figure().subplots())
    assert len(ax.lines[1].get_xdata()) == 4


@given(st.integers(0, 1000), st.sampled_from([1e-3, 0.02, 1]))
def test_aligning_moves_no_probe_far_and_merges_none_in_any_order(seed, extent):
    rng = np.random.default_rng(seed)
    r, theta = rng.integers(0, 30, (2, 80)) / 30 * extent * np.array([[1], [360]])
    theta = (theta - 1) % 360
    rings, rakes = aligned(r, theta)
    assert abs(rings - r).max() < 0.0101
    assert abs(angle_between(rakes, theta)).max() < 0.501
    assert len(set(rings + 1j * rakes)) == len(set(r + 1j * theta))
    assert np.array_equal(aligned(r[::-1], theta[::-1]), [rings[::-1], rakes[::-1]])


def test_the_probes_of_a_boundary_layer_rake_keep_their_own_sites():
    r = np.tile([0.002, 0.005, 0.01, 0.5], (9, 3))
    theta = np.tile(np.repeat([0.0, 90, 200], 4), (9, 1))
    r += np.random.default_rng(0).uniform(-2e-4, 2e-4, r.shape)
    sites = Sites.of(r, theta, np.arange(9), centred=False)
    assert len(sites.keys) == 12
    assert len(np.unique(sites.keys_of(r, theta), axis=0)) == 1


@pytest.mark.parametrize("count", [30, 300, 3000])
def test_scattered_points_make_no_rakes_however_dense(count):
    assert not on_rakes(*np.random.default_rng(0).uniform(0, [[1], [360]], (2, count)))
