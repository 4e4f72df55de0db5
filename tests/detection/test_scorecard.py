"""A small sample of each row of `make bench-scorecard`. The margins allow for its size."""

import numpy as np
import pandas as pd
import pytest

import anomaly_ot as ao
from benchmarks import situations, trials

pytestmark = pytest.mark.filterwarnings("ignore::anomaly_ot.AnomalyOTWarning")


def verdicts(cases, tests):
    "The verdicts on one set of new tests, over all the cases."
    return pd.concat(trials.screened(past, {tests: new[tests]})[tests] for past, new in cases)


@pytest.mark.parametrize(("seed", "deviations"), [(0, 6), (1, 10)])
def test_faults_in_the_baseline_do_not_hide_new_ones(seed, deviations):
    case = situations.faulty_baseline(seed, deviations)
    assert verdicts([case], "faulty").anomalous.mean() >= 0.7


@pytest.fixture(scope="module")
def programmes():
    return [situations.power_curve(seed, "P30", speeds=(60, 100)) for seed in range(2)]


@pytest.mark.parametrize("stated", [True, False], ids=["with condition", "without"])
def test_alarms_and_error_bars_follow_power(programmes, stated):
    cases = [case if stated else situations.without_condition(*case) for case in programmes]
    table = verdicts(cases, "healthy")
    idle, take_off = table[::2], table[1::2]
    assert max(idle.anomalous.mean(), take_off.anomalous.mean()) <= 0.2
    assert take_off.area_average_std.mean() > 2 * idle.area_average_std.mean()


def test_one_build_notices_large_sensor_faults():
    assert verdicts(map(situations.one_build, range(3)), "faulty").noticed.mean() >= 0.8


def test_a_reconstruction_of_two_lobes_is_no_worse_than_a_lone_fit():
    errors = trials.mapped(*situations.two_lobes(2, moving=False)).mean()
    assert errors["fleet error"] <= 1.15 * errors["lone error"]


def test_few_real_tests_raise_few_false_alarms(data_folder):
    cases = [
        situations.real_split(data_folder, name, count, seed, new=12)
        for name in ("wafers", "native oxide")
        for seed, count in enumerate((1, 1, 3))
    ]
    assert verdicts(cases, "healthy").anomalous.mean() <= 0.25


def test_a_new_fuel_cycle_is_flagged(data_folder):
    assert verdicts([situations.second_cycle(data_folder)], "cycle 2").anomalous.sum() >= 12


def test_the_reactors_tilt_is_found_with_no_annulus_stated(data_folder):
    audit = trials.audited(*situations.first_cycle_with_no_annulus(data_folder))
    assert audit.anomalous[["c1_d000", "c1_d007"]].all()


def test_the_exhaust_probes_are_ranked_as_well_as_by_ledoit_wolf(data_folder):
    gaps = []
    for seed in range(4):
        past, new = situations.real_split(data_folder, "exhaust", 20, seed, new=29)
        new = {name: new[name] for name in ("healthy", "site")}
        ours = [each.score for each in trials.screened(past, new).values()]
        theirs = situations.ledoit_wolf(past, new).values()
        gaps.append(situations.auc(*ours) - situations.auc(*theirs))
    assert np.mean(gaps) > -0.02


@pytest.mark.xfail(strict=True, reason="a known limit: rare, large spikes are taken for faults")
def test_blade_wakes_raise_few_false_alarms(data_folder):
    case = situations.rotor_fleet(data_folder, "ns_up20_vz", 9001)
    assert verdicts([case], "healthy").anomalous.mean() <= 0.175


def test_a_lone_fit_allows_for_blade_wakes(data_folder):
    planes = situations.rotor_planes(data_folder)
    fits = [
        trials.mapped(*situations.rotor_alone(data_folder, *x, 1))
        for x in zip(planes, range(9), strict=True)
    ]
    assert pd.concat(fits)["lone held"].mean() >= 0.87


def test_the_ring_that_blade_wakes_make_spiky_is_named(data_folder):
    past, new = situations.rotor_fleet(data_folder, "ns_up10_vz", 9000)
    result = ao.Detector().fit(past).screen(new["healthy"][:20])
    assert f"Probes at span {result.findings['r'][0]:g} spike in" in " ".join(result.notes)
