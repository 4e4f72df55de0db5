"""ARP1420, DC(60), OTDF and RTDF, against closed forms, brute force and published figures."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy import stats

import anomaly_ot as ao
from anomaly_ot.fields.grid import Grid

CIRCUMFERENTIAL = ["intensity", "extent", "multiple_per_rev"]


def ring(values, theta=None):
    theta = np.arange(len(values)) * 360 / len(values) if theta is None else theta
    return ao.survey(0.5, theta, values)


def figures(one):
    return ao.distortion(one, 1.0)[[*CIRCUMFERENTIAL, "dc60"]].to_dataarray().values.ravel()


def field_of(mean, *modes, annulus=None):
    "The Field of these functions of span and angle, in radians."
    grid = Grid(4, 3)
    r, theta = np.meshgrid(grid.r, np.radians(grid.theta), indexing="ij")
    values = np.dstack([f(r, theta) + 0 * r for f in (mean, *modes)])
    return ao.Field(values[..., 0], values[..., 1:], annulus=annulus or ao.Annulus())


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([100, 100, 90, 90, 100, 100, 100, 100], [5.25 / 97.5, 112.5, 1]),
        ([100, 90, 100, 100, 100, 94, 100, 100], [4 / 98, 72, 1 + 120 / 288]),
        ([100, 100, 90, 100, 100, 110], [0.05, 120, 1]),  # it runs along its own mean
        ([100, 88, 100, 112, 100, 94, 94, 100, 112], [0.06, 80, 2]),  # a tie
        ([100.1] * 7, [0, 0, 0]),
    ],
)
def test_rings_by_hand_at_every_turn(values, expected):
    for turn in range(len(values)):
        assert figures(ring(np.roll(values, turn)))[:3] == pytest.approx(expected)


@pytest.mark.parametrize(("gap", "expected"), [(25, [0.05, 40, 1]), (25.1, [0.05, 20, 2])])
def test_low_regions_25_degrees_apart_count_as_one(gap, expected):
    lobe = np.array([0, 10, 20])
    theta = np.r_[lobe, lobe + 20 + gap, 200 + 2 * lobe]
    for turn in (0, -10, -30, -50):
        one = ring([100, 90, 100, 100, 90, 100, 100, 110, 100], theta + turn)
        assert figures(one)[:3] == pytest.approx(expected)


@given(seed=st.integers(0, 10**6), rakes=st.integers(3, 16))
def test_uneven_rakes_agree_with_brute_force(seed, rakes):
    rng = np.random.default_rng(seed)
    theta, values, step = rng.uniform(0, 360, rakes), rng.normal(100, 3, rakes), 0.005
    fine = np.interp(np.arange(0, 360, step), theta, values, period=360)
    lows = np.flatnonzero(fine < fine.mean())
    breaks = np.flatnonzero(np.diff(lows, prepend=lows[-1] - len(fine)) * step > 25)
    regions = np.split(np.roll(lows, -breaks[0]), breaks[1:] - breaks[0]) if breaks.size else [lows]
    deficits = [(1 - fine[region] / fine.mean()).sum() for region in regions]
    worst, sums, sector = regions[np.argmax(deficits)], np.tile(fine, 2).cumsum(), round(60 / step)
    expected = [
        max(deficits) / len(worst),
        len(worst) * step,
        sum(deficits) / max(deficits),
        fine.mean() - (sums[sector:] - sums[:-sector]).min() / sector,
    ]
    assert figures(ring(values, theta)) == pytest.approx(expected, rel=2e-3)
    turned = ring(values, rng.uniform(0, 360) - theta)
    assert figures(turned) == pytest.approx(figures(ring(values, theta)), rel=1e-7)


def test_dc60_skips_no_sector():
    theta = np.arange(360.0)
    for centre in (0, 17.3, 200, 359):
        wave = ring(100 - 3 * np.cos(np.radians(theta - centre)))
        assert ao.distortion(wave, 2).dc60 == pytest.approx(0.95493 * 3 / 2, rel=1e-4)
        square = ring([100, 96, 96, 100], centre + np.array([-30.0001, -30, 30, 30.0001]))
        assert ao.distortion(square, 2).dc60 == pytest.approx(5 / 6 * 4 / 2, rel=1e-5)
    assert "dc60" not in ao.distortion(wave)


def test_the_published_two_lobed_pattern(data_folder):
    _, rings, radians, pressure = pd.read_csv(data_folder / "arp1420/SAEFigure21.csv").T.values
    found = ao.distortion(ao.survey((rings - 0.5) / 5, np.degrees(radians), pressure))
    intensities = [0.0723, 0.0773, 0.0715, 0.0714, 0.0624]
    assert found.intensity.values == pytest.approx(intensities, abs=5e-4)
    multiples = [1.929, 1.994, 1.950, 1.930, 1.894]
    assert found.multiple_per_rev.values == pytest.approx(multiples, abs=2e-3)


def test_rings_count_by_their_area():
    r, theta = np.meshgrid([0.25, 0.75], [0, 90, 180, 270])
    values = np.array([[1000, 1100], [1000, 1100], [1000, 1100], [1000, 1300]])
    one = ao.survey(r, theta, values, annulus=ao.Annulus(0, 1))
    mean = 1000 / 4 + 1150 * 3 / 4
    assert ao.distortion(one).radial.values == pytest.approx([1 - 1000 / mean, 1 - 1150 / mean])
    factors = ao.pattern_factors(one, inlet=800)
    assert factors.otdf == pytest.approx((1300 - mean) / (mean - 800))
    assert factors.rtdf == pytest.approx((1150 - mean) / (mean - 800))


def test_missing_repeated_and_slightly_misplaced_probes():
    plain = figures(ring([100, 90, 104, 99], [0, 80, 190, 300]))
    r, theta = [0.5, 0.5, 0.504, 0.5, 0.497, 0.5], [0, 80, 190, 250, 300, 360]
    assert figures(ao.survey(r, theta, [99, 90, 104, np.nan, 99, 101])) == pytest.approx(plain)
    disc = ao.survey([0, 1, 1, 1], [0, 0, 120, 240], [9, 10, 10, 10], annulus=ao.Annulus(0, 1))
    assert ao.distortion(disc).radial.values == pytest.approx([1 - 9 / 9.75, 1 - 10 / 9.75])


def test_a_dense_traverse_keeps_every_ring():
    r, theta = np.meshgrid(np.linspace(0, 1, 101), [0, 120, 240])
    one = ao.survey(r, theta, 1000 + 50 * (r == 0.5))
    assert ao.distortion(one).r.values == pytest.approx(r[0])
    assert ao.pattern_factors(one, 800).rtdf == pytest.approx(49.5 / 200.5)


def test_a_field_without_uncertainty_gives_the_closed_forms():
    field = field_of(lambda r, t: 100 + 3 * r - 6 * r * np.cos(2 * t - 1), annulus=ao.Annulus(0, 1))
    found = ao.distortion(field, 2, draws=2).isel(draw=1)
    r = np.sqrt([0.1, 0.3, 0.5, 0.7, 0.9])
    assert found.r.values == pytest.approx(r)
    assert found.intensity.values == pytest.approx(12 * r / np.pi / (100 + 3 * r), rel=1e-3)
    assert found.extent.values == pytest.approx(90, rel=1e-4)
    assert found.multiple_per_rev.values == pytest.approx(2)
    assert found.radial.values == pytest.approx((2 - 3 * r) / 102)
    assert found.dc60 == pytest.approx(4 * np.sinc(1 / 3) / 2, rel=1e-3)
    for spans, peak in [(None, 1), ([0.2, 0.8], 0.8)]:
        factors = ao.pattern_factors(field, 52, spans=spans, draws=1).squeeze()
        assert factors.otdf == pytest.approx((9 * peak - 2) / 50, rel=1e-3)
        assert factors.rtdf == pytest.approx((3 * peak - 2) / 50)


def test_a_wave_of_unknown_phase_has_a_rayleigh_peak():
    field = field_of(lambda r, t: 1000, lambda r, t: 5 * np.sin(t), lambda r, t: 5 * np.cos(t))
    otdf = ao.pattern_factors(field, 800, draws=450, rng=1).otdf
    assert otdf.sizes == {"draw": 450}
    assert len(np.unique(otdf)) == 450
    assert stats.kstest(otdf, stats.rayleigh(scale=5 / 200).cdf).pvalue > 0.01
    assert otdf.equals(ao.pattern_factors(field, 800, draws=450, rng=1).otdf)


def test_a_fit_is_read_on_its_own_rings_and_drawn():
    one = ao.SimulatedEngine("fan").build().survey
    conventional = ao.distortion(one, 2e4)
    drawn = ao.distortion(ao.FieldModel([1, 2]).fit(one), 2e4, draws=50)
    assert drawn.r.equals(conventional.r)
    panels = ao.plot_indices(drawn, conventional=conventional, axes=Figure().subplots(5))
    assert panels[1].get_xlabel() == "extent (degrees)"
    median, beside = (line.get_xdata() for line in panels[0].lines)
    assert median == pytest.approx(drawn.intensity.median("draw").values)
    assert beside == pytest.approx(conventional.intensity.values)
    (alone,) = ao.plot_indices(conventional.dc60, axes=Figure().subplots())
    assert float(alone.get_title()) == pytest.approx(float(conventional.dc60), rel=5e-3)
    for wrong, options, cause in [
        (one, {}, "result of distortion"),
        (conventional, {"conventional": drawn}, "of a survey"),
        (drawn.extent, {"conventional": conventional.dc60}, "none of the indices extent"),
    ]:
        with pytest.raises(ao.InputError, match=cause):
            ao.plot_indices(wrong, **options)


GOOD, UNSURE = ring([900, 1000, 1100]), field_of(lambda r, t: 1000, lambda r, t: 50)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ao.distortion(ring([100, 90])), "span 0.5 has readings at only 2 angles"),
        (lambda: ao.distortion(ring([100, 90, np.nan])), "only 2 angles"),
        (lambda: ao.pattern_factors(ring([9, 8, 7], [0, 90, 360]), 1), "only 2 angles"),
        (lambda: ao.distortion(ring([3, -1, 2])), "absolute pressures"),
        (lambda: ao.distortion(GOOD, 0), "above zero"),
        (lambda: ao.distortion(GOOD, np.nan), "dynamic_pressure must be finite"),
        (lambda: ao.distortion(GOOD, spans=[0.5]), "needs a Field"),
        (lambda: ao.distortion(UNSURE, spans=[]), "at least one ring"),
        (lambda: ao.distortion(UNSURE, spans=[2]), "outside 0"),
        (lambda: ao.distortion(UNSURE, draws=0), "draws must be"),
        (lambda: ao.distortion([GOOD, GOOD]), "one survey is needed"),
        (lambda: ao.distortion("inlet.csv"), "not a str"),
        (lambda: ao.pattern_factors(GOOD, 1200), r"\(1200\) must be below the mean.* is 1000"),
        (lambda: ao.pattern_factors(GOOD, 1000), "must be below the mean"),
        (lambda: ao.pattern_factors(UNSURE, 990), "may be as low as"),
        (lambda: ao.pattern_factors(ring([812, 0, 815, 809]), 500), r"sensor 1 \(.*90°\) reads 0"),
        (lambda: ao.pattern_factors(GOOD, None), "inlet must be"),
    ],
)
def test_bad_input_is_refused(call, cause):
    with pytest.raises(ao.InputError, match=cause):
        call()


def test_a_cooled_wall_may_read_a_little_below_the_inlet():
    assert ao.pattern_factors(ring([699, 1100, 1201, 1000]), 700).otdf == pytest.approx(201 / 300)


@pytest.mark.parametrize("hub", [0, 0.3, 0.9])
def test_five_rings_of_equal_area_weigh_the_same(hub):
    annulus = ao.Annulus(hub, 1)
    spans = annulus.span(np.sqrt(np.linspace(hub**2, 1, 11)[1::2]))
    r, theta = np.meshgrid(spans, np.arange(0, 360, 45), indexing="ij")
    face = ao.survey(r, theta, np.where(r == spans[0], 90.0, 100.0), annulus=annulus)
    assert ao.distortion(face)["radial"].values == pytest.approx([8 / 98] + [-2 / 98] * 4)
