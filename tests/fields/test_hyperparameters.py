from functools import partial

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import multivariate_normal

import anomaly_ot as ao
from anomaly_ot.fields.hyperparameters import Evidence, Readings, RobustObjective, paper_objective
from anomaly_ot.fields.kernel import kernel_matrix

WAVES = (1, 2, 4)


def readings_of(one, **options):
    values = (one - one.mean()).values
    return Readings(one.r.values, one.theta.values, values, 0.04 * np.eye(one.size), **options)


@pytest.mark.parametrize("options", [{}, {"noise_known": False, "repeats": 3, "scatter": 0.7}])
@pytest.mark.parametrize("centred", [False, True])
@pytest.mark.parametrize("name", ["evidence", "paper", "robust"])
def test_gradients_match_finite_differences(one, name, centred, options):
    evidence = Evidence(readings_of(one, **options), WAVES, centred)
    objective, size = {
        "evidence": (evidence, 9),
        "paper": (partial(paper_objective, evidence), 10),
        "robust": (RobustObjective(evidence, WAVES), 8),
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
    objective = partial(paper_objective, Evidence(readings_of(one), WAVES, False))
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
