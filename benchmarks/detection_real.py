"""The detector on real wafers and reactor maps, beside general-purpose detectors."""

import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import xarray as xr
from joblib import Parallel, delayed
from pyod.models.ecod import ECOD
from pyod.models.iforest import IForest
from pyod.models.knn import KNN
from pyod.models.ocsvm import OCSVM
from sklearn.covariance import LedoitWolf
from sklearn.metrics import roc_auc_score
from tables import interval, show, verdict

import anomaly_ot as ao
from anomaly_ot.support.errors import Array

WAFER = ao.Annulus(0, 1e5)
# The known anomalies, with the span and angle of those that are local.
KNOWN_WAFERS = {"2024-08-01_07": (0.85, 243), "2024-07-09_02": (0.97, 101)}
KNOWN_MAPS = {"c1_d007": (0.65, 135), "c1_d000": None}
# Height and standard deviation of a bell, in µm. The sites are 19,000 µm apart.
INJECTED = {
    "one site, 0.3 µm": (0.3, 1),
    "one site, 0.6 µm": (0.6, 1),
    "patch, 0.15 µm": (0.15, 2e4),
    "patch, 0.3 µm": (0.3, 2e4),
}


def read_wafers(folder: Path) -> xr.DataArray:
    path = folder / "wafers" / "Si_Oxide_etch_89_points.csv"
    return ao.read_surveys(
        path, test="experiment_key", x="X", y="Y", value="stepheight", annulus=WAFER, units="µm"
    )


def one_split(wafers: xr.DataArray, seed: int) -> dict[str, list[float]]:
    """Each detector's AUC for each injected fault, trained on 40 wafers drawn at random."""
    rng = np.random.default_rng(seed)
    order = rng.permutation(len(wafers))
    past, rest = wafers[order[:40]], wafers[order[40:]]
    x, y = WAFER.to_xy(rest.r[0], rest.theta[0])
    sets = [rest]
    for height, width in INJECTED.values():
        at, sign = rng.integers(len(x), size=(len(rest), 1)), rng.choice([-1, 1], (len(rest), 1))
        bell = np.exp(-((x - x[at]) ** 2 + (y - y[at]) ** 2) / (2 * width**2))
        sets.append(rest + sign * height * bell)

    def levelled(many: xr.DataArray) -> Array:
        return np.asarray(many / many.mean("sensor"))

    fleet, shrunk = ao.Detector().fit(past), LedoitWolf().fit(levelled(past))
    scores = {
        "fleet": [fleet.decision_function(each) for each in sets],
        "Ledoit-Wolf": [shrunk.mahalanobis(levelled(each)) for each in sets],
    }
    peers = {"KNN": KNN(), "IForest": IForest(random_state=0), "ECOD": ECOD()}
    for name, peer in (peers | {"OCSVM": OCSVM(gamma="scale")}).items():
        with warnings.catch_warnings(action="ignore"):
            peer.fit(levelled(past) - levelled(past).mean(axis=0))
            scores[name] = [
                peer.decision_function(levelled(each) - levelled(past).mean(axis=0))
                for each in sets
            ]
    truth = np.repeat([0, 1], len(rest))
    aucs = {
        name: [roc_auc_score(truth, np.r_[healthy, each]) for each in faulty]
        for name, (healthy, *faulty) in scores.items()
    }
    return aucs | {"false alarms": [fleet.predict(rest).mean()]}


FEW = (1, 3, 8, 20)


def few_builds(wafers: xr.DataArray, seed: int) -> list[list[float]]:
    """False alarms after training on each of `FEW` wafers: alone, and borrowing from 8 others."""
    wafers = wafers[np.random.default_rng(seed).permutation(len(wafers))]
    older, rest = ao.Detector().fit(wafers[-8:]), wafers[max(FEW) : -8]
    with warnings.catch_warnings(action="ignore", category=ao.AnomalyOTWarning):
        return [
            [ao.Detector().fit(wafers[:count], like=like).predict(rest).mean() for count in FEW]
            for like in (None, older)
        ]


def _as_they_are(name: str, many: xr.DataArray, known: dict) -> Iterator[list[object]]:
    result = ao.audit(many)
    for test, place in known.items():
        one = result.sel(test)
        found = one.findings.iloc[0] if len(one.findings) else None
        right = found is not None and (
            place is None or (abs(found.r - place[0]) < 0.05 and abs(found.theta - place[1]) < 5)
        )
        yield [name, test, "not flagged" if found is None else found.sentence, verdict(right)]
    others = sorted(set(many.test.values[result.anomalous.values]) - set(known))
    target = verdict(len(others) <= 3) if name == "reactor" else ""
    yield [name, f"the other {len(many) - len(known)}", f"{len(others)} flagged", target]


def report(folder: Path, splits: range) -> None:
    wafers = read_wafers(folder)
    healthy = wafers.drop_sel(test=list(KNOWN_WAFERS))
    results = Parallel(-1)(delayed(one_split)(healthy, seed) for seed in splits)
    aucs = {name: np.array([result[name] for result in results]) for name in results[0]}
    false_alarms = aucs.pop("false alarms")
    rows = [
        [name, *(interval(each, 1, 3) for each in (*values.T, values.mean(axis=1)))]
        for name, values in aucs.items()
    ]
    show(f"AUC on real wafers, {len(splits)} splits", ["Detector", *INJECTED, "All"], rows)
    best = max(aucs, key=lambda name: aucs[name].mean())
    print(f"\nBest overall: {best} ({verdict(best == 'fleet')}).")
    print(f"False alarms of the fleet method: {interval(false_alarms)}%.")
    rates = np.transpose(Parallel(-1)(delayed(few_builds)(healthy, s) for s in splits), (1, 2, 0))
    show(
        "False alarms on real wafers (%), by the number that train",
        ["", *map(str, FEW)],
        ([name, *map(interval, each)] for name, each in zip(("alone", "like"), rates, strict=True)),
    )

    maps = ao.read_surveys(folder / "reactor" / "cycle_1.csv", annulus=ao.Annulus(0, 1))
    rows = [
        *_as_they_are("wafers", wafers, KNOWN_WAFERS),
        *_as_they_are("reactor", maps, KNOWN_MAPS),
    ]
    show("Each against the rest", ["Data", "Test", "Strongest finding", ""], rows)
