import itertools

import numpy as np
import ot
import pytest
from hypothesis import given
from hypothesis import strategies as st

import anomaly_ot as ao


def test_agrees_with_pot(gaussians, gap):
    a, b = gaussians(0, 8, [20, 20])
    matrix, offset = ot.gaussian.bures_wasserstein_mapping(a.mean(), b.mean(), a.cov(), b.cov())
    carry, points = ao.transport_map(a, b), a.sample(5, rng=0)
    assert gap(carry.matrix, matrix) < 1e-10
    assert gap(carry(points), points @ matrix + offset) < 1e-10
    assert gap(carry(points[0]), carry(points)[0]) < 1e-14


def test_single_numbers_keep_their_shape():
    carry = ao.transport_map(ao.Gaussian(0, 1), ao.Gaussian(4, 16, units="K"))
    assert carry(1) == pytest.approx(8)
    assert carry([[0, 1, 2]]) == pytest.approx(np.array([[4, 8, 12]]))
    moved = carry(ao.Gaussian(1, 4))
    assert (moved.mean(), moved.std(), moved.units) == (pytest.approx(8), pytest.approx(8), "K")


@given(seed=st.integers(0, 10**6), first=st.integers(0, 4), second=st.integers(0, 4))
def test_the_map_reaches_the_target_at_the_least_cost(gaussians, seed, first, second):
    a, b = gaussians(seed, 4, [first, second])
    if second > first:
        with pytest.raises(ao.InputError, match=f"no transport map exists.*rank {first}"):
            ao.transport_map(a, b)
        return
    carry = ao.transport_map(a, b)
    assert ao.wasserstein(carry(a), b) < 1e-8
    move = carry.matrix - np.eye(4)
    cost = np.sum((a.mean() - b.mean()) ** 2) + np.trace(move @ a.cov() @ move.T)
    assert cost == pytest.approx(ao.wasserstein(a, b, squared=True), rel=1e-6)


def test_lines_at_right_angles_have_a_map():
    a, b = ao.Gaussian([0, 0], [1, 0]), ao.Gaussian([0, 0], [0, 4])
    assert abs(ao.transport_map(a, b)([1, 0])) == pytest.approx([0, 2])


def test_very_unequal_variances():
    carry = ao.transport_map(ao.Gaussian([0, 0], [1e10, 1e-10]), ao.Gaussian([0, 0], [4e10, 9e-10]))
    assert abs(carry.matrix) == pytest.approx(np.diag([2, 3]))


def test_fields_of_one_model_have_a_map(fit, gap):
    for a, b in itertools.permutations([fit(0), fit(1, bend=1), fit(2, bend=6)], 2):
        moved = ao.transport_map(a, b)(a)
        assert ao.wasserstein(moved, b) < 1e-3
        assert gap(moved.std(), b.std()) < 1e-5


def test_draws_go_the_distance_and_come_back(fit):
    a, b = fit(0), fit(1)
    nodes, weights = np.polynomial.legendre.leggauss(24)
    r = (nodes + 1) / 2
    draws = a.sample(3000, rng=0, r=r, theta=np.arange(0, 360, 30))
    moved = ao.transport_map(a, b)(draws)
    assert (moved.dims, moved.attrs["units"]) == (draws.dims, "K")
    assert np.allclose(moved.std("sample"), b.std(r, draws.theta.values), rtol=0.07)
    squares = ((moved - draws) ** 2).mean(["sample", "theta"]).values
    cost = squares @ (weights / 2 * a.annulus.area_density(r))
    assert cost == pytest.approx(ao.wasserstein(a, b, squared=True), rel=0.02)
    assert abs(ao.transport_map(b, a)(moved) - draws).max() < 1e-3


def test_the_mean_goes_to_the_mean_across_annuli(fit):
    a, b = fit(0, (1, 2, 3, 4)), fit(1, annulus=ao.Annulus(0.2, 3))
    carry = ao.transport_map(a, b)
    assert abs(carry(a.mean()) - b.mean()).max() < 1e-6
    assert carry(a).annulus == b.annulus
    assert ao.transport_map(b, b)(a).dataset.sizes["theta"] == 9


def test_a_field_cannot_gain_waves(fit):
    sure = fit(0, (1,))
    few = ao.Field(sure._mean.copy(), sure._modes[..., :3].copy(), annulus=sure.annulus)
    with pytest.raises(ao.InputError, match="no transport map exists"):
        ao.transport_map(few, fit(1))


def test_a_small_loss_is_a_warning():
    modes = np.eye(3).reshape(1, 3, 3) * [1, 1, 0.02]
    a, b = (ao.Field(np.zeros((1, 3)), modes[..., :k], annulus=ao.Annulus()) for k in (2, 3))
    with pytest.warns(ao.AnomalyOTWarning, match="misses 0.02%"):
        ao.transport_map(a, b)


def test_what_cannot_be_carried_is_refused(fields):
    field, plane = fields[0], ao.Gaussian([0, 0], 1)
    for source, given_, cause in [
        (field, np.zeros(3), "DataArray over r and theta"),
        (
            field,
            field.sample(r=field.survey.r, theta=field.survey.theta),
            "DataArray over r and theta",
        ),
        (field, field.sample(r=[0.2, 0.8], theta=[0, 90]), "does not pin down"),
        (field, field.mean().assign_attrs(units="Pa"), "units differ"),
        (field, field.mean() * np.nan, "missing value"),
        (plane, [1, 2, 3], "points of 2 entries"),
        (plane, field, "a Field and a Gaussian"),
    ]:
        with pytest.raises(ao.InputError, match=cause):
            ao.transport_map(source, source)(given_)
