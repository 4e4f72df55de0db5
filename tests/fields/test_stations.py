"Stations keep their own unit and annulus through joining and picking."

import numpy as np
import pytest

import anomaly_ot as ao
from anomaly_ot.fields.survey import annulus_of, as_survey, as_surveys, station_tests, units_of

CORE, FAN = ao.Annulus(0.3, 0.5), ao.Annulus(0.2, 0.9)


def one(name, station, units, annulus):
    made = ao.survey(0.5, [0, 120, 240], [1, 2, 3], name, units, annulus=annulus)
    return made.assign_coords(station=station, condition=float(len(name)))


TESTS = [one("A", "30", "K", CORE), one("A", "20", "kPa", FAN), one("BB", "30", "kelvin", None)]


def test_stations_that_differ_are_joined_and_parted():
    many = as_surveys(TESTS)
    assert many.attrs == {}
    assert (units_of(many), annulus_of(many)) == (None, None)
    assert (many.hub.values.tolist(), many.condition.values.tolist()) == (
        [0.3, 0.2, 0.3],
        [1, 1, 2],
    )
    core = station_tests(many, [0, 2])
    assert (core.attrs["units"], annulus_of(core)) == ("kelvin", CORE)
    assert not {"units", "hub", "casing"} & set(core.coords)
    assert as_survey(many[1]).attrs == {"units": "kPa", "hub": 0.2, "casing": 0.9}
    assert as_surveys(list(many)).identical(many)
    assert as_surveys([many[:2], many[2]]).identical(many)
    assert ao.FieldModel().fit(many[1]).annulus == FAN


def test_a_station_may_state_nothing():
    assert as_surveys([TESTS[0], one("A", "40", None, None)]).attrs == TESTS[0].attrs
    many = as_surveys([*TESTS, one("A", "40", None, None)])
    assert station_tests(many, [3]).attrs == {}


def test_one_station_has_one_unit_and_one_annulus():
    with pytest.raises(ao.InputError, match="units differ"):
        as_surveys([TESTS[0], one("B", "30", "bar", CORE)])
    with pytest.raises(ao.InputError, match="different hub and casing"):
        as_surveys([TESTS[0], one("B", "30", "K", FAN)])


@pytest.mark.parametrize("overload", [9.9e37, -9.9e37, 9.96921e36])
def test_an_overload_is_no_reading(overload):
    with pytest.warns(ao.AnomalyOTWarning, match="overload"):
        made = ao.survey(0.5, [0, 120, 240], [700, overload, 701])
    np.testing.assert_array_equal(made, [700, np.nan, 701])
    with pytest.raises(ao.InputError, match="no readings"):
        ao.survey(0.5, [0, 120], [overload, overload])
