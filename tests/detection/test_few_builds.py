"""One build upwards, and what another design lends."""

import numpy as np
import pytest

import anomaly_ot as ao


def other_design(scale=1.25, **settings):
    return ao.SimulatedEngine(noise=0.2 * scale, variation=scale, rng=11, **settings).fleet(8)


@pytest.fixture(scope="module")
def older():
    return ao.Detector().fit(other_design())


@pytest.mark.parametrize("borrows", [False, True])
def test_one_build_finds_a_fault_and_says_what_that_rests_on(past, new, older, borrows):
    result = (
        ao.Detector()
        .fit(past[0], like=older if borrows else None)
        .screen(ao.inject_fault(new[0], "sensor", 4))
    )
    assert result.findings["kind"][0] == "sensor"
    assert ("8 builds of another design" if borrows else "broad default prior") in result.notes[0]
    assert "either test may be the faulty one" in result.notes[1]
    assert any("Borrow from another design" in note for note in result.notes) != borrows


def test_tests_a_detector_and_a_saved_one_give_the_same_prior(tmp_path, past, new, older):
    older.save(tmp_path / "older.nc")
    likes = other_design(), older, ao.load(tmp_path / "older.nc")
    first, *others = (
        ao.Detector().fit(past[:2], like=like).decision_function(new) for like in likes
    )
    np.testing.assert_allclose(others, [first, first], rtol=1e-9)


@pytest.mark.parametrize("scale", [3, 1 / 3])
def test_a_prior_that_conflicts_is_warned_of(past, scale):
    with pytest.warns(ao.AnomalyOTWarning, match="borrowed design disagree"):
        detector = ao.Detector().fit(past[:3], like=other_design(scale))
    assert any("disagree" in note for note in detector.notes)


@pytest.mark.parametrize("method", ["pairwise", "barycenter"])
def test_the_papers_methods_borrow_the_threshold(past, method):
    model, history = ao.FieldModel(range(1, 4)), other_design()
    detector = ao.Detector(model, method).fit(past[0], like=history)
    assert detector.threshold == pytest.approx(ao.pairwise_threshold(history, model))
    assert ao.wasserstein(detector.baseline, model.fit(past[0])) < 1e-6


def test_a_borrowed_prior_must_suit(past, older):
    with pytest.raises(ao.InputError, match="units differ"):
        ao.Detector().fit(past[0].assign_attrs(units="Pa"), like=older)
    with pytest.raises(ao.InputError, match="cannot borrow from a detector of the fleet"):
        ao.Detector(method="pairwise").fit(past[0], like=older)
    with pytest.raises(ao.InputError, match="at least 2"):
        ao.audit(past[0])


@pytest.mark.filterwarnings("ignore:Half or more")
@pytest.mark.parametrize("borrows", [False, True])
@pytest.mark.parametrize("scan_noise", [0.03, 0.001, 0])
def test_quiet_extracts_of_one_build_do_not_pass_for_quiet_builds(older, borrows, scan_noise):
    engine, rng = ao.SimulatedEngine(rng=4), np.random.default_rng(0)
    extracts = engine.fleet(1)[[0] * 6].assign_coords(test=list("abcdef"))
    extracts += rng.normal(0, scan_noise, extracts.shape)
    detector = ao.Detector().fit(extracts, groups=[0] * 6, like=older if borrows else None)
    assert detector.noise > engine.noise / 2
    assert detector.predict(engine.fleet(40)).mean() < 0.2


@pytest.mark.filterwarnings("ignore:Half or more")
@pytest.mark.parametrize("seed", range(6))
def test_builds_that_are_all_copies_but_for_one_extract_still_train(seed):
    tests = ao.SimulatedEngine(rakes=3, probes=3, rng=seed).fleet(5, extracts=3)
    tests[:] = tests.values[0]
    tests[seed] = np.random.default_rng(seed).normal(293, 0.1, 9)
    assert np.isfinite(ao.audit(tests).score).all()


def test_a_copy_in_another_order_is_the_same_build(past, new):
    copy = past[0, ::-1].assign_coords(test="copy")
    with pytest.warns(ao.AnomalyOTWarning, match="exact copies"):
        result = ao.Detector().fit([past[0], copy]).screen(new)
    assert "1 baseline build (2 tests in all)" in result.notes[0]
    assert result.anomalous.mean() < 0.2


def test_a_test_with_crossed_channels_is_no_copy(past):
    crossed = past[0].copy(data=past[0].values[[20, *range(1, 20), 0, *range(21, 42)]])
    notes = ao.Detector().fit([past[0], crossed.assign_coords(test="crossed")]).notes
    assert not any("exact copies" in note for note in notes)


def test_faulty_tests_do_not_discredit_a_sound_prior(past, new, older):
    faulty = new[:4] + 6 * (np.arange(42) == 9)
    result = ao.Detector().fit(past[:3], like=older).screen(faulty)
    assert result.anomalous.all()
    assert not any("disagree" in note for note in result.notes)


def test_with_a_condition_and_few_builds_it_says_that_the_level_is_barely_judged(past):
    notes = ao.Detector().fit(past[:2], condition=[50, 90]).notes
    assert any("shift of the whole level" in note for note in notes)


def test_probes_that_are_refitted_for_each_build_are_not_taken_to_last():
    engine, rng = ao.SimulatedEngine(), np.random.default_rng(0)
    past = engine.fleet(2, extracts=6) + rng.normal(0, 0.5, (2, 42)).repeat(6, axis=0)
    assert (
        ao.Detector().fit(past).predict(engine.fleet(30) + rng.normal(0, 0.5, (30, 42))).mean()
        < 0.2
    )


def test_the_fault_may_be_in_the_one_baseline(older):
    faulty, healthy = ao.SimulatedEngine().fleet(2)
    faulty[[14, 16]] += [3, -2]
    assert ao.Detector().fit(faulty, like=older).screen(healthy).flagged[14]


def test_a_baseline_that_shows_no_scatter_is_warned_of(past, new):
    frozen = (0 * past[0] + 750).assign_coords(test="frozen")
    assert ao.Detector().fit([frozen, past[1]]).set_aside == ("frozen",)
    for tests, cause in [([frozen], "reads alike"), ([past[0]] * 2, "exact copies")]:
        with pytest.warns(ao.AnomalyOTWarning, match=cause):
            detector = ao.Detector().fit(tests)
        assert np.isfinite(detector.screen(new).findings["size_std"]).all()


def test_the_noise_is_at_least_that_of_rounding(past):
    assert ao.Detector().fit(past[0].round()).noise >= 12**-0.5


def test_a_middling_fault_is_suspect_until_the_tails_are_known(older):
    baseline, new = ao.SimulatedEngine(rng=1).fleet(2)
    new[14] += 1.5
    alone = ao.Detector().fit(baseline).screen(new)
    assert (alone.suspect, alone.anomalous, alone.flagged.any()) == (True, False, False)
    assert alone.findings[["kind", "suspect"]].values.tolist() == [["sensor", True]]
    assert alone.findings["sentence"][0].startswith("Suspect: Sensor 14 ")
    assert alone.to_dict()["tests"][0]["suspect"]
    assert "0 of 1 tests anomalous and 1 suspect" in repr(alone)
    borrowing = ao.Detector().fit(baseline, like=older).screen(new)
    assert (borrowing.suspect, borrowing.anomalous) == (False, True)


def test_another_designs_tests_are_grouped_by_the_same_coordinate():
    past, other = (
        ao.SimulatedEngine(rng=k).fleet(3, extracts=3).rename(group="engine") for k in (0, 1)
    )
    detector = ao.Detector().fit(past, groups="engine", like=other)
    assert "the scatter of 3 builds of another design" in detector.notes[0]


def test_heavy_tails_get_a_note():
    engine, rng = ao.SimulatedEngine(), np.random.default_rng(0)
    tests = engine.fleet(30) + 2 * engine.noise * rng.standard_t(4, (30, 42))
    assert any("stray further than normal" in note for note in ao.Detector().fit(tests).notes)
    assert not any("stray further" in note for note in ao.Detector().fit(engine.fleet(30)).notes)


def test_a_calculation_with_no_noise_is_not_taken_for_a_test():
    r, theta = np.meshgrid(np.linspace(0, 1, 7), np.arange(0, 360, 15))
    calculated = ao.survey(r, theta, 750 + 3 * r + 2 * np.cos(np.radians(theta)), units="K")
    with pytest.warns(ao.AnomalyOTWarning, match="not a test"):
        ao.Detector().fit(calculated)
    assert ao.Detector(ao.FieldModel(noise_variance=0.04)).fit(calculated).noise >= 0.2
