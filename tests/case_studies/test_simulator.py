"""The simulator keeps its word: on seeds, layouts, noise and the truth behind a build."""

import numpy as np
import pytest

import anomaly_ot as ao

each_kind = pytest.mark.parametrize("kind", ["compressor", "turbine", "fan"])


def test_a_seed_fixes_the_design_and_its_builds():
    first, again, other = (ao.SimulatedEngine(rng=seed).fleet(3) for seed in (1, 1, 2))
    assert first.identical(again)
    assert not np.allclose(first, other)


def test_builds_with_their_own_seed_neither_use_nor_disturb_the_engines():
    used, fresh = ao.SimulatedEngine(), ao.SimulatedEngine()
    seeded = used.fleet(2, rng=5)
    assert used.fleet(2).identical(fresh.fleet(2))
    assert used.fleet(2, rng=5).identical(seeded)


def test_each_call_draws_new_builds():
    engine = ao.SimulatedEngine()
    assert not np.allclose(engine.build().survey, engine.build().survey)


@pytest.mark.parametrize(
    ("kind", "units", "level"),
    [("compressor", "K", 750), ("turbine", "K", 1170), ("fan", "Pa", 15e4)],
)
def test_each_kind_has_its_units_and_level(kind, units, level):
    fleet = ao.SimulatedEngine(kind).fleet(30)
    assert fleet.sizes == {"test": 30, "sensor": 42}
    assert fleet.attrs["units"] == units
    assert fleet.mean().item() == pytest.approx(level, rel=0.03)
    assert 0.008 < fleet.mean("sensor").std() / level < 0.025


@pytest.mark.parametrize(("moving", "layouts"), [(False, 1), (True, 6)])
def test_rakes_stay_or_move(moving, layouts):
    fleet = ao.SimulatedEngine(moving_rakes=moving, rakes=5, probes=4).fleet(6)
    assert len(np.unique(fleet.theta, axis=0)) == layouts
    assert all(len(np.unique(angles)) == 5 for angles in fleet.theta.values)
    np.testing.assert_allclose(np.unique(fleet.r), [0.125, 0.375, 0.625, 0.875])


def test_rakes_and_probes_go_where_they_are_put():
    engine = ao.SimulatedEngine(rakes=[-10, 90, 370], probes=[0.2, 0.9])
    assert set(engine.build().survey.theta.values) == {10, 90, 350}
    assert set(engine.build().survey.r.values) == {0.2, 0.9}
    assert set(engine.build(rakes=[5, 200]).survey.theta.values) == {5, 200}


@each_kind
def test_without_noise_the_readings_are_the_truth(kind):
    build = ao.SimulatedEngine(kind, noise=0).build()
    np.testing.assert_allclose(build.survey, build.truth(build.survey.r, build.survey.theta))


@each_kind
def test_the_truth_has_no_seam(kind):
    truth = ao.SimulatedEngine(kind).build().truth([0, 0.5, 1], [1e-7, 360 - 1e-7])
    assert truth.dims == ("r", "theta")
    np.testing.assert_allclose(truth[:, 0], truth[:, 1], rtol=1e-8)


@pytest.mark.parametrize("moving", [False, True])
def test_errors_are_noise_and_a_bias_that_lasts_on_fixed_rakes(moving):
    engine = ao.SimulatedEngine(noise=2, moving_rakes=moving)
    builds = [engine.build() for _ in range(100)]
    errors = np.array([b.survey - b.truth(b.survey.r, b.survey.theta) for b in builds]) / 2
    assert errors.std(axis=0).mean() == pytest.approx(np.hypot(1, 0.4 * moving), rel=0.04)
    assert (errors.mean(axis=0).std() > 0.25) == (not moving)


def test_without_variation_builds_differ_only_in_level():
    fleet = ao.SimulatedEngine(noise=0, variation=0).fleet(3).values
    np.testing.assert_allclose(fleet / fleet[:, :1], [fleet[0] / fleet[0, 0]] * 3)


def test_extracts_share_their_build():
    fleet = ao.SimulatedEngine(noise=0, moving_rakes=True).fleet(2, extracts=2, prefix="E")
    assert list(fleet.test.values) == ["E-1.1", "E-1.2", "E-2.1", "E-2.2"]
    assert list(fleet.group.values) == ["E-1", "E-1", "E-2", "E-2"]
    shapes = fleet.values / fleet.values[:, :1]
    np.testing.assert_allclose(shapes[0], shapes[1])
    assert not np.allclose(shapes[0], shapes[2])


@each_kind
@pytest.mark.parametrize("moving", [False, True])
def test_healthy_is_the_distribution_of_the_builds(kind, moving):
    engine, misfits = ao.SimulatedEngine(kind, moving_rakes=moving), []
    for one in engine.fleet(60):
        true = engine.healthy(one)
        mean, value = np.linalg.solve(np.linalg.cholesky(true.cov()), np.c_[true.mean(), one]).T
        misfits.append(value @ value - (mean @ value) ** 2 / (mean @ mean))
    # Chi-squared on 42 sensors less the level, to four standard errors.
    assert np.mean(misfits) == pytest.approx(41, abs=4 * np.sqrt(82 / 60))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"kind": "nozzle"}, "kind must be one of"),
        ({"kind": ["fan"]}, "kind must be one of"),
        ({"noise": -1}, "negative"),
        ({"variation": np.nan}, "variation"),
        ({"rakes": 0}, "rakes"),
        ({"rakes": 2.5}, "rakes"),
        ({"rakes": []}, "at least one rake"),
        ({"rakes": [0, np.inf]}, "rake angles"),
        ({"probes": 0}, "probes"),
        ({"probes": []}, "at least one"),
        ({"probes": [0.5, 1.5]}, "span"),
        ({"rng": "seven"}, "rng"),
    ],
)
def test_a_bad_engine_is_refused(options, cause):
    with pytest.raises(ao.InputError, match=cause):
        ao.SimulatedEngine(**options)


@pytest.mark.parametrize("options", [{"n": 0}, {"n": 2.5}, {"n": 2, "extracts": 0}])
def test_a_bad_fleet_is_refused(options):
    with pytest.raises(ao.InputError, match="whole number"):
        ao.SimulatedEngine().fleet(**options)
