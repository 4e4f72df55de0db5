"""The fleet model's algebra, against dense Gaussian formulae and finite differences."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.linalg import block_diag, null_space
from scipy.stats import multivariate_normal

import anomaly_ot as ao
from anomaly_ot.fields.conditioning import precision_of
from anomaly_ot.fields.layout import Sites
from anomaly_ot.fields.survey import survey_arrays
from anomaly_ot.fleet.empirical import Departures, Sample
from anomaly_ot.fleet.learning import slope_and_curvature
from anomaly_ot.fleet.pattern import Fit, make_blocks
from anomaly_ot.fleet.training import Assumptions, CrossValidation, Fleet, learn_variances


@pytest.fixture(scope="module", params=[False, True], ids=["fixed rakes", "moving rakes"])
def small(request):
    "Three builds of two extracts each, and what was learned from them."
    engine = ao.SimulatedEngine("turbine", moving_rakes=request.param, rakes=4, probes=3)
    r, theta, values = survey_arrays(engine.fleet(3, extracts=2))
    tests = Fleet(r, theta, values, np.ones(values.shape, bool), np.arange(6) // 2)
    return tests, learn_variances(tests, Assumptions(engine.annulus, waves=(1, 2, 3)))


def dense(tests, learned, variances):
    "Every reading of the fleet in one vector, with its covariance written out in full."
    model, parts, rows = learned.model, learned.model.components, {}
    for layout in tests.layouts(model.sites):
        design = model.design(layout, learned.mean_pattern)
        rows |= {
            test: (design, values) for test, values in zip(layout.tests, layout.values, strict=True)
        }
    designs, values = zip(*(rows[test] for test in range(6)), strict=True)
    orders = model.operating.polynomials(tests.points)[:, parts.order]
    x = np.vstack([d.features[:, parts.feature] * h for d, h in zip(designs, orders, strict=True)])
    fresh = (
        variances * ~parts.per_build / (1 + parts.lasts * variances[parts.names.index("lasting")])
    )
    shared = [np.kron(np.ones((2, 2)), model.scatter(d, variances - fresh)) for d in designs[::2]]
    own = [model.scatter(d, fresh) for d in designs]
    cov = x * (variances @ parts.pattern) @ x.T + block_diag(*shared) + block_diag(*own)
    y = np.concatenate([(v - p) / model.unit for v, p in zip(values, tests.points, strict=True)])
    contrasts = block_diag(*[null_space(np.ones((1, 12)))] * 6)  # each test's level is free
    return contrasts.T @ y, contrasts.T @ cov @ contrasts, contrasts.T @ x


def fit_of(tests, learned):
    model, blocks = learned.model, []
    for layout in tests.layouts(model.sites):
        design = model.design(layout, learned.mean_pattern)
        blocks += make_blocks(model, layout, design, tests.points, tests.groups)
    return Fit.of(model, blocks, learned.variances)


def test_the_pattern_is_the_dense_gaussian_posterior(small):
    (tests, learned), pattern = small, fit_of(*small).pattern
    y, cov, x = dense(tests, learned, learned.variances)
    prior = learned.variances @ learned.model.components.pattern
    gain = np.linalg.solve(cov, x * prior).T
    assert_allclose(pattern.mean, gain @ y, atol=1e-8)
    error = pattern.error_modes(np.eye(len(prior)))
    assert_allclose(error @ error.T, np.diag(prior) - gain @ x * prior, atol=1e-7)


def test_the_slope_is_that_of_the_marginal_likelihood(small):
    tests, learned = small

    def log_likelihood(step):
        y, cov, _ = dense(tests, learned, learned.variances * np.exp(step))
        return multivariate_normal(cov=cov).logpdf(y)

    steps = 1e-4 * np.eye(len(learned.variances))
    numeric = np.array([(log_likelihood(each) - log_likelihood(-each)) / 2e-4 for each in steps])
    assert_allclose(slope_and_curvature(fit_of(*small))[0], numeric, atol=1e-4)


def test_a_fold_is_predicted_as_if_it_had_never_been_seen(small):
    tests, learned = small
    without_first = CrossValidation.of(learned, tests).without[0].pattern.mean
    afresh = CrossValidation.of(learned, tests.only(tests.groups > 0)).every.pattern.mean
    assert_allclose(without_first, afresh, atol=1e-8)


def test_departures_are_the_dense_gaussian_posterior(small):
    tests, learned = small
    model, layout = learned.model, tests.layouts(learned.model.sites)[0]
    design = model.design(layout, learned.mean_pattern)
    residuals = np.random.default_rng(0).normal(0, 0.1, (1, 12))
    found = Departures.of(learned, [(np.array([0]), design, residuals)], np.ones(1))
    contrasts = null_space(np.ones((1, 12)))
    cov = contrasts.T @ model.scatter(design, learned.variances) @ contrasts
    shared = contrasts.T @ design.features * found.variances
    gain = np.linalg.solve(cov, shared).T
    assert_allclose(found.means[0], gain @ contrasts.T @ residuals[0], atol=1e-10)
    assert_allclose(found.unseen, np.diag(found.variances) - gain @ shared, atol=1e-10)


def test_tests_drawn_from_the_kernels_add_nothing_to_them(small):
    tests, learned = small
    model, count = learned.model, 20_000
    design = model.design(tests.layouts(model.sites)[0], learned.mean_pattern)
    scatter = model.scatter(design, learned.variances)
    drawn = np.random.default_rng(0).multivariate_normal(np.zeros(12), scatter, count)
    found = Departures.of(learned, [(np.arange(count), design, drawn)], np.ones(count))
    extra = Sample(found, np.ones(count, bool)).shrunk(np.inf, 0.9) - np.diag(found.variances)
    assert abs(design.features @ extra @ design.features.T).max() < 0.03 * scatter.max()


def test_a_way_of_varying_that_no_kernel_has_is_learned_though_rakes_move():
    def varied(tests, sizes):  # a patch that comes and goes at one place
        return tests + sizes[:, None] * np.exp(-(((tests.theta - 100) / 40) ** 2)).values

    engine, rng = ao.SimulatedEngine(moving_rakes=True, rng=2), np.random.default_rng(0)
    detector = ao.Detector().fit(varied(engine.fleet(60), rng.normal(0, 2, 60)))
    there, opposite = detector.baseline.std(0.5, [100, 280]).values.ravel()
    assert there > 1.2 * opposite


def test_rakes_that_meet_by_chance_make_no_sites():
    r, theta, _ = survey_arrays(ao.SimulatedEngine(moving_rakes=True, rakes=21).fleet(20))
    assert len(Sites.of(r, theta, np.arange(20), False).keys) < r.shape[1] / 10


@given(st.integers(0, 1000), st.integers(2, 8))
def test_a_free_level_is_the_limit_of_a_large_variance(seed, size):
    factor = np.random.default_rng(seed).normal(size=(size, size))
    cov = factor @ factor.T + np.eye(size)
    assert_allclose(precision_of(cov, level_is_free=True), np.linalg.inv(cov + 1e7), atol=1e-5)


@given(st.floats(0, 360), st.integers(0, 1000))
def test_jittered_angles_make_one_layout(turn, seed):
    r, theta = np.tile([0.2, 0.8], (8, 3)), np.tile((turn + np.repeat([0, 100, 230], 2)), (8, 1))
    theta = (theta + np.random.default_rng(seed).uniform(-0.08, 0.08, theta.shape)) % 360
    sites = Sites.of(r, theta, np.arange(8), False)
    assert len(sites.keys) == 6
    assert len(np.unique(sites.keys_of(r, theta), axis=0)) == 1


def test_streaks_are_found_where_rakes_move():
    fan = ao.SimulatedEngine("fan", moving_rakes=True, rng=3)
    r, theta, values = survey_arrays(fan.fleet(16))
    tests = Fleet(r, theta, values, np.ones(values.shape, bool), np.arange(16))
    assert {10, 20} <= set(learn_variances(tests, Assumptions(fan.annulus)).model.basis.streaks)
    flat = replace(tests, values=np.random.default_rng(0).normal(100, 1, values.shape))
    assert not learn_variances(flat, Assumptions(fan.annulus)).model.basis.streaks
