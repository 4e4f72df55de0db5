"""The field, barycenter and geodesic explorers, driven from Python."""

import json
import subprocess
import sys

import ipywidgets as widgets
import matplotlib.pyplot as plt
import numpy as np
import pytest

import anomaly_ot as ao
from anomaly_ot.explorers.drawing.panels import (
    Bars,
    Chart,
    ReferenceLine,
    Sensors,
    Surface,
    scale_of,
)
from anomaly_ot.explorers.explorer import collecting_warnings
from anomaly_ot.explorers.field import amplitudes, likeness

each_explorer = pytest.mark.parametrize("name", ["field", "barycenter", "geodesic"])
SLIDERS = {"field": "noise_variance", "barycenter": "weight_3", "geodesic": "t"}
MODEL = ao.FieldModel(range(1, 4))
MARKUP = "<img src=x onerror=alert(1)> $\\frac$ & _"


def explore(name, *arguments):
    return getattr(ao, f"explore_{name}")(*arguments)


def descendants(widget, kind):
    found = [widget] if isinstance(widget, kind) else []
    children = getattr(widget, "children", ())
    return found + [each for child in children for each in descendants(child, kind)]


def text(explorer):
    return "".join(html.value for html in descendants(explorer.widget, widgets.HTML))


def marks(explorer, kind):
    panels = [panel for row in explorer.view.rows for panel in row]
    return [mark for panel in panels for mark in panel.marks if isinstance(mark, kind)]


def scales(explorer):
    panels = [panel for row in explorer.view.rows for panel in row]
    return [(scale_of(each), each.ylim if isinstance(each, Chart) else None) for each in panels]


def from_browser(explorer, kind, key, **more):
    explorer.view._answer(None, {"kind": kind, "key": str(key), **more}, [])


def press(explorer, words):
    buttons = descendants(explorer.widget, widgets.Button)
    next(button for button in buttons if button.description.startswith(words)).click()


def assert_sound(explorer):
    "The page holds either a result with its picture, or a message for the user with neither."
    if explorer.error is None:
        assert explorer.result is not None
        assert json.loads(explorer.view.frame, parse_constant=pytest.fail)
    elif isinstance(explorer.error, ao.InputError):
        assert (explorer.result, explorer.view.frame) == (None, "[]")
        assert 'class="ao-error"' in text(explorer)
    else:
        raise explorer.error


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
    surveys += [("flat", ao.survey(r, theta, np.zeros(15), name=name)) for name in "ab"]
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
def test_survives_a_walk_over_its_controls_and_sensors(name, awkward):
    explorer, rng, pictures = explore(name, awkward, MODEL), np.random.default_rng(0), set()
    movable = [key for key in explorer.controls if key != "station"]
    for station in ("rakes", MARKUP, "lone", "flat"):
        assert_sound(explorer.set(station=station))
        if explorer.error is None:
            assert explorer.view.csv()
            from_browser(explorer, "click", marks(explorer, Sensors)[0].keys[0])
            for action in ("Leave out", "Put back"):
                press(explorer, action)
                assert_sound(explorer)
            from_browser(explorer, "click", marks(explorer, Sensors)[0].keys[0])
        if station == MARKUP:
            assert explorer.view.png().startswith(b"\x89PNG")
        for key in rng.permutation(movable)[:6]:
            move_at_random(explorer.controls[key], rng)
            assert_sound(explorer)
            assert "<img" not in text(explorer)
            pictures.add(explorer.view.frame)
    assert len(pictures) > 3


@each_explorer
def test_the_example_says_that_it_is_simulated_and_has_a_still_picture(name):
    explorer = explore(name)
    bundle = explorer._repr_mimebundle_()
    assert explorer.error is None
    assert "simulated" in text(explorer)
    assert {"application/vnd.jupyter.widget-view+json", "image/png"} <= set(bundle)


def test_moves_leave_the_other_explorer_alone_and_no_figure_open():
    one = ao.survey([0.2, 0.8, 0.5], [0, 120, 240], [1.0, 2.0, 4.0])
    moved, other = ao.explore_field(one, MODEL), ao.explore_field(one, MODEL)
    before, result, figures = other.view.frame, other.result, plt.get_fignums()
    assert moved.view.frame == before
    assert "hub 0.5, casing 1 (the default)" in text(moved)
    moved.controls["noise_variance"].value = 0.01
    assert moved.figure().axes
    assert moved.view.frame != before
    assert (other.view.frame, other.result) == (before, result)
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
    assert (explorer.result, explorer.view.rows) == (None, [])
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


@each_explorer
def test_scales_hold_still_while_a_slider_moves(name, fleet):
    explorer = explore(name, [*fleet[:2], ao.inject_fault(fleet[2], "rake", 9)], MODEL)
    before, frame = scales(explorer), explorer.view.frame
    explorer.set(**{SLIDERS[name]: 0.9}, **({"r": 0.1} if name == "geodesic" else {}))
    assert explorer.view.frame != frame
    assert scales(explorer) == before


def test_the_scales_are_fitted_again_on_request(fleet):
    explorer = ao.explore_field(fleet, MODEL).set(noise_variance=9.0)
    before = marks(explorer, Surface)[1].scale
    press(explorer, "Fit the scales")
    assert marks(explorer, Surface)[1].scale.high > before.high


@pytest.mark.parametrize("name", ["barycenter", "geodesic"])
def test_a_held_slider_shows_a_close_blend_and_the_exact_field_follows(name, fleet):
    explorer = explore(name, fleet[:3], MODEL)
    slider, before = explorer.controls[SLIDERS[name]], explorer.result
    slider.held, slider.value = True, 0.8
    assert explorer.result is before
    blend = marks(explorer, Surface)[0]
    slider.held = False
    exact, field = (
        marks(explorer, Surface)[0],
        getattr(explorer.result, "barycenter", explorer.result),
    )
    where = exact.values["r"].values, exact.values["theta"].values
    np.testing.assert_allclose(exact.values, field.mean(*where) - ao.area_average(field).mean())
    np.testing.assert_allclose(exact.deviation, field.std(*where))
    np.testing.assert_allclose(blend.values, exact.values, atol=1e-9)
    np.testing.assert_allclose(blend.deviation, exact.deviation, rtol=0.05)


@pytest.mark.parametrize("about_zero", [False, True], ids=["divided", "subtracted"])
def test_distances_and_threshold_are_the_papers_as_roots_in_the_datas_units(fleet, about_zero):
    tests = fleet[:5].copy(data=(fleet - about_zero * fleet.mean("sensor"))[:5])
    tests[4, 7] += 5
    explorer = ao.explore_barycenter(tests, MODEL)
    with collecting_warnings():
        paper = ao.Detector(MODEL, "barycenter").fit(tests[:4]).screen(tests[4])
    level = 1 if about_zero else ao.area_average(MODEL.fit(tests[4])).mean()
    (sensors,), (rule,) = marks(explorer, Sensors), marks(explorer, ReferenceLine)
    np.testing.assert_allclose(sensors.values, level * np.sqrt(paper.distance), rtol=1e-6)
    assert rule.y == pytest.approx(level * np.sqrt(paper.threshold.item()))
    np.testing.assert_array_equal(sensors.flagged, paper.flagged)
    assert f"build-5 is anomalous: {sensors.values.max():.3g} K" in repr(explorer)
    assert f"threshold of {rule.y:.3g} K" in repr(explorer)
    assert "A verdict needs two" in repr(explorer.set(weight_2=0, weight_3=0, weight_4=0))


def test_a_leak_in_the_baseline_raises_the_threshold_and_hides_itself():
    explorer = ao.explore_barycenter(model=MODEL)

    def heights():
        return [bar.height[0] for bar in marks(explorer, Bars)], marks(explorer, ReferenceLine)[0].y

    (*healthy, leak), threshold = heights()
    explorer.set(weight_6=1)
    (*strained, hidden), raised = heights()
    assert hidden < 0.9 * leak
    assert raised > 1.2 * threshold
    assert np.mean(strained) > np.mean(healthy)
    assert f"it would be about {leak:.2g} K against {threshold:.2g} K" in repr(explorer)
    from_browser(explorer, "click", 1)
    assert explorer.controls["test"].value == "build-2"


def test_a_sensor_is_profiled_left_out_and_put_back(fleet):
    explorer, one = ao.explore_field(fleet, MODEL), fleet[0]
    whole = explorer.result.mean()
    from_browser(explorer, "click", marks(explorer, Sensors)[0].keys[7])
    around, along, _ = explorer.view.rows[1]
    assert around.title.endswith(f"span {one.r[7]:.2f}")
    assert along.title.endswith(f"{one.theta[7]:.0f}°")
    line = around.marks[1]
    np.testing.assert_allclose(line.y, explorer.result.mean(one.r[7].item(), line.x))
    press(explorer, "Leave out")
    np.testing.assert_allclose(explorer.result.mean(), MODEL.fit(one.drop_isel(sensor=7)).mean())
    assert np.flatnonzero(marks(explorer, Sensors)[0].off).tolist() == [7]
    assert explorer.set(test="build-2").result.survey.count() == 20
    assert explorer.set(test="build-1").result.survey.count() == 19
    from_browser(explorer, "click", marks(explorer, Sensors)[0].keys[7])
    press(explorer, "Put back")
    np.testing.assert_allclose(explorer.result.mean(), whole)
    assert fleet.count() == fleet.size


def test_a_dragged_rake_reads_the_truth_where_it_lands_and_the_uncertainty_follows():
    explorer = ao.explore_field()
    build = ao.SimulatedEngine(rakes=explorer.controls["rakes"].value).build(rng=1)
    before = explorer.set(rakes=explorer.controls["rakes"].value[:-1]).result
    from_browser(explorer, "drag", 0, theta=54)  # another rake's port
    assert explorer.controls["rakes"].value[:2] == (12, 54)
    for theta in (100, 295):
        from_browser(explorer, "drag", 0, theta=theta)
    after = explorer.result
    assert explorer.controls["rakes"].value == (295, 54, 97, 138, 164, 221, 262)
    errors = [
        each.survey - build.truth(each.survey.r, each.survey.theta) for each in (before, after)
    ]
    np.testing.assert_allclose(*errors, atol=1e-9)
    assert after.std(0.5, 295) < before.std(0.5, 295) / 2
    assert after.std(0.5, 12) > 2 * before.std(0.5, 12)


def test_the_spectrum_finds_known_waves_and_a_click_drops_one():
    r, theta = (each.ravel() for each in np.meshgrid([0.1, 0.5, 0.9], np.arange(0, 360, 30)))
    values = 300 + 2 * np.cos(np.radians(theta - 20)) + 0.5 * np.sin(np.radians(3 * theta))
    explorer = ao.explore_field(ao.survey(r, theta, values), ao.FieldModel([1, 2, 3], 1e-4))
    size, error = amplitudes(explorer.result, 5)
    np.testing.assert_allclose(size[1:], [2, 0, 0.5, 0, 0], atol=0.02)
    draws = explorer.result.sample(2000, 0, r=np.linspace(0, 1, 41), theta=np.arange(0, 360, 30))
    power = abs(np.fft.rfft(draws - draws.mean("sample"), axis=2)[..., 1] / 6) ** 2
    area = explorer.result.annulus.area_density(draws["r"].values)
    assert error[1] ** 2 == pytest.approx(np.trapezoid(area * power.mean(0), dx=1 / 40), rel=0.15)
    from_browser(explorer, "click", 3)
    assert explorer.result.hyperparameters.wave_numbers == (1, 2)


def test_even_rakes_confuse_exactly_the_waves_that_alias():
    a, b = np.indices((13, 13))
    aliased = ((a + b) % 8 == 0) | ((a - b) % 8 == 0)
    np.testing.assert_allclose(likeness(tuple(range(5, 360, 45)), 12), aliased, atol=1e-9)
    explorer = ao.explore_field().set(test="even rakes", wave_numbers=[1, 2, 7])
    assert [(bars.label, bars.x) for bars in marks(explorer, Bars)] == [
        ("", [2]),
        ("aliased", [1, 7]),
    ]


def test_each_station_keeps_its_units():
    tests = [
        ao.SimulatedEngine(kind, rakes=4, probes=3).build().survey.assign_coords(station=kind)
        for kind in ("compressor", "fan")
    ]
    explorer = ao.explore_field(tests, MODEL).set(station="fan")
    assert explorer.controls["noise_variance"].units == "Pa²"
    assert marks(explorer, Surface)[0].scale.label == "mean (Pa)"


def test_leaving_out_a_real_wafers_bad_reading_mends_its_field(data_folder):
    path = data_folder / "wafers" / "Si_Oxide_etch_89_points.csv"
    columns = {"test": "experiment_key", "x": "X", "y": "Y", "value": "stepheight"}
    wafers = ao.read_surveys(path, **columns, annulus=ao.Annulus(0, 1e5))
    wafer = wafers.sel(test="2024-08-01_07")
    bad, explorer = wafer.values.argmin(), ao.explore_field(wafer)
    usual = (wafers / wafers.median("sensor")).median("test")[bad] * wafer.median()

    def error():
        fitted = explorer.result.mean(wafer.r[bad].item(), wafer.theta[bad].item())
        return abs(fitted.item() - usual.item())

    before = error()
    from_browser(explorer, "click", marks(explorer, Sensors)[0].keys[bad])
    press(explorer, "Leave out span 0.85, 243°")
    assert error() < before / 10


def test_closing_frees_every_widget(fleet):
    def alive():
        return set(widgets.Widget.get_manager_state()["state"])

    before = alive()
    ao.explore_barycenter(fleet[:2], MODEL).close()
    assert alive() == before


def test_without_the_extra_the_error_says_what_to_install():
    script = """
import sys
sys.modules["ipywidgets"] = sys.modules["voila"] = None
from anomaly_ot import *
from anomaly_ot.explorers.workbench.app import serve
for call in [serve, *(value for name, value in vars().items() if name.startswith("explore_"))]:
    try:
        call()
    except ImportError as error:
        print(error)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.count("pip install 'anomaly-ot[explore]'") == 6, done.stderr
