"""A fresh fit gives the numbers that are stored in `snapshot.json`.

The other tests ask whether a result is right. This one asks whether it has changed at all, which
a refactoring must not do. After changing a model on purpose, measure its figures again, and then
run this file to store the new numbers.
"""

import json
from pathlib import Path

import numpy as np
import pytest

import anomaly_ot as ao

STORED = Path(__file__).with_name("snapshot.json")


def engine():
    return ao.SimulatedEngine("compressor", moving_rakes=True, rakes=6, probes=4)


def leaking():
    return ao.inject_fault(engine().build("new", rng=9).survey, "region", 4.0, r=0.7, theta=140)


def verdicts(result):
    names = "score", "threshold", "area_average", "area_average_std"
    found = result.findings
    return {name: result.dataset[name] for name in names} | {"sizes": found["size"]}


def at_points(field):
    return {"mean": field.mean(0.6, [0, 140]), "std": field.std(0.6, [0, 140])}


def fit():
    return at_points(ao.FieldModel().fit(leaking()))


def screen():
    return verdicts(ao.Detector().fit(engine().fleet(6, rng=1)).screen(leaking()))


def screen_with_a_borrowed_prior():
    older = ao.SimulatedEngine("compressor", rakes=6, probes=4, rng=3).fleet(5, rng=2)
    return verdicts(ao.Detector().fit(engine().fleet(1, rng=1), like=older).screen(leaking()))


def screen_by_barycenter():
    detector = ao.Detector(ao.FieldModel([1, 2], 0.04), "barycenter")
    return verdicts(detector.fit(engine().fleet(3, rng=1)).screen(leaking()))


def audit():
    tests = ao.SimulatedEngine("compressor", rakes=6, probes=4).fleet(6, rng=1)
    tests[2, 5] += 5
    tests[4, 9] = 0
    return verdicts(ao.audit(tests))


def reconstruct():
    return at_points(ao.Detector().fit(engine().fleet(6, rng=1)).reconstruct(leaking()))


def plan():
    best = ao.place_rakes(ao.FieldModel().fit(leaking()), 2)
    return {"theta": best.theta, "error": best.error}


def monitor():
    one = engine().build(rng=9).survey
    values = one.values + np.random.default_rng(0).normal(0, 0.2, (80, one.size))
    values[50:, 5] += 1
    found = ao.monitor([ao.survey(one.r, one.theta, row) for row in values]).findings
    return {name: found[name] for name in ("onset", "alarm", "size", "size_std")}


# The monitor's optimiser stops early, so another processor's rounding moves it further.
CASES = dict.fromkeys([fit, screen, screen_with_a_borrowed_prior, screen_by_barycenter], 1e-9)
CASES |= {audit: 1e-9, reconstruct: 1e-9, plan: 1e-9, monitor: 1e-5}


def numbers(case):
    return {name: np.ravel(values).tolist() for name, values in case().items()}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.__name__)
def test_the_numbers_are_those_that_were_stored(case):
    stored = json.loads(STORED.read_text())[case.__name__]
    assert numbers(case) == {k: pytest.approx(v, rel=CASES[case]) for k, v in stored.items()}


if __name__ == "__main__":
    STORED.write_text(json.dumps({case.__name__: numbers(case) for case in CASES}, indent=1) + "\n")
