"""The simulated programme holds what its page says."""

import numpy as np

import anomaly_ot as ao
from anomaly_ot.case_studies.programme import STATIONS, Programme
from anomaly_ot.fields.survey import annulus_of, by_station, sensor_labels, station_tests, units_of


def test_each_station_keeps_its_unit_annulus_and_labels():
    tests = Programme().builds(2)
    assert tests.identical(Programme().builds(2))
    for name, rows in by_station(tests).items():
        part, station = station_tests(tests, rows), STATIONS[name]
        assert (units_of(part), annulus_of(part)) == (station.units, station.annulus)
        assert sensor_labels(part)[0, 0] == f"{name}_A1"
        assert part.condition.values.tolist() == [60, 70, 80, 90, 100] * 2
        assert len(set(part.group.values)) == 2


def test_the_true_average_is_close_to_the_readings_own():
    for one in Programme(["P30"]).builds(2):
        assert abs(ao.sector_average(one) - one.true_average) < np.ptp(one.values) / 4


def test_the_day_moves_both_temperatures_together():
    tests = Programme(["T30", "T44"]).builds(8, speeds=[100])
    assert np.corrcoef(tests.true_average[::2], tests.true_average[1::2])[0, 1] > 0.9
