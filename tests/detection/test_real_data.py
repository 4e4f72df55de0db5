"""The known anomalies of the real measurements, with every setting at its default."""

import numpy as np
import pytest

import anomaly_ot as ao


def assert_found(result, test, r, theta, size):
    found = result.sel(test).findings.iloc[0]
    assert (found["r"], found["theta"]) == (pytest.approx(r, abs=0.01), pytest.approx(theta, abs=1))
    assert found["size"] == pytest.approx(size, rel=0.15)


@pytest.fixture
def wafers(data_folder):
    return ao.read_surveys(
        data_folder / "wafers" / "Si_Oxide_etch_89_points.csv",
        test="experiment_key",
        x="X",
        y="Y",
        value="stepheight",
        annulus=ao.Annulus(0, 1e5),
    )


def test_clean_wafers_alarm_at_about_the_rate_asked_for(wafers):
    clean, rng = wafers.drop_sel(test=["2024-08-01_07", "2024-07-09_02"]), np.random.default_rng(0)
    splits = [clean[rng.permutation(len(clean))] for _ in range(4)]
    assert np.mean([ao.Detector().fit(each[:40]).predict(each[40:]) for each in splits]) < 0.08


def test_wafers(wafers):
    result = ao.audit(wafers)
    assert set(result.summary()["test"][:2]) == {"2024-08-01_07", "2024-07-09_02"}
    assert_found(result, "2024-08-01_07", 0.85, 243, -17)
    assert_found(result, "2024-07-09_02", 0.97, 101, -12)
    assert result.anomalous.sum() <= 2 + 0.1 * 86


def test_reactor_maps(data_folder):
    maps = ao.read_surveys(data_folder / "reactor" / "cycle_1.csv", annulus=ao.Annulus(0, 1))
    result = ao.audit(maps)
    assert result.anomalous.sel(test=["c1_d000", "c1_d007"]).all()
    assert_found(result, "c1_d007", 0.65, 135, 3.5 * maps.sel(test="c1_d007").mean().item())
    assert result.anomalous.sum() <= 2 + 3
    assert (result.anomalous == (result.score > result.threshold)).all()
    assert result.anomalous.sel(test=list(result.set_aside)).all()


@pytest.mark.filterwarnings("ignore:.*nothing like the other tests")
def test_one_fault_in_the_films_does_not_hide_another(data_folder):
    films = ao.read_surveys(data_folder / "film" / "thickness.csv", annulus=ao.Annulus(0, 1))
    post, film = (ao.audit(films[films.test.str.startswith(k).values]) for k in ("post", "film"))
    assert_found(post, "post_03", 0.98, 0, 3.1)
    assert_found(post, "post_06", 0.98, 240, 1.1)
    edge = film.sel("film_10").findings.iloc[0]
    assert edge["kind"] == "region"
    assert edge["r"] > 0.9
    assert 105 <= edge["theta"] <= 180
    assert 130 <= edge["size"] <= 217
