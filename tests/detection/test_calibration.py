import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import anomaly_ot as ao
from anomaly_ot.detection.calibration import Calibration

NULL = np.sort(abs(np.random.default_rng(0).standard_normal(4000)))


def test_nineteen_scores_are_just_enough_for_five_per_cent():
    calibration = Calibration(np.arange(1.0, 20), np.arange(19), NULL)
    assert calibration.p_values(np.array([20.0, 19.0]), 0.05).tolist() == [0.05, 0.1]
    assert calibration.threshold(0.05) == 19


@given(st.lists(st.integers(0, 30), min_size=20, max_size=60), st.sampled_from([0.05, 0.1, 0.3]))
def test_no_set_of_scores_alarms_on_more_than_its_share(scores, rate):
    scores, n = np.array(scores, float), len(scores)
    own = Calibration(scores, np.arange(n), NULL).own_p_values(rate)
    assert own == pytest.approx((scores >= scores[:, None]).mean(axis=1))
    assert (own <= rate).mean() <= rate


def test_a_group_has_one_vote_however_many_extracts_it_holds():
    scores, repeats = np.arange(1.0, 21), np.arange(1, 21)
    plain = Calibration(scores, np.arange(20), NULL)
    grouped = Calibration(scores.repeat(repeats), np.arange(20).repeat(repeats), NULL)
    assert grouped.p_values(scores + 0.5, 0.05) == pytest.approx(plain.p_values(scores + 0.5, 0.05))


@pytest.mark.parametrize("count", [8, 24])
def test_healthy_tests_alarm_at_about_the_rate_asked_for(count):
    # A rate of 20% needs few fleets to measure; `make bench-detection` measures 5% over many.
    rates = []
    for seed in range(9):
        engine = ao.SimulatedEngine(["compressor", "turbine", "fan"][seed % 3], rng=100 + seed)
        detector = ao.Detector(false_alarm_rate=0.2).fit(engine.fleet(count))
        rates.append(detector.predict(engine.fleet(30)).mean())
    assert 0.05 < np.mean(rates) < 0.3


def test_with_few_tests_it_answers_and_says_that_the_model_sets_the_rate(past, new):
    result = ao.Detector().fit(past[:8]).screen(ao.inject_fault(new[0], "sensor", 6))
    assert result.anomalous
    assert 0 <= result.p_value < 0.01
    assert any("rests on the model" in note for note in result.notes)


def test_extracts_of_one_build_do_not_count_as_independent(engine):
    extracts = engine.fleet(6, extracts=4, rng=2)
    assert any("there are 6" in note for note in ao.Detector().fit(extracts).notes)
    with pytest.raises(ao.InputError, match="at least 5 independent groups of tests, not 3"):
        ao.Detector().fit(extracts, groups=np.arange(24) // 8)


def test_grossly_faulty_training_tests_are_named_and_do_not_blind_it(past, new):
    spoiled = past.copy()
    spoiled[3] = ao.inject_fault(past[3], "rake", 5, theta=100)
    spoiled[11] = ao.inject_fault(past[11], "sensor", -8)
    detector = ao.Detector().fit(spoiled)
    assert detector.set_aside == ("build-04", "build-12")
    assert detector.predict([ao.inject_fault(one, "sensor", 2.4) for one in new]).all()
    assert set(ao.audit(spoiled).summary()["test"][:2]) == {"build-04", "build-12"}
