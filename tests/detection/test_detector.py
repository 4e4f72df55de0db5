"""What a result must not depend on; stations; workers; bad input."""

import json

import joblib
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import anomaly_ot as ao

METHODS = ["fleet", "barycenter", "pairwise"]


@pytest.mark.parametrize(("scale", "shift"), [(1, -273.15), (1e-5, 0), (1000, 1e6), (1, -750)])
def test_scores_do_not_depend_on_units(past, new, detector, scale, shift):
    scores = ao.Detector().fit(scale * past + shift).decision_function(scale * new + shift)
    assert_allclose(scores, detector.decision_function(new), rtol=1e-4)


def test_scores_do_not_depend_on_the_order_of_training_sensors(past, new, detector):
    shuffled = [one[np.random.default_rng(k).permutation(42)] for k, one in enumerate(past)]
    scores = ao.Detector().fit(shuffled).decision_function(new)
    assert_allclose(scores, detector.decision_function(new), rtol=1e-6)


def test_scores_do_not_depend_on_the_order_of_training_tests(past, new, detector):
    order = np.random.default_rng(0).permutation(len(past))
    assert_allclose(
        ao.Detector().fit(past[order]).screen(new).p_value, detector.screen(new).p_value
    )
    assert_allclose(ao.audit(past[order]).p_value, ao.audit(past).p_value[order], rtol=1e-6)


@given(order=st.permutations(range(42)))
def test_results_follow_the_sensors(new, detector, order):
    faulty = ao.inject_fault(new[0], "sensor", 5)
    plain, shuffled = detector.screen(faulty), detector.screen(faulty[list(order)])
    assert shuffled.score == plain.score
    assert_array_equal(shuffled.flagged, plain.flagged[list(order)])
    assert shuffled.findings.equals(plain.findings)


@pytest.mark.parametrize("method", METHODS)
def test_a_score_does_not_depend_on_the_batch(past, new, method):
    detector = ao.Detector(method=method).fit(past[:6])
    (alone,) = detector.decision_function(new[0])
    assert_allclose(detector.decision_function([new[0]] * 50), alone, rtol=1e-10)
    assert detector.decision_function([new[1][:20], new[0], 2 * new[2]])[1] == pytest.approx(alone)


def test_a_missing_reading_is_left_out(new, detector):
    kept = np.arange(42) % 4 > 0
    gappy = detector.screen(new[0].where(kept))
    assert gappy.score == detector.screen(new[0][kept]).score
    assert_array_equal(gappy.distance.notnull(), kept)
    assert json.loads(json.dumps(gappy.to_dict(), allow_nan=False))["tests"][0]["name"] == "new-1"


def test_the_baseline_is_a_field_near_the_truth(engine, detector, new):
    truth, at = engine.healthy(new[0]).mean(), (new[0].r, new[0].theta)
    assert (detector.baseline.mean(*at) - truth).std() < 0.15 * truth.std()
    assert ao.wasserstein(detector.baseline, detector.baseline) < 1e-5
    assert ao.area_average(detector.baseline).mean() == pytest.approx(750, rel=0.02)


def test_a_change_of_level_is_no_anomaly(detector, new):
    for factor in (0.7, 1.3):
        assert_allclose(
            detector.decision_function(factor * new), detector.decision_function(new), atol=1.2
        )


def two_stations(rng):
    return [
        one.assign_coords(station=name)
        for seed, name in enumerate(["front", "rear"])
        for one in ao.SimulatedEngine(rakes=5 + seed, rng=seed).fleet(6, rng=rng)
    ]


@pytest.mark.parametrize("method", METHODS)
def test_each_station_gets_its_own_detector(method):
    past, new = two_stations(0), two_stations(1)
    detector = ao.Detector(method=method).fit(past)
    rear = ao.Detector(method=method).fit(past[6:])
    assert detector.stations == ("front", "rear")
    assert_allclose(detector.decision_function(new)[6:], rear.decision_function(new[6:]), rtol=1e-6)
    assert detector.station("rear").threshold == pytest.approx(rear.threshold)
    with pytest.raises(ao.InputError, match="station 'middle' is unknown"):
        detector.screen(new[0].assign_coords(station="middle"))


def test_a_dask_cluster_gives_the_serial_results():
    from distributed import Client

    def scores(n_jobs):
        return [
            ao.Detector(method=method, n_jobs=n_jobs).fit(two_stations(0)).decision_function(new)
            for method in ("fleet", "barycenter")
        ]

    new = two_stations(1)
    cluster = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with Client(host="127.0.0.1", **cluster) as client, joblib.parallel_config(backend="dask"):
        shared = scores(2)
        assert client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks) > 2
    assert_allclose(shared, scores(1), rtol=1e-9)


def test_names_stay_text_in_a_notebook(detector, new):
    html = detector.screen(new[0].assign_coords(test="<b>$x"))._repr_html_()
    assert "&lt;b&gt;$x" in html
    assert "<b>" not in html


def test_identical_tests_are_one_build_and_leave_any_change_noticed(past):
    with pytest.warns(ao.AnomalyOTWarning, match="exact copies"):
        detector = ao.Detector().fit([past[0]] * 6)
    result = detector.screen([ao.inject_fault(past[0], "sensor", size) for size in (0, 1, 5)])
    assert (result.anomalous | result.suspect).values.tolist() == [False, True, True]
    assert result.anomalous[2]


@pytest.mark.parametrize(
    ("cause", "call"),
    [
        ("method must be", lambda d, t: ao.Detector(method="best")),
        ("between 0 and 1", lambda d, t: ao.Detector(false_alarm_rate=5)),
        ("percentile is for", lambda d, t: ao.Detector(percentile=95)),
        ("from 0 to 100", lambda d, t: ao.pairwise_threshold(t, percentile=101)),
        ("not fitted", lambda d, t: ao.Detector().screen(t)),
        ("at least 2 tests", lambda d, t: ao.Detector(method="pairwise").fit(t[:1])),
        ("one label for each", lambda d, t: ao.Detector().fit(t, groups=[1, 2])),
        ("units differ", lambda d, t: d.screen(t.assign_attrs(units="Pa"))),
        ("pairwise method", lambda d, t: d.screen(t, baseline=t[0])),
        ("no tests", lambda d, t: d.screen([])),
        ("0 tests are named", lambda d, t: d.screen(t).sel("other")),
    ],
)
def test_bad_input_names_the_cause(detector, new, cause, call):
    with pytest.raises(ao.InputError, match=cause):
        call(detector, new)
