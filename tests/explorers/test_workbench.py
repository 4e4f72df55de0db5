"""The workbench and its own tabs, driven from Python: right answers, and plain refusals."""

import io
from datetime import UTC, datetime
from typing import get_args

import ipywidgets as widgets
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import anomaly_ot as ao
from anomaly_ot.case_studies.simulator import FaultKind, simulated_run, with_fault
from anomaly_ot.explorers.detector import split
from anomaly_ot.explorers.drawing.panels import scale_of
from anomaly_ot.explorers.rakes import RakesExplorer
from anomaly_ot.explorers.run import RunExplorer
from anomaly_ot.explorers.screening import FleetExplorer
from anomaly_ot.explorers.workbench.app import write_notebook
from anomaly_ot.explorers.workbench.dashboard import Workbench
from anomaly_ot.fields.survey import as_surveys
from anomaly_ot.plots.profiles import baseline_for

TABS = ["Data", "Fleet", "Field", "Barycenter", "Geodesic", "Detector", "Rakes", "Run"]
MODEL = ao.FieldModel(range(1, 4))
MARKUP = "<img src=x onerror=alert(1)> $\\frac$ & _"


def descendants(widget, kind):
    found = [widget] if isinstance(widget, kind) else []
    children = getattr(widget, "children", ())
    return found + [each for child in children for each in descendants(child, kind)]


def text(page):
    return "".join(html.value for html in descendants(page.widget, widgets.HTML))


def scales(explorer):
    return [scale_of(panel) for row in explorer.view.rows for panel in row]


def assert_sound(explorer):
    "The page holds either a result with its picture, or a message for the user with neither."
    if explorer.error is None:
        assert explorer.result is not None
        assert explorer.view.rows
    elif isinstance(explorer.error, ao.InputError):
        assert (explorer.result, explorer.view.rows) == (None, [])
        assert 'class="ao-error"' in text(explorer)
    else:
        raise explorer.error
    assert "<img" not in text(explorer)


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
    "Moving rakes with gaps; points about zero on a disc, in another unit; and one lone reading."
    rng, disc, surveys = np.random.default_rng(0), ao.Annulus(0, 1), []
    for one in ao.SimulatedEngine(moving_rakes=True, rakes=4, probes=3).fleet(4):
        values = np.where(rng.random(12) < 0.15, np.nan, one.values)
        surveys += [("rakes", one.copy(data=values).assign_coords(test="same"))]
    r, theta = np.r_[0, rng.random(14)], rng.uniform(0, 360, 15)
    for k in range(3):
        values = r * np.sin(np.radians(theta)) + rng.normal(0, 0.05, 15)
        surveys += [(MARKUP, ao.survey(r, theta, values, f"{MARKUP}{k}", MARKUP, annulus=disc))]
    surveys += [("lone", ao.survey(0.5, 10, 3.0))]
    return [one.assign_coords(station=station) for station, one in surveys]


@pytest.mark.parametrize("station", ["rakes", MARKUP, "lone"], ids=["rakes", "disc", "lone"])
def test_every_tab_answers_or_says_why_not(awkward, station):
    bench, answered = Workbench(awkward), set()
    bench.open("Data").set(station=station)
    for tab in TABS:
        if (explorer := bench.open(tab)) is None:
            assert f"a {tab.lower()} needs at least 2 tests" in text(bench)
            continue
        assert_sound(explorer)
        answered |= set() if explorer.error else {tab}
    assert answered >= ({"Data", "Fleet", "Field"} if station == "lone" else set(TABS) - {"Run"})
    assert "<img" not in text(bench)
    units = {"rakes": "K", MARKUP: MARKUP, "lone": None}[station]
    assert bench.open("Fleet").result.field.units == units


def test_the_app_hands_over_all_that_the_tests_state(awkward, tmp_path):
    stated = [one.assign_coords(condition=float(k)) for k, one in enumerate(awkward)]
    write_notebook(tmp_path, stated)
    copy = xr.load_dataarray(tmp_path / "surveys.nc")
    assert copy.condition.values.tolist() == list(range(8))
    assert (copy["units"][4].item(), copy["hub"][4].item()) == (MARKUP, 0)


def test_an_upload_reaches_every_tab_and_a_correction_does_too(fleet):
    bench = Workbench(fleet[:1])
    content = table(fleet[:3]).rename(columns={"value": "a"}).assign(b=lambda t: t.a + 1)
    data = bench.open("Data").set(files=[upload("rig.csv", content.to_csv(index=False))])
    assert "value=" in text(data)
    assert {"a", "b"} <= set(data.controls["read_value"].options)
    assert bench.open("Field") is None
    assert "The Data tab says why" in text(bench)

    data.set(read_test="['test']", read_value="'b'", read_hub="1", read_casing="2", read_units="Pa")
    assert "Read 3 tests of 20 sensors, in Pa" in text(data)
    chosen = bench.open("Fleet").set(test="build-2").result.field
    assert (chosen.annulus, chosen.units) == (ao.Annulus(1, 2), "Pa")
    np.testing.assert_allclose(bench.open("Field").result.survey, fleet[1] + 1)


def test_a_tab_is_made_when_it_is_first_shown(fleet, monkeypatch):
    made = []
    monkeypatch.setattr("anomaly_ot.explorers.workbench.dashboard.RakesExplorer", made.append)
    bench = Workbench(fleet[:1])
    assert not made
    bench.open("Rakes")
    assert len(made) == 1


def test_the_real_wafers_open_at_their_worst_reading(data_folder):
    (path,) = (data_folder / "wafers").glob("*.csv")
    options = {"test": "experiment_key", "value": "stepheight", "annulus": ao.Annulus(0, 1e5)}
    wafers = ao.read_surveys(path, **options)
    at = wafers.test.values.tolist().index("2024-08-01_07")
    explorer = ao.explore_screening(wafers[at - 8 : at + 4])
    worst = explorer.result.verdict.value[explorer.controls["sensor"].value]
    assert (worst.test.item(), round(worst.theta.item())) == ("2024-08-01_07", 243)


def test_the_verdicts_are_those_of_detectors_that_never_saw_the_test(fleet):
    explorer = ao.explore_detector(fleet, MODEL).set(percentile=80, false_alarm_rate=0.2)
    place, before = (
        {"size": -2, "r": 0.8, "theta": 200, "width": 40, "depth": 0.5},
        scales(explorer),
    )
    for builds, kinds in [(8, [*get_args(FaultKind), "none"]), (5, ["rake"])]:
        paper = ao.Detector(MODEL, "barycenter", percentile=80).fit(fleet[8 - builds : 8])
        ours = ao.Detector(MODEL, false_alarm_rate=0.2).fit(fleet[8 - builds : 8])
        for kind in kinds:
            trial = explorer.set(builds=builds, kind=kind, **place).result
            faulty = fleet[-1] if kind == "none" else ao.inject_fault(fleet[-1], kind, **place)
            np.testing.assert_array_equal(trial.survey, faulty)
            np.testing.assert_array_equal(trial.paper.flagged, paper.screen(faulty).flagged)
            assert trial.fleet.score == pytest.approx(ours.screen(faulty).score.item())
        assert trial.paper.threshold == pytest.approx(paper.threshold)
    assert scales(explorer) == before
    in_kelvin = np.sqrt(paper.threshold) * ao.area_average(paper.baseline).mean()
    assert f"√τ = {in_kelvin:.3g} K" in text(explorer)


@pytest.mark.parametrize(("rakes", "used"), [(3, 30), (15, 14), (40, 8)])
def test_the_baseline_is_thinned_more_as_the_sensors_grow(rakes, used):
    one = ao.SimulatedEngine(rakes=list(np.arange(rakes) * 9), probes=6).build().survey
    training, kept_back = split(one.drop_vars("test", errors="ignore").expand_dims(test=range(50)))
    assert (len(training), kept_back.test.values.tolist()) == (used, [46, 47, 48, 49])
    assert training.test.values[[0, -1]].tolist() == [0, 45]


def test_both_rules_answer_from_one_baseline_build(fleet):
    explorer = ao.explore_detector(fleet[:4], MODEL).set(builds=1)
    alone = ao.Detector(MODEL).fit(fleet[2:3]).screen(explorer.result.survey)
    assert explorer.result.fleet.score == pytest.approx(alone.score.item())
    assert explorer.result.paper.threshold == pytest.approx(ao.pairwise_threshold(fleet[:3], MODEL))
    assert "borrowed" in text(explorer)
    for count in (1, 2):
        assert "at least 2 tests" in text(ao.explore_detector(fleet[:count], MODEL))


@pytest.mark.parametrize("about_zero", [False, True], ids=["divided", "subtracted"])
def test_the_baseline_is_drawn_at_the_level_of_the_test(fleet, about_zero):
    moved = fleet.copy(data=fleet - fleet.mean("sensor") if about_zero else fleet)
    verdict = ao.Detector().fit(moved[1:]).screen(moved[0] * 1.2 + 1)
    drawn = baseline_for(verdict).mean(verdict.value.r, verdict.value.theta)
    assert float(abs(drawn - verdict.expected).max()) < 0.3 * float(verdict.expected.std())


def test_an_upload_is_screened_worst_first_and_can_be_put_right(fleet):
    explorer, faulty = ao.explore_screening(fleet[:1], MODEL), fleet.copy()
    faulty[4, 6] += 8
    explorer.set(files=[upload(f"{MARKUP}.csv", "no table here")])
    assert_sound(explorer)
    assert "&lt;img" in text(explorer)
    assert not explorer.controls["test"].options

    content = table(faulty).rename(columns={"value": "a"}).assign(b=lambda t: t.a + 1)
    assert "value=" in text(explorer.set(files=[upload("rig.csv", content.to_csv(index=False))]))
    assert "both hub and casing" in text(explorer.set(read_value="a", read_hub="0"))
    assert "casing must be" in text(explorer.set(read_casing="wide"))
    explorer.set(read_casing="2", read_units="K")
    assert explorer.result.field.annulus == ao.Annulus(0, 2)
    assert (explorer.controls["test"].value, explorer.controls["sensor"].value) == ("build-5", 6)
    assert explorer.result.verdict.findings.sentence[0] in text(explorer)
    before, score = scales(explorer), explorer.result.verdict.score.item()
    assert scales(explorer.set(test="build-2")) == before

    explorer.set(test="build-5", sensor=6, leave_out=True)
    assert explorer.result.verdict.score.item() < score / 2
    assert explorer.set(test="build-2").set(test="build-5", sensor=6).controls["leave_out"].value
    assert explorer.set(leave_out=False).result.verdict.score.item() == score


def test_one_uploaded_test_can_be_judged_against_the_opening_ones(fleet):
    today = ao.inject_fault(fleet[0], "rake", 6).expand_dims("test")
    explorer = ao.explore_screening(fleet[1:], MODEL)
    explorer.set(files=[upload("today.csv", table(today).to_csv(index=False))])
    assert explorer.result.verdict is None
    assert explorer.set(against="the opening tests").result.verdict.anomalous
    assert {"application/vnd.jupyter.widget-view+json", "image/png"} <= set(
        explorer._repr_mimebundle_()
    )


def test_channels_come_from_the_upload_and_never_from_the_disk(fleet, tmp_path):
    places = pd.DataFrame({"channel": ["a", "b", "c"], "span": [0.2, 0.5, 0.8], "theta": 90})
    wide = pd.DataFrame({"test": ["x", "y"], "a": [1.0, 2], "b": [3.0, 4], "c": [5.0, 6]})
    places.to_csv(tmp_path / "places.csv", index=False)
    files = [upload("wide.csv", wide.to_csv(index=False))]
    explorer = ao.explore_screening(fleet[:1], MODEL)
    explorer.set(files=files, read_channels=str(tmp_path / "places.csv"))
    assert "no uploaded file" in text(explorer)

    files += [upload("places.csv", places.to_csv(index=False))]
    explorer.set(files=files, read_channels="places.csv", test="x")
    assert explorer.result.field.survey.values.tolist() == [1, 3, 5]

    with pd.ExcelWriter(book := io.BytesIO()) as writer:
        wide.to_excel(writer, sheet_name="Data", index=False)
        places.to_excel(writer, sheet_name="Places", index=False)
    explorer.set(files=[upload("book.xlsx", book.getvalue())], read_channels="places", test="y")
    assert explorer.result.field.survey.values.tolist() == [2, 4, 6]


def test_the_layout_is_scored_beside_the_plan_that_the_controls_describe(fleet):
    explorer = RakesExplorer(fleet).set(count=1, goal="area_average", avoid="170:200, 350:10")
    avoid = [(170, 200), (350, 10)]
    plan = ao.place_rakes(ao.Detector().fit(fleet), 1, goal="area_average", avoid=avoid)
    assert explorer.result.plan.theta == plan.theta
    assert explorer.result.error == pytest.approx(plan.evaluate([*plan.existing, 0]))
    assert "350° to 10°" in text(explorer)
    assert explorer.set(keep=False).result.error == pytest.approx(plan.error_today, rel=1e-3)
    assert "such as 170:200" in str(explorer.set(avoid="north").error)


def test_the_drift_chart_opens_at_the_sensor_that_stepped():
    healthy = simulated_run(ao.SimulatedEngine(rakes=5, probes=4), 90, power=0.8, rng=1)
    run = with_fault(healthy, "sensor", 3, 50, r=0.9, theta=200)
    explorer, sensor = RunExplorer(run), int((run - healthy)[-1].argmax("sensor"))
    assert explorer.result.alarm == ao.monitor(run).alarm >= 50
    assert explorer.controls["sensor"].value == sensor
    history = explorer.view.rows[0][1].marks[0]
    assert np.nanmean(history.y[60:]) == pytest.approx(3, abs=0.3)
    assert "No alarm in 90 extracts" in text(RunExplorer(healthy))


def test_a_suspect_test_is_named_and_marked_in_both_tabs():
    engine = ao.SimulatedEngine("compressor", rakes=6, probes=4)
    first, place = engine.fleet(1, rng=1), {"r": 0.625, "theta": 100}
    sound = engine.build("mid", rng=2).survey
    middling = ao.inject_fault(sound, "sensor", 1.5, **place)
    detector = ao.explore_detector([first[0], sound], MODEL).set(size=1.5, **place)
    assert "The fleet detector says suspect" in text(detector)
    fleet = FleetExplorer(as_surveys([middling]), MODEL, first)
    fleet.set(against="the opening tests")
    assert "mid is suspect" in text(fleet)
    assert fleet._table.content["verdicts"] == ["suspect"]
    for explorer in (detector, fleet):
        assert "A suspect test is" in text(explorer)
        marks = [mark for row in explorer.view.rows for panel in row for mark in panel.marks]
        assert any(np.any(getattr(mark, "suspect", None)) for mark in marks)
        assert any(getattr(mark, "shape", None) == "triangle" for mark in marks)
