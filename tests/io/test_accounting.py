"What a table states is believed, and whatever is left out of it is listed. All are simulated."

import io
import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import anomaly_ot as ao
from anomaly_ot.fields.survey import absolute_offset

pytestmark = pytest.mark.filterwarnings("error::anomaly_ot.AnomalyOTWarning")
R, THETA = np.tile([0.2, 0.5, 0.8], 6), np.repeat(np.arange(10.0, 360, 60), 3)
_rng = np.random.default_rng(2)
VALUES = (600 + 9 * R + _rng.normal(0, 2, (8, 1)) + _rng.normal(0, 0.3, (8, 18))).round(1)
NAMES, CHANNELS = [f"run {k}" for k in range(1, 9)], [f"TC{k:02}" for k in range(1, 19)]
PLACES = pd.DataFrame({"channel": CHANNELS, "span": R, "theta": THETA})
WIDE = pd.DataFrame(VALUES, pd.Index(NAMES, name="test"), CHANNELS).reset_index()
LONG = pd.concat(
    [PLACES.assign(test=k, value=v) for k, v in zip(NAMES, VALUES, strict=True)], ignore_index=True
)
NUMBERED = LONG.assign(
    test=LONG.index // 18 + 1,
    channel=LONG.index % 18 + 1,
    rake=LONG.index % 18 // 3 + 1,
    ring=LONG.index % 3 + 1,
)


def csv(table, **settings):
    return table.to_csv(**{"index": False, "lineterminator": "\n"} | settings)


def read(source, **options):
    source = csv(source) if isinstance(source, pd.DataFrame) else source
    data = source.encode() if isinstance(source, str) else source
    return ao.read_surveys(io.BytesIO(data), **options)


def assert_right(many, values=VALUES):
    many = many.isel(sensor=np.lexsort([many.r[0].round(2), many.theta[0].round()]))
    np.testing.assert_allclose(many, values)
    np.testing.assert_allclose([many.r[-1], many.theta[-1]], [R, THETA], atol=1e-6)


@pytest.mark.parametrize("heading", ["value", "T0", "Cp"])
def test_numbered_sensors_are_not_a_header(heading):
    table = NUMBERED.rename(columns={"value": heading})
    places = PLACES.assign(channel=range(1, 19))
    for many in [read(table), read(table.drop(columns=["span", "theta"]), channels=places)]:
        assert_right(many)
        assert "columns left out: 'rake', 'ring'" in many.notes
    assert_right(read(table[:18].drop(columns="test")), VALUES[:1])


def test_a_quality_variable_is_listed():
    both = ("test", "probe")
    variables = {"r": ("probe", R), "theta": ("probe", THETA), "T": (both, VALUES)}
    data = xr.Dataset(variables | {"T_qc": (both, np.zeros((8, 18), "int8"))}, {"test": range(8)})
    many = read(bytes(data.to_netcdf(engine="scipy")), value="T")
    assert_right(many)
    assert "T_qc" in many.notes


def test_a_column_headed_value_holds_the_readings_even_if_constant():
    with pytest.warns(ao.AnomalyOTWarning, match="constant within each test: if"):
        assert (read(LONG.assign(value=5, other=LONG.value)) == 5).all()


@pytest.mark.parametrize("at", [0, 7, 18])
@pytest.mark.parametrize("names", [CHANNELS, range(101, 119)], ids=["named", "numbered"])
def test_labels_may_stand_in_any_column(at, names):
    table = pd.DataFrame([list(names), R, THETA, *VALUES], dtype=object).iloc[:, ::-1]
    table.insert(at, "labels", ["channel", "span", "theta", *range(1, 9)])
    assert_right(read(csv(table, header=False)))


@pytest.mark.parametrize("name", ["dev engine", "Range extender", "offset build", "count 2"])
def test_a_cold_test_is_kept_whatever_its_name(name):
    values = np.vstack([VALUES[:-1], VALUES[-1] - 580])
    wide = WIDE.assign(**dict(zip(CHANNELS, values.T, strict=True)))
    for table in (wide, LONG.assign(value=values.ravel())):
        with pytest.warns(ao.AnomalyOTWarning, match="nothing like the other tests"):
            assert_right(read(table.replace("run 8", name), channels=PLACES), values)


def test_probes_placed_only_in_comments_are_read_with_channels():
    text = "".join(
        f"# Probe {k} ({r} {theta} 1.5)\n"
        for k, (r, theta) in enumerate(zip(R, THETA, strict=True))
    )
    text += "#       Probe" + "".join(f"{k:12}" for k in range(18)) + "\n#        Time\n"
    text += "".join(
        f"{k / 100:13}" + "".join(f"{v:12}" for v in row) + "\n" for k, row in enumerate(VALUES)
    )
    with pytest.raises(ao.InputError, match="--channels"):
        read(text)
    assert_right(read(text, channels=PLACES.assign(channel=range(18))))


@pytest.mark.parametrize(
    ("table", "separator", "cut", "lost"),
    [
        (WIDE, ",", 22, 4),
        (WIDE, ";", 4, 1),
        (WIDE, "\t", 8, 2),
        (LONG, ",", 5, 1),
        (LONG, " ", 4, 1),
    ],
)
def test_a_number_cut_short_is_left_out(table, separator, cut, lost):
    text = csv(table, sep=separator)
    assert_right(read(text[:-1], channels=PLACES))
    with pytest.warns(ao.AnomalyOTWarning, match="ends within the number"):
        many = read(text[:-cut], channels=PLACES)
    np.testing.assert_array_equal(many.values.ravel(), [*VALUES.ravel()[:-lost], *[np.nan] * lost])


@pytest.mark.parametrize(
    ("heading", "good", "bad"),
    [("Good", True, False), ("Quality", 192, 0), ("State", "OK", "Fault"), ("T_qc", "", "X")],
)
def test_flagged_readings_warn_and_the_advice_leaves_them_out(heading, good, bad):
    flagged = LONG.index == 40
    table = LONG.assign(
        value=LONG.value.mask(flagged, 253), **{heading: np.where(flagged, bad, good)}
    )
    for source in (table, table.drop(columns=["span", "theta"])):
        with pytest.warns(ao.AnomalyOTWarning, match=f"--where {heading}={good}\\)"):
            read(source, channels=PLACES)
        many = read(source, channels=PLACES, where=f"{heading}={good}")
        np.testing.assert_array_equal(many.values.ravel(), LONG.value.mask(flagged))


@pytest.mark.parametrize(
    ("above", "offset"),
    [
        ("#name" + ", deg F" * 18 + "\n", 459.67),
        ("" + ",[°C]" * 18 + "\n" + ",exhaust" * 18 + "\n", 273.15),
        ("Type" + ",K" * 18 + "\n", None),
    ],
    ids=["marked as a comment", "two rows up", "a type of thermocouple"],
)
def test_units_above_the_header(above, offset):
    many = read("#log, version 1\n" + above + csv(WIDE), channels=PLACES)
    assert_right(many)
    assert (absolute_offset(many.units) if "units" in many.attrs else None) == offset


def test_units_above_a_long_table_apply_to_its_positions():
    table = LONG.assign(span=100 * LONG.span, theta=np.radians(LONG.theta))
    assert_right(many := read(",%,rad,,K\n" + csv(table)))
    assert many.units == "K"


@pytest.mark.parametrize("axes", ["Points:{}", "Points_{}"])
def test_components_are_not_the_edge_of_a_matrix(axes):
    annulus = ao.Annulus(0.3, 0.5)
    table = {"p": VALUES[0], "U:0": 1, "U:1": 0, "U:2": 100 + R}
    table |= {axes.format(k): at for k, at in enumerate([*annulus.to_xy(R, THETA), 1.5])}
    assert_right(many := read(pd.DataFrame(table), annulus=annulus), VALUES[:1])
    assert all(heading in many.notes + many.read_as for heading in table)


@pytest.mark.parametrize(
    "blank", [LONG[:0], LONG[:18].assign(value=np.nan)], ids=["no rows", "no values"]
)
@pytest.mark.parametrize("heading", ["value", "Thickness"])
def test_a_tab_that_is_not_filled_in_is_noted(blank, heading):
    with pd.ExcelWriter(book := io.BytesIO()) as tabs:
        for name, table in {"Slot 1": LONG[:18], "Slot 2": blank}.items():
            table = table[["span", "theta", "value"]].rename(columns={"value": heading})
            table.to_excel(tabs, sheet_name=name, index=False)
    with warnings.catch_warnings(action="ignore"):
        assert_right(many := read(book.getvalue()), VALUES[:1])
    assert "Slot 2" in many.notes
    assert many.test == "Slot 1"


def test_readings_above_the_header_are_not_lost_in_silence():
    restarted = csv(WIDE.iloc[:6, :-1]) + csv(WIDE[6:])
    with pytest.raises(ao.InputError, match=r"rows 2 to 7 look like readings.*--header-row 8"):
        read(restarted, channels=PLACES)
    assert_right(many := read(restarted, channels=PLACES, header_row=8), VALUES[6:])
    assert "above the header: row 2, 3" in many.notes


def test_a_matrix_must_explain_most_of_its_columns():
    table = pd.DataFrame(VALUES[0].reshape(6, 3).T, columns=[10, 70, *"ABCD"])
    with pytest.raises(ao.InputError, match="most of its columns"):
        read(table.assign(span=R[:3]))


def test_a_rating_called_max_is_a_test_and_a_row_of_maxima_is_not():
    assert_right(read(WIDE.replace({"run 1": "Min", "run 8": "Max"}), channels=PLACES))
    maxima = ",".join(["Max", *map(str, VALUES.max(axis=0))])
    assert_right(read(csv(WIDE) + maxima + "\n", channels=PLACES))


def test_channels_that_are_given_beat_columns_that_sound_like_positions():
    with pytest.warns(ao.AnomalyOTWarning, match="does not place them: 'N1'"):
        assert_right(many := read(WIDE.assign(height=0.4, angle=30, N1=90), channels=PLACES))
    assert "columns left out: 'height', 'angle'" in many.notes


def test_a_spoilt_first_angle_of_a_matrix_warns():
    with pytest.warns(ao.AnomalyOTWarning, match="not headed by a position: 'n/a'"):
        read("span,n/a,70,130\n0.2,601,602,603\n0.8,604,605,606\n")


def test_two_columns_of_labels_need_no_question():
    assert_right(many := read(LONG.assign(probe=LONG.index % 3 + 1)))
    assert many.sensor.values.tolist() == CHANNELS
    assert "columns left out: 'probe'" in many.notes


def test_a_value_that_selects_no_row_is_named():
    with pytest.warns(ao.AnomalyOTWarning, match="no row where 'test' is 'run 9'"):
        assert_right(read(LONG, where={"test": ["run 1", "run 9"]}), VALUES[:1])
    for wanted in ("run 9", []):
        with pytest.raises(ao.InputError, match="one of 'run 1'"):
            read(LONG, where={"test": wanted})


def test_the_sheets_of_a_station_share_its_unit_and_annulus():
    first, second, annulus = LONG[:72], LONG[72:], ao.Annulus(300, 500)
    many = ao.read_surveys([first.assign(unit="K", hub=300, casing=500), second])
    assert (many.units, many.hub) == ("K", 300)
    assert "so K is assumed" in many.notes
    x, y = annulus.to_xy(second.span, second.theta)
    plane = second.drop(columns=["span", "theta"]).assign(x=x, y=y)
    assert_right(ao.read_surveys([first.assign(hub=300, casing=500), plane]))
    for sheets, cause in [
        ([first, plane], "some positions are x and y"),
        ([first.assign(hub=300, casing=500), second.assign(hub=300, casing=600)], "radii differ"),
        ([first.assign(unit="K"), second.assign(unit="kPa")], "different units"),
    ]:
        with pytest.raises(ao.InputError, match=cause):
            ao.read_surveys(sheets)
