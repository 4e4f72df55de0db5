import json
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import anomaly_ot as ao

FORMAT_1 = Path(__file__).parent / "format_1"


def two_stations(rng):
    return [
        one.assign_coords(station=name)
        for name, moving in [("007", False), ("rear °", True)]
        for one in ao.SimulatedEngine(rakes=4, probes=4, moving_rakes=moving).fleet(6, rng=rng)
    ]


@pytest.fixture(scope="module")
def field():
    return ao.FieldModel().fit(ao.SimulatedEngine().build().survey)


@pytest.mark.parametrize("method", ["fleet", "barycenter", "pairwise"])
def test_a_loaded_detector_gives_identical_results(tmp_path, method):
    detector = ao.Detector(method=method, false_alarm_rate=0.1).fit(two_stations(0))
    new = [ao.inject_fault(one, "sensor", size) for size, one in enumerate(two_stations(1))]
    detector.save(tmp_path / "détecteur.nc")
    loaded = ao.load(tmp_path / "détecteur.nc")
    xr.testing.assert_identical(loaded.screen(new).dataset, detector.screen(new).dataset)
    assert loaded.screen(new).findings.equals(detector.screen(new).findings)
    assert repr(loaded) == repr(detector)
    assert xr.load_dataset(tmp_path / "détecteur.nc").format_version == 3


@pytest.mark.parametrize("waves", [[2], []])
@pytest.mark.parametrize("noise", [None, 0.04, [0.1, 0.2, 0.3], np.eye(3)])
def test_types_and_values_come_back(tmp_path, waves, noise):
    one = ao.survey([0.1, 0.5, 0.9], [0, 100, 250], [1, np.nan, 3], units="°C")
    one.attrs |= {"checked": True, "operator": None, "repairs": []}
    field = ao.FieldModel(waves, noise).fit(one)
    field.save(tmp_path / "field.nc")
    loaded = ao.load(tmp_path / "field.nc")
    assert repr(loaded.hyperparameters) == repr(field.hyperparameters)
    assert repr(loaded.survey.attrs) == repr(one.attrs)
    assert (loaded.units, loaded.name) == ("°C", None)
    xr.testing.assert_identical(loaded.std(), field.std())
    xr.testing.assert_identical(ao.area_average_budget(loaded), ao.area_average_budget(field))


def test_a_barycenter_is_saved_as_plain_arrays(tmp_path, field):
    centre = ao.barycenter([field, ao.FieldModel([1]).fit(field.survey)])
    centre.save(tmp_path / "centre.nc")
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "centre.nc"), centre.dataset)
    assert ao.wasserstein(ao.load(tmp_path / "centre.nc"), centre) < 1e-6


@pytest.mark.parametrize("share", [0, 0.0001, 0.01, 0.5, 0.999])
def test_a_truncated_file_is_refused(tmp_path, field, share):
    field.save(path := tmp_path / "field.nc")
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    with pytest.raises(ao.InputError, match="truncated"):
        ao.load(path)


def test_a_changed_byte_is_noticed(tmp_path, field):
    field.save(path := tmp_path / "field.nc")
    content = bytearray(path.read_bytes())
    content[content.index(field.dataset["mean"].values.tobytes()[:16])] ^= 1
    path.write_bytes(content)
    with pytest.raises(ao.InputError, match="damaged"):
        ao.load(path)


def test_foreign_newer_and_absent_files_are_refused(tmp_path, field):
    field.save(tmp_path / "field.nc")
    saved = xr.load_dataset(tmp_path / "field.nc")
    saved.assign_attrs(format_version=4).to_netcdf(tmp_path / "newer.nc")
    saved.drop_attrs().to_netcdf(tmp_path / "plain.nc")
    (tmp_path / "text.nc").write_text("r,theta,value\n")
    causes = {"newer": "newer", "plain": "not a field", "text": "not a field", "no": "cannot read"}
    for name, cause in causes.items():
        with pytest.raises(ao.InputError, match=cause):
            ao.load(tmp_path / f"{name}.nc")


@pytest.mark.parametrize("name", ["fleet", "barycenter", "pairwise", "field"])
def test_files_of_format_1_still_open_and_answer_as_they_did(name):
    # These simulated files were written by version 0.1.0. Never write them again.
    expected = json.loads((FORMAT_1 / "expected.json").read_text())[name]
    loaded, tests = ao.load(FORMAT_1 / f"{name}.nc"), ao.read_surveys(FORMAT_1 / "tests.csv")
    if name == "field":
        answers = [read(0.4, [0, 100]) for read in (loaded.mean, loaded.std)]
    else:
        result = loaded.screen(tests)
        answers = [result.score, result.threshold, result.area_average]
    if name in ("fleet", "field"):
        assert_allclose(answers, expected, rtol=1e-6)
    else:  # the paper's methods fit each new test, and so their scores follow today's fit
        assert_allclose(answers[1:], expected[1:], rtol=1e-4)
        assert_allclose(answers[0], expected[0], rtol=2e-2, atol=0.1 * expected[1][0])
        assert result.anomalous.values.tolist() == np.greater(*expected[:2]).tolist()


def test_a_fleet_detector_of_format_1_keeps_its_stations_and_can_be_saved_and_lent(tmp_path):
    old, tests = ao.load(FORMAT_1 / "fleet.nc"), ao.read_surveys(FORMAT_1 / "tests.csv")
    old.save(tmp_path / "again.nc")
    result = ao.load(tmp_path / "again.nc").screen(tests)
    xr.testing.assert_identical(result.dataset, old.screen(tests).dataset)
    assert result.anomalous.values.tolist() == [False, True, False, False]
    assert len(old.stations) == 2
    assert abs(ao.area_average(result.isel(0).field).mean() - result.area_average[0]) < 0.2
    assert abs(ao.area_average(old.station(old.stations[0]).baseline).mean() - 750) < 20
    assert ao.Detector().fit(tests[0], like=old).screen(tests[1]).anomalous


def sample(number):
    "These simulated files are samples of their formats. Never write them again."
    folder, annulus = FORMAT_1.with_name(f"format_{number}"), ao.Annulus(0.3, 0.5)
    tests = ao.read_surveys(
        folder.with_name("format_2") / "tests.csv", condition="thrust", annulus=annulus
    )
    expected = np.array(json.loads((folder / "expected.json").read_text()))
    return folder / "fleet.nc", tests, expected


def test_the_file_of_format_2_is_fitted_again_and_gives_the_verdicts_that_it_did(tmp_path):
    path, tests, (score, threshold, average) = sample(2)
    detector, saved = ao.load(path), xr.load_dataset(path)
    result = detector.screen(tests)
    assert result.anomalous.values.tolist() == (score > threshold).tolist()
    assert (abs(result.area_average - average) < result.area_average_std / 4).all()
    assert "fitted again" in detector.notes[-1]
    assert "of another design" in detector.notes[0]
    detector.save(tmp_path / "again.nc")
    again = xr.load_dataset(tmp_path / "again.nc")
    for name in ("r", "theta", "values", "groups", "condition"):
        assert_allclose(again[f"station0_training_{name}"], saved[f"station0_training_{name}"])
    assert_allclose(again["station0_borrowed_variances_cov"], saved["station0_loan_belief_cov"])
    assert ao.load(tmp_path / "again.nc").notes == detector.notes


def test_the_file_of_format_3_answers_as_it_did_unless_the_model_has_a_new_version():
    path, tests, expected = sample(3)
    result = ao.load(path).screen(tests)
    assert result.anomalous.values.tolist() == np.greater(*expected[:2]).tolist()
    if not any("fitted again" in note for note in result.notes):
        answers = [result.score, result.threshold, result.area_average]
        assert_allclose(answers, expected, rtol=1e-6, err_msg="raise MODEL_VERSION")


def test_a_detector_of_another_model_is_fitted_again_as_it_was_first_fitted(tmp_path, monkeypatch):
    engine, thrust = ao.SimulatedEngine(rakes=4, probes=4), [60, 90] * 3
    older = ao.SimulatedEngine(rakes=4, probes=4, rng=1).fleet(4)
    detector = ao.Detector(ao.FieldModel([1, 2], 0.05))
    detector.fit(engine.fleet(3, extracts=2), like=older, condition=thrust).save(tmp_path / "a.nc")
    monkeypatch.setattr("anomaly_ot.detection.saved_rules.MODEL_VERSION", -1)
    new = engine.fleet(6).assign_coords(condition=("test", thrust))
    loaded = ao.load(tmp_path / "a.nc")
    assert_allclose(loaded.decision_function(new), detector.decision_function(new), rtol=1e-9)
    assert "fitted again" in loaded.notes[-1]


def test_a_saved_detector_holds_its_training_readings(tmp_path):
    tests = ao.SimulatedEngine(rakes=3, probes=2).fleet(2)
    ao.Detector().fit(tests).save(tmp_path / "detector.nc")
    saved = xr.load_dataset(tmp_path / "detector.nc")
    assert_allclose(saved["station0_training_values"], tests)
    saved.drop_vars("station0_pattern_mean").to_netcdf(tmp_path / "cut.nc")
    with pytest.raises(ao.InputError, match="damaged: it lacks 'pattern_mean'"):
        ao.load(tmp_path / "cut.nc")


@pytest.mark.parametrize("number", [1, 2, 3])
def test_a_flipped_bit_in_a_heap_is_refused_before_hdf5_can_hang_on_it(tmp_path, number):
    content = bytearray((FORMAT_1.with_name(f"format_{number}") / "fleet.nc").read_bytes())
    content[content.index(b"GCOL") + 25] ^= 2  # the first object's length
    (path := tmp_path / "fleet.nc").write_bytes(content)
    with pytest.raises(ao.InputError, match="damaged"):
        ao.load(path)
    with pytest.raises(ao.InputError, match="damaged"):
        ao.read_surveys(path)
