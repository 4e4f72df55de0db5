"""Each fault has the size and the place that were asked for."""

import numpy as np
import pytest

import anomaly_ot as ao

KINDS = ["sensor", "rake", "crossed", "region", "profile", "tilt"]


@pytest.fixture
def one():
    "Four rakes of three probes, which read 700, 701, ... in turn."
    r, theta = np.tile([0, 0.5, 1], 4), np.repeat([0, 90, 180, 270], 3)
    return ao.survey(r, theta, 700 + np.arange(12), name="A", units="K", annulus=ao.Annulus(1, 2))


def change(one, *arguments, **place):
    "What the fault adds, shaped (rake, probe)."
    return (ao.inject_fault(one, *arguments, **place) - one).values.reshape(4, 3)


def test_a_sensor_fault_strikes_the_nearest_across_the_seam(one):
    expected = np.zeros((4, 3))
    expected[0, 2] = -2
    np.testing.assert_array_equal(change(one, "sensor", -2, r=0.95, theta=355), expected)


def test_a_rake_fault_moves_the_nearest_rake_alone(one):
    np.testing.assert_array_equal(
        change(one, "rake", 3, theta=-100), np.outer([0, 0, 0, 3], [1] * 3)
    )


def test_crossed_channels_swap_with_the_partner_that_differs_by_the_size(one):
    crossed = ao.inject_fault(one, "crossed", 5, r=0, theta=0)
    np.testing.assert_array_equal(crossed - 700, [5, 1, 2, 3, 4, 0, *range(6, 12)])


@pytest.mark.parametrize(("size", "changed"), [(0.4, 0), (0.6, 2)])
def test_no_channels_are_crossed_if_every_swap_is_over_twice_the_size(one, size, changed):
    assert np.count_nonzero(change(one, "crossed", size, r=0, theta=0)) == changed


def test_a_region_falls_to_half_at_its_width_and_depth(one):
    added = change(one, "region", 4, r=0.5, theta=0, width=90, depth=0.5)
    assert added[0, 1] == pytest.approx(4)
    np.testing.assert_allclose([added[1, 1], added[3, 1], added[0, 0], added[0, 2]], 2, rtol=0.03)


def test_a_profile_tips_about_mid_span(one):
    np.testing.assert_allclose(change(one, "profile", 2), [[-2, 0, 2]] * 4)


def test_a_tilt_is_a_plane(one):
    expected = np.outer([0, 2, 0, -2], [0.5, 0.75, 1])
    np.testing.assert_allclose(change(one, "tilt", 2, theta=90), expected, atol=1e-9)


@pytest.mark.parametrize("kind", KINDS)
def test_only_the_readings_of_a_copy_change(one, kind):
    before = one.copy(deep=True)
    faulty = ao.inject_fault(one, kind, 2)
    assert one.identical(before)
    assert not faulty.equals(one)
    assert faulty.copy(data=one.values).identical(one)


@pytest.mark.parametrize("kind", KINDS)
def test_a_missing_reading_stays_missing_and_the_fault_goes_elsewhere(one, kind):
    one[1] = np.nan
    added = change(one, kind, 2, r=0.5, theta=0).ravel()
    assert list(np.flatnonzero(np.isnan(added))) == [1]
    assert np.nanmax(abs(added)) > 0


@pytest.mark.parametrize(
    ("kind", "options", "cause"),
    [
        ("leak", {}, "kind must be one of"),
        ("sensor", {"size": np.inf}, "size"),
        ("sensor", {"size": [1, 2]}, "size"),
        ("sensor", {"r": 1.2}, "span"),
        ("rake", {"theta": np.nan}, "theta"),
        ("region", {"width": 0}, "width and depth"),
        ("region", {"depth": -1}, "width and depth"),
    ],
)
def test_bad_input_is_named(one, kind, options, cause):
    with pytest.raises(ao.InputError, match=cause):
        ao.inject_fault(one, kind, **{"size": 1} | options)


def test_one_sensor_cannot_be_crossed(one):
    with pytest.raises(ao.InputError, match="two readings"):
        ao.inject_fault(one[:1], "crossed", 1)


def test_a_fleet_is_refused():
    with pytest.raises(ao.InputError, match="one survey"):
        ao.inject_fault(ao.SimulatedEngine().fleet(2), "sensor", 1)
