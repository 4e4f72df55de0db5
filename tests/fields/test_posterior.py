"""The posterior against GPy and against the textbook formula, at equal hyperparameters."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import anomaly_ot as ao

WAVES = [1, 2, 5, 9]


def features(theta):
    phase = np.radians(theta)[:, None] * WAVES
    waves = np.stack([np.sin(phase), np.cos(phase)], axis=2).reshape(len(theta), -1)
    return np.column_stack([np.ones(len(theta)), waves])


def points(low=0.0, high=1.0):
    rng = np.random.default_rng(0)
    return [xr.DataArray(rng.uniform(*ends, 30), dims="p") for ends in [(low, high), (0, 360)]]


def assert_near(value, truth, share=1e-7):
    assert_allclose(value, truth, rtol=0, atol=share * np.abs(truth).max())


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("inference", "share"), [("paper", 1e-5), ("robust", 2e-3)])
def test_matches_gpy(one, inference, share):
    import GPy

    field = ao.FieldModel(WAVES, 0.04, inference=inference).fit(one)
    fitted, level = field.hyperparameters, float(one.mean())
    radial = GPy.kern.RBF(1, fitted.signal_variance, fitted.length_scale, active_dims=[0])
    around = GPy.kern.Linear(9, fitted.mode_variances + 1e-30, ARD=True, active_dims=range(1, 10))
    inputs = np.column_stack([one.r, features(one.theta.values)])
    peer = GPy.models.GPRegression(inputs, one.values[:, None] - level, radial * around)
    peer.likelihood.variance = 0.04

    # The default adds an allowance for wall layers, which is all but zero between the probes.
    r, theta = points() if inference == "paper" else points(one.r.min(), one.r.max())
    mean, cov = peer.predict_noiseless(np.column_stack([r, features(theta.values)]), full_cov=True)
    assert_near(field.mean(r, theta) - level, mean[:, 0], 1e-5)
    assert_near(field.cov(r, theta), cov, share)
    assert_near(field.std(r, theta) ** 2, cov.diagonal(), share)


@pytest.mark.parametrize("form", ["each", "matrix"])
def test_matches_the_textbook_with_unequal_and_correlated_noise(one, form):
    each = np.linspace(0.01, 0.2, one.size)
    same_rake = one.theta.values[:, None] == one.theta.values
    noise = np.diag(each) + 0.03 * same_rake * (form == "matrix")
    field = ao.FieldModel(WAVES, each if form == "each" else noise, inference="paper").fit(one)
    fitted, (r, theta) = field.hyperparameters, points()

    spans, waves = np.r_[one.r, r], features(np.r_[one.theta, theta])
    prior = np.exp(-0.5 * ((spans[:, None] - spans) / fitted.length_scale) ** 2)
    prior *= fitted.signal_variance * (waves * fitted.mode_variances) @ waves.T
    n = one.size
    gain = np.linalg.solve(prior[:n, :n] + noise, prior[:n, n:]).T
    assert_near(field.mean(r, theta) - one.mean().item(), gain @ (one - one.mean()).values, 1e-6)
    assert_near(field.cov(r, theta), prior[n:, n:] - gain @ prior[:n, n:], 1e-6)


def test_samples_have_the_fields_mean_and_covariance(field):
    r, theta = points()
    draws = field.sample(4000, rng=0, r=r, theta=theta)
    assert (abs(draws.mean("sample") - field.mean(r, theta)) < 0.07 * field.std(r, theta)).all()
    assert_near(np.cov(draws.values.T), field.cov(r, theta).values, 0.1)
    assert field.sample(2, rng=3).identical(field.sample(2, rng=np.random.default_rng(3)))


def test_plain_arrays_span_a_grid_and_data_arrays_pair_up(one, field):
    assert field.mean([0.2, 0.4], [0, 90, 180]).sizes == {"r": 2, "theta": 3}
    assert field.mean(theta=142).dims == ("r",)
    assert field.std(r=0.74).dims == ("theta",)
    paired = field.mean(one.r, one.theta)
    assert paired.dims == ("sensor",)
    assert paired[5].item() == pytest.approx(field.mean(one.r[5].item(), one.theta[5].item()))
    assert field.mean().units == field.std().units == field.sample(rng=0).units == "K"
    assert field.cov([0.5], [0, 10]).units == "K²"


def test_has_no_seam(field):
    assert_allclose(field.mean(theta=-1), field.mean(theta=359), rtol=1e-13)
    assert_allclose(field.std(theta=0), field.std(theta=360), rtol=1e-9)


def test_shows_the_default_geometry_when_none_is_given(one):
    bare = ao.survey(one.r, one.theta, one.values)
    assert "hub 0.5, casing 1 (the default)" in repr(ao.FieldModel().fit(bare))


@pytest.mark.parametrize("noise", [None, 0.0, 0.04])
@pytest.mark.parametrize("hub", [0, 0.5])
def test_the_formula_and_the_modes_give_one_deviation(one, hub, noise):
    field = ao.FieldModel(None, noise, ao.Annulus(hub, 1)).fit(one)
    for r, theta in [points(), (one.r, one.theta)]:
        by_formula = field.std(r, theta) ** 2
        assert_allclose(by_formula, field.cov(r, theta).values.diagonal(), rtol=1e-6, atol=1e-9)


def test_a_surveys_own_positions_are_labelled_like_any_others(one, field):
    before = one.copy(deep=True)
    own, copied = field.std(one.r, one.theta), field.std(one.r + 0, one.theta + 0)
    xr.testing.assert_identical(own, copied)
    own.values[:] = 0
    xr.testing.assert_identical(one, before)
    assert_allclose(field.mean(one.r, one.theta + 10).theta, one.theta + 10)


def test_positions_pair_up_across_a_fleet(field):
    fleet = ao.SimulatedEngine(moving_rakes=True).fleet(3)
    spans, angles = fleet[0].r.drop_vars(["test", "theta"]), fleet.theta
    for r, theta in [(fleet.r, angles), (spans, angles), (fleet.r, angles.T)]:
        found = field.std(r, theta).isel(test=2)
        assert_allclose(found, field.std(fleet[2].r, fleet[2].theta))
    with pytest.raises(ao.InputError, match="labels differ"):
        field.mean(fleet.r[:2], fleet.theta[1:])


def test_default_and_paper_fields_are_drawn_on_one_mesh(one, field):
    paper = ao.FieldModel(noise_variance=0.04, inference="paper").fit(one)
    assert paper.hyperparameters.wave_numbers == tuple(range(1, 12))
    assert (field.mean() - paper.mean()).shape == (41, 180)
