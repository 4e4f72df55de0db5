"Files as people save them give the readings that went in, or a message that names the cause."

import io
import re
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import anomaly_ot as ao
from anomaly_ot.fields.survey import absolute_offset, as_surveys
from anomaly_ot.io.formats import binary
from anomaly_ot.io.tables import sources
from anomaly_ot.support.files import check_output

ROWS = [
    (test, r, theta, 1700.25 + 10 * k + r + theta)
    for k, test in enumerate(["007", "É 1"])
    for theta in (10.5, 120, 340)
    for r in (0.25, 0.75)
]
FRAME = pd.DataFrame(ROWS, columns=["test", "span", "theta", "T0 [°C]"])
CLEAN = FRAME.to_csv(index=False, lineterminator="\n")
HEADER, BODY = CLEAN.split("\n", 1)
GERMAN = FRAME.to_csv(index=False, sep=";", decimal=",", lineterminator="\n")
WIDE = "run,N1 [rpm],a [K],b [K]\n007,9000,700,701\n008,9100,710,\n"
PLACES = pd.DataFrame({"channel": ["B", "A"], "span": [0.8, 0.2], "theta": [200, 20]})


def read(data, **options):
    return ao.read_surveys(io.BytesIO(data.encode() if isinstance(data, str) else data), **options)


def workbook(**tabs):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in tabs.items():
        tab = book.create_sheet(name)
        for row in rows:
            tab.append(list(row))
    book.save(saved)
    return saved.getvalue()


def assert_clean(many):
    assert many.test.values.tolist() == ["007", "É 1"]
    assert absolute_offset(many.attrs["units"]) == 273.15
    found = np.column_stack([each.values.ravel() for each in (many.r, many.theta, many)])
    np.testing.assert_allclose(found, [row[1:] for row in ROWS], rtol=1e-12)
    assert as_surveys(many).equals(many)


SAVED = {
    **{e: CLEAN.encode(e) for e in ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]},
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "doubled line ends": CLEAN.replace("\n", "\r\r\n"),
    "tabs": CLEAN.replace(",", "\t"),
    "quoted between spaces": CLEAN.replace(",", " ").replace("É 1", '"É 1"'),
    "aligned": CLEAN.replace(",", "   "),
    "sep line": "sep=;\n" + GERMAN,
    "decimal commas": GERMAN,
    "thousands points": re.sub(r";(\d)(\d{3}),", r";\1.\2,", GERMAN),
    "thousands spaces": re.sub(r";(\d)(\d{3}),", r";\1 \2,", GERMAN).replace(";", "\t"),
    "title": "Rig 4, day 2\nExported: 1,2\n\n" + CLEAN,
    "units row": "TEST,Span,Angle,T0\n,-,deg,deg C\n" + BODY,
    "index": FRAME.to_csv(),
    "R row names": HEADER + "\n" + "".join(f"{k},{x}\n" for k, x in enumerate(BODY.splitlines())),
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "summary and footer": CLEAN + "Total,6,1,9\n\nEnd of export\n",
    "header again": CLEAN.replace("É 1", HEADER + "\nÉ 1", 1),
    "names once": FRAME.assign(test=FRAME.test.mask(FRAME.test.duplicated())).to_csv(index=False),
    "percent": FRAME.assign(span=FRAME.span * 100).to_csv().replace("span", "Span (%)"),
    "percent cells": CLEAN.replace(",0.25,", ",25%,").replace(",0.75,", ",75%,"),
    "radians": FRAME.assign(theta=np.radians(FRAME.theta)).to_csv().replace("theta", "theta_rad"),
    "signed": CLEAN.replace(",340.0,", ",−20,"),
    "workbook": workbook(Notes=[["Read me"]], Data=[["Title"], [], FRAME.columns, *ROWS]),
}


@pytest.mark.parametrize("form", SAVED)
def test_saved_forms_read_alike(form):
    assert_clean(read(SAVED[form]))


def test_frames_and_conventions():
    assert_clean(ao.read_surveys(FRAME))
    assert_clean(ao.read_surveys(FRAME.set_index(["test", "span"])))
    assert_clean(ao.read_surveys([FRAME[:6], FRAME[6:]]))
    turned = FRAME.assign(theta=90 - FRAME.theta)
    assert_clean(ao.read_surveys(turned, datum="right", direction="anticlockwise"))
    radius, angle, ring = 300 + 200 * FRAME.span, np.radians(FRAME.theta), ao.Annulus(300, 500)
    assert_clean(ao.read_surveys(FRAME.assign(span=radius), annulus=ring))
    flat = FRAME.iloc[:, [0, 3]].assign(X=radius * np.sin(angle), Y=radius * np.cos(angle))
    assert_clean(ao.read_surveys(flat, annulus=ring))
    derived = ao.read_surveys(flat)
    assert (derived.hub, derived.casing) == pytest.approx((350, 450))
    assert "derived" in derived.notes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("span,theta,T0,P0\n.5,10,1,2\n", r"'T0', 'P0'.*--value"),
        ("span,theta,value,value\n.5,10,1,2\n", "rename"),
        ("span,theta,value\n.5,0,1\n.5,3.14,2\n", r"'theta'.*radians.*--angle-unit"),
        ("span,theta,value\n10,10,1\n", r"row 2, column 'span'.*--hub"),
        ("r [mm],theta,value\n0.5,10,1\n", "is a radius"),
        ("span,theta,value\n.5,10,1\n\n.5,20,oops\n", r"row 4, column 'value': 'oops'"),
        ("span,theta,value\n.5,10,1\n.5,inf,2\n", r"row 3, column 'theta'"),
        ("span,theta,value\n.5,10,True\n", r"row 2, column 'value'"),
        ("span,theta,value\n.5,10,1\n,20,2\n", r"row 3, column 'span'.*no position"),
        ("span,theta,value\n.5,-9999,1\n", "two turns"),
        ("span,theta,value\n.5,10,700,5\n", "row 2: there are more cells"),
        ("span,theta,value\n" + ".5,10,7\n" * 200 + ".5,10,7,5\n", "row 202: there are more"),
        ("span theta value n\n.5 10 700 1\n.5 20 2\n", "row 3: there are fewer"),
        ('span,theta,value,c\n.5,10,1,"\n.5,20,2,\n.5,30,3,"\n', "quotation mark"),
        ("span;theta;value\n1;10;1,234\n", "--decimal"),
        ("span;theta;value\n0,5;10;700,5\n0,5;20;700.125\n", "row 3.*--decimal"),
        ("span,theta,value\n.5,10,1\nTest B\n.5,20,2\n", "row 3: text divides"),
        ("test,span,theta,value\nA,.5,10,1\nA,.5,20,1\n,.5,30,1\nB,.5,10,1\n", "row 4.*a name"),
        ("span,theta,value,unit\n.5,10,1,K\n.5,20,1,bar\n", "different units"),
        ("span,theta,value\n.5,10,-9999\n", "logger's code"),
        (CLEAN.replace("test", "job"), "'job' seems to tell several tests apart"),
        ("0.5,10,700\n0.5,20,701\n", "no header"),
        ("a,b,c\n1,2,3\n", "no column for r or theta"),
        (HEADER, "no readings"),
        ("", "empty"),
    ],
    ids=lambda each: each[:30],
)
def test_refusals_name_the_cause(text, message):
    with pytest.raises(ao.InputError, match=message):
        read(text)


def test_gaps_and_codes_are_counted():
    cells = ["700", "", "N/A", "#DIV/0!", "-9999", "9.9e37", "701"]
    text = "test,span,theta,value\n" + "".join(f"NA,.5,{10 + k},{c}\n" for k, c in enumerate(cells))
    with pytest.warns(ao.AnomalyOTWarning, match="-9999"):
        many = read(text + "B,.5,10,\n")
    assert (many.test.item(), many.count(), many.missing_readings) == ("NA", 2, 6)
    assert many.theta.notnull().all()
    assert "no readings (1): test 'B'" in many.notes
    assert read(text, missing=[-9999, 9.9e37]).missing_readings == 5


def test_stations_groups_and_labels():
    text = "test,station,lot,probe,r,theta,value\nA,01,x,p,.5,10,1\nA,02,x,q,.5,10,2\n"
    many = read(text, group="lot")
    assert (list(many.test), list(many.station)) == (["A", "A"], ["01", "02"])
    assert (list(many.group), many.label.values.tolist()) == (["x", "x"], [["p"], ["q"]])
    assert "group" not in read(text).coords


@pytest.mark.filterwarnings("ignore:.*does not place them")
def test_channels():
    long = "test,channel,value\n007,a,700\n007,b,701\n008,b,\n008,a,710\n"
    book = workbook(Log=[x.split(",") for x in WIDE.split("\n")], Map=[PLACES, *PLACES.values])
    by_name = read(book, channels="map")
    for many in [read(WIDE, channels=PLACES), read(long, channels=PLACES), read(book), by_name]:
        np.testing.assert_array_equal(many, [[700, 701], [710, np.nan]])
        assert many.sel(test="008", sensor="A").theta == 20
        assert many.missing_readings == 1


@pytest.mark.parametrize(
    "text",
    [
        "span,20,200\n0.25,1,2\n0.75,3,4\n",
        "Title\n;20°;200°\n0,25;1;2\n0,75;3;4\n",
        "Span (%) \\ Angle (deg),20,200\n25,1,2\n75,3,4\n",
        "span,Rake 1 (20°),Rake 2 (200°)\n0.25,1,2\n0.75,3,4\n",
        "theta,0.25,0.75\n20,1,3\n200,2,4\n",
    ],
)
def test_matrices(text):
    one = read(text)[0].sortby(["r", "theta"])
    assert np.array_equal(
        [one, one.r, one.theta], [[1, 2, 3, 4], [0.25] * 2 + [0.75] * 2, [20, 200] * 2]
    )


def test_a_sheet_or_a_file_for_each_test(tmp_path):
    tabs = {
        name: [FRAME.columns[1:], *(r[1:] for r in ROWS if r[0] == name)] for name in ["007", "É 1"]
    }
    assert_clean(read(workbook(**tabs)))
    assert read(workbook(**tabs), sheet=2).test == "É 1"
    with pytest.raises(ao.InputError, match="has no sheet 'C'"):
        read(workbook(**tabs), sheet="C")
    paths = [tmp_path / f"{name}.csv" for name in tabs]
    for path in paths:
        pd.DataFrame(tabs[path.stem]).to_csv(path, index=False, header=False)
    assert_clean(ao.read_surveys(paths))
    with pytest.raises(ao.InputError, match="is in both"):
        ao.read_surveys([paths[0], paths[0]])
    with pytest.raises(ao.InputError, match="input file"):
        check_output(paths[0], "table")


def test_netcdf(tmp_path):
    labelled = ao.read_surveys(FRAME.assign(probe=list("abcdefghijkl"), station="2")[:-1])
    labelled.to_netcdf(tmp_path / "fleet.nc")
    assert ao.read_surveys(tmp_path / "fleet.nc").identical(labelled)
    assert ao.read_surveys(tmp_path / "fleet.nc", datum=0.0, units="°C").equals(labelled)
    grid = FRAME.set_index(["test", "theta", "span"]).iloc[:, 0].to_xarray()
    grid.rename("T0").assign_attrs(units="degC").to_netcdf(tmp_path / "grid.nc")
    assert_clean(ao.read_surveys(tmp_path / "grid.nc"))
    xr.Dataset(attrs={"anomaly_ot_kind": "detector"}).to_netcdf(tmp_path / "saved.nc")
    with pytest.raises(ao.InputError, match="saved detector"):
        ao.read_surveys(tmp_path / "saved.nc")


def test_limits(tmp_path, monkeypatch):
    tests = np.r_[np.zeros(5000, int), 1:4002]
    frame = pd.DataFrame({"test": tests, "r": 0.5, "theta": np.linspace(7, 350, 9001), "value": 1})
    with pytest.raises(ao.InputError, match="20,000,000 places"):
        ao.read_surveys(frame)
    with pytest.raises(ao.InputError, match="limit of 5,000"):
        ao.read_surveys(frame.assign(test="A"))
    monkeypatch.setattr(sources, "MAX_BYTES", 100_000)
    monkeypatch.setattr(binary, "MAX_BYTES", 100_000)
    (tmp_path / "big.csv").write_text(CLEAN * 1000)
    with pytest.raises(ao.InputError, match="100,000 bytes"):
        ao.read_surveys(tmp_path / "big.csv")
    with zipfile.ZipFile(tmp_path / "packed.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", " " * 200_000)
    with pytest.raises(ao.InputError, match="once unpacked"):
        ao.read_surveys(tmp_path / "packed.xlsx")


def test_real_files(data_folder):
    for path in (data_folder / "inlet").glob("*.csv"):
        if path.name == "SAEFigure14.csv":
            with pytest.raises(ao.InputError, match=r"column 'Span'.*ring numbers"):
                ao.read_surveys(path)
        else:
            many, table = ao.read_surveys(path), pd.read_csv(path).to_numpy()
            assert np.allclose([many[0], np.radians(many.theta[0])], table[:, [3, 2]].T)
    assert ao.read_surveys(data_folder / "reactor/cycle_1.csv").count() == 1256
    wafers = ao.read_surveys(
        data_folder / "wafers/Si_Oxide_etch_89_points.csv",
        **{"test": "experiment_key", "x": "X", "y": "Y", "value": "stepheight"},
        annulus=ao.Annulus(0, 1e5),
        group="lot_number",
    )
    assert (wafers.shape, wafers.count()) == ((88, 89), 88 * 89)


SEEDS = [
    x.encode() if isinstance(x, str) else x
    for x in [*SAVED.values(), WIDE, ",20,200\n.5,1,2\n1,3,4"]
]
SEEDS += [
    (Path(__file__).parent / "inputs" / name).read_bytes()[:1500]
    for name in ["wide_positions_in_rows.csv", "column_per_test.csv", "xyz_axis_x.csv"]
]
PIECES = st.binary(max_size=4) | st.sampled_from(
    [x.encode() for x in [*',;\t \n"#%(-.', "1e999", "1e308", "N/A", "Mean", "theta", "K", "°"]]
)


@st.composite
def damaged(draw):
    data = draw(st.sampled_from(SEEDS))
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(data)))
        data = data[:at] + draw(PIECES) + data[at + draw(st.sampled_from([0, 1, 5, 9999])) :]
    return data


@pytest.mark.filterwarnings("ignore::anomaly_ot.AnomalyOTWarning")
@settings(max_examples=250)
@given(st.binary() | damaged(), st.booleans())
def test_any_bytes_give_surveys_or_an_input_error(data, with_channels):
    try:
        many = read(data, channels=PLACES if with_channels else None)
    except ao.InputError:
        return
    assert as_surveys(many).equals(many)


def test_truncated_binary_files(tmp_path):
    ao.read_surveys(FRAME).to_netcdf(tmp_path / "fleet.nc")
    for whole in [(tmp_path / "fleet.nc").read_bytes(), SAVED["workbook"]]:
        for end in range(8, len(whole) - 30, len(whole) // 12):
            with pytest.raises(ao.InputError, match="damaged"):
                read(whole[:end])
