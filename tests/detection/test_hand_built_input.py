"""Arrays and tables as people make them for themselves."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import anomaly_ot as ao

R, THETA = np.tile([0.1, 0.5, 0.9], 5), np.repeat([10, 80, 150, 220, 300], 3)
VALUES = 600 + 4 * R + np.random.default_rng(0).normal(0, 0.2, (8, 15))
MANY = xr.DataArray(VALUES, {"r": ("sensor", R), "theta": ("sensor", THETA)}, ("test", "sensor"))
DATES = pd.date_range("2020", periods=8).as_unit("ns")
MODEL = ao.FieldModel([1])


@pytest.fixture(scope="module")
def fitted():
    return ao.Detector().fit(MANY)


@pytest.mark.parametrize("names", [np.arange(10, 18), DATES], ids=["numbers", "dates"])
def test_names_are_the_same_in_a_fleet_a_list_and_alone(fitted, names):
    many = MANY.assign_coords(test=names)
    whole = fitted.screen(many)
    assert fitted.screen(list(many)).score.test.equals(whole.score.test)
    assert fitted.screen(many[2]).score.test == many.test[2]
    assert whole.sel(MODEL.fit(many[2]).name).score == whole.score[2]


def test_dated_and_named_tests_share_a_list(fitted):
    tests = [MANY.assign_coords(test=DATES), ao.survey(R, THETA, VALUES[0], "A", "K")]
    result = fitted.screen(tests)
    assert result.sel("A").score == pytest.approx(result.score[0].item())


@pytest.mark.parametrize("name", ["label", "value", "score"])
def test_a_coordinate_of_the_user_changes_nothing(fitted, name):
    faulty = (MANY + 5 * (MANY.sensor == 7))[:2].assign_coords({name: ("test", [1, 1])})
    result = fitted.screen(faulty)
    assert result.findings["sensors"].tolist() == [(7,), (7,)]
    assert {"value", "score"} <= set(result.dataset.data_vars)


def test_spans_between_other_walls_are_warned_of():
    x, y = ao.Annulus(300, 500).to_xy(R, THETA)
    table = pd.DataFrame(
        {"test": np.arange(8).repeat(15), "x": np.tile(x, 8), "y": np.tile(y, 8)}
    ).assign(value=VALUES.ravel())
    detector, inner = ao.Detector().fit(ao.read_surveys(table)), table[np.tile(R, 8) < 0.9]
    with pytest.warns(ao.AnomalyOTWarning, match="casing 400, but the detector"):
        detector.screen(ao.read_surveys(inner))
    placed = ao.read_surveys(inner, annulus=detector.baseline.annulus)
    assert not detector.predict(placed).any()


@pytest.mark.parametrize("heading", ["T [°C]", "T (C)", "T_C", "t °C"])
def test_celsius_is_not_a_column_of_thermocouples(heading):
    table = pd.DataFrame({"TC": range(15), "span": R, "theta": THETA, heading: VALUES[0]})
    for columns in (table, table.drop(columns="TC")):
        np.testing.assert_allclose(ao.read_surveys(columns)[0], VALUES[0])


@pytest.mark.parametrize(
    ("span", "angle", "doubt"),
    [("Span (tip to hub)", "theta", "from the hub"), ("span", "Angle (deg from BDC)", "datum")],
)
def test_a_heading_that_names_another_origin_is_warned_of(span, angle, doubt):
    with pytest.warns(ao.AnomalyOTWarning, match=doubt):
        ao.read_surveys(pd.DataFrame({span: R, angle: THETA, "T": VALUES[0]}))


def test_a_column_of_validity_holds_no_readings():
    table = pd.DataFrame({"span": R, "theta": THETA, "EGT": VALUES[0], "Valid": 1})
    np.testing.assert_allclose(ao.read_surveys(table)[0], VALUES[0])


def test_a_field_takes_one_point_a_seed_and_a_list_of_one():
    field = MODEL.fit([MANY[0]])
    assert field.cov(0.5, 90).item() == pytest.approx(field.std(0.5, 90).item() ** 2)
    assert field.sample(2, 0).identical(field.sample(2, rng=0))


def test_a_field_of_stacked_readings_can_be_loaded(tmp_path):
    many = MANY.assign_coords(engine=("test", ["A"] * 8), run=("test", range(8)))
    field = MODEL.fit(many.set_index(sensor=["r", "theta"], test=["engine", "run"])[0])
    field.save(tmp_path / "field.nc")
    np.testing.assert_array_equal(ao.load(tmp_path / "field.nc").survey, VALUES[0])


@pytest.mark.parametrize(
    ("cause", "tests"),
    [
        ("not a ndarray", VALUES),
        ("not a DataFrame", MANY.to_pandas()),
        ("not a dict", {"A": MANY[0]}),
        ("but has .'test', 'probe'", MANY.rename(sensor="probe")),
        ("coordinates r and theta", MANY.drop_vars("r")),
        ("one station for each test", MANY.assign_coords(station=("sensor", R > 0.5))),
    ],
)
def test_bad_input_names_the_cause(fitted, cause, tests):
    with pytest.raises(ao.InputError, match=cause):
        fitted.screen(tests)


def test_tests_of_one_name_are_chosen_by_position(fitted):
    with pytest.raises(ao.InputError, match="choose with isel"):
        fitted.screen(MANY.assign_coords(test=["A"] * 8)).sel("A")
