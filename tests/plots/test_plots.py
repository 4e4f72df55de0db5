"""The plots, judged by their pixels and by what they put on the axes."""

import subprocess
import sys
import xml.etree.ElementTree as ElementTree
from io import StringIO

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Annotation

import anomaly_ot as ao
from anomaly_ot.plots.canvas import colour_limits

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
both_kinds = pytest.mark.parametrize("projection", [None, "polar"])
R, THETA = np.meshgrid([0.1, 0.5, 0.9], [0, 50, 110, 170, 230, 300])
WAVE = 700 + 10 * np.sin(np.radians(THETA))


def panel(projection=None):
    figure = Figure(figsize=(4, 4), layout="constrained")
    FigureCanvasAgg(figure)
    return figure.add_subplot(projection=projection)


def fit(name="one", units="K", warmer=0, **options):
    one = ao.survey(R, THETA, WAVE + warmer, name=name, units=units)
    return ao.FieldModel(wave_numbers=[1], noise_variance=0.04, **options).fit(one)


def grey_at(ax, radius, theta):
    "The drawn brightness from 0 to 1, found from the ring's outline on the page alone."
    ax.figure.canvas.draw()
    pixels = np.asarray(ax.figure.canvas.buffer_rgba())[::-1, :, 0] / 255
    casing = max((line.get_window_extent() for line in ax.lines), key=lambda box: box.width)
    reach, angle = np.multiply(radius, casing.width / 2), np.radians(theta)
    x = casing.intervalx.mean() + reach * np.sin(angle)
    y = casing.intervaly.mean() + reach * np.cos(angle)
    return pixels[np.int_(y), np.int_(x)]


def on_mesh(theta, phase=0):
    r = np.linspace(0, 1, 5)
    values = 700 + 10 * np.sin(np.radians(theta + phase)) + 0 * r[:, None]
    return xr.DataArray(values, {"r": r, "theta": theta}, attrs={"hub": 0.4, "casing": 1})


GREY = {"cmap": "gray", "vmin": 685, "vmax": 715}
ANGLES = {
    "open": np.arange(0, 360, 2),
    "closed": np.linspace(0, 360, 91),
    "signed": np.arange(179, -180, -2),
    "coarse": np.arange(10, 360, 20),
}


@both_kinds
def test_the_hot_side_is_on_the_right(projection):
    ax = ao.plot_field(fit(), ax=panel(projection), sensors=False, **GREY)
    assert np.allclose(
        grey_at(ax, 0.75, [0, 90, 180, 270]), [1 / 2, 5 / 6, 1 / 2, 1 / 6], atol=0.03
    )


@both_kinds
@pytest.mark.parametrize("angles", ANGLES)
def test_the_ring_runs_clockwise_with_no_seam_and_an_empty_hub(projection, angles):
    ax = ao.plot_field(on_mesh(ANGLES[angles], phase=40).T, ax=panel(projection), **GREY)
    around = np.arange(0, 360, 0.25)
    expected = 0.5 + np.sin(np.radians(around + 40)) / 3
    assert np.allclose(grey_at(ax, 0.9, around), expected, atol=0.02)
    assert (grey_at(ax, 0.3, around) == 1).all()


def test_a_sector_is_not_spread_round_the_ring():
    ax = ao.plot_field(on_mesh(np.arange(-30, 31, 5)), ax=panel(), **GREY)
    assert (grey_at(ax, 0.7, [-20, 0, 20]) < 0.7).all()
    assert (grey_at(ax, 0.7, [40, 180, 320]) == 1).all()


@both_kinds
def test_a_reading_is_drawn_at_its_place_in_its_colour(projection):
    one = ao.survey([0.5, 0.5], [60, 200], [685, 700], annulus=ao.Annulus(0, 2))
    ax = ao.plot_sensors(one, ax=panel(projection), **GREY)
    assert np.allclose(grey_at(ax, 0.5, [60, 200, 300]), [0, 0.5, 1], atol=0.02)
    ax = ao.plot_sensors(one, ax=panel(projection), annulus=ao.Annulus(3, 5), **GREY)
    assert grey_at(ax, 0.8, 60) == 0


def test_the_colour_bar_names_what_is_drawn():
    def label(values):
        return ao.plot_sensors(values, ax=panel()).collections[0].colorbar.ax.get_ylabel()

    one = ao.survey(R.ravel(), THETA.ravel(), WAVE.ravel(), name="build 1", units="K")
    assert label(one) == label(one.drop_vars("test")) == "reading (K)"
    assert label(one.rename("value")) == "reading (K)"
    assert label(one.rename("detectable")) == "detectable (K)"
    assert label(one.rename("detectable").assign_attrs(long_name="least")) == "least (K)"


def test_padding_is_ignored_and_crowded_markers_shrink():
    rng = np.random.default_rng(0)
    few, dense = (ao.survey(*rng.uniform(0, 1, (3, n)) * [[1], [360], [1]]) for n in (7, 2000))
    padded = few.reindex(sensor=range(12))
    small, large = (ao.plot_sensors(one, ax=panel()).collections[0] for one in (dense, padded))
    assert (len(large.get_offsets()), len(small.get_offsets())) == (7, 2000)
    assert small.get_sizes()[0] < large.get_sizes()[0] / 4


def test_compared_fields_share_one_scale_and_one_bar():
    axes = Figure().subplots(1, 2)
    ao.plot_fields([fit(), fit(warmer=30)], axes=axes)
    first, second = (ax.collections[0].get_clim() for ax in axes)
    assert first == second == pytest.approx((690, 740), abs=0.5)
    assert [ax.get_ylabel() for ax in axes[0].figure.axes[2:]] == ["mean (K)"]


@given(st.lists(st.floats(-1e100, 1e100), min_size=1), st.booleans())
def test_a_colour_scale_has_a_width_and_holds_its_values(values, diverging):
    low, high = colour_limits(np.array(values), None, None, diverging=diverging)
    assert low <= min(values) <= max(values) <= high
    assert low < high
    assert low == -high or not diverging


def test_flags_and_large_distances_have_a_shape_of_their_own():
    distance = ao.survey([0.5] * 3, [0, 90, 180], [1e-6, 5e-4, 2e-6])
    flags = ao.plot_flags(distance > 1e-4, ax=panel())
    for ax in flags, ao.plot_distances(distance, threshold=1e-4, ax=panel()):
        quiet, loud = ax.collections
        assert np.allclose(loud.get_offsets(), [(0.75, 0)])
        assert len(quiet.get_offsets()) == 2
        assert len(quiet.get_paths()[0]) != len(loud.get_paths()[0])


def test_a_profile_shows_the_band_and_only_the_readings_on_its_line():
    field = fit()
    ax = ao.plot_radial_profile(field, 359.5, ax=panel())
    value, span = ax.collections[0].get_paths()[0].vertices.T
    distance = abs(value - field.mean(span, 359.5)) / field.std(span, 359.5)
    assert np.allclose(distance, 1.96)
    assert np.allclose(ax.lines[1].get_xydata(), [(700, 0.1), (700, 0.5), (700, 0.9)])
    assert len(ao.plot_radial_profile(field, 20, ax=panel()).lines) == 1

    ax = ao.plot_circumferential_profile(field, 0.5, sensors=field.survey + 1, ax=panel())
    assert np.allclose(ax.lines[1].get_xydata(), np.column_stack([THETA[:, 1], WAVE[:, 1] + 1]))
    assert ax.lines[0].get_xdata()[[0, -1]].tolist() == [0, 360]


@given(
    st.lists(st.sampled_from([0, 1e-9, 1e-5, 0.1, 0.3, 1, 7.5]), min_size=1, max_size=50),
    st.sampled_from([0, 1e-12, 1e-5, 0.3, 100]),
)
def test_the_histogram_counts_every_distance_on_its_side_of_the_threshold(values, threshold):
    ax = ao.plot_threshold([*values, np.nan], threshold, ax=Figure().add_subplot())
    above = sum(value >= threshold for value in values)
    assert [part.get_data().values.sum() for part in ax.patches] == [len(values) - above, above]
    assert ax.lines[0].get_xdata()[0] == threshold


@pytest.mark.parametrize("size", [2, 4])
def test_the_arrows_follow_the_transport_map(size):
    rng = np.random.default_rng(1)
    first, second = (np.cov(rng.normal(size=(size, 9))) for _ in range(2))
    first[:2, 2:] = first[2:, :2] = 0  # so that the arrows start in the plane that is drawn
    a, b = ao.Gaussian(np.zeros(size), first), ao.Gaussian(np.arange(size), second)
    arrows = ao.plot_transport(a, b, ax=panel()).findobj(Annotation)
    assert len(arrows) == 8
    for arrow in arrows:
        start = np.pad(arrow.xyann, (0, size - 2))
        assert np.allclose(ao.transport_map(a, b)(start)[:2], arrow.xy)


def test_the_strip_and_the_simplex_show_the_blends_where_they_belong():
    fields = [fit(warmer=warmer) for warmer in (0, 30, 90)]

    def levels(ax):
        meshes = [child.collections[0] for child in ax.child_axes]
        assert len({mesh.get_clim() for mesh in meshes}) == 1
        return [mesh.get_array().mean() for mesh in meshes]

    assert np.allclose(
        levels(ao.plot_geodesic(*fields[:2], 4, ax=panel())), [700, 710, 720, 730], atol=0.1
    )
    ax = ao.plot_simplex(fields, divisions=2, weights=[[2, 0, 0]], ax=panel())
    ax.figure.canvas.draw()
    drawn = np.array(levels(ax))
    assert np.allclose(sorted(drawn), [700, 715, 730, 745, 760, 790], atol=0.1)
    first = ax.child_axes[drawn.argmin()].get_window_extent()
    assert first.contains(*ax.transData.transform(ax.collections[0].get_offsets()[0]))


NAME, UNITS = r"_a $\nope{$ b", r"$\x$"
POINT, LINE = ao.Gaussian(1, 0, units=UNITS), ao.Gaussian([0, 1], [[1, 1], [1, 1]], units=UNITS)
PLOTS = {
    "mean": lambda f, **on: ao.plot_field(f, **on),
    "std": lambda f, **on: ao.plot_field(f, "std", **on),
    "sensors": lambda f, **on: ao.plot_sensors(f.survey, **on),
    "distances": lambda f, **on: ao.plot_distances(0 * f.survey, threshold=0, **on),
    "flags": lambda f, **on: ao.plot_flags(f.survey > 1e3, **on),
    "radial": lambda f, **on: ao.plot_radial_profile([f, f], 50, **on),
    "circumferential": lambda f, **on: ao.plot_circumferential_profile(f, 0.5, **on),
    "uncertainty": lambda f, **on: ao.plot_uncertainty(f, **on),
    "threshold": lambda f, **on: ao.plot_threshold(f.survey, 705, **on),
    "transport of fields": lambda f, **on: ao.plot_transport(f, f, **on),
    "transport of points": lambda f, **on: ao.plot_transport(POINT, POINT, **on),
    "transport of lines": lambda f, **on: ao.plot_transport(LINE, ao.Gaussian([0, 0], 1), **on),
    "geodesic": lambda f, **on: ao.plot_geodesic(f, f, 2, statistic="std", **on),
    "simplex": lambda f, **on: ao.plot_simplex([POINT] * 3, divisions=1, labels=[NAME] * 3, **on),
}


@pytest.fixture(scope="module")
def awkward():
    return fit(NAME, UNITS, annulus=ao.Annulus(0, 1))


@both_kinds
@pytest.mark.parametrize("plot", PLOTS)
def test_each_plot_keeps_off_pyplot_and_shows_names_as_typed(plot, projection, awkward):
    ax, before = panel(projection), plt.get_fignums()
    figure, page = ax.figure, StringIO()
    drawn = PLOTS[plot](awkward, ax=ax)
    assert drawn is ax or (projection and drawn in figure.axes and ax not in figure.axes)
    assert plt.get_fignums() == before
    with mpl.rc_context({"svg.fonttype": "none"}):
        figure.savefig(page, format="svg")
    text = " ".join(ElementTree.fromstring(page.getvalue()).itertext())
    assert NAME in text or UNITS in text
    assert r"\$" not in text


@pytest.mark.parametrize("plot", PLOTS)
def test_each_plot_makes_a_figure_if_given_none(plot, awkward):
    ax = PLOTS[plot](awkward)
    assert ax.figure.number in plt.get_fignums()
    plt.close(ax.figure)


def test_pyplot_is_not_even_imported_when_axes_are_given():
    code = (
        "import sys, anomaly_ot as ao; from matplotlib.figure import Figure\n"
        "ao.plot_sensors(ao.survey([0.5], [0], [1]), ax=Figure().add_subplot())\n"
        "assert 'matplotlib.pyplot' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda f: ao.plot_field(f, "median"), "statistic must be"),
        (lambda f: ao.plot_field(f.survey), "use plot_sensors"),
        (lambda f: ao.plot_field(np.ones((3, 3))), "a Field or a DataArray"),
        (lambda f: ao.plot_field(f, vmin=2, vmax=1), "cannot exceed"),
        (lambda f: ao.plot_field(f, sensors=[1]), "expected surveys"),
        (lambda f: ao.plot_fields([]), "no fields"),
        (lambda f: ao.plot_fields([f, fit(units="Pa")]), "units differ"),
        (lambda f: ao.plot_fields([f, f], axes=[panel()]), "1 axes for 2"),
        (lambda f: ao.plot_sensors(xr.concat([f.survey] * 2, "test")), "one test, not 2"),
        (lambda f: ao.plot_sensors(f.survey, vmax=np.inf), "vmax must be finite"),
        (lambda f: ao.plot_flags(f.survey), "true or false"),
        (lambda f: ao.plot_radial_profile(f.survey, 0), "needs a Field"),
        (lambda f: ao.plot_radial_profile(f, 0, labels=["a", "b"]), "2 labels for 1"),
        (lambda f: ao.plot_circumferential_profile(f, 74), "outside 0"),
        (lambda f: ao.plot_threshold([np.nan], 1), "no distances"),
        (lambda f: ao.plot_transport(f, POINT), "cannot be combined"),
        (lambda f: ao.plot_geodesic(f, f, steps=1), "at least 2"),
        (lambda f: ao.plot_simplex([f, f]), "three items"),
        (lambda f: ao.annulus_axes(0), "at least 1"),
    ],
)
def test_bad_input_is_named_and_leaves_no_figure_open(call, cause, awkward):
    before = plt.get_fignums()
    with pytest.raises(ao.InputError, match=cause):
        call(awkward)
    assert plt.get_fignums() == before
