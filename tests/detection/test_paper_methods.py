"""The published rule against the same sums done one at a time."""

from itertools import combinations

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import anomaly_ot as ao

MODEL = ao.FieldModel(noise_variance=0.04)


def by_hand(a, b, at, *, divide=True):
    parts = []
    for field in (a, b):
        mean, std = field.mean(at.r, at.theta), field.std(at.r, at.theta)
        level = ao.area_average(field).mean()
        parts.append(np.array([mean / level, std / level] if divide else [mean - level, std]))
    return ((parts[0] - parts[1]) ** 2).sum(axis=0)


def test_distance_is_the_papers(new):
    a, b = MODEL.fit_each(new[:2])
    assert_allclose(ao.sensor_distances(a, b, at=new[1]), by_hand(a, b, new[1]), rtol=1e-7)
    assert not ao.sensor_distances(a, a).any()


def test_a_level_near_zero_is_subtracted_with_a_warning(new):
    a, b = MODEL.fit_each((new - new.mean("sensor"))[:2])
    with pytest.warns(ao.AnomalyOTWarning, match="subtracted"):
        d = ao.sensor_distances(a, b)
    assert_allclose(d, by_hand(a, b, new[1], divide=False), rtol=1e-7)


def test_celsius_is_made_absolute_before_the_ratio(new):
    celsius = (new - 273.15).assign_attrs(new.attrs | {"units": "°C"})
    kelvin = ao.pairwise_threshold(new, MODEL)
    assert ao.pairwise_threshold(celsius, MODEL) == pytest.approx(kelvin, rel=1e-5)


@pytest.mark.parametrize("percentile", [50, 95])
def test_threshold_takes_each_pair_once_at_the_later_tests_sensors(new, percentile):
    gappy = new.where(np.arange(new.size).reshape(new.shape) % 11 > 0)
    pairs = combinations(MODEL.fit_each(gappy), 2)
    pooled = np.concatenate([by_hand(a, b, b.survey.dropna("sensor")) for a, b in pairs])
    expected = np.percentile(pooled, percentile)
    assert ao.pairwise_threshold(gappy, MODEL, percentile) == pytest.approx(expected, rel=1e-7)


def test_each_station_has_its_own_threshold(new):
    both = new.assign_coords(station=("test", list("aaabbb")))
    expected = [ao.pairwise_threshold(part, MODEL) for part in (new[:3], new[3:])]
    xr.testing.assert_allclose(
        ao.pairwise_threshold(both, MODEL), xr.DataArray(expected, {"station": ["a", "b"]})
    )


@pytest.mark.parametrize("method", ["pairwise", "barycenter"])
def test_score_is_the_largest_distance(past, new, method):
    detector, fields = ao.Detector(MODEL, method).fit(past[:4]), MODEL.fit_each(past[:4])
    baseline = fields[2] if method == "pairwise" else ao.barycenter(fields)
    result = detector.screen(new[0], baseline=past[2] if method == "pairwise" else None)
    d, tau = by_hand(baseline, MODEL.fit(new[0]), new[0]), ao.pairwise_threshold(past[:4], MODEL)
    assert_allclose(result.distance, d, rtol=1e-6)
    assert result.score.item() == pytest.approx(d.max(), rel=1e-6)
    assert (result.flagged == (d >= tau)).all()
    assert result.anomalous == (d.max() >= tau)
    assert result.p_value.isnull()


def test_an_audit_leaves_each_test_out_of_its_baseline_and_threshold(new):
    result = ao.audit(new[:4], MODEL, "barycenter")
    assert result.summary()["score"].is_monotonic_decreasing
    for row in range(4):
        alone = ao.Detector(MODEL, "barycenter").fit(new[:4].drop_isel(test=row)).screen(new[row])
        assert result.threshold[row].item() == pytest.approx(alone.threshold.item(), rel=1e-9)
        assert result.score[row].item() == pytest.approx(alone.score.item(), rel=1e-2)
