import itertools

import numpy as np
import ot
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyriemann.geometry.mean import mean_wasserstein

import anomaly_ot as ao
from anomaly_ot.transport.barycenter import barycenters_leaving_one_out

pytestmark = pytest.mark.filterwarnings("error::anomaly_ot.ConvergenceWarning")
seeds, ranks = st.integers(0, 10**6), st.lists(st.integers(0, 6), min_size=1, max_size=5)


def test_known_barycenters():
    a, b = ao.Gaussian([0, 0], [1, 4]), ao.Gaussian([0, 0], [[2, 1], [1, 2]])
    expected = np.array([[1.41402333, 0.55381176], [0.55381176, 2.89317156]])
    assert ao.barycenter([a, b]).cov() == pytest.approx(expected, abs=1e-8)
    with_midpoint = [a, b, ao.geodesic(a, b, 0.5)]  # the same answer, but by iteration
    assert ao.barycenter(with_midpoint).cov() == pytest.approx(expected, abs=1e-8)
    for variances in [(1e-10, 9e-10), (1e-10, 4e-10, 9e-10)]:
        centre = ao.barycenter(ao.Gaussian(0, variance) for variance in variances)
        assert centre.cov() == pytest.approx(4e-10, rel=1e-12, abs=0)


def test_agrees_with_pot_and_pyriemann(gaussians, gap):
    items, weights = gaussians(0, 10, [25] * 4), np.array([0.1, 0.2, 0.3, 0.4])
    means, covs = np.array([g.mean() for g in items]), np.array([g.cov() for g in items])
    centre = ao.barycenter(items, 7 * weights)
    mean, cov = ot.gaussian.bures_wasserstein_barycenter(means, covs, weights, eps=1e-11)
    assert gap(centre.mean(), mean) < 1e-14
    assert gap(centre.cov(), cov) < 1e-9
    assert gap(centre.cov(), mean_wasserstein(covs, tol=1e-11, sample_weight=weights)) < 1e-9


@given(seed=seeds, ranks=ranks)
def test_no_coupling_does_better(gaussians, seed, ranks):
    """The barycenter maximises tr(AᵀA C) over joint covariances C of all the amplitudes. That is a
    semi-definite programme, so its dual certifies the global optimum, singular inputs included."""
    items = gaussians(seed, 5, ranks)
    weights = np.random.default_rng(seed).dirichlet(np.full(len(items), 3))
    cov = ao.barycenter(items, weights).cov()
    parts = [w * g._factor for w, g in zip(weights, items, strict=True)]
    joined = np.hstack(parts)
    slack, at, bound = -joined.T @ joined, 0, 0
    for part in parts:
        squares, axes = np.linalg.eigh(part.T @ cov @ part)
        block = slice(at, at := at + len(squares))
        slack[block, block] += axes * np.sqrt(squares.clip(0)) @ axes.T
        bound += np.sqrt(squares.clip(0)).sum()
    assert np.linalg.eigvalsh(slack).min(initial=0) >= -1e-7 * np.trace(cov)
    assert bound == pytest.approx(np.trace(cov), rel=1e-7)


@given(seed=seeds, ranks=ranks, power=st.integers(-60, 60))
def test_order_and_scale_do_not_matter(gaussians, gap, seed, ranks, power):
    weights, scale = np.arange(1, len(ranks) + 1), 10.0**power
    plain = ao.barycenter(gaussians(seed, 5, ranks), weights)
    other = ao.barycenter(gaussians(seed, 5, ranks, scale)[::-1], weights[::-1])
    assert gap(other.cov() / scale**2, plain.cov()) < 1e-7


def test_ranges_at_right_angles_stay_independent():
    for order in itertools.permutations(np.eye(3)):
        centre = ao.barycenter([ao.Gaussian(np.zeros(3), each) for each in order])
        assert centre.cov() == pytest.approx(np.eye(3) / 9)


def test_zero_covariances_shrink_the_rest(gaussians, gap):
    items, sure = gaussians(1, 3, [3, 2, 3]), ao.Gaussian(np.zeros(3), 0)
    assert gap(ao.barycenter([*items, sure]).cov(), 9 / 16 * ao.barycenter(items).cov()) < 1e-9
    assert not ao.barycenter([sure] * 3).cov().any()


def test_zero_weights_and_copies(fields, fit, gap):
    stranger = fit(9, (7,), annulus=ao.Annulus(0, 1))
    centre = ao.barycenter([*fields, stranger], [2, 1, 1, 1, 0])
    assert centre.annulus == fields[0].annulus
    assert gap(centre.std(), ao.barycenter([*fields, fit(0)]).std()) < 1e-9
    assert gap(ao.barycenter(fields[:1]).std(), fields[0].std()) < 1e-12
    assert gap(ao.barycenter(fields[:2], [3, 1]).std(), ao.geodesic(*fields[:2], 0.25).std()) < 1e-7


def test_fields_agree_with_quadrature_in_any_order(fields, on_mesh, gap):
    weights = [1, 2, 3, 4]
    truth = ao.barycenter(map(on_mesh, fields), weights, tolerance=1e-8)
    centre = ao.barycenter(fields, weights)
    assert gap(on_mesh(centre).mean(), truth.mean()) < 1e-13
    assert gap(on_mesh(centre).cov(), truth.cov()) < 1e-4
    # Singular covariances converge slowly at the end, so both sides are good only to about 1e-6.
    assert gap(on_mesh(ao.barycenter(fields, weights, tolerance=1e-9)).cov(), truth.cov()) < 1e-5
    assert gap(ao.barycenter(fields[::-1], weights[::-1]).std(), centre.std()) < 1e-9


def test_the_centre_of_a_disc_keeps_its_error_bar(fit):
    discs = [fit(seed, annulus=ao.Annulus(0, 1), bend=14) for seed in range(3)]
    ratio = ao.barycenter(discs).std() / ao.barycenter(discs, tolerance=1e-9).std()
    assert abs(ratio - 1).max() < 0.005


def test_area_shares_are_averaged(fit):
    annuli = [ao.Annulus(0, 1), ao.Annulus(300, 500), ao.Annulus(0.9, 1)]
    centre = ao.barycenter([fit(k, annulus=each) for k, each in enumerate(annuli)], [1, 2, 5])
    shares = np.average([each.area_density([0, 1]) for each in annuli], 0, [1, 2, 5])
    assert centre.annulus.area_density([0, 1]) == pytest.approx(shares)


def test_stopping_early_warns(gaussians):
    with pytest.warns(ao.ConvergenceWarning, match="did not converge in 2 steps"):
        centre = ao.barycenter(gaussians(0, 6, [3] * 4), max_steps=2)
    assert np.isfinite(centre.cov()).all()


def test_barycenter_of_averages(fields):
    averages = [ao.area_average(field) for field in fields]
    centre = ao.barycenter_of_averages(fields, [1, 2, 3, 4])
    truth = ao.barycenter(averages, [1, 2, 3, 4])
    assert (centre.mean(), centre.std()) == pytest.approx((truth.mean(), truth.std()))
    assert centre.units == "K"
    assert ao.barycenter_of_averages([fields[0]] * 5).cov() == pytest.approx(averages[0].cov())
    with pytest.raises(ao.InputError, match="expected a Field"):
        ao.barycenter_of_averages(averages)


@pytest.mark.parametrize(("count", "error"), [(2, 1e-12), (4, 1e-12), (12, 0.03)])
def test_leaving_one_out(fit, count, error):
    fleet = [fit(seed) for seed in range(count)]
    centres = list(barycenters_leaving_one_out(fleet))
    assert len(centres) == count
    for i, centre in enumerate(centres):
        truth = ao.barycenter(fleet[:i] + fleet[i + 1 :])
        assert abs(centre.mean() - truth.mean()).max() < 1e-9
        assert abs(centre.std() / truth.std() - 1).max() < error


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"items": []}, "empty"),
        ({"items": ao.Gaussian(0, 1)}, "expected a list"),
        ({"weights": [1, -1]}, "cannot be negative"),
        ({"weights": [0, 0]}, "all zero"),
        ({"weights": [1, 1, 1]}, "2 weights"),
        ({"weights": [1, np.inf]}, "finite"),
        ({"tolerance": 0}, "tolerance"),
        ({"max_steps": 0}, "max_steps"),
    ],
)
def test_bad_input_is_refused(options, cause):
    with pytest.raises(ao.InputError, match=cause):
        ao.barycenter(**{"items": [ao.Gaussian(0, 1), ao.Gaussian(1, 2)]} | options)
