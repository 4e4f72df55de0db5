import itertools

import numpy as np
import ot
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyriemann.geometry.distance import distance_wasserstein

import anomaly_ot as ao

A, B = np.diag([1.0, 4.0]), np.array([[2.0, 1.0], [1.0, 2.0]])
seeds, ranks = st.integers(0, 10**6), st.lists(st.integers(0, 6), min_size=3, max_size=3)


def centred(cov):
    return ao.Gaussian(np.zeros(len(cov)), cov)


@pytest.mark.parametrize("c", [1e-12, 1, 1e12])
def test_distance_to_itself_is_nothing(c):
    assert 0 <= ao.wasserstein(centred(c * B), centred(c * B)) < 1e-12 * np.sqrt(np.trace(c * B))


def test_known_distances():
    for a, b in itertools.permutations([centred(A), centred(B)]):
        assert ao.wasserstein(a, b, squared=True) == pytest.approx(0.77122044765434, abs=1e-13)
    assert ao.wasserstein(ao.Gaussian(0, 1), ao.Gaussian(4, 16)) == pytest.approx(5)
    u, v = np.array([1, 2, 2]), np.array([2, 0, 0])
    assert ao.wasserstein(centred(np.outer(u, u)), centred(np.outer(v, v))) == pytest.approx(3)
    for tiny in (0, -1e-17):
        assert ao.wasserstein(centred(np.diag([1, tiny])), centred(np.eye(2))) == pytest.approx(1)


def test_nearly_equal_covariances_do_not_cancel():
    distance = ao.wasserstein(centred(B), centred((1 + 1e-10) ** 2 * B))
    assert distance == pytest.approx(2e-10, rel=1e-4, abs=0)


def test_agrees_with_pot_and_pyriemann(gaussians):
    a, b = gaussians(0, 12, [30, 30])
    pot = ot.gaussian.bures_wasserstein_distance(a.mean(), b.mean(), a.cov(), b.cov())
    assert ao.wasserstein(a, b) == pytest.approx(pot, rel=1e-10)
    riemann = distance_wasserstein(a.cov(), b.cov())
    assert ao.wasserstein(centred(a.cov()), centred(b.cov())) == pytest.approx(riemann, rel=1e-10)


@given(seed=seeds, ranks=ranks)
def test_symmetry_and_triangle_inequality(gaussians, seed, ranks):
    a, b, c = gaussians(seed, 4, ranks)
    assert ao.wasserstein(a, b) == pytest.approx(ao.wasserstein(b, a), rel=1e-12)
    assert ao.wasserstein(a, c) <= ao.wasserstein(a, b) + ao.wasserstein(b, c) + 1e-12


@given(seed=seeds, ranks=ranks, power=st.integers(-40, 40))
def test_homogeneity(gaussians, seed, ranks, power):
    plain, scaled = (gaussians(seed, 4, ranks[:2], scale) for scale in (1, 10.0**power))
    assert ao.wasserstein(*scaled) / 10.0**power == pytest.approx(ao.wasserstein(*plain))


def test_fields_agree_with_quadrature(fields, fit, on_mesh):
    others = [fit(4, inference="paper"), fit(5, annulus=ao.Annulus(0, 2)), fit(6, ())]
    for a, b in itertools.combinations([*fields[:3], *others], 2):
        truth = ao.wasserstein(*(on_mesh(each, [a.annulus, b.annulus]) for each in (a, b)))
        assert ao.wasserstein(a, b) == pytest.approx(truth, rel=2e-7)
        assert ao.wasserstein(b, a) == pytest.approx(truth, rel=2e-7)


@pytest.mark.parametrize("shift", [0, 1e-6, 0.02, 3, 1e6])
@pytest.mark.parametrize("stretch", [0, 1, 1 + 1e-4, 2])
def test_a_shifted_and_stretched_field(fields, on_mesh, shift, stretch):
    field = fields[0]
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(field._modes.shape[2],) * 2))[0]
    other = ao.Field(field._mean + shift, stretch * field._modes @ turn, annulus=field.annulus)
    size = np.linalg.norm(on_mesh(field).std())
    truth = np.hypot(shift, (stretch - 1) * size)
    assert ao.wasserstein(field, other) == pytest.approx(truth, rel=1e-7, abs=1e-7 * size)


def test_fields_with_no_variance(fields):
    sure = [
        ao.Field(fields[0]._mean + k, fields[0]._modes[..., :0], annulus=ao.Annulus())
        for k in (0, 2, 7)
    ]
    assert ao.wasserstein(*sure[:2]) == pytest.approx(2)
    assert ao.wasserstein(ao.barycenter(sure), sure[0]) == pytest.approx(3)
    assert ao.wasserstein(sure[1], fields[0]) > 2
    assert ao.wasserstein(ao.transport_map(fields[0], sure[1])(fields[0]), sure[1]) < 1e-9


@pytest.mark.parametrize(
    "combine",
    [
        ao.wasserstein,
        ao.transport_map,
        lambda a, b: ao.geodesic(a, b, 0.5),
        lambda a, b: ao.barycenter([a, b], [1, 0]),
        lambda a, b: ao.sample_simplex([a, b], 1),
    ],
)
def test_mismatches_are_refused(combine, fields, fit):
    for a, b, cause in [
        (fields[0], ao.Gaussian(0, 1), "a Field and a Gaussian"),
        (fields[0], fit(0, units="Pa"), "units differ: K, Pa"),
        (fields[0], fields[0].survey, "not a DataArray"),
        (centred(A), ao.Gaussian(0, 1), "differ in size: 1, 2"),
    ]:
        with pytest.raises(ao.InputError, match=cause):
            combine(a, b)
