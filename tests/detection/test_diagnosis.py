import numpy as np
import pytest

import anomaly_ot as ao
from anomaly_ot.fields.annulus import angle_between

AT = 15  # a sensor in mid-span


def place(one, sensor=AT):
    return {"r": one.r[sensor].item(), "theta": one.theta[sensor].item()}


@pytest.mark.parametrize("size", [-4, 4])
@pytest.mark.parametrize("kind", ["sensor", "rake", "region", "crossed", "profile", "tilt"])
def test_names_the_kind_place_and_size(detector, new, kind, size):
    one, where = new[0], place(new[0])
    faulty = ao.inject_fault(one, kind, size, **where)
    found = detector.screen(faulty).findings.iloc[0]
    assert found["kind"] == kind
    if kind == "crossed":
        assert set(found["sensors"]) == set(np.flatnonzero(faulty != one))
        size = abs(faulty - one).max().item()
    elif kind == "tilt":
        high_side, size = where["theta"] + 180 * (size < 0), abs(size)
        assert abs(angle_between(found["theta"], high_side)) < 15
    elif kind != "profile":
        assert abs(angle_between(found["theta"], where["theta"])) < 20
    assert found["size"] == pytest.approx(size, rel=0.25)
    assert " K" in found["sentence"]


@pytest.mark.parametrize("size", [3, 300, 3e4])
def test_a_bad_sensor_is_flagged_alone_and_left_out_of_the_average(detector, new, size):
    healthy = detector.screen(new[1])
    result = detector.screen(ao.inject_fault(new[1], "sensor", size, **place(new[1])))
    assert np.flatnonzero(result.flagged).tolist() == [AT]
    assert result.distance.argmax("sensor") == AT
    assert abs(result.corrected_average - healthy.area_average) < 0.05
    if size < 10:
        assert abs(result.area_average - healthy.area_average) > size / 200
    else:  # a gross fault counts in neither average
        assert result.area_average == result.corrected_average


def test_several_faults_are_each_found(detector, new):
    faulty = ao.inject_fault(new[2], "rake", -3, **place(new[2], 30))
    faulty[[2, AT]] += [4, 5]
    found = detector.screen(faulty).findings
    assert sorted(map(sorted, found["sensors"])) == [[2], [AT], list(range(30, 36))]


def test_a_fault_with_no_shape_is_found(detector, new):
    rough = new[3] + np.random.default_rng(0).normal(0, 0.8, 42)
    assert detector.screen(rough).findings["kind"].tolist() == ["diffuse"]


def test_sizes_come_with_honest_uncertainties(engine, detector):
    tests = engine.fleet(40, rng=7)
    tests[:, AT] += 3
    found = detector.screen(tests).findings.drop_duplicates("test")
    assert len(found) == 40
    assert 0.6 < np.sqrt((((found["size"] - 3) / found["size_std"]) ** 2).mean()) < 1.5


def test_the_detectable_fault_is_mostly_found_and_half_of_it_mostly_missed(engine, detector):
    tests = engine.fleet(42, rng=8)
    smallest = detector.screen(tests).detectable * np.eye(42)
    assert detector.predict(tests + smallest).mean() > 0.75
    assert detector.predict(tests + smallest / 2).mean() < 0.45
