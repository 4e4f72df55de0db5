"""Distances and blends with the level removed, and the fleet map."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy.spatial.distance import pdist, squareform

import anomaly_ot as ao


def with_level(field, shift, std):
    "The same shape at another level, which is uncertain by a further `std`."
    modes = np.dstack([field._modes, np.full(field._mean.shape, std)])
    return ao.Field(field._mean + shift, modes, annulus=field.annulus, units=field.units)


def test_a_level_and_its_uncertainty_leave_the_shape_alone(fields):
    a, b, c = fields[:3]
    warmer = with_level(a, 30, 5)
    assert ao.wasserstein(a, warmer) > 30
    assert ao.wasserstein(a, warmer, remove_level=True) < 1e-6
    for blend in (
        lambda first: ao.geodesic(first, b, 0.3, remove_level=True),
        lambda first: ao.barycenter([first, b, c], remove_level=True),
    ):
        average = ao.area_average(blend(warmer))
        assert (average.mean(), average.std()) == pytest.approx((0, 0), abs=1e-9)
        assert ao.wasserstein(blend(a), blend(warmer)) < 1e-3


def test_shapes_agree_with_projection_on_a_mesh(fields, on_mesh):
    flat = ao.Field(np.ones((1, 1)), np.zeros((1, 1, 0)), annulus=fields[0].annulus)
    level = on_mesh(flat).mean()
    away = np.eye(len(level)) - np.outer(level, level)
    meshes = [on_mesh(field) for field in fields[:2]]
    truth = ao.wasserstein(*(ao.Gaussian(away @ g.mean(), away @ g.cov() @ away) for g in meshes))
    assert ao.wasserstein(*fields[:2], remove_level=True) == pytest.approx(truth, rel=1e-6)


def test_the_level_of_a_gaussian_is_the_mean_of_its_entries():
    a, b = ao.Gaussian([699, 701], np.ones((2, 2))), ao.Gaussian([746, 754], 0)
    assert ao.wasserstein(a, b, remove_level=True) == pytest.approx(np.hypot(3, 3))
    with pytest.raises(ao.InputError, match="no shape"):
        ao.barycenter([ao.Gaussian(0, 1)] * 2, remove_level=True)


@given(seed=st.integers(0, 10**6), count=st.integers(2, 9), power=st.integers(-20, 20))
def test_bells_are_mapped_exactly(seed, count, power):
    "A bell is the point (mean, standard deviation) of a plane."
    points = np.random.default_rng(seed).uniform(1, 5, (count, 2)) * 10.0**power
    chart = ao.fleet_map([ao.Gaussian(m, s**2) for m, s in points], remove_level=False)
    exact = pytest.approx(pdist(points), rel=1e-6, abs=0)
    assert squareform(chart.distance.values) == exact
    assert pdist(np.column_stack([chart.x, chart.y])) == exact
    assert chart.explained == pytest.approx(1)


@pytest.mark.parametrize("remove_level", [True, False])
def test_the_distances_are_close_to_wasserstein(fields, remove_level):
    chart = ao.fleet_map(fields, remove_level=remove_level)
    for i, j in itertools.combinations(range(len(fields)), 2):
        exact = ao.wasserstein(fields[i], fields[j], remove_level=remove_level)
        assert chart.distance[i, j] == pytest.approx(exact, rel=0.03)
    backwards = ao.fleet_map(fields[::-1], remove_level=remove_level)
    assert backwards.x.values[::-1] == pytest.approx(chart.x.values, abs=1e-6)


def test_like_builds_lie_together_once_the_level_is_removed():
    engine = ao.SimulatedEngine(moving_rakes=True, rng=5)
    plain = engine.fleet(5)
    tilted = [ao.inject_fault(one, "tilt", 2.0) for one in engine.fleet(5, prefix="tilted")]
    fleet = ao.FieldModel().fit_each([plain, *tilted])

    def split(chart):
        return abs(np.sign(chart.x.values) @ np.repeat([1, -1], 5))

    assert split(ao.fleet_map(fleet)) == 10
    assert split(ao.fleet_map(fleet, remove_level=False)) < 10


def test_surveys_keep_their_labels_and_are_drawn():
    tests = ao.SimulatedEngine().fleet(2, extracts=2, prefix="$a$")
    chart = ao.fleet_map(tests, ao.FieldModel([1, 2]))
    assert chart.test.values.tolist() == chart.other.values.tolist() == tests.test.values.tolist()
    assert chart.distance.units == "K"
    ax = ao.plot_fleet_map(chart, groups=chart.group, ax=Figure().subplots())
    drawn = np.vstack([each.get_offsets() for each in ax.collections])
    assert drawn.tolist() == np.column_stack([chart.x, chart.y]).tolist()
    assert [text.get_text() for text in ax.get_legend().texts] == [r"\$a\$-1", r"\$a\$-2"]
    with pytest.raises(ao.InputError, match="each of 4 tests"):
        ao.plot_fleet_map(chart, groups=["one"])
    with pytest.raises(ao.InputError, match="result of fleet_map"):
        ao.plot_fleet_map(tests)


def test_copies_and_exact_fields_can_be_mapped(fields):
    assert ao.fleet_map([fields[0]] * 3).distance.max() < 1e-9
    exact = [ao.Field(f._mean, f._modes[..., :0], annulus=f.annulus) for f in fields[:2]]
    for pair in (exact, [exact[0], fields[1]]):
        truth = ao.wasserstein(*pair, remove_level=True)
        assert ao.fleet_map(pair).distance[0, 1] == pytest.approx(truth, rel=0.003)


def test_bad_fleets_are_refused(fields):
    two = ao.SimulatedEngine().fleet(2)
    for arguments, cause in [
        ([fields[0]], "at least 2"),
        ([two[0]], "at least 2"),
        ([[]], "no tests"),
        (["fleet.csv"], "not a str"),
        ([[fields[0], two[0]]], "not a DataArray"),
        ([fields, ao.FieldModel()], "fitted already"),
        ([two.assign_coords(station=("test", ["a", "b"]))], "several stations"),
    ]:
        with pytest.raises(ao.InputError, match=cause):
            ao.fleet_map(*arguments)
