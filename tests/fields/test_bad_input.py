import numpy as np
import pytest

import anomaly_ot as ao

R, THETA, VALUES = [0.2, 0.5, 0.8], [0, 100, 250], [700, 701, 703]
ONE = ao.survey(R, THETA, VALUES, units="K")
FIELD = ao.FieldModel().fit(ONE)

CASES = [
    ("no readings", lambda: ao.survey([], [], [])),
    ("no readings", lambda: ao.survey(R, THETA, [np.nan] * 3)),
    ("no readings", lambda: ao.FieldModel().fit(ONE * np.nan)),
    ("1.5 is outside 0", lambda: ao.survey([0, 0.5, 1.5], THETA, VALUES)),
    ("-0.1 is outside 0", lambda: FIELD.mean(r=-0.1)),
    ("infinite", lambda: ao.survey(R, THETA, [1, np.inf, 2])),
    ("infinite", lambda: ao.survey(R, [0, np.inf, 2], VALUES)),
    ("no position", lambda: ao.survey(R, [0, np.nan, 2], VALUES)),
    ("real numbers", lambda: ao.survey(R, THETA, ["hot", 1, 2])),
    ("real numbers", lambda: ao.survey(R, THETA, [1j, 1, 2])),
    ("same length", lambda: ao.survey(R, THETA[:2], VALUES)),
    ("2 sensor labels", lambda: ao.survey(R, THETA, VALUES, sensors=["a", "b"])),
    ("limit of 5,000", lambda: ao.survey(0.5, np.arange(5001) / 20, np.ones(5001))),
    ("cannot be negative", lambda: ao.Annulus(-1, 1)),
    ("must exceed", lambda: ao.Annulus(2, 1)),
    ("Annulus", lambda: ao.FieldModel(annulus=(0, 1))),
    ("cannot be negative", lambda: ao.FieldModel(noise_variance=-0.04)),
    ("cannot be negative", lambda: ao.FieldModel(noise_variance=[1, -1, 1])),
    ("noise_variance", lambda: ao.FieldModel(noise_variance=[[1, 2], [2, 1]])),
    ("symmetric", lambda: ao.FieldModel(noise_variance=[[1, 0.5], [0, 1]])),
    ("length 2", lambda: ao.FieldModel(noise_variance=[1, 1]).fit(ONE)),
    ("whole", lambda: ao.FieldModel([1, 2.5])),
    ("not negative", lambda: ao.FieldModel([-1])),
    ("limit of 200", lambda: ao.FieldModel(range(10**12))),
    ("a list", lambda: ao.FieldModel(8)),
    ("inference", lambda: ao.FieldModel(inference="best")),
    ("expected surveys", lambda: ao.FieldModel().fit(np.ones(3))),
    ("units differ", lambda: ao.FieldModel().fit_each([ONE, ONE.assign_attrs(units="Pa")])),
    ("one survey is needed", lambda: ao.FieldModel().fit(ao.SimulatedEngine().fleet(2))),
    ("n_jobs", lambda: ao.FieldModel().fit_each([ONE, ONE], n_jobs=0)),
    ("lengths or labels differ", lambda: FIELD.mean(ONE.r, ONE.theta[:2])),
    ("rng", lambda: FIELD.sample(rng=-1)),
    ("whole number", lambda: FIELD.sample(1.5)),
    ("expected a Field", lambda: ao.area_average(ONE)),
    ("cannot be negative", lambda: ao.mass_average(FIELD, lambda r: r - 0.5)),
    ("function of span", lambda: ao.mass_average(FIELD, [1, 2])),
    ("one test", lambda: ao.area_average_budget(ao.barycenter([FIELD, FIELD]))),
]


@pytest.mark.parametrize(("cause", "call"), CASES)
def test_names_the_cause(cause, call):
    with pytest.raises(ao.InputError, match=cause):
        call()
