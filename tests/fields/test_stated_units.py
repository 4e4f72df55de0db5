"An array that states its units gets the checks that a file gets."

from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import anomaly_ot as ao
from anomaly_ot.fields.survey import as_survey, as_surveys, is_absolute

pytestmark = pytest.mark.filterwarnings("error::anomaly_ot.AnomalyOTWarning")
THETA = 30.0 * np.arange(12)
VALUES = 20 + np.cos(np.radians(THETA))


class Unit(str):
    def __format__(self, spec):
        return str(self)


class Quantity:
    "As much of a pint quantity as xarray and the package use."

    def __init__(self, magnitude, units):
        self.magnitude, self.units = magnitude, Unit(units)
        self.shape, self.ndim, self.dtype = magnitude.shape, magnitude.ndim, magnitude.dtype

    def __array__(self, dtype=None, copy=None):
        return self.magnitude

    def __getitem__(self, key):
        return Quantity(self.magnitude[key], self.units)

    __array_function__ = __array_ufunc__ = None


@pytest.fixture
def fleet():
    return xr.load_dataarray(Path(__file__).parents[1] / "io" / "inputs" / "radians.nc")


def test_radians_are_converted_once(fleet):
    assert_allclose(as_surveys(as_surveys([fleet[:3], fleet[3]])).theta[3], THETA)
    assert_allclose(as_survey(as_survey(fleet[0])).theta, THETA)
    for theta in (fleet.theta, Quantity(np.radians(THETA), "rad")):
        assert_allclose(ao.survey(0.5, theta, VALUES).theta, THETA)
    with pytest.raises(ao.InputError, match="said to be in radian"):
        as_surveys(fleet.assign_coords(theta=fleet.theta.copy(data=THETA)))


def test_radians_that_are_not_stated_warn():
    with pytest.warns(ao.AnomalyOTWarning, match="look like radians"):
        ao.survey(0.5, np.radians(THETA), VALUES)


def test_a_radius_is_not_a_span():
    assert ao.survey(Quantity(np.array(50), "%"), THETA, VALUES).r[0] == 0.5
    with pytest.raises(ao.InputError, match="must be a span"):
        ao.survey(Quantity(np.array(0.4), "m"), THETA, VALUES)


def test_a_quantity_keeps_its_unit(fleet):
    detector = ao.Detector().fit(fleet[:8])
    hot = (
        fleet[8:10]
        .copy(data=Quantity(fleet[8:10].values * 1.8 - 459.67, "°F"))
        .drop_attrs(deep=False)
    )
    for each in (hot, hot[0], [hot[0], hot[1]]):
        with pytest.raises(ao.InputError, match="the units differ"):
            detector.screen(each)
    assert ao.survey(0.5, THETA, Quantity(VALUES, "°F")).units == "°F"
    with pytest.raises(ao.InputError, match="the units differ"):
        ao.survey(0.5, THETA, Quantity(VALUES, "°F"), units="K")


def test_distortion_needs_absolute_pressure():
    for units in ["psig", "barg", "kPa(g)", "kPa gauge", "bar_g", "PSIG", "psid", "inHg (g)", "°C"]:
        with pytest.raises(ao.InputError, match="needs absolute pressures"):
            ao.distortion(ao.survey(0.5, THETA, VALUES, units=units))
    assert all(map(is_absolute, ["psia", "kPa(a)", "bar", "inHg", "mmHg", "kg/cm2", "K", None]))
