"A logger's times put a run in order, however they are written."

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import anomaly_ot as ao
from anomaly_ot.monitoring.runs import as_run

PLACES = pd.DataFrame({"channel": list("ABCDEF"), "span": 0.5, "theta": np.arange(6) * 60})
LOG = pd.DataFrame(np.random.default_rng(0).normal(600, 1, (150, 6)).round(2), None, list("ABCDEF"))
NIGHT = pd.date_range("2025-03-31 23:58:00", periods=150, freq="s")
SECONDS = (NIGHT - NIGHT.normalize()).seconds
CLOCKS = {
    form: {"Time": NIGHT.strftime(form)}
    for form in [
        "%m/%d/%Y %H:%M:%S",
        "%d.%m.%y %H:%M:%S,%f",
        "%d-%b-%Y %I:%M:%S %p",
        "%Y-%m-%dT%H:%M:%SZ",
        "%m/%d/%Y %H:%M:%S EST",
        "%a %b %d %H:%M:%S %Y",
        "%H:%M:%S",
        "%I:%M:%S %p",
        "%M:%S.0",
        "%H%M%S",
    ]
} | {
    "seconds of the day": {"Time": SECONDS},
    "hours of the day": {"t [h]": SECONDS / 3600},
    "since 1970": {"Timestamp": 1.7e9 + np.arange(150)},
    "two columns": {"Lcl Date": NIGHT.strftime("%d/%m/%Y"), "Lcl Time": NIGHT.strftime("%X")},
    "coarser than the scans": {"Time": NIGHT.strftime("%m/%d/%Y %H:%M")},
    "beside a count of rows": {"Scan": None, "Time": NIGHT.strftime("%x %X")},
}


def text_of(clock, rows=slice(None)):
    table = pd.concat([pd.DataFrame(clock), LOG], axis=1).iloc[rows]
    table = table.assign(Scan=range(len(table))) if "Scan" in table else table
    return table.to_csv(index=False, lineterminator="\n").encode()


def recorded(*files):
    many = ao.read_surveys(list(map(io.BytesIO, files)), channels=PLACES, repeats="separate")
    return as_run(many).recorded


@pytest.mark.parametrize("kind", CLOCKS)
def test_a_run_may_pass_midnight_but_not_go_backwards(kind):
    np.testing.assert_array_equal(recorded(text_of(CLOCKS[kind])), LOG)
    with pytest.raises(ao.InputError, match="out of time order"):
        recorded(text_of(CLOCKS[kind], slice(None, None, -1)))


@pytest.mark.parametrize("times", [np.arange(150), NIGHT.strftime("%x %X")])
def test_halves_in_the_wrong_order_are_not_a_new_day(times):
    with pytest.raises(ao.InputError, match="out of time order"):
        recorded(text_of({"Time": times}, np.roll(np.arange(150), 75)))


@pytest.mark.parametrize("gaps", [[0], [0, 1, 2], [70, 71], [149]])
@pytest.mark.parametrize("blank", ["", "NaN"])
def test_a_row_with_no_time_keeps_its_place(gaps, blank):
    clock = pd.DataFrame(CLOCKS["two columns"])
    clock.iloc[gaps] = blank
    np.testing.assert_array_equal(recorded(text_of(clock)), LOG)
    with pytest.raises(ao.InputError, match="out of time order"):
        recorded(text_of(clock, slice(None, None, -1)))


def test_a_clock_may_be_put_back_or_read_on_another_day():
    autumn = pd.date_range("2025-10-26", periods=150, freq="min", tz="Europe/London")
    for form in ("%d/%m/%Y %H:%M", "%H:%M"):
        np.testing.assert_array_equal(recorded(text_of({"Time": autumn.strftime(form)})), LOG)
    daily = pd.date_range("2025-01-01 12:00", periods=150, freq="1439min")
    assert len(recorded(text_of({"Date": daily.date, "Time": daily.time}))) == 150


def test_zeros_that_a_logger_never_filled_are_left_out():
    whole, zeros = text_of(CLOCKS["%H:%M:%S"]), bytes(512)
    for data in (whole + zeros, whole + b"\0", whole.decode().encode("utf-16") + zeros):
        np.testing.assert_array_equal(recorded(data), LOG)
    with pytest.warns(ao.AnomalyOTWarning, match="row 151, which they cut"):
        np.testing.assert_array_equal(recorded(whole[:-5] + zeros), LOG[:-1])
    with pytest.warns(ao.AnomalyOTWarning, match="which they cut"):
        assert len(recorded(whole[:3000] + zeros + whole[3005:])) in (148, 149)


def monitored(name, count):
    names = [f"TC{k + 1:02}" for k in range(count)]
    ring = pd.DataFrame({"channel": names, "span": 0.5, "theta": np.arange(count) * 360 / count})
    path = Path(__file__).parent / "inputs" / name
    return ao.monitor(ao.read_surveys(path, channels=ring, repeats="separate"))


@pytest.mark.parametrize(
    ("name", "count", "onset", "size"),
    [("midnight.csv", 12, 150, 6), ("blank_clock.csv", 6, 80, 25), ("zero_padded.csv", 12, 60, 8)],
)
def test_the_step_in_a_sample_is_found(name, count, onset, size):
    found = monitored(name, count).findings
    assert found["onset"].tolist() == [onset]
    assert found["size"].tolist() == [pytest.approx(size, abs=1)]


def test_time_makes_no_fault_of_its_own():
    with pytest.raises(ao.InputError, match="out of time order"):
        monitored("newest_first.csv", 12)
    with pytest.warns(ao.AnomalyOTWarning, match="another rate"):
        assert monitored("tdms_rates.tdms", 12).findings.empty
