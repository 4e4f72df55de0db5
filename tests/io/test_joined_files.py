"""Files that were cut short or joined, and names that look like something else."""

import io

import numpy as np
import pytest

import anomaly_ot as ao

PLACES = [(span, angle) for angle in (15, 135, 315) for span in (0.2, 0.5, 0.8)]
CHANNELS = "channel,span,theta\n" + "".join(f"T{k},{r},{a}\n" for k, (r, a) in enumerate(PLACES))
NAMES = [f"T{k}" for k in range(9)]


def read(text, **options):
    if "channels" in options:
        options["channels"] = io.StringIO(CHANNELS)
    return ao.read_surveys(io.StringIO(text), **options)


def long(form, *tests):
    rows = ((test, *place, 700.5 + k) for test in tests for k, place in enumerate(PLACES))
    return "".join(form.format(*row, n=n) + "\n" for n, row in enumerate(rows, 1))


def wide(*tests):
    rows = np.random.default_rng(0).normal(700, 2, (len(tests), 9)).round(2).astype(str)
    return "".join(",".join([test, *row]) + "\n" for test, row in zip(tests, rows, strict=True))


@pytest.mark.parametrize(
    ("header", "form"),
    [("test,T0,span,theta", "{0},{3},{1},{2}"), ("span,theta,T0,test", "{1},{2},{3},{0}")],
)
def test_a_last_row_that_is_cut_in_its_angle_or_name_is_left_out(header, form):
    with pytest.warns(ao.AnomalyOTWarning, match="ends within the number"):
        tests = read(f"{header}\n{long(form, 101, 102, 104)}"[:-2])
    assert tests.count("sensor").values.tolist() == [9, 9, 8]
    assert set(tests.theta.values[0]) == {15, 135, 315}


@pytest.mark.parametrize(
    "again",
    ["test,span,theta,T0\n,,deg,degC", "test,span,theta,T0\n,,rad,K", "test,theta,span,T0"],
)
def test_a_header_that_changes_is_refused(again):
    first, second = (long("{0},{1},{2},{3}", test) for test in "AB")
    header = "test,span,theta,T0\n,,deg,K\n"
    assert len(read(header + first + header + second)) == 2
    with pytest.raises(ao.InputError, match="given again"):
        read(f"{header}{first}{again}\n{second}")


def test_positions_that_are_given_again_are_refused():
    spans, angles = (",".join(map(str, each)) for each in zip(*PLACES, strict=True))
    header = f"angle,{angles}\nspan,{spans}\n"
    with pytest.raises(ao.InputError, match="given again"):
        read(header + wide("B1", "B2") + header.replace("135", "155") + wide("B3", "B4"))


def test_a_number_that_is_cut_before_a_restart_is_refused():
    first, second = ("test,span,theta,T0\n" + long("{0},{1},{2},{3}", test) for test in "AB")
    with pytest.raises(ao.InputError, match=r"row 10.*cut short"):
        read(f"{first[:-4]}\n{second}")


def test_tests_above_a_second_header_are_not_lost_in_silence():
    first, second = (",".join(["test", *names]) + "\n" for names in (NAMES, NAMES[::-1]))
    with pytest.warns(ao.AnomalyOTWarning, match="above the header: row 2, 3"):
        read(first + wide("B1", "B2") + second + wide("B3", "B4"), channels=True)


def test_a_standard_day_is_not_a_standard_deviation():
    table = ",".join(["test", *NAMES]) + "\n" + wide("Std", "Hot", "Cold")
    assert read(table, channels=True).test.values.tolist() == ["Std", "Hot", "Cold"]


def test_a_count_of_the_rows_is_not_the_readings_whatever_its_heading():
    tests = read("test,Reading,span,theta,EGT\n" + long("{0},{n},{1},{2},{3}", "A", "B"))
    assert tests.min() == 700.5


def test_several_probes_at_one_angle_with_no_span_are_warned_of():
    with pytest.warns(ao.AnomalyOTWarning, match="no column of spans"):
        read("Run,Angle,Probe,T\n" + long("{0},{2},P{1},{3}", "A", "B"))
