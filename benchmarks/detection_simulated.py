"""False alarms and hit rates on simulated fleets."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import xarray as xr
from anomaly_ot.detection.evidence import Scan
from anomaly_ot.detection.fault_shapes import shapes_for
from anomaly_ot.detection.fleet_model import level_free_precision
from anomaly_ot.detection.heavy_tails import NORMAL
from anomaly_ot.detection.layouts import group_by_layout
from joblib import Parallel, delayed
from tables import interval, show, verdict

import anomaly_ot as ao
from anomaly_ot.case_studies.faults import FaultKind
from anomaly_ot.case_studies.simulator import Kind
from anomaly_ot.fields.survey import as_surveys, survey_arrays
from anomaly_ot.support.compute import one_thread
from anomaly_ot.support.errors import Array

KINDS: tuple[Kind, ...] = ("compressor", "turbine", "fan")
FAULTS: tuple[FaultKind, ...] = ("sensor", "rake", "region", "crossed")
BUILDS = 20  # new builds for each fleet, each screened healthy and with every fault
PAPER_SHARE = 4  # the paper's methods fit a field to every test, so they get one fleet in four
Rates = dict[str, Array]


class Trial:
    """One engine design, with the random choices of where its faults strike."""

    def __init__(self, seed: int, moving: bool) -> None:
        self.engine = ao.SimulatedEngine(KINDS[seed % 3], moving_rakes=moving, rng=seed)
        self.rng = np.random.default_rng([seed, 1])

    def spoil(self, one: xr.DataArray, kind: FaultKind, deviations: float) -> xr.DataArray:
        at = one[self.rng.integers(one.size)]
        size = deviations * self.engine.noise * self.rng.choice([-1, 1])
        return ao.inject_fault(one, kind, size, r=at.r.item(), theta=at.theta.item())

    def spoil_all(self, many: xr.DataArray, kind: FaultKind, deviations: float) -> xr.DataArray:
        return as_surveys([self.spoil(one, kind, deviations) for one in many])

    def told_the_truth(self, one: xr.DataArray) -> tuple[Callable[[Array], Array], ao.Gaussian]:
        """The fleet method's score at the sensors of `one`, given the true distribution."""
        true, (layout,) = self.engine.healthy(one), group_by_layout(*survey_arrays(one), False)
        mean = true.mean()
        scan = Scan(shapes_for(layout, self.engine.annulus), level_free_precision(true.cov()), mean)
        return lambda y: scan.score(y * mean.mean() / y.mean(1)[:, None] - mean, NORMAL), true


@one_thread()
def standard_fleet(seed: int, moving: bool) -> Rates:
    """For each detector, the share of alarms among healthy tests and then each kind of fault."""
    trial = Trial(seed, moving)
    past, healthy = trial.engine.fleet(20), trial.engine.fleet(BUILDS)
    tests = as_surveys([healthy, *(trial.spoil_all(healthy, kind, 6) for kind in FAULTS)])
    result = ao.Detector().fit(past).screen(tests)
    alarms = {"fleet": result.anomalous.values}

    readings, scores, exact = tests.values.reshape(5, BUILDS, -1), [], []
    for build, one in enumerate(healthy):
        score, true = trial.told_the_truth(one)
        scores.append(score(readings[:, build]))
        exact.append(score(true.sample(200, trial.rng)))
    ranked = max(trial.told_the_truth(one)[0](one.values[None])[0] for one in past)
    alarms["told the truth"] = np.transpose(scores) > np.quantile(exact, 0.95)
    alarms["told the truth, threshold from the 20 tests"] = np.transpose(scores) > ranked

    if seed // 3 % PAPER_SHARE == 0:
        model = ao.FieldModel(noise_variance=trial.engine.noise**2)
        further = trial.engine.fleet(20)
        for method in ("pairwise", "barycenter"):
            paper = ao.Detector(model, method).fit(past)
            verdicts = paper.screen(tests)
            alarms[f"{method}, as published"] = verdicts.anomalous.values
            equal = paper.decision_function(further).max()
            alarms[f"{method}, at an equal rate"] = verdicts.score.values > equal
    rates = {name: each.reshape(5, BUILDS).mean(axis=1) for name, each in alarms.items()}

    caught = alarms["fleet"].reshape(5, BUILDS)
    flagged = result.flagged.values.reshape(readings.shape)
    alone = (flagged[1] == (readings[1] != readings[0])).all(axis=1)
    rates["alone"] = np.array([alone[caught[1]].sum(), caught[1].sum()])
    first = [next(iter(result.isel(row).findings["kind"]), "") for row in range(len(result))]
    named = np.reshape(first, (5, BUILDS))[1:] == np.array(FAULTS)[:, None]
    rates["named"] = np.array([named.sum(axis=1), caught[1:].sum(axis=1)])
    return rates


@one_thread()
def hard_fleet(seed: int, moving: bool, setting: str) -> Array:
    """The share of false alarms, and of 8-deviation sensor faults found."""
    trial = Trial(seed, moving)
    count, extracts = {"8 tests": (8, 1), "20 builds of 5 extracts": (20, 5)}.get(setting, (20, 1))
    past, healthy = trial.engine.fleet(count, extracts=extracts), trial.engine.fleet(2 * BUILDS)
    if setting == "20 tests, 2 grossly faulty":
        for row in trial.rng.choice(count, 2, replace=False):
            past[row] = trial.spoil(past[row], FAULTS[trial.rng.integers(3)], 25)
    if setting == "20 tests, heavy-tailed and uneven noise":
        unevenness = 0.6 * trial.engine.noise * trial.rng.lognormal(0, 0.5, past.sizes["sensor"])
        for many in (past, healthy):
            many += unevenness * trial.rng.standard_t(3, many.shape)
    tests = [healthy, trial.spoil_all(healthy, "sensor", 8)]
    return np.asarray(ao.Detector().fit(past).predict(tests).reshape(2, -1).mean(axis=1))


def _standard_rows(layouts: dict[str, list[Rates]]) -> Iterator[list[str]]:
    for layout, fleets in layouts.items():
        for name in fleets[0]:
            if name not in ("alone", "named"):
                rates = np.array([fleet[name] for fleet in fleets if name in fleet])
                yield [layout, name, *map(interval, rates.T)]


def _target_rows(layouts: dict[str, list[Rates]]) -> Iterator[list[str]]:
    for layout, fleets in layouts.items():
        ours, truth = (np.array([f[name] for f in fleets]) for name in ("fleet", "told the truth"))
        met = 0.02 <= ours[:, 0].mean() <= 0.07
        yield [layout, "false alarms", "2 to 7", interval(ours[:, 0]), verdict(met)]
        for kind, gap in zip(FAULTS, (truth - ours).T[1:], strict=True):
            what = f"{kind}: points behind the detector told the truth"
            yield [layout, what, "10 or less", interval(gap), verdict(gap.mean() <= 0.1)]
        alone, caught = np.transpose([fleet["alone"] for fleet in fleets])
        share = alone.sum() / caught.sum()
        # The interval of a ratio of sums, from how far each fleet departs from that ratio.
        shown = interval(share + (alone - share * caught) / caught.mean())
        yield [layout, "a detected bad sensor is flagged alone", "90", shown, verdict(share >= 0.9)]


def _naming_rows(layouts: dict[str, list[Rates]]) -> Iterator[list[str]]:
    for layout, fleets in layouts.items():
        named, caught = np.sum([fleet["named"] for fleet in fleets], axis=0)
        yield [layout, *(f"{100 * share:.0f}" for share in named / caught)]


def _hard_rows(each_fleet: Callable[..., list[Array]]) -> Iterator[list[str]]:
    for setting, has_target in [
        ("8 tests", True),
        ("20 tests, 2 grossly faulty", True),
        ("20 builds of 5 extracts", False),
        ("20 tests, heavy-tailed and uneven noise", False),
    ]:
        for layout, moving in [("fixed", False), ("moving", True)]:
            false, found = np.transpose(each_fleet(hard_fleet, moving, setting))
            met = verdict(false.mean() <= 0.1 and found.mean() >= 0.85) if has_target else ""
            yield [setting, layout, interval(false), interval(found), met]


def _each_fleet(seeds: range, work: Callable[..., object], *arguments: object) -> list:
    return list(Parallel(-1)(delayed(work)(seed, *arguments) for seed in seeds))


def report(seeds: range) -> None:
    layouts = {
        layout: _each_fleet(seeds, standard_fleet, moving)
        for layout, moving in [("fixed", False), ("moving", True)]
    }
    title = f"Alarms (%), {len(seeds)} fleets of 20 training tests, faults of 6 standard deviations"
    show(title, ["Rakes", "Detector", "Healthy", *FAULTS], _standard_rows(layouts))
    show("Against the targets", ["Rakes", "What", "Target", "Measured", ""], _target_rows(layouts))
    show("Detected faults given the right kind (%)", ["Rakes", *FAULTS], _naming_rows(layouts))
    half = seeds[: len(seeds) // 2]
    show(
        f"Harder training sets (%), {len(half)} fleets each",
        ["Training", "Rakes", "False alarms", "8-deviation sensor faults found", ""],
        _hard_rows(partial(_each_fleet, half)),
    )
