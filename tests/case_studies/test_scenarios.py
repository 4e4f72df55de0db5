"""The case studies' data: the paper's settings, the stated truth, and seeding."""

import numpy as np
import pytest

import anomaly_ot as ao

SETTINGS = {1: (8, 0.04), 2: (11, 0.035), 3: (11, 0.035)}
STATIONS = {
    "engine_a": 1,
    "engine_b": 1,
    "engine_c": 1,
    "engine_d": 2,
    "engine_e": 3,
    "five_builds": 2,
}


def added(study):
    return study.observed - study.without_faults


@pytest.mark.parametrize("name", STATIONS)
def test_each_study_is_at_the_papers_station(name):
    study = ao.scenario(name)
    assert study.station == STATIONS[name]
    assert len(study.history) == (5 if name == "five_builds" else 20)
    assert bool(added(study).any()) == (len(study.faults) > 0) == (name[-1] not in "ab")
    assert list(study.faults) == ["kind", "r", "theta", "size"]
    assert "simulated" in repr(study)


@pytest.mark.parametrize("station", SETTINGS)
def test_the_model_and_the_noise_are_the_papers(station):
    study, (highest, variance) = ao.scenario("engine_a", station=station), SETTINGS[station]
    assert study.model.wave_numbers == tuple(range(1, highest + 1))
    assert study.model.noise_variance == variance
    assert study.model.inference == "paper"
    assert study.engine.noise**2 == pytest.approx(variance)
    assert study.observed.size == {1: 27, 2: 36, 3: 42}[station]


@pytest.mark.parametrize("name", ["engine_c", "engine_e"])
@pytest.mark.parametrize("moving", [False, True])
def test_instrument_faults_are_exactly_as_listed(name, moving):
    study = ao.scenario(name, moving_rakes=moving, rng=3)
    change, listed = added(study), 0
    for fault in study.faults.itertuples():
        on_probe = (change.r == fault.r) | (fault.kind == "rake")
        listed = listed + fault.size * ((change.theta == fault.theta) & on_probe)
    np.testing.assert_allclose(change, listed, atol=1e-9)
    assert set(study.faults.theta) == ({306, 342} if name == "engine_c" else {164.3})


def test_the_leak_is_coldest_at_the_probes_that_the_paper_plots():
    change = added(ao.scenario("engine_d"))
    coldest = change[np.argsort(change.values)[:2]]
    assert set(coldest.r.values) == {0.74, 0.87}
    assert set(coldest.theta.values) == {142}
    assert change.max() <= 0


def test_the_baseline_is_another_build_at_the_same_level():
    study = ao.scenario("engine_c")
    assert study.baseline.mean().item() == pytest.approx(study.without_faults.mean().item())
    assert (study.baseline - study.without_faults).std() > study.engine.noise
    assert study.baseline.attrs == study.observed.attrs


def test_a_seed_or_its_generator_fixes_everything():
    first, other = ao.scenario("engine_d", rng=7), ao.scenario("engine_d", rng=8)
    again = ao.scenario("engine_d", rng=np.random.default_rng(7))
    for part in ("history", "baseline", "observed"):
        assert getattr(first, part).identical(getattr(again, part))
        assert not np.allclose(getattr(first, part), getattr(other, part))


def test_engines_differ_in_design():
    a, b = (ao.scenario(name) for name in ("engine_a", "engine_b"))
    difference = a.engine.healthy(a.observed).mean() - b.engine.healthy(b.observed).mean()
    assert difference.std() > 3 * a.engine.noise


def test_five_builds_are_the_first_of_engine_d():
    five, whole = ao.scenario("five_builds", rng=2), ao.scenario("engine_d", rng=2)
    np.testing.assert_array_equal(five.history, whole.history[:5])
    assert five.observed.identical(whole.observed)


def test_moving_rakes_leave_the_observed_build_where_it_was():
    fixed, moving = (ao.scenario("engine_e", moving_rakes=each) for each in (False, True))
    np.testing.assert_array_equal(moving.observed.theta, fixed.observed.theta)
    assert len(np.unique(fixed.history.theta)) == 7
    assert len(np.unique(moving.history.theta)) > 100
    assert not np.array_equal(moving.baseline.theta, moving.observed.theta)


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("engine_f", {}, "name must be one of engine_a"),
        (["engine_a"], {}, "name must be one of"),
        ("engine_a", {"station": 4}, "1, 2 or 3"),
        ("engine_a", {"station": 1.5}, "station"),
        ("engine_c", {"station": 2}, "are at station 1"),
        ("engine_a", {"rng": -1}, "rng"),
    ],
)
def test_bad_input_is_named(name, options, cause):
    with pytest.raises(ao.InputError, match=cause):
        ao.scenario(name, **options)
