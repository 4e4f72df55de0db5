"""Descriptions, and the frames, tables and movable figures that are made from them."""

import base64
import gzip
import io
import json
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import anomaly_ot as ao
from anomaly_ot.explorers.drawing import panels as p
from anomaly_ot.explorers.drawing.frames import STEPS, encode, pack
from anomaly_ot.explorers.drawing.movable import FRAMES_VARIABLE, Slider, movable
from anomaly_ot.explorers.drawing.panels import limits, ticks
from anomaly_ot.explorers.drawing.still import as_csv, as_png, still_figure


def unpack(packed):
    values = np.cumsum(np.cumsum(packed["bends"])).astype(float)
    values[packed["gaps"]] = np.nan
    return values


def frames_of(figure):
    packed = re.search('data-frames="(.*?)"', figure.html())[1]
    return json.loads(gzip.decompress(base64.b64decode(packed)))


@given(st.lists(st.floats(-1e6, 1e6) | st.just(np.nan)))
def test_packing_only_rounds(values):
    np.testing.assert_array_equal(unpack(pack(np.array(values))), np.rint(values))


@given(st.floats(-1e9, 1e9), st.floats(1e-6, 1), st.integers(-12, 12))
def test_ticks_read_as_their_places_and_differ(centre, share, power):
    low = centre * 10.0**power if abs(centre) > 1e-9 else 0.0
    high = low + share * (abs(low) or 10.0**power)
    marked = ticks((low, high))
    assert len(set(marked.values())) == len(marked) >= 2
    for at, text in marked.items():
        assert float(text.replace("−", "-")) == pytest.approx(at, abs=1e-3 * (high - low))


def test_points_are_placed_along_linear_reversed_and_logarithmic_axes():
    chart = p.Chart([p.Points([8, 4], [10, 100])], xlim=(10, 0), ylim=(1, 1e4), ylog=True)
    (points,) = encode(chart, [])["marks"]
    assert (unpack(points["x"]) / STEPS).tolist() == [0.2, 0.6]
    assert (unpack(points["y"]) / STEPS).tolist() == [0.25, 0.5]


def test_limits_have_room_for_bands_error_bars_and_rules():
    marks = [p.Band([0, 1], -3, 1), p.Points(0.5, 4, error=2), p.ReferenceLine(x=7)]
    np.testing.assert_allclose(limits([p.Chart(marks)], "y"), [-3.45, 6.45])
    np.testing.assert_allclose(limits([p.Chart(marks)], "x"), [-0.35, 7.35])


def test_a_surface_is_sorted_and_closed_and_its_numbers_are_saved_in_full():
    field = ao.FieldModel([1, 2]).fit(ao.SimulatedEngine(rakes=5, probes=3).build().survey)
    mean = field.mean([1, 0, 0.5], [-90, 0, 90, 180]).transpose()
    ring = p.Ring([p.Surface(mean, p.Scale.over([mean], "mean", "K"))], field.annulus)
    (surface,) = encode(ring, [])["marks"]
    image = surface["values"]
    expected = field.mean([0, 0.5, 1], [0, 90, 180, 270, 360]).values.ravel()
    np.testing.assert_allclose(image["low"] + image["step"] * unpack(image), expected, atol=0.01)
    table = pd.read_csv(io.StringIO(as_csv(ring))).set_index(["span", "angle (°)"])
    assert table.loc[(0.5, 90), "mean (K)"] == pytest.approx(field.mean(0.5, 90).item(), rel=1e-14)


def test_an_ellipse_lies_at_its_mahalanobis_distance():
    covariance = np.array([[4.0, 1.5], [1.5, 1]])
    outline = p.Outline.ellipse([1, -2], covariance, 3)
    away = np.array([outline.x - 1, outline.y + 2])
    np.testing.assert_allclose((away * np.linalg.solve(covariance, away)).sum(axis=0), 9)


@pytest.mark.parametrize("name", ["=1+1", "@SUM(A1)", "-2+3", "\t=1", "$\\frac$"])
def test_names_stay_text_in_the_table_and_the_picture(name):
    chart = p.Chart([p.Points([1], [-2], label=name, names=[name])], title=name, x=name, y="y")
    table = pd.read_csv(io.StringIO(as_csv(chart)))
    assert table["y"].item() == -2
    for text in [*table.columns, *table[["panel", "mark", "note"]].iloc[0]]:
        assert text[0] not in "=+-@\t"
    assert as_png(still_figure(chart)).startswith(b"\x89PNG")


def test_a_mark_in_the_wrong_panel_or_of_uneven_lengths_is_named():
    for panel, message in [
        (p.Chart([p.Circle(0.5)]), "a chart cannot hold a Circle"),
        (p.Ring([p.Line([0], [0])], ao.Annulus()), "a ring cannot hold a Line"),
        (p.Chart([p.Line([0, 1], [0, 1, 2])]), r"\(2,\) and \(3,\)"),
    ]:
        with pytest.raises(ao.InputError, match=message):
            encode(panel, [])


def ramp(slope, name):
    marks = [p.Line([0, 1], [0, slope]), p.ReferenceLine(y=1)]
    return [p.Chart(marks, title=name)], f"{name} {slope}"


def test_a_movable_figure_holds_every_frame_on_one_axis():
    figure = movable(
        ramp, Slider("Slope", [1, 9, 2], start=2.2), Slider("Name", ["a", "</script>"])
    )
    stored = frames_of(figure)
    assert [frame["text"] for frame in stored["frames"]][:3] == ["a 1", "</script> 1", "a 9"]
    assert [slider["start"] for slider in stored["sliders"]] == [2, 0]
    assert {frame["panels"][0]["y"]["high"] for frame in stored["frames"]} == {9.45}
    assert len(stored["marks"]) == 4  # three slopes, and the rule once
    assert figure.html().count("</script>") == 1


def test_a_movable_figure_is_live_in_a_kernel_and_stored_frames_on_the_site(monkeypatch):
    monkeypatch.delenv(FRAMES_VARIABLE, raising=False)
    figure = movable(lambda slope: ramp(slope, "a"), Slider("Slope", range(1, 6)))
    kinds = {"application/vnd.jupyter.widget-view+json", "image/png", "text/plain"}
    assert set(figure._repr_mimebundle_()) == kinds
    sliders, view, says = figure.widget.children
    ends = view.rows[0][0].ylim
    sliders.children[0].value = 2
    assert "a 3" in says.value
    assert (view.rows[0][0].marks[0].y, view.rows[0][0].ylim) == ([0, 3], ends)
    monkeypatch.setenv(FRAMES_VARIABLE, "1")
    assert set(figure._repr_mimebundle_()) == {"text/html"}
