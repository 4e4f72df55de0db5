"""The report says everything, for any result, and a browser shows it as it was meant."""

import base64
import html
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import anomaly_ot as ao
from anomaly_ot.plots.profiles import focus, profiles_through, suspect_sensors
from anomaly_ot.report import page as report
from anomaly_ot.report import text
from anomaly_ot.report.figures import evidence_figure, fleet_figure

NAMES = ["<script>document.title='run'</script>", "$x^$", "=1+1", "007", "試験 α", '"><img src=x>']


@pytest.fixture(scope="module")
def engine():
    return ao.SimulatedEngine("compressor", rakes=6, probes=4)


@pytest.fixture(scope="module")
def detector(engine):
    return ao.Detector().fit(engine.fleet(20, rng=1))


def spoilt(engine, name):
    return ao.inject_fault(engine.build(name, rng=2).survey, "sensor", 8, r=0.625, theta=100)


@pytest.fixture
def page_of(tmp_path, monkeypatch):
    monkeypatch.setattr(report, "MOST_FIGURES", 2)  # drawing is the slow part
    monkeypatch.setattr(report, "MOST_FIELDS", 3)

    def page_of(result, **options):
        ao.write_report(result, tmp_path / "report.html", **options)
        return (tmp_path / "report.html").read_text(encoding="utf-8")

    return page_of


def figures(page):
    "The words in each figure, which must be well-formed."
    images = re.findall(r'src="data:image/svg\+xml;base64,([^"]+)"', page)
    return ["".join(ElementTree.fromstring(base64.b64decode(each)).itertext()) for each in images]


def test_in_a_browser_names_are_text_and_nothing_is_fetched(
    browser, engine, detector, page_of, tmp_path
):
    result = detector.screen([spoilt(engine, name) for name in NAMES])
    page_of(result, title="<i>Rig 4</i>", notes=["<b>mine</b>"])
    with browser.new_context(offline=True) as context:
        page, fetched, complaints = context.new_page(), [], []
        page.on("request", lambda request: fetched.append(request.url))
        page.on("console", lambda message: complaints.append(message.text))
        page.goto((tmp_path / "report.html").as_uri())

        assert sorted(page.locator(".verdicts tbody th").all_inner_texts()) == sorted(NAMES)
        assert page.title() == "<i>Rig 4</i>"
        assert page.locator("script, b, i").count() == 0
        assert [url for url in fetched if not url.startswith("data:")] == [page.url]
        assert not complaints
        assert page.evaluate("[...document.images].map(i => i.naturalWidth > 0)") == [True] * 6
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        page.get_by_role("link", name="007").click()
        assert page.locator(":target h3").inner_text() == "007"
        assert 2 <= len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 6


def test_a_campaign_lists_everything_and_draws_a_few(engine, detector, page_of):
    few = engine.fleet(50, rng=3)
    many = few.isel(test=np.arange(1200) % 50).assign_coords(test=[f"t{k}" for k in range(1200)])
    many[::100, 5] += 8
    result = detector.screen(many, false_alarm_rate=0.001)
    page = page_of(result)
    listed = re.findall(r'<th scope="row">(?:<a [^>]+>)?(t\d+)<', page)
    assert listed == list(result.summary()["test"])
    assert all(sentence in html.unescape(page) for sentence in result.findings["sentence"])
    assert page.count('<article id="flagged-') == result.anomalous.sum() >= 12
    assert len(figures(page)) == 6
    assert "drawn for the worst 2 of" in page
    assert page.count("<details>") == 2


def test_one_survey_with_a_gap_and_an_odd_unit(engine, page_of):
    unit = "$m^$ 度\x07"
    healthy, one = engine.fleet(20, rng=1), spoilt(engine, "lone").assign_attrs(units=unit)
    healthy[0, 3] += 20
    one[0] = np.nan
    page = page_of(ao.Detector().fit(healthy.assign_attrs(units=unit)).screen(one))
    assert "1 of 1 test is anomalous" in page
    assert "1 reading left out." in page
    assert "<li>build-01</li>" in page  # set aside
    assert ao.__version__ in page
    assert "reading ($m^$ 度 )" in figures(page)[0]


def test_a_clean_result_is_written_the_same_each_time(engine, detector, page_of):
    result = detector.screen(engine.fleet(3, rng=4), false_alarm_rate=1e-6)
    page = page_of(result)
    assert "0 of 3 tests are anomalous" in page
    assert "Anomalous tests" not in page
    assert page == page_of(result)


@pytest.mark.parametrize("method", ["fleet", "barycenter", "pairwise"])
def test_scattered_points_on_a_disc_at_two_stations(page_of, method):
    rng = np.random.default_rng(0)
    r, theta = np.append(0, rng.uniform(0.1, 1, 19)), rng.uniform(0, 360, 20)

    def measured(name, station, fault=0.0):
        values = 50 + 3 * r**2 + rng.normal(0, 0.05, 20) + fault * (r == 0)
        one = ao.survey(r, theta, values, name=name, annulus=ao.Annulus(0, 1))
        return one.assign_coords(station=station)

    count = 8 if method == "fleet" else 3
    healthy = [measured(f"h{k}", station) for k in range(count) for station in "AB"]
    detector = ao.Detector(ao.FieldModel([1], 0.0025), method).fit(healthy)
    page = page_of(detector.screen([measured("new", "A"), measured("new", "B", fault=5)]))
    assert re.search(r'id="flagged-1">\s*<h3>new, station B</h3>', page)
    assert "The baseline of station A" in page
    assert "The baseline of station B" in page
    assert ("p-value" in page) == (method == "fleet")
    assert "Round the annulus, at span 0.00" in "".join(figures(page))


def test_the_profiles_pass_through_the_fault(engine, detector):
    one = spoilt(engine, "bad")
    at = int((one - engine.build(rng=2).survey).argmax("sensor"))
    one[0] = np.nan  # a gap must not shift which sensor is meant
    radial, round_ = evidence_figure(detector.screen(one)).axes[2:4]
    for ax, position in [(radial, one.r[at]), (round_, one.theta[at])]:
        (flagged,) = (line for line in ax.lines if line.get_label() == "flagged reading")
        assert [position.item(), one[at].item()] in flagged.get_xydata().tolist()


@pytest.mark.parametrize("moving", [False, True])
def test_the_band_holds_most_healthy_readings_and_follows_the_expected_ones(moving):
    engine = ao.SimulatedEngine("compressor", rakes=6, probes=4, moving_rakes=moving)
    result = ao.Detector().fit(engine.fleet(20, rng=1)).screen(engine.fleet(20, rng=2))
    inside = []
    for test in range(20):
        for each in profiles_through(result.isel(test), test):
            mean, low, high = (
                np.interp(each.at, each.x, y) for y in (each.mean, each.low, each.high)
            )
            np.testing.assert_allclose(mean, each.expected)
            inside += list((low < each.values) & (each.values < high))
    assert 0.88 < np.mean(inside) < 1


def test_the_picture_of_a_large_fleet_keeps_one_bad_reading(engine, detector):
    many = engine.fleet(30, rng=3).isel(test=np.arange(3000) % 30)
    many[1501, 9] -= 8  # the sensors are in order of angle, then span, already
    cells = fleet_figure(detector.screen(many).dataset, "K").axes[0].images[0].get_array()
    assert cells.shape == (24, 600)
    assert np.argwhere(cells < -5).tolist() == [[9, 300]]


def test_what_was_learned_and_each_field_are_given_as_values(engine, detector, page_of):
    tests = [engine.build("line\x00\x1b\ufffe", rng=5).survey, spoilt(engine, "bad")]
    page = page_of(result := detector.screen(tests))
    assert f"<td>{detector.noise:.2g} K, as a standard deviation</td>" in page
    assert re.search(rf"Wave numbers</th><td>[^<]*\b{max(detector.wave_numbers)}</td>", page)
    (gallery,) = (words for words in figures(page) if "less its average" in words)
    for mean, std in result.summary()[["area_average", "area_average_std"]].values:
        assert text.measured(mean, std, "K") in gallery


def test_one_area_average_has_one_error_bar(engine, detector, page_of):
    result = detector.screen(ao.inject_fault(engine.build(rng=5).survey, "region", 15))
    page = page_of(result)
    quoted = re.findall(r"\b7\d\d\.\d+ ± [\d.]+", " ".join([page, *map(str, figures(page))]))
    assert len(quoted) >= 3
    assert set(quoted) == {
        text.with_error(float(result.area_average), float(result.area_average_std))
    }


def test_a_verdict_outside_what_was_learned_says_so(engine, detector, page_of):
    result = detector.screen([engine.build("usual", rng=6).survey, 1.5 * spoilt(engine, "hot")])
    headings, rows = text.verdict_table(result, result.summary())
    assert [row[headings.index("Verdict")] for row in rows] == ["anomalous, out of range", "normal"]
    assert rows[0][headings.index("p-value")] == "< 0.0001"
    assert "Out of range. Its level" in page_of(result)


def test_each_station_keeps_its_unit_and_annulus_and_the_file_is_described(page_of, tmp_path):
    fleets = {
        "T30": ao.SimulatedEngine(probes=3).fleet(3),
        "P13": ao.SimulatedEngine("fan").fleet(3),
    }
    tables = [f.to_dataframe("value").reset_index().assign(station=k) for k, f in fleets.items()]
    pd.concat(tables).to_csv(tmp_path / "engine.csv", index=False)
    annuli = {"T30": ao.Annulus(0.3, 0.5), "P13": ao.Annulus(0.3, 1)}
    tests = ao.read_surveys(
        tmp_path / "engine.csv", units={"T30": "K", "P13": "Pa"}, annulus=annuli
    )
    result = ao.audit(tests)
    for row in text.verdict_table(result, result.summary())[1]:
        assert row[-1].endswith({"T30": " K", "P13": " Pa"}[row[1]])
    page = page_of(result)
    assert "3 tests of 21 sensors at station T30, in K" in page
    for station, casing, units in [("T30", "0.5", "K"), ("P13", "1", "Pa")]:
        learned = page.split(f"The baseline of station {station}")[1].split("</table>")[0]
        assert f"casing {casing}<" in learned
        assert f" {units}, as a standard deviation" in learned


def test_a_report_never_replaces_a_detector(engine, detector, tmp_path):
    detector.save(saved := tmp_path / "det.nc")
    with pytest.raises(ao.InputError, match=r"det\.nc"):
        ao.write_report(detector.screen(spoilt(engine, "bad")), saved)
    assert ao.load(saved).threshold == detector.threshold


def test_bad_arguments_are_refused(engine, detector, tmp_path):
    with pytest.raises(ao.InputError, match="screen"):
        ao.write_report(detector, tmp_path / "report.html")
    with pytest.raises(ao.InputError, match="does not exist"):
        ao.write_report(detector.screen(spoilt(engine, "bad")), tmp_path / "no" / "report.html")
    assert not list(tmp_path.iterdir())


def test_a_suspect_test_is_counted_explained_and_marked(engine, page_of):
    sound = engine.build("sound", rng=2).survey
    tests = [
        ao.inject_fault(sound, "sensor", size, r=0.625, theta=100).assign_coords(test=name)
        for name, size in {"sound": 0, "middling": 1.5, "large": 12}.items()
    ]
    result = ao.Detector().fit(engine.fleet(1, rng=1)).screen(tests)
    assert text.verdicts(result).tolist() == ["normal", "suspect", "anomalous"]
    page, one = page_of(result), result.sel("middling")
    assert "1 of 3 tests is anomalous and 1 is suspect" in page
    assert re.search(r'class="suspect">.*#flagged-2">middling</a></th>\s*<td>suspect<', page)
    section = page.split('id="flagged-2"')[1].split("</article>")[0]
    assert one.findings["sentence"][0] in section
    assert text.SUSPECT in section
    assert "suspect reading" in figures(section)[0]
    assert "suspect" in figures(page)[0]
    assert suspect_sensors(one).tolist() == (tests[1] != sound).values.tolist()
    assert suspect_sensors(one)[focus(one)]

    alone = page_of(one)
    assert "Suspect tests" in alone
    assert "Anomalous" not in alone
    assert "headline suspect" in alone
