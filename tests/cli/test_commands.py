"""Each command gives what the library gives."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import anomaly_ot as ao


def scores(tests):
    return {test["name"]: test["score"] for test in tests}


def test_the_wafers_with_a_bad_site_come_first(run, data_folder):
    flags = (
        "--test experiment_key --x X --y Y --value stepheight --hub 0 --casing 100000 "
        "--csv sites.csv"
    )
    done = run("screen", data_folder / "wafers/Si_Oxide_etch_89_points.csv", *flags.split())
    first, second = done.out.splitlines()[3:5]
    assert done.status == 0
    assert re.match(r"2024-08-01_07 +anomalous .* span 0.85, 243°", first)
    assert re.match(r"2024-07-09_02 +anomalous .* span 0.97, 101°", second)
    assert len(pd.read_csv("sites.csv")) == 88 * 89


def test_the_demo_finds_what_it_injected(run):
    done = run("demo")
    injected = re.findall(r"(?m)^  (build-\d+)  \w", done.out)
    assert (done.status, done.err, len(injected)) == (0, "", 4)
    assert set(injected) <= set(re.findall(r"(?m)^(build-\d+) +anomalous", done.out))
    assert "simulated" in done.out
    assert "simulated" in Path("anomaly-ot-demo.html").read_text(encoding="utf-8")


def test_json_is_the_result_and_nothing_else(run, files):
    done = run("screen", files["new"], "--baseline", files["fleet"], "--json", "--csv", "out.csv")
    result = ao.load(files["fleet"]).screen(ao.read_surveys(files["new"]))
    assert done.tests == result.to_dict()["tests"]
    assert "hub 0.5, casing 1 (the default)" in done.err


def test_the_table_leads_with_the_fault_and_says_what_was_assumed(run, files):
    table = pd.read_csv(files["new"])
    table.loc[0, "T [K]"] = -9999
    table.to_csv("gap.csv", index=False)
    done = run("screen", "gap.csv", "--baseline", files["fleet"])
    assert done.out.splitlines()[3].split()[:2] == ["bad", "anomalous"]
    assert re.search(r"Findings\n  bad\n    Sensor .* K high", done.out)
    assert "1 reading left out." in done.out
    assert "(the default)" in done.out
    assert re.fullmatch(r"warning: test 'new-1': 1 reading left out as a logger's .*\n", done.err)


@pytest.mark.parametrize(("readings", "judged"), [(2, False), (3, True)])
def test_too_few_readings_are_not_called_normal(run, files, readings, judged):
    pd.read_csv(files["one"])[::5][-readings:].to_csv("sparse.csv", index=False)
    said = run("screen", "sparse.csv", "--baseline", files["fleet"]).out
    assert ("not judged" in said) == (not judged)


def test_without_a_baseline_each_test_meets_the_rest(run, files):
    done = run("screen", files["healthy"], files["new"], "--json", "--false-alarm-rate", 0.1)
    result = ao.audit(ao.read_surveys([files["healthy"], files["new"]]), false_alarm_rate=0.1)
    assert done.tests == result.to_dict()["tests"]
    assert done.tests[0]["name"] == "bad"


@pytest.mark.parametrize(
    ("healthy", "flags"),
    [
        ("healthy", "--false-alarm-rate 0.1 --hub 0.3 --casing 0.5"),
        ("few", "--method barycenter --wave-numbers 1-2 --noise-variance 0.04 --percentile 90"),
        ("few", "--method pairwise --wave-numbers 2,1 --false-alarm-rate 0.1"),
    ],
)
def test_a_saved_detector_screens_as_its_tests_do(run, files, healthy, flags):
    assert run("train", files[healthy], "--output", "d.nc", *flags.split()).status == 0
    screen = ["screen", files["new"], "--json", "--baseline"]
    direct = run(*screen, files[healthy], *flags.split()).tests
    assert run(*screen, "d.nc").tests == direct
    assert run(*screen, "d.nc", *flags.split()).tests == direct


def test_every_setting_reaches_the_detector(run, files):
    flags = (
        "--method barycenter --inference paper --wave-numbers 1-2,4 --noise-variance 0.04 "
        "--percentile 90 --hub 1 --casing 3 --units K --output d.nc"
    )
    assert "fitted on 4 tests" in run("train", files["few"], *flags.split()).out
    detector = ao.load("d.nc")
    assert (detector.method, detector.percentile) == ("barycenter", 90)
    assert vars(detector.model) == vars(ao.FieldModel([1, 2, 4], 0.04, ao.Annulus(1, 3), "paper"))


def test_a_saved_fleet_detector_takes_a_new_rate(run, files):
    screen = ["screen", files["new"], "--baseline", files["fleet"], "--json"]
    assert all(test["anomalous"] for test in run(*screen, "--false-alarm-rate", 0.9999).tests[:2])
    assert not run(*screen, "--false-alarm-rate", 1e-4).tests[1]["anomalous"]


def test_an_anomaly_fails_only_on_request(run, files):
    screen = ["screen", "--baseline", files["fleet"], "--false-alarm-rate", 0.001]
    assert run(*screen, files["new"]).status == 0
    assert run(*screen, files["new"], "--fail-on-anomaly").status == 1
    assert run(*screen, files["one"], "--fail-on-anomaly").status == 0


@pytest.mark.parametrize("reference", ["one", "field"])
def test_pairwise_compares_with_the_test_that_is_named(run, files, reference):
    flags = ["--baseline", files["pairwise"], "--against", files[reference], "--json"]
    new, one = ao.read_surveys(files["new"]), ao.read_surveys(files["one"])[0]
    expected = ao.load(files["pairwise"]).screen(new, baseline=one).to_dict()["tests"]
    assert scores(run("screen", files["new"], *flags).tests) == pytest.approx(scores(expected))


def test_new_tests_are_placed_on_the_baselines_annulus(run, files, engine):
    for name in ("healthy", "new"):
        table = pd.read_csv(files[name])
        if name == "new":  # without its outermost probes, it would imply a smaller casing
            table = table[table["span"] < 0.8]
        table["x"], table["y"] = engine.annulus.to_xy(table.pop("span"), table.pop("theta"))
        table.to_csv(f"{name}.csv", index=False)
    run("train", "healthy.csv", "--output", "d.nc")
    for baseline in ("healthy.csv", "d.nc"):
        worst = run("screen", "new.csv", "--baseline", baseline, "--json").tests[0]
        assert max(sensor["r"] for sensor in worst["sensors"]) == pytest.approx(2 / 3)
    assert run("screen", "new.csv", "--baseline", "d.nc", "--hub", 0, "--casing", 1).refused(
        "shape"
    )


def test_stations_and_groups(run, files):
    def at_two_stations(name):
        table = pd.read_csv(files[name])
        table["rig"] = pd.factorize(table["test"])[0] // 2
        cooler = table.assign(**{"T [K]": table["T [K]"] / 2, "where": "inlet"})
        pd.concat([table.assign(where="exit"), cooler]).to_csv(f"{name}.csv", index=False)
        return f"{name}.csv"

    flags = ["--station", "where", "--group", "rig"]
    trained = run("train", at_two_stations("healthy"), "--output", "d.nc", *flags)
    assert "Station inlet: The verdict rests on 10 baseline builds" in trained.out  # the groups
    done = run("screen", at_two_stations("new"), "--baseline", "d.nc", *flags)
    assert "\n  bad, station inlet\n" in done.out
    assert "\n  bad, station exit\n" in done.out
    assert done.err.startswith("warning: --group has no effect")
    assert run("screen", files["new"], "--baseline", "d.nc").refused("station")


def test_the_readers_flags_undo_an_awkward_file(run, files):
    table = pd.read_csv(files["new"]).assign(other=1.5)
    table["span"], table["theta"] = 100 * table["span"], np.radians(90 - table["theta"])
    table.columns = ["a", "b", "c", "d", "e"]
    table.to_csv("odd.txt", sep=";", decimal=",", index=False, encoding="cp1250")
    flags = (
        "--test a --r b --theta c --value d --units K --r-unit percent --angle-unit radians "
        "--datum right --direction anticlockwise --decimal comma --encoding cp1250 --missing -1"
    )
    screen = ["screen", "--baseline", files["fleet"], "--json"]
    plain = scores(run(*screen, files["new"]).tests)
    assert scores(run(*screen, "odd.txt", *flags.split()).tests) == pytest.approx(plain)


def test_a_long_table_is_cut_short_and_says_so(run, files, engine, as_table):
    as_table(engine.fleet(120, rng=4)).to_csv("many.csv", index=False)
    done = run("screen", "many.csv", "--baseline", files["fleet"])
    assert len(done.out.splitlines()) < 90
    assert "... and 95 more tests" in done.out


def test_names_stay_text_in_the_terminal_and_the_csv(run, files, engine, as_table):
    names = ["=1+1", "@a", "+b", "-c", "-5", "007", "試験", "a\x1b[2Jb", "x\u202ey", 'q,"r']
    surveys = [engine.build(name, rng=5).survey for name in names]
    as_table(surveys).to_csv("names.csv", index=False)
    done = run("screen", "names.csv", "--baseline", files["fleet"], "--csv", "out.csv")
    assert all(line.isprintable() for line in (done.out + done.err).split("\n"))
    assert "試験" in done.out

    written = pd.read_csv("out.csv", dtype={"test": str})
    result = ao.load(files["fleet"]).screen(ao.read_surveys("names.csv")).to_dataframe()
    assert Path("out.csv").read_bytes().startswith(b'\xef\xbb\xbf"test",')
    assert set(written["test"]) == {"'=1+1", "'@a", "'+b", "'-c", *result["test"]} - {*names[:4]}
    assert {"-5", "007"} < set(written["test"])
    pd.testing.assert_frame_equal(
        written.drop(columns="test"), result.drop(columns="test"), rtol=1e-12, atol=0
    )


def test_the_report_has_the_warnings_and_the_baselines_gaps(run, files):
    table = pd.read_csv(files["healthy"])
    table.loc[3, "T [K]"] = -9999
    table.to_csv("old.csv", index=False)
    assert run("screen", files["new"], "--baseline", "old.csv", "--report", "r.html").status == 0
    page = Path("r.html").read_text(encoding="utf-8")
    assert "Baseline: 1 reading left out." in page
    assert "Warning: test &#39;build-01&#39;" in page
    assert str(files["new"].parent) not in page


def test_explore_serves_the_tests_that_it_read(run, files, monkeypatch):
    calls = []
    monkeypatch.setattr(
        "anomaly_ot.explorers.workbench.app.serve", lambda *a, **k: calls.append((*a, k))
    )
    assert run("explore").status == 0
    assert run("explore", files["new"], "--datum", 10, "--port", 8123, "--no-browser").status == 0
    assert calls[0] == (None, {"port": None, "open_browser": True})
    assert calls[1][0].equals(ao.read_surveys(files["new"], datum=10))
    assert calls[1][1] == {"port": 8123, "open_browser": False}


def test_each_station_has_its_own_annulus_and_unit(run, files):
    table = pd.read_csv(files["healthy"]).rename(columns={"T [K]": "value"})
    core = table.assign(station="T30", radius=300 + 200 * table.span)
    fan = table.assign(station="P20", radius=200 + 700 * table.span, value=table.value / 7)
    pd.concat([core, fan]).drop(columns="span").to_csv("engine.csv", index=False)
    flags = "--hub T30=300 --hub P20=200 --casing 500 --casing P20=900 --units K --units P20=kPa"
    done = run("train", "engine.csv", "--output", "d.nc", *flags.split())
    assert done.status == 0, done.err
    learned = [ao.load("d.nc").station(name).baseline for name in ("T30", "P20")]
    assert [(each.annulus, each.units) for each in learned] == [
        (ao.Annulus(300, 500), "K"),
        (ao.Annulus(200, 900), "kPa"),
    ]
    tests = run("screen", "engine.csv", "--baseline", "d.nc", "--json").tests  # on those annuli
    assert {round(each["r"], 6) for test in tests for each in test["sensors"]} == set(table.span)


def test_one_baseline_test_is_enough(run, files):
    flags = ["--baseline", files["one"], "--json"]
    alone = run("screen", files["new"], *flags).tests
    assert (alone[0]["name"], alone[0]["anomalous"]) == ("bad", True)
    for like in ("healthy", "fleet"):
        given = ao.load(files[like]) if like == "fleet" else ao.read_surveys(files[like])
        detector = ao.Detector().fit(ao.read_surveys(files["one"]), like=given)
        scores = sorted(detector.decision_function(ao.read_surveys(files["new"])), reverse=True)
        borrowed = run("screen", files["new"], *flags, "--like", files[like]).tests
        assert [test["score"] for test in borrowed] == pytest.approx(scores)
        assert scores != pytest.approx([test["score"] for test in alone])


def test_a_condition_reaches_the_detector(run, files):
    pd.read_csv(files["healthy"]).assign(thrust=lambda t: t.index // 24).to_csv("old.csv")
    pd.read_csv(files["new"]).assign(thrust=500).to_csv("far.csv")
    flags = ["screen", "far.csv", "--baseline", "old.csv", "--json"]
    assert not any(test["in_range"] for test in run(*flags, "--condition", "thrust").tests)
    assert any(test["in_range"] for test in run(*flags).tests)


@pytest.mark.parametrize("flag", ["--baseline", "--like"])
def test_a_flag_for_tests_that_is_given_twice_uses_both_files(run, files, flag):
    table = pd.read_csv(files["few"])
    first = table["test"].isin(table["test"].unique()[:2])
    table[first].to_csv("a.csv", index=False)
    table[~first].to_csv("b.csv", index=False)
    twice = run("screen", files["new"], flag, "a.csv", flag, "b.csv", "--json")
    assert twice.tests == run("screen", files["new"], flag, files["few"], "--json").tests
    assert run("screen", files["new"], flag, "a.csv", flag, files["fleet"]).refused("joined")
    assert run("screen", files["new"], flag, "a.csv", flag, "b.csv", "--csv", "a.csv").refused()


@pytest.mark.parametrize("flag", ["--against", "--channels", "--report", "--csv"])
def test_a_flag_for_one_file_refuses_a_second(run, flag):
    assert run("screen", "new.csv", flag, "a", flag, "b").refused(flag, "not both a and b")


def test_a_suspect_test_is_shown_in_every_form_and_does_not_fail(run, files, engine, as_table):
    middling = ao.inject_fault(engine.build("mid", rng=2).survey, "sensor", 1.5, r=0.625, theta=100)
    as_table([middling]).to_csv("mid.csv", index=False)
    screen = ["screen", "mid.csv", "--baseline", files["one"], "--fail-on-anomaly"]
    done = run(*screen, "--csv", "out.csv")
    assert done.status == 0
    assert "0 of 1 test is anomalous and 1 is suspect" in done.out
    assert re.search(r"^mid +suspect ", done.out, re.M)
    assert "A suspect test is" in done.out
    assert "normal" not in done.out
    assert pd.read_csv("out.csv")["suspect"].all()
    (test,) = run(*screen, "--json").tests
    assert (test["anomalous"], test["suspect"]) == (False, True)
    assert test["findings"][0]["suspect"]
