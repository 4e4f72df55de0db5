"""Each rule for gross faults, on a simulated case that needs it."""

import numpy as np
import pytest

import anomaly_ot as ao
from anomaly_ot.detection.gross import ProbeHistory

R = np.tile(np.linspace(0.1, 0.9, 5), (12, 6))
THETA = np.tile(np.arange(0.0, 360, 60).repeat(5), (12, 1))
ONE, RAKE = [7], [5, 6, 7, 8, 9]


def fleet(level, swing, pattern, wake=()):
    "The level swings, and a pattern lies round the ring, each by a share of it."
    rng = np.random.default_rng(0)
    shape = 1 + pattern * np.cos(np.radians(THETA))
    shape[:, wake] = 1 / 6
    return level * (rng.normal(1, swing, (12, 1)) * shape + rng.normal(0, 0.001, R.shape))


def dropped(past, new=None, units=None):
    sound = ProbeHistory.of(R, THETA, past, False, units).sound(
        R, THETA, past if new is None else new
    )
    return np.flatnonzero(~sound.all(axis=0)).tolist()


@pytest.mark.parametrize("swing", [0, 0.003, 0.1])
@pytest.mark.parametrize("pattern", [0.01, 0.2])
@pytest.mark.parametrize("wake", [ONE, RAKE])
def test_a_gauge_probe_at_a_sixth_of_the_rest_is_sound(swing, pattern, wake):
    assert dropped(fleet(30, swing, pattern, wake), units="kPa") == []


def test_an_absolute_probe_that_follows_the_barometer_is_sound():
    barometer = np.random.default_rng(1).normal(101, 1, (12, 1))
    assert dropped(fleet(30, 0.003, 0.01, ONE) + barometer, units="kPa") == []


def test_the_coldest_of_temperatures_that_run_down_to_zero_is_not_faint():
    past = np.linspace(0, 10, 30) ** 0.5 + fleet(20, 0.001, 0)
    assert dropped(past, past - 19.8, units="°C") == []


@pytest.mark.parametrize("pattern", [0.01, 0.2])
@pytest.mark.parametrize("sensors", [[2], [0, 1, 2]])
def test_an_error_code_is_wild_on_a_gauge_scale_too(pattern, sensors):
    new = (past := fleet(30, 0.1, pattern, ONE)).copy()
    new[:, sensors] = -999
    assert dropped(past, new) == sensors


@pytest.mark.parametrize(
    ("units", "swing", "pattern", "sensors", "reading"),
    [
        ("K", 0, 0.01, ONE, 293),
        ("K", 0.01, 0.01, RAKE, 293),
        ("K", 0.01, 0.2, ONE, 20),
        (None, 0.01, 0.01, ONE, 293),
        (None, 0, 0.01, ONE, 0),
        (None, 0, 0.01, ONE, 9999),
        ("kPa", 0, 0.01, ONE, 5),
        ("kPa", 0, 0.2, ONE, 0),
        ("kPa", 0.1, 0.01, RAKE, 5),
        ("kPa", 0.1, 0.01, RAKE, 101),
        ("kPa", 0.1, 0.15, ONE, 150),
    ],
)
def test_a_probe_that_jitters_but_is_always_dead_is_dropped(
    units, swing, pattern, sensors, reading
):
    past = fleet(750, swing, pattern)
    past[:, sensors] = np.random.default_rng(1).normal(reading, 0.5, (12, len(sensors)))
    assert dropped(past, units=units) == sensors


@pytest.mark.parametrize("wake", [ONE, []])
def test_a_note_names_a_faint_probe_that_may_be_in_a_wake_or_open_to_the_room(wake):
    tests = [ao.survey(R[0], THETA[0], values, units="kPa") for values in fleet(600, 0, 0.01, wake)]
    notes = ao.Detector().fit(tests[:8]).screen(tests[8:]).notes
    assert sum("learned as normal" in note for note in notes) == len(wake)


def test_a_large_leak_is_gas_but_a_rake_that_loses_its_level_is_dead():
    leak, dead = (past := fleet(750, 0.01, 0.002)).copy(), past.copy()
    leak[:, RAKE] -= 100
    dead[:, RAKE] -= 700
    assert (dropped(past, leak), dropped(past, dead)) == ([], RAKE)


def test_a_saved_detector_remembers_a_gauge_scale(tmp_path):
    gauge = fleet(30, 0.1, 0.2, ONE)
    tests = [ao.survey(R[0], THETA[0], values, units="kPa") for values in gauge]
    ao.Detector().fit(tests[:8]).save(tmp_path / "gauge.nc")
    result = ao.load(tmp_path / "gauge.nc").screen(tests[8:])
    assert not result.anomalous.all()
    assert not any("dead" in said for said in [*result.notes, *result.findings["sentence"]])
