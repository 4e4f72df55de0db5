"""The laws that a fit obeys, on ordinary and on awkward layouts."""

import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import anomaly_ot as ao

R, THETA = [0.0, 0.3, 0.8, 1.0], np.array([0, 77, 200, 333])


def assert_same_field(a, b, *, scale=1.0, shift=0.0, turn=0.0, share=2e-3):
    "`b` is `a` scaled, shifted and turned, to within `share` of a standard deviation."
    mean, std = a.mean(R, THETA).values, a.std(R, THETA).values
    assert (abs((b.mean(R, THETA + turn).values - shift) / scale - mean) <= share * std).all()
    assert_allclose(b.std(R, THETA + turn), abs(scale) * std, rtol=share)


@pytest.mark.parametrize("noise", [0.04, None])
@given(scale=st.sampled_from([1e-6, 0.01, -1.8, 1000, 1e7]), shift=st.floats(-1e3, 1e3))
def test_follows_a_change_of_units(one, noise, scale, shift):
    other = ao.FieldModel(None, noise and noise * scale**2).fit(scale * (one + shift))
    assert_same_field(ao.FieldModel(None, noise).fit(one), other, scale=scale, shift=scale * shift)


def test_a_thousandfold_reading_has_a_thousandfold_deviation(one, field):
    other = ao.FieldModel(noise_variance=0.04e6).fit(1000 * one + 1e6)
    assert_same_field(field, other, scale=1000, shift=1e6, share=1e-6)


@given(turn=st.floats(-720, 720), order=st.permutations(range(42)))
def test_ignores_the_datum_and_the_order_of_sensors(one, field, turn, order):
    turned = one.assign_coords(theta=one.theta + turn)[list(order)]
    assert_same_field(field, ao.FieldModel(noise_variance=0.04).fit(turned), turn=turn)


@pytest.mark.parametrize("inference", ["robust", "paper"])
def test_readings_at_0_and_360_act_as_their_mean_with_half_the_noise(one, inference):
    def fit(angles, values, noise):
        readings = np.r_[one.r, [0.5] * len(angles)], np.r_[one.theta, angles], np.r_[one, values]
        model = ao.FieldModel([1, 2], np.r_[[0.04] * 42, noise], inference=inference)
        return model.fit(ao.survey(*readings))

    level = one.mean().item()
    twice = fit([0, 360], [level - 0.3, level + 0.1], [0.04, 0.04])
    assert_same_field(twice, fit([0], [level - 0.1], [0.02]))


@given(angle=st.floats(0, 360))
def test_the_angle_of_a_central_sensor_does_not_matter(one, angle):
    def fit(at):
        readings = np.r_[0, one.r], np.r_[at, one.theta], np.r_[one.mean() + 1, one]
        return ao.FieldModel(annulus=ao.Annulus(0, 1)).fit(ao.survey(*readings))

    disc = fit(angle)
    assert_same_field(fit(0), disc)
    assert np.ptp(disc.mean(r=0).values) < 1e-6


def test_a_missing_reading_is_a_sensor_left_out(one):
    noise, kept = np.linspace(0.02, 0.1, 42), np.arange(42) % 5 > 0
    gappy = ao.FieldModel(noise_variance=noise).fit(one.where(kept))
    assert_same_field(gappy, ao.FieldModel(noise_variance=noise[kept]).fit(one[kept]), share=1e-9)


@pytest.mark.parametrize("inference", ["robust", "paper"])
@pytest.mark.parametrize("noise", [None, 0.0, 0.04])
@pytest.mark.parametrize(
    ("r", "theta", "values"),
    [
        (0.5, 0, [700]),
        ([0.2, 0.5, 0.8], 90, [700, 701, 703]),
        (0.5, [0, 100, 250], [700, 701, 703]),
        ([0, 1, 1], [0, 100, 250], [700, 700, 700]),
        (0.5, 10, [700, 701, 703]),
    ],
    ids=["one sensor", "one rake", "one ring", "all alike", "one place"],
)
@pytest.mark.filterwarnings("ignore::anomaly_ot.AliasingWarning")
def test_a_sparse_layout_gives_a_sensible_field(r, theta, values, noise, inference):
    field = ao.FieldModel([1], noise, inference=inference).fit(ao.survey(r, theta, values))
    assert np.isfinite(field.std()).all()
    assert 699 < ao.area_average(field).mean() < 704


def test_a_dense_traverse_is_fitted_more_closely_than_its_noise():
    rng = np.random.default_rng(0)
    r, theta = rng.uniform(0, 1, 2000), rng.uniform(0, 360, 2000)
    truth = 700 + 5 * r**2 + 2 * np.sin(3 * r) * np.cos(np.radians(7 * theta))
    traverse = ao.survey(r, theta, truth + rng.normal(0, 0.2, 2000))
    field = ao.FieldModel().fit(traverse)
    assert (field.mean(traverse.r, traverse.theta) - truth).std() < 0.06


def test_six_even_rakes_cannot_tell_some_waves_apart():
    r, theta = (a.ravel() for a in np.meshgrid([0.1, 0.4, 0.6, 0.9], np.arange(0, 360, 60)))
    one = ao.survey(r, theta, 700 + 5 * np.sin(np.radians(theta)) + r)
    with pytest.warns(ao.AliasingWarning, match="6 and the mean; 1 and 5") as caught:
        field = ao.FieldModel([1, 5, 6], 0.04).fit(one)
    assert caught[0].filename == __file__
    assert field.std(0.4, 30) > 8 * field.std(0.4, 60)
    assert ao.area_average(field).std() > 0.2


@pytest.mark.parametrize("seed", range(10))
def test_an_ordinary_layout_raises_no_warning(seed):
    with warnings.catch_warnings(action="error"):
        field = ao.FieldModel(range(1, 12), 0.04).fit(ao.SimulatedEngine(rng=seed).build().survey)
    assert field.hyperparameters.wave_numbers == tuple(range(1, 12))


@pytest.mark.parametrize(
    ("kind", "least"), [("compressor", 0.93), ("fan", 0.85), ("turbine", 0.78)]
)
def test_error_bars_hold_a_truth_that_the_kernel_cannot_represent(kind, least):
    inside = []
    for seed in range(20):
        engine = ao.SimulatedEngine(kind, rng=seed)
        build, mesh = engine.build(), (np.linspace(1 / 12, 11 / 12, 8), np.arange(0, 360, 7.0))
        field = ao.FieldModel(noise_variance=engine.noise**2).fit(build.survey)
        inside.append(abs(field.mean(*mesh) - build.truth(*mesh)) < 1.96 * field.std(*mesh))
    assert least <= np.mean(inside) <= 0.99


@pytest.mark.parametrize("wave", [1, 4, 7, 10, 16, 23])
def test_enough_rakes_find_any_wave_of_the_default_model(wave):
    rng = np.random.default_rng(wave)
    r, theta = np.meshgrid([0.2, 0.5, 0.8], (np.arange(60) + rng.uniform(-0.3, 0.3, 60)) * 6)
    readings = 3 * np.cos(np.radians(wave * theta)) + rng.normal(0, 0.2, r.shape)
    ring = np.arange(360)
    found = ao.FieldModel().fit(ao.survey(r, theta, readings)).mean(0.5, ring)
    assert (found - 3 * np.cos(np.radians(wave * ring))).std() < 0.2


def test_one_test_of_mixed_stations_keeps_its_unit_and_annulus():
    engines = {kind: ao.SimulatedEngine(kind) for kind in ("compressor", "fan")}
    tests = [engine.build().survey.assign_coords(station=kind) for kind, engine in engines.items()]
    fields = ao.FieldModel().fit_each(tests)
    assert [(f.units, f.annulus) for f in fields] == [
        (e.units, e.annulus) for e in engines.values()
    ]


def test_the_band_holds_leaning_wakes_that_look_like_noise():
    spans, ring, held = np.linspace(0.1, 0.9, 8), np.arange(0, 360, 2.5), []
    for rng in map(np.random.default_rng, range(12)):
        phases, rakes = rng.uniform(0, 360, (8, 1)), np.arange(7) * 51 + rng.uniform(-15, 15, 7)
        readings, truth = (np.cos(np.radians(22 * theta + phases)) for theta in (rakes, ring))
        field = ao.FieldModel().fit(ao.survey(*np.meshgrid(spans, rakes, indexing="ij"), readings))
        held.append((abs(field.mean(spans, ring) - truth) < 1.96 * field.std(spans, ring)).mean())
    assert np.mean(held) > 0.9
