import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import anomaly_ot as ao


def test_known_midpoints():
    a, b = ao.Gaussian([0, 0], [1, 4]), ao.Gaussian([0, 0], [[2, 1], [1, 2]])
    expected = np.array([[1.41402333, 0.55381176], [0.55381176, 2.89317156]])
    assert ao.geodesic(a, b, 0.5).cov() == pytest.approx(expected, abs=1e-8)
    u, v, w = (np.outer(x, x) for x in [(1, 2, 2), (2, 0, 0), (1.5, 1, 1)])
    assert ao.geodesic(*(ao.Gaussian([0] * 3, c) for c in (u, v)), 0.5).cov() == pytest.approx(w)


@given(
    seed=st.integers(0, 10**6),
    ranks=st.tuples(st.integers(0, 5), st.integers(0, 5)),
    s=st.floats(0, 1),
    t=st.floats(0, 1),
)
def test_constant_speed(gaussians, seed, ranks, s, t):
    a, b = gaussians(seed, 4, ranks)
    whole, stage = ao.wasserstein(a, b), ao.geodesic(a, b, t)
    assert ao.wasserstein(a, stage) == pytest.approx(t * whole, abs=1e-7)
    between = ao.wasserstein(ao.geodesic(a, b, s), stage)
    assert between == pytest.approx(abs(s - t) * whole, abs=1e-7)


def test_the_path_is_the_same_both_ways_where_many_are_shortest():
    a, b = ao.Gaussian([0, 0], [[1, 1], [1, 1]]), ao.Gaussian([0, 0], [[1, -1], [-1, 1]])
    for ends in [(a, b), (b, a)]:
        assert ao.geodesic(*ends, 0.5).cov() == pytest.approx(np.eye(2) / 2)


def test_a_tiny_variance_beside_a_large_one_is_kept():
    middle = ao.geodesic(ao.Gaussian([0, 0], [1, 1e-20]), ao.Gaussian([0, 0], [1, 9e-20]), 0.5)
    assert middle.std() == pytest.approx([1, 2e-10], rel=1e-9, abs=0)


def test_fields_agree_with_quadrature(fields, on_mesh, gap):
    stage = on_mesh(ao.geodesic(fields[1], fields[2], 0.3))
    truth = ao.geodesic(on_mesh(fields[1]), on_mesh(fields[2]), 0.3)
    assert gap(stage.mean(), truth.mean()) < 1e-13
    assert gap(stage.cov(), truth.cov()) < 2e-6


def test_the_ends_are_the_fields_on_their_own_annuli(fit, gap):
    ends = fit(0, annulus=ao.Annulus(0, 2)), fit(1, (1, 4), annulus=ao.Annulus(0.3, 0.5))
    for t, end in enumerate(ends):
        stage = ao.geodesic(*ends, t)
        assert (stage.annulus.hub, stage.units) == (pytest.approx(end.annulus.hub), "K")
        assert gap(stage.mean(), end.mean()) < 1e-13
        assert gap(stage.std(), end.std()) < 1e-10


@pytest.mark.parametrize("t", [-0.1, 1.1, np.nan, [0.2, 0.4], "half"])
def test_bad_t_is_refused(t):
    with pytest.raises(ao.InputError, match="t must"):
        ao.geodesic(ao.Gaussian(0, 1), ao.Gaussian(1, 1), t)
