from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import multivariate_normal

import anomaly_ot as ao
from anomaly_ot.fields.inference import (
    MarginalLikelihood,
    RobustObjective,
    fisher_scoring,
    left_out_errors,
    paper_objective,
)
from anomaly_ot.fields.kernel import Hyperparameters, kernel_matrix
from anomaly_ot.fields.posterior import Readings

WAVES = (1, 2, 4)


def readings_of(one, **options):
    values = (one - one.mean()).values
    return Readings(one.r.values, one.theta.values, values, 0.04 * np.eye(one.size), **options)


@pytest.mark.parametrize("options", [{}, {"noise_known": False, "repeats": 3, "scatter": 0.7}])
@pytest.mark.parametrize("centred", [False, True])
@pytest.mark.parametrize("name", ["likelihood", "paper", "robust"])
def test_gradients_match_finite_differences(one, name, centred, options):
    readings = readings_of(one, **options)
    likelihood = MarginalLikelihood(readings, WAVES, centred)
    objective, size = {
        "likelihood": (likelihood, 9),
        "paper": (partial(paper_objective, likelihood), 10),
        "robust": (RobustObjective(readings, WAVES, centred), 9),
    }[name]
    x = np.random.default_rng(0).normal(-0.5, 0.5, size)
    slopes = [(objective(x + h)[0] - objective(x - h)[0]) / 2e-5 for h in 1e-5 * np.eye(size)]
    np.testing.assert_allclose(objective(x)[1], slopes, rtol=1e-5, atol=1e-6)


def paper_posterior(one, fitted):
    "The paper's negative log posterior, from SciPy's density and half-normal priors."
    cov = kernel_matrix(fitted, one.r.values, one.theta.values) + 0.04 * np.eye(one.size)
    squares = np.r_[fitted.mode_variances, fitted.signal_variance, fitted.length_scale**2] ** 2
    density = multivariate_normal(cov=cov).logpdf((one - one.mean()).values)
    return squares.sum() / 2 - density - one.size / 2 * np.log(2 * np.pi)


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_no_other_start_beats_the_papers_map(seed):
    one = ao.SimulatedEngine(rng=seed).build().survey
    found = ao.FieldModel(WAVES, 0.04, inference="paper").fit(one).hyperparameters
    objective = partial(paper_objective, MarginalLikelihood(readings_of(one), WAVES, False))
    bounds = [(-25, 3)] * 7 + [(-7, 3), (0, 0), (-10, 3)]
    starts = np.random.default_rng(99).uniform(-5, 0, (40, 10))
    rival = min(minimize(objective, x, jac=True, bounds=bounds).fun for x in starts)
    assert paper_posterior(one, found) == pytest.approx(rival, abs=0.01)


def test_noise_is_estimated_from_the_readings():
    rng = np.random.default_rng(0)
    r, theta = rng.uniform(0, 1, 300), rng.uniform(0, 360, 300)
    values = 700 + 3 * r * np.sin(np.radians(2 * theta)) + rng.normal(0, 0.3, 300)
    field = ao.FieldModel().fit(ao.survey(r, theta, values))
    assert field.hyperparameters.noise_variance == pytest.approx(0.09, rel=0.25)


def test_the_average_information_is_on_average_fishers(one):
    readings, logs = readings_of(one), np.log([2, *[0.3] * 6, 0.1, 1.5])

    def covariance(logs):
        psi = np.exp(logs)
        kernel = Hyperparameters(WAVES, psi[:-2], 1, np.sqrt(psi[-2]), 0)
        return kernel_matrix(kernel, readings.r, readings.theta) + psi[-1] * readings.noise

    steps = [(covariance(logs + h) - covariance(logs - h)) / 2e-5 for h in 1e-5 * np.eye(9)]
    relative = np.linalg.solve(covariance(logs), np.array(steps))
    # It is quadratic in the readings, so its mean is its sum over the covariance's modes.
    mean = sum(
        MarginalLikelihood(replace(readings, values=mode), WAVES, False).expand(logs).information
        for mode in np.linalg.cholesky(covariance(logs)).T
    )
    np.testing.assert_allclose(mean, np.einsum("aij,bji->ab", relative, relative) / 2, atol=1e-5)


@pytest.mark.parametrize("noise_known", [True, False])
@pytest.mark.parametrize("seed", range(6))
def test_fisher_scoring_finds_what_scipy_finds(seed, noise_known):
    kind = ["compressor", "turbine", "fan"][seed % 3]
    engine = ao.SimulatedEngine(kind, rakes=[7, 20][seed % 2], rng=seed)
    readings = readings_of(engine.build().survey, noise_known=noise_known)
    shape = engine.noise**2 if noise_known else 1
    readings = replace(readings, noise=shape * np.eye(len(readings.r)))
    objective = RobustObjective(readings.in_units_of(readings.spread), tuple(range(1, 25)), False)
    found = fisher_scoring(objective, objective.lowest, objective.highest)
    bounds = np.column_stack([objective.lowest, objective.highest])
    peer = minimize(lambda x: objective(x)[:2], 0 * found, jac=True, bounds=bounds)
    assert objective(found).value < peer.fun + 0.1


@pytest.mark.parametrize("lean", [0, 3])
def test_cross_validation_matches_refitting_without_each_rake(one, lean):
    readings = replace(readings_of(one), theta=one.theta.values + lean * one.r.values)
    kernel = Hyperparameters(WAVES, np.full(7, 0.3), 1, 0.3, noise_variance=1)
    cov = kernel_matrix(kernel, readings.r, readings.theta) + readings.noise
    errors = np.zeros(len(cov))
    for out in one.theta.values == np.unique(one.theta)[:, None]:
        weights = np.linalg.solve(cov[~out][:, ~out], cov[~out][:, out])
        variance = (cov[out][:, out] - cov[out][:, ~out] @ weights).diagonal()
        errors[out] = (readings.values[out] - readings.values[~out] @ weights) / np.sqrt(variance)
    found, rakes = left_out_errors(kernel, readings)
    assert found == pytest.approx(errors)
    assert rakes == pytest.approx(7)
