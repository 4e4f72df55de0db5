import numpy as np
import pytest

import anomaly_ot as ao
from anomaly_ot.case_studies.programme import Programme

SPANS, ANGLES = np.linspace(0.1, 0.9, 9), np.arange(0, 360, 3.0)


@pytest.fixture(scope="module")
def turbine():
    engine = ao.SimulatedEngine("turbine", moving_rakes=True, rng=4)
    return engine, ao.Detector().fit(engine.fleet(20))


def error(field, build):
    return field.mean(SPANS, ANGLES) - build.truth(SPANS, ANGLES)


def test_it_halves_the_error_of_a_fit_alone_and_its_band_holds(turbine):
    engine, detector = turbine
    held = []
    for build in (engine.build(rng=seed) for seed in range(6)):
        field = detector.reconstruct(build.survey)
        assert error(field, build).std() < error(ao.FieldModel().fit(build.survey), build).std() / 2
        held.append((abs(error(field, build)) < 1.96 * field.std(SPANS, ANGLES)).mean())
    assert 0.88 < np.mean(held) < 0.99


@pytest.mark.parametrize(("kind", "size"), [("sensor", 25), ("sensor", -1150), ("rake", 25)])
def test_a_faulty_instrument_is_left_out(turbine, kind, size):
    engine, detector = turbine
    build = engine.build(rng=1)
    field = detector.reconstruct(ao.inject_fault(build.survey, kind, size))
    assert abs(error(field, build)).max() < 8


def average_of(result, name):
    return result.dataset[name].item(), result.dataset[f"{name}_std"].item()


@pytest.mark.parametrize("kinds", [[], ["region"], ["sensor"], ["rake"], ["region", "sensor"]])
def test_its_area_average_is_the_screenings(turbine, kinds):
    engine, detector = turbine
    one = engine.build(rng=1).survey
    healthy = detector.screen(one)
    for number, kind in enumerate(kinds):
        one = ao.inject_fault(one, kind, 40, theta=140 + 180 * number)
    result, average = detector.screen(one), ao.area_average(detector.reconstruct(one))
    both = pytest.approx((average.mean(), average.std()), rel=1e-9)
    assert average_of(result, "corrected_average") == both
    assert (average_of(result, "area_average") == both) == (set(kinds) <= {"region"})
    if "region" in kinds:  # a leak may go on between the rakes
        assert average.std() > 1.05 * healthy.area_average_std


def test_an_audited_tests_field_has_its_area_average():
    result = ao.audit(ao.SimulatedEngine().fleet(4)).isel(0)
    average = ao.area_average(result.field)
    assert average_of(result, "corrected_average") == pytest.approx((average.mean(), average.std()))


def test_the_average_allows_for_wall_layers_that_five_probes_cannot_resolve():
    programme = Programme(["P20"], rng=100)
    detector, new = ao.Detector().fit(programme.builds(8)), programme.builds(4)
    result = detector.screen(new)
    errors = (result.area_average - new.true_average) / result.area_average_std
    assert (abs(errors) < 1.96).mean() >= 0.9
    assert abs(errors).mean() > 0.5  # and the band is not uselessly wide


def test_it_takes_one_test(turbine):
    with pytest.raises(ao.InputError, match="one survey"):
        turbine[1].reconstruct(turbine[0].fleet(2))


def test_fixed_rakes_draw_two_lobes_as_well_as_a_fit_alone():
    def truth(r, theta):
        angle = np.radians(theta)
        return 700 + 20 * (r - 0.4) ** 2 + 2 * np.cos(2 * angle + 0.5) + np.cos(angle)

    rng = np.random.default_rng(0)
    r, theta = np.meshgrid(np.linspace(0.1, 0.9, 6), [20, 70, 115, 175, 220, 270, 325])
    *past, new = (ao.survey(r, theta, rng.normal(truth(r, theta), 0.2)) for _ in range(9))
    fleet, alone = (
        (field.mean(SPANS, ANGLES) - truth(SPANS[:, None], ANGLES)).std()
        for field in (ao.Detector().fit(past).reconstruct(new), ao.FieldModel().fit(new))
    )
    assert fleet < alone


@pytest.mark.parametrize("moving", [False, True])
def test_the_band_holds_a_named_wave_and_a_note_says_if_it_is_unseen(moving):
    ports, held = [10, 52, 97, 139, 184, 231, 274, 322], []
    for seed in range(3):
        engine = ao.SimulatedEngine("turbine", rakes=ports, moving_rakes=moving, rng=seed)
        detector = ao.Detector(ao.FieldModel([1, 2, 3, 16])).fit(engine.fleet(4))
        build = engine.build()
        field = detector.reconstruct(build.survey)
        held.append((abs(error(field, build)) < 1.96 * field.std(SPANS, ANGLES)).mean())
        assert any("cannot see wave 16," in note for note in detector.notes) != moving
    assert np.mean(held) > 0.88
