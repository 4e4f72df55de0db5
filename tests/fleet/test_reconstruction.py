import numpy as np
import pytest

import anomaly_ot as ao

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


def test_its_area_average_is_the_screenings(turbine):
    engine, detector = turbine
    result = detector.screen(engine.build(rng=1).survey)
    average = ao.area_average(result.field)
    assert average.mean() == pytest.approx(result.area_average.item(), abs=0.01)
    assert average.std() == pytest.approx(result.area_average_std.item(), rel=0.1)


def test_it_takes_one_test(turbine):
    with pytest.raises(ao.InputError, match="one survey"):
        turbine[1].reconstruct(turbine[0].fleet(2))
