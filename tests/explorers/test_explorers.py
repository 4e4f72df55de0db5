"""The explorers, driven from Python: right answers, and a page that survives anything."""

import io
import subprocess
import sys
from datetime import UTC, datetime
from typing import get_args

import ipywidgets as widgets
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import anomaly_ot as ao
from anomaly_ot.case_studies.faults import FaultKind
from anomaly_ot.explorers.screening_explorer import baseline_for

NAMES = ["field", "barycenter", "geodesic", "detector", "screening"]
each_explorer = pytest.mark.parametrize("name", NAMES)
MODEL = ao.FieldModel(range(1, 4))
MARKUP = "<img src=x onerror=alert(1)> $\\frac$ & _"


def explore(name, *arguments):
    return getattr(ao, f"explore_{name}")(*arguments)


def descendants(widget, kind):
    found = [widget] if isinstance(widget, kind) else []
    children = getattr(widget, "children", ())
    return found + [each for child in children for each in descendants(child, kind)]


def picture(explorer):
    (image,) = descendants(explorer.widget, widgets.Image)
    return bytes(image.value)


def text(explorer):
    return "".join(html.value for html in descendants(explorer.widget, widgets.HTML))


def assert_sound(explorer):
    "The page holds either a result with its picture, or a message for the user with neither."
    if explorer.error is None:
        assert explorer.result is not None
        assert picture(explorer).startswith(b"\x89PNG")
    elif isinstance(explorer.error, ao.InputError):
        assert (explorer.result, picture(explorer)) == (None, b"")
        assert 'class="ao-error"' in text(explorer)
    else:
        raise explorer.error


def upload(name, content):
    content = content.encode() if isinstance(content, str) else content
    when = datetime(2020, 1, 1, tzinfo=UTC)
    return {"name": name, "type": "", "size": 0, "last_modified": when, "content": content}


def table(fleet):
    return fleet.to_dataframe("value").reset_index()[["test", "r", "theta", "value"]]


@pytest.fixture(scope="module")
def fleet():
    return ao.SimulatedEngine(rakes=5, probes=4, rng=3).fleet(9)


@pytest.fixture(scope="module")
def awkward():
    "On a disc: moving rakes with gaps, scattered points about zero, and one lone reading."
    rng, disc, surveys = np.random.default_rng(0), ao.Annulus(0, 1), []
    for one in ao.SimulatedEngine(moving_rakes=True, rakes=4, probes=3).fleet(7):
        values = np.where(rng.random(12) < 0.15, np.nan, one.values)
        surveys += [("rakes", ao.survey(one.r, one.theta, values, name="same", annulus=disc))]
    r, theta = np.r_[0, rng.random(14)], rng.uniform(0, 360, 15)
    for k in range(4):
        values = r * np.sin(np.radians(theta)) + rng.normal(0, 0.05, 15)
        surveys += [(MARKUP, ao.survey(r, theta, values, name=f"{MARKUP}{k}", units=MARKUP))]
    surveys += [("lone", ao.survey(0.5, 10, 3.0))]
    return [one.assign_coords(station=station) for station, one in surveys]


def move_at_random(control, rng):
    if isinstance(control, widgets.SelectMultiple):
        share = rng.choice([0, 0.3, 1])
        control.value = [value for _, value in control.options if rng.random() < share]
    elif isinstance(control, widgets.Dropdown):
        control.index = int(rng.integers(len(control.options)))
    elif isinstance(control, widgets.Checkbox):
        control.value = not control.value
    else:
        place = rng.choice([control.min, control.max, rng.uniform(control.min, control.max)])
        control.value = 10**place if isinstance(control, widgets.FloatLogSlider) else place


@each_explorer
def test_survives_a_walk_over_its_controls(name, awkward):
    explorer, rng, pictures = explore(name, awkward, MODEL), np.random.default_rng(0), set()
    movable = [
        key for key in explorer.controls if not key.startswith(("station", "read_", "files"))
    ]
    for station in ("rakes", MARKUP, "lone"):
        assert_sound(explorer.set(station=station))
        for key in rng.permutation(movable)[:6]:
            move_at_random(explorer.controls[key], rng)
            assert_sound(explorer)
            assert "<img" not in text(explorer)
            pictures.add(picture(explorer))
    assert len(pictures) > 3


@each_explorer
def test_the_example_says_that_it_is_simulated_and_has_a_still_picture(name):
    explorer = explore(name)
    bundle = explorer._repr_mimebundle_()
    assert explorer.error is None
    assert "simulated" in text(explorer)
    assert {"application/vnd.jupyter.widget-view+json", "image/png"} <= set(bundle)


def test_thirty_moves_leave_one_image_and_the_other_explorer_alone():
    one = ao.survey([0.2, 0.8, 0.5], [0, 120, 240], [1.0, 2.0, 4.0])
    moved, other = ao.explore_field(one, MODEL), ao.explore_field(one, MODEL)
    before, result, figures = picture(other), other.result, plt.get_fignums()
    assert picture(moved) == before
    assert "hub 0.5, casing 1 (the default)" in text(moved)
    for variance in np.geomspace(0.01, 1, 30):
        moved.controls["noise_variance"].value = variance
    assert picture(moved) != before
    assert (picture(other), other.result) == (before, result)
    assert plt.get_fignums() == figures


def test_the_field_is_the_fit_that_the_controls_describe(fleet):
    explorer, one = ao.explore_field(fleet), fleet[2]
    rakes = np.unique(one.theta)[1:].tolist()
    explorer.set(test="build-3", wave_numbers=[1, 3], noise_variance=0.09, rakes=rakes)
    expected = ao.FieldModel([1, 3], 0.09).fit(one[one.theta.isin(rakes)])
    np.testing.assert_allclose(explorer.result.std(), expected.std(), rtol=1e-6)
    assert not explorer.controls["estimate_noise"].value
    assert "simulated" not in text(explorer)

    explorer.set(estimate_noise=True)
    estimate = explorer.result.hyperparameters.noise_variance
    assert explorer.controls["noise_variance"].value == estimate != 0.09
    assert float(explorer.set(wave_numbers=[]).result.mean(0.5).std()) < 1e-9
    assert "every rake is off" in text(explorer.set(rakes=[]))
    assert_sound(explorer)
    with pytest.raises(ao.InputError, match="nothing to draw"):
        explorer.figure()


def test_the_slider_scales_a_noise_for_each_sensor(fleet):
    noise = np.linspace(0.01, 0.03, 20)
    explorer = ao.explore_field(fleet, ao.FieldModel([1], noise)).set(noise_variance=0.04)
    np.testing.assert_allclose(explorer.result.hyperparameters.noise_variance, 2 * noise)


def test_aliasing_stays_in_the_page_while_it_applies(recwarn):
    even = ao.SimulatedEngine(rakes=range(0, 360, 60)).fleet(2)
    model = ao.FieldModel([1, 5, 6], 0.04)
    assert "1 and 5" in text(ao.explore_geodesic(even, model).set(t=1))  # from remembered fits
    explorer = ao.explore_field(even, model)
    assert "1 and 5" in text(explorer)
    assert not explorer.set(wave_numbers=[1]).warnings
    assert not recwarn.list


@pytest.mark.parametrize(
    ("values", "message"),
    [({"speed": 1}, "no control 'speed'"), ({"t": 2}, "off its slider"), ({"end": "x"}, "end")],
)
def test_set_refuses_what_no_control_can_show(fleet, values, message):
    explorer = ao.explore_geodesic(fleet[:2], MODEL)
    before = repr(explorer)
    with pytest.raises(ao.InputError, match=message):
        explorer.set(**values)
    assert repr(explorer) == before


def test_a_defect_does_not_leave_the_last_picture_standing(fleet, monkeypatch):
    explorer = ao.explore_field(fleet, MODEL)
    monkeypatch.setattr(ao.FieldModel, "fit", lambda *_: 1 / 0)
    explorer.controls["wave_numbers"].value = [1]
    assert (explorer.result, picture(explorer)) == (None, b"")
    assert "ZeroDivisionError" in text(explorer)


def test_the_barycenter_has_the_weights_of_the_sliders(fleet):
    explorer = ao.explore_barycenter(fleet[:3], MODEL).set(weight_1=0.2, weight_2=0.6)
    first, second, third = MODEL.fit_each(fleet[:3])
    expected = ao.barycenter([first, second], [1, 3])
    assert explorer.result.weights == pytest.approx({"build-1": 0.25, "build-2": 0.75})
    np.testing.assert_allclose(explorer.result.distance, ao.sensor_distances(expected, third))
    assert explorer.result.wasserstein == pytest.approx(ao.wasserstein(expected, third))
    assert explorer.set(member_2="build-1").result.weights == {"build-1": 1}
    assert "every weight is zero" in text(explorer.set(weight_1=0, weight_2=0))
    assert_sound(explorer)


def test_the_geodesic_joins_the_chosen_tests(fleet):
    explorer = ao.explore_geodesic(fleet, MODEL).set(start="build-4", end="build-2", t=0.2)
    expected = ao.geodesic(MODEL.fit(fleet[3]), MODEL.fit(fleet[1]), 0.2)
    np.testing.assert_allclose(explorer.result.mean(), expected.mean())


def test_the_verdicts_are_those_of_detectors_that_never_saw_the_test(fleet):
    explorer = ao.explore_detector(fleet, MODEL).set(percentile=80, false_alarm_rate=0.2)
    paper = ao.Detector(MODEL, "barycenter", percentile=80).fit(fleet[:-1])
    ours = ao.Detector(MODEL, false_alarm_rate=0.2).fit(fleet[:-1])
    place = {"size": -2, "r": 0.8, "theta": 200, "width": 40, "depth": 0.5}
    for kind in [*get_args(FaultKind), "none"]:
        trial = explorer.set(kind=kind, **place).result
        faulty = fleet[-1] if kind == "none" else ao.inject_fault(fleet[-1], kind, **place)
        np.testing.assert_array_equal(trial.survey, faulty)
        np.testing.assert_array_equal(trial.paper.flagged, paper.screen(faulty).flagged)
        assert trial.fleet.score == pytest.approx(ours.screen(faulty).score.item())
    assert trial.paper.threshold == pytest.approx(paper.threshold)
    assert trial.fleet.threshold == pytest.approx(ours.threshold)


def test_with_few_tests_the_page_says_how_many_it_needs(fleet):
    assert "at least 2 tests" in text(ao.explore_detector(fleet[:2], MODEL))
    for explorer in ao.explore_detector(fleet[:4], MODEL), ao.explore_screening(fleet[:4], MODEL):
        assert explorer.error is None
        assert "at least 5" in text(explorer)


@pytest.mark.parametrize("about_zero", [False, True], ids=["divided", "subtracted"])
def test_the_baseline_is_drawn_at_the_level_of_the_test(fleet, about_zero):
    moved = fleet.copy(data=fleet - fleet.mean("sensor") if about_zero else fleet)
    verdict = ao.Detector().fit(moved[1:]).screen(moved[0] * 1.2 + 1)
    drawn = baseline_for(verdict).mean(verdict.value.r, verdict.value.theta)
    assert float(abs(drawn - verdict.expected).max()) < 0.3 * float(verdict.expected.std())


def test_an_upload_is_screened_worst_first_and_can_be_put_right(fleet):
    explorer, faulty = ao.explore_screening(fleet, MODEL), fleet.copy()
    faulty[4, 6] += 8
    explorer.set(files=[upload(f"{MARKUP}.csv", "no table here")])
    assert_sound(explorer)
    assert "&lt;img" in text(explorer)
    assert not explorer.controls["test"].options

    content = table(faulty).rename(columns={"value": "a"}).assign(b=1.5).to_csv(index=False)
    assert "value=" in text(explorer.set(files=[upload("rig.csv", content)]))
    assert "both hub and casing" in text(explorer.set(read_value="a", read_hub="0"))
    assert "casing must be" in text(explorer.set(read_casing="wide"))
    explorer.set(read_casing="2", read_units="K")
    assert explorer.result.field.annulus == ao.Annulus(0, 2)
    assert (explorer.controls["test"].value, explorer.controls["sensor"].value) == ("build-5", 6)
    assert explorer.result.verdict.findings.sentence[0] in text(explorer)


def test_one_uploaded_test_can_be_judged_against_the_opening_ones(fleet):
    today = ao.inject_fault(fleet[0], "rake", 6).expand_dims("test")
    explorer = ao.explore_screening(fleet[1:], MODEL)
    explorer.set(files=[upload("today.csv", table(today).to_csv(index=False))])
    assert explorer.result.verdict is None
    assert explorer.set(against="the opening tests").result.verdict.anomalous


def test_channels_come_from_the_upload_and_never_from_the_disk(fleet, tmp_path):
    places = pd.DataFrame({"channel": ["a", "b", "c"], "span": [0.2, 0.5, 0.8], "theta": 90})
    wide = pd.DataFrame({"test": ["x", "y"], "a": [1.0, 2], "b": [3.0, 4], "c": [5.0, 6]})
    places.to_csv(tmp_path / "places.csv", index=False)
    files = [upload("wide.csv", wide.to_csv(index=False))]
    explorer = ao.explore_screening(fleet[:1], MODEL)
    explorer.set(files=files, read_channels=str(tmp_path / "places.csv"))
    assert "no uploaded file" in text(explorer)

    files += [upload("places.csv", places.to_csv(index=False))]
    explorer.set(files=files, read_channels="places.csv")
    assert explorer.result.field.survey.values.tolist() == [1, 3, 5]

    with pd.ExcelWriter(book := io.BytesIO()) as writer:
        wide.to_excel(writer, sheet_name="Data", index=False)
        places.to_excel(writer, sheet_name="Places", index=False)
    explorer.set(files=[upload("book.xlsx", book.getvalue())], read_channels="places", test="y")
    assert explorer.result.field.survey.values.tolist() == [2, 4, 6]


def test_without_the_extra_the_error_says_what_to_install():
    script = """
import sys
sys.modules["ipywidgets"] = sys.modules["voila"] = None
from anomaly_ot import *
from anomaly_ot.explorers.app import serve
for call in [serve, *(value for name, value in vars().items() if name.startswith("explore_"))]:
    try:
        call()
    except ImportError as error:
        print(error)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.count("pip install 'anomaly-ot[explore]'") == 6, done.stderr
