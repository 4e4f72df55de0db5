import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import f, norm, t

import anomaly_ot as ao
from anomaly_ot.detection.calibration import Calibration
from anomaly_ot.detection.tails import NORMAL, TAILS, Tails, log_densities

NULL = np.sort(abs(np.random.default_rng(0).standard_normal(4000)))


def calibrated(scores, weights=None):
    return Calibration(NULL, scores, np.ones(len(scores)) if weights is None else weights)


def learned(z):
    return Tails.given(log_densities(z, 1e6, broad=False).sum(axis=0), np.zeros(1))


@given(st.floats(0, 30), st.integers(1, len(TAILS) - 1), st.booleans())
def test_each_kind_of_tails_is_scipys_t_with_a_normals_middle(value, kind, broad):
    freedom = TAILS[kind, int(broad)]
    truth, z = t(freedom, scale=norm.ppf(0.9) / t(freedom).ppf(0.9)), np.array([value])
    assert log_densities(z, 1e15, broad)[0, kind] == pytest.approx(truth.logpdf(value))
    score = NORMAL.of_kind(kind).normal_score(z, 1e15, broad)
    assert score == pytest.approx(norm.isf(truth.sf(value)), abs=1e-6)


def test_a_whole_tests_misfit_has_the_log_moments_of_scipys_f():
    logs = np.log(f(40, 12).rvs(200_000, random_state=0))
    misfit = 40 * np.exp([logs.mean() + 2 * logs.std()])
    assert NORMAL.normal_score_of_misfit(misfit, 40, 12) == pytest.approx(2, abs=0.02)


def test_a_larger_departure_never_scores_lower():
    for tails in (NORMAL, learned(np.zeros(0))):
        assert (np.diff(tails.normal_score(np.geomspace(0.1, 1e9, 200), 300, False)) > 0).all()


@pytest.mark.parametrize(("freedom", "most"), [(3, 0.09), (8, 0.07), (1000, 0.055)])
def test_twenty_tests_teach_it_a_heavy_tail(freedom, most):
    # A test is the largest of 42 readings. A normal's threshold would give 67%, 28% and 5%.
    truth = t(freedom, scale=norm.ppf(0.9) / t(freedom).ppf(0.9))
    threshold, ladder, rates = norm.isf((1 - 0.95 ** (1 / 42)) / 2), np.geomspace(2, 50, 400), []
    for z in truth.rvs((100, 20 * 42), random_state=0):
        limit = np.interp(threshold, learned(z).normal_score(ladder, 1e6, False), ladder)
        rates.append(1 - (1 - 2 * truth.sf(limit)) ** 42)
    assert 0.03 < np.mean(rates) < most


@pytest.mark.parametrize("stretch", [0.7, 1.0, 2.0])
def test_hundreds_of_left_out_tests_overrule_the_simulation(stretch):
    real = stretch * abs(np.random.default_rng(1).standard_normal(600))
    assert calibrated(real).threshold(0.05) == pytest.approx(1.96 * stretch, rel=0.1)


@given(st.lists(st.floats(0, 6), max_size=40), st.sampled_from([1e-9, 0.05, 0.3]))
def test_the_threshold_is_where_the_p_value_passes_the_rate(scores, rate):
    calibration = calibrated(np.array(scores))
    below, above = calibration.p_values(calibration.threshold(rate) * np.array([0.999, 1.001]))
    assert above <= rate < below


def test_a_build_has_one_vote_however_many_extracts_it_holds():
    scores, repeats = np.linspace(0.1, 3, 20), np.arange(1, 21)
    grouped = calibrated(scores.repeat(repeats), 1 / repeats.repeat(repeats))
    assert grouped.p_values(scores + 0.01) == pytest.approx(
        calibrated(scores).p_values(scores + 0.01)
    )


@pytest.mark.parametrize("count", [1, 3, 20])
def test_healthy_tests_alarm_at_about_the_rate_asked_for(count):
    # A rate of 20% needs few fleets to measure; `make bench-scorecard` measures 5% over many.
    rates = []
    for seed in range(6):
        engine = ao.SimulatedEngine(["compressor", "turbine", "fan"][seed % 3], rng=100 + seed)
        detector = ao.Detector(false_alarm_rate=0.2).fit(engine.fleet(count))
        result = detector.screen(engine.fleet(30))
        # One build cannot rule out heavy tails, so what a normal would call rare is only suspect.
        rates.append((result.anomalous | (result.suspect & (count == 1))).mean())
    assert 0.05 < np.mean(rates) < 0.35


def test_a_p_value_stops_at_its_floor(past, new):
    result = ao.Detector().fit(past[:10]).screen(ao.inject_fault(new[0], "sensor", 9))
    assert result.anomalous
    assert result.p_value == 1e-4
    assert any("rests on the model" in note for note in result.notes)


def test_many_extracts_of_two_builds_count_as_two(engine):
    detector = ao.Detector().fit(engine.fleet(2, extracts=30, rng=2))
    assert "2 baseline builds (60 tests in all)" in detector.notes[0]
    assert detector.predict(engine.fleet(30, rng=3)).mean() < 0.25
    assert detector.noise == pytest.approx(engine.noise, rel=0.2)


def test_grossly_faulty_training_tests_are_named_and_do_not_blind_it(past, new):
    spoiled = past.copy()
    spoiled[3] = ao.inject_fault(past[3], "rake", 5, theta=100)
    spoiled[11] = ao.inject_fault(past[11], "sensor", -8)
    detector = ao.Detector().fit(spoiled)
    assert detector.set_aside == ("build-04", "build-12")
    assert detector.predict([ao.inject_fault(one, "sensor", 2.4) for one in new]).all()
    assert set(ao.audit(spoiled).summary()["test"][:2]) == {"build-04", "build-12"}


def test_healthy_spikes_are_allowed_for_though_some_of_their_tests_are_set_aside():
    rates, aside = [], 0
    for seed in range(8):
        engine, rng = ao.SimulatedEngine(rng=200 + seed), np.random.default_rng(seed)
        tests = engine.fleet(80) + engine.noise * rng.standard_t(3, (80, 42))
        detector = ao.Detector().fit(tests[:20])
        rates.append(detector.predict(tests[20:]).mean())
        aside += len(detector.set_aside)
    assert aside > 0
    assert np.mean(rates) < 0.13


@pytest.mark.parametrize(
    ("kind", "moving"),
    [("sensor", False), ("rake", False), ("region", False), ("sensor", True), ("rake", True)],
)
def test_a_fault_that_lasts_several_builds_is_not_learned(kind, moving):
    tests = ao.SimulatedEngine(moving_rakes=moving, rng=3).fleet(10)
    for row in range(3):
        at = tests[row, 15]
        tests[row] = ao.inject_fault(tests[row], kind, 3.0, r=at.r.item(), theta=at.theta.item())
    detector = ao.Detector().fit(tests)
    assert detector.set_aside == ("build-01", "build-02", "build-03")
    with_one = [ao.Detector().fit(tests[[row, *range(3, 10)]]).threshold for row in range(3)]
    assert detector.threshold < 1.2 * max(with_one)
    assert ao.audit(tests).anomalous[:3].all()


@pytest.mark.parametrize("seed", [0, 2])
def test_a_faulty_test_that_is_filed_twice_does_not_vouch_for_itself(seed):
    study = ao.scenario("five_builds", rng=seed)
    copies = [study.observed.assign_coords(test=name) for name in "ab"]
    detector = ao.Detector().fit([study.history, *copies])
    assert detector.set_aside == ("a", "b")
    assert detector.screen(study.observed).anomalous


def test_a_fleet_that_is_filed_many_times_over_teaches_what_it_would_once():
    engine = ao.SimulatedEngine(rng=5)
    past, new = engine.fleet(10), engine.fleet(60)
    repeated = past[np.tile(np.arange(10), 8)].assign_coords(test=np.arange(80).astype(str))
    with pytest.warns(ao.AnomalyOTWarning, match="exact copies"):
        result = ao.Detector().fit(repeated).screen(new)
    assert "10 baseline builds" in result.notes[0]
    assert result.anomalous.mean() < 0.15


def test_two_like_faults_among_seven_do_not_vouch_for_each_other():
    tests = ao.SimulatedEngine(rng=2).fleet(7)
    tests[[1, 4], 20] += 4
    assert ao.Detector().fit(tests).set_aside == ("build-2", "build-5")


def test_many_tests_that_are_set_aside_come_with_the_rate_they_would_mean():
    tests = ao.SimulatedEngine(rng=2).fleet(20)
    for row in range(5):
        tests[row, 7 * row] += 5
    assert any("25% of the training tests" in note for note in ao.audit(tests).notes)


def test_a_test_with_too_many_sensors_is_refused_at_once():
    dense, few = (ao.SimulatedEngine(rakes=n, probes=n).fleet(2) for n in (45, 3))
    for refused in (ao.Detector().fit, ao.Detector().fit(few).screen, ao.audit):
        with pytest.raises(ao.InputError, match="limit of 2,000"):
            refused(dense)
