"""Dead probes, and tests at other operating points than those that were learned."""

from pathlib import Path

import numpy as np
import pytest

import anomaly_ot as ao
from anomaly_ot.detection.gross import ProbeHistory

INPUTS = Path(__file__).parents[1] / "io" / "inputs"


def read(name):
    wide = "P01" in (INPUTS / f"{name}.csv").read_text()
    return ao.read_surveys(INPUTS / f"{name}.csv", channels=INPUTS / f"channels{'24' * wide}.csv")


def screened(name, baseline):
    return ao.Detector().fit(read(baseline)).screen(read(name))


def blamed(result):
    return sorted(
        zip(result.findings["test"], map("".join, result.findings["sensors"]), strict=True)
    )


def test_a_probe_that_dies_is_not_learned_as_normal():
    assert blamed(ao.audit(read("train_dead_0_6"))) == [(f"H{n}", "TC04") for n in range(19, 25)]
    result = screened("new_dead_0", "train_dead_0_6")
    assert blamed(result) == [("N01", "TC04"), ("N02", "TC04"), ("N02", "TC08")]
    assert result.findings["size"].max() == pytest.approx(4, abs=0.6)


def test_a_probe_that_is_dead_throughout_is_named_and_left_out():
    audit, mended = ao.audit(read("train_dead_0_24")), screened("new4", "train_dead_0_24")
    assert abs(audit.area_average - 450).max() < 8
    assert blamed(mended) == [("N02", "TC08")]
    for result in (audit, mended):
        assert any("TC04" in note and "throughout" in note for note in result.notes)


def test_the_pattern_need_not_be_linear_in_the_level():
    assert screened("off_design_healthy", "off_design_train").anomalous.sum() <= 3
    assert {(f"N{n:02}", "P10") for n in range(1, 21)} <= set(
        blamed(screened("signed_prop_faulty", "signed_prop_train"))
    )


def test_a_scan_that_reads_alike_is_an_anomaly():
    result = screened("new_all_zero", "healthy24")
    assert result.anomalous.sel(test=["N01", "N03", "N04"]).all()
    assert result.in_range.values.tolist() == [False, True, False, True]
    assert result.sel("N03").findings["kind"].tolist() == ["frozen"]


def test_far_from_the_training_levels_it_still_finds_a_probe_and_says_so():
    faulty, healthy = (
        screened(name, "idle_train") for name in ("takeoff_faulty", "takeoff_healthy_other_shape")
    )
    assert blamed(faulty) == [(f"N0{n}", "P10") for n in range(1, 5)]
    assert sorted(faulty.findings["size"]) == pytest.approx([4, 8, 12, 20], abs=1.5)
    for result in (faulty, healthy):
        assert not result.in_range.any()
        assert any("far from the 440.7 to 455.5" in note for note in result.notes)


def test_two_tests_are_compared():
    result = ao.audit(read("two_tests"))
    assert {sensor for _, sensor in blamed(result)} == {"TC08"}
    assert any("either test" in note for note in result.notes)


def test_a_probe_stuck_at_a_plausible_value_is_dropped():
    tests = ao.SimulatedEngine(rng=1).fleet(16)
    tests[6:, 9] = 751.0
    detector = ao.Detector().fit(tests)
    assert not detector.set_aside
    assert "Sensor 9 is dead, stuck or wild in 10 of 16" in detector.notes[-1]
    assert detector.screen(tests).flagged[:, 9].values.tolist() == [False] * 6 + [True] * 10


def test_a_dead_rake_is_gross_but_a_deep_wake_or_a_sharp_streak_is_not():
    tests = ao.SimulatedEngine(rng=1).fleet(9)
    for sensors in (slice(6, 12), 20):
        assert (
            not ao.Detector()
            .fit((deep := _lowered(tests, sensors))[:8])
            .screen(deep[8])
            .flagged[sensors]
            .any()
        )
    dead = tests[8].where(tests.theta[8] != tests.theta[8, 0], 0)
    result = ao.Detector().fit(tests[:8]).screen(dead)
    assert np.flatnonzero(result.flagged).tolist() == list(range(6))
    assert abs(result.area_average - tests[8].mean()) < 1


@pytest.mark.parametrize("dead", [21, 30, 39])
@pytest.mark.parametrize("reading", [0, -999, 9999])
def test_the_live_probes_are_believed_when_most_drop_out(dead, reading):
    tests = ao.SimulatedEngine(rng=1).fleet(6)
    levels = tests.mean("sensor")
    tests[[2, 5], :dead] = reading
    detector = ao.Detector().fit(tests[:5])
    result = detector.screen(tests[5])
    assert np.flatnonzero(result.flagged).tolist() == list(range(dead))
    assert abs(result.area_average - levels[5]) < 2
    assert detector.noise < 0.3


@pytest.mark.parametrize(("reading", "jitter"), [(0, 0), (0, 0.5), (293, 1)])
def test_a_faint_probe_is_dead_however_strong_the_pattern(reading, jitter):
    tests = ao.SimulatedEngine(rng=1).fleet(12) + 700
    tests += 200 * np.cos(np.radians(tests.theta))
    tests[:9, 9] = np.random.default_rng(0).normal(reading, jitter, 9)
    result = ao.audit(tests)
    assert result.flagged[:, 9].values.tolist() == [True] * 9 + [False] * 3


def test_a_faint_ring_of_gauge_pressures_is_a_boundary_layer():
    tests = ao.SimulatedEngine(rng=1).fleet(8)
    tests += 200 * np.cos(np.radians(tests.theta))
    tests = tests.where(tests.r > tests.r.min(), tests / 8)
    assert not any("dead" in note for note in ao.Detector().fit(tests).notes)


def test_scans_with_the_engine_off_are_not_learned():
    tests, off = ao.SimulatedEngine(rng=1).fleet(12), [3, 7, 11]
    tests[off] = np.random.default_rng(0).normal(293, 0.2, (3, 42))
    assert ao.audit(tests).anomalous[off].all()
    detector = ao.Detector().fit(tests[:11])
    result = detector.screen(tests[11])
    assert detector.set_aside == ("build-04", "build-08")
    assert result.findings["kind"].tolist() == ["frozen"]
    assert not result.in_range


def test_a_probe_that_repeats_only_through_rounding_is_not_stuck():
    rng, tests = np.random.default_rng(0), ao.SimulatedEngine(rng=1).fleet(20)
    for _ in range(10):
        values = rng.normal(700, 3, (20, 1)) + rng.normal(0, 0.3, 42) + rng.normal(0, 0.1, (20, 42))
        history = ProbeHistory.of(tests.r.values, tests.theta.values, values.round(), False)
        assert np.isnan(history.stuck_at).all()


def _lowered(tests, sensors):
    lowered = tests.copy()
    lowered[:, sensors] -= 60
    return lowered


def test_with_a_condition_the_level_is_judged_too():
    rng, tests = np.random.default_rng(0), ao.SimulatedEngine().fleet(36)
    thrust = rng.uniform(40, 100, 36)
    tests = tests - tests.mean("sensor") + (300 + 5 * thrust + rng.normal(0, 1, 36))[:, None]
    tests = tests.assign_coords(thrust=("test", thrust))
    detector = ao.Detector().fit(tests[:24], condition="thrust")
    assert detector.predict(tests[24:]).sum() <= 2
    found = detector.screen(tests[np.argsort(thrust)[18]] + 10).findings.iloc[0]
    assert (found["kind"], found["size"]) == ("level", pytest.approx(10, abs=3))
    assert not detector.screen(tests[30], condition=[150]).in_range
    with pytest.raises(ao.InputError, match="fitted with a condition"):
        detector.screen(tests.drop_vars("thrust"))


def test_stations_keep_their_own_units_and_annulus(tmp_path):
    engines = {"T30": ao.SimulatedEngine("compressor"), "P13": ao.SimulatedEngine("fan")}
    past, new = (
        [one.assign_coords(station=k) for k, e in engines.items() for one in e.fleet(n)]
        for n in (3, 1)
    )
    ao.Detector().fit(past).save(tmp_path / "both.nc")
    result = ao.load(tmp_path / "both.nc").screen(new)
    for position, engine in enumerate(engines.values()):
        one = result.isel(position)
        assert (one.value.units, one.field.units, one.field.annulus) == (
            engine.units,
            engine.units,
            engine.annulus,
        )
