"""False alarms and hit rates on simulated fleets: the scorecard's row `simulated`."""

import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import xarray as xr
from joblib import Parallel, delayed
from second_simulator import WaveRig
from tables import interval, show

import anomaly_ot as ao
from anomaly_ot.fields.survey import as_surveys

KINDS: tuple[str, ...] = ("compressor", "turbine", "fan")
FAULTS: tuple[str, ...] = ("sensor", "rake", "region", "crossed")
LAYOUTS = {"fixed": False, "moving": True}
HEALTHY, FAULTY = 100, 25  # new builds of each design; the first few also get each fault
Rates = dict[str, np.ndarray]


def package_engine(seed: int, moving: bool, scale: float = 1.0, family: int | None = None) -> Any:
    """As `WaveRig`: a design of the same kind as `family`, with its scatter times `scale`."""
    kind = KINDS[(seed if family is None else family) % 3]
    noise = scale * ao.SimulatedEngine(kind).noise
    return ao.SimulatedEngine(kind, moving_rakes=moving, noise=noise, variation=scale, rng=seed)


class Trial:
    """One design, with new builds to screen and the random places where its faults strike."""

    def __init__(self, make: Callable[..., Any], seed: int, moving: bool) -> None:
        self.engine, self.rng = make(seed, moving), np.random.default_rng([seed, 1])
        self.past, self.healthy = self.engine.fleet(20), self.engine.fleet(HEALTHY)

    def spoil(self, one: xr.DataArray, kind: str, deviations: float) -> xr.DataArray:
        at = one[self.rng.integers(one.size)]
        size = deviations * self.engine.noise * self.rng.choice([-1, 1])
        return ao.inject_fault(one, kind, size, r=at.r.item(), theta=at.theta.item())

    def tests(self, deviations: float, kinds: tuple[str, ...]) -> xr.DataArray:
        faulty = [
            self.spoil(one, kind, deviations) for kind in kinds for one in self.healthy[:FAULTY]
        ]
        return as_surveys([self.healthy, *faulty])

    def told_the_truth(self, tests: xr.DataArray) -> np.ndarray:
        """The same score's alarms, given the true distribution and threshold."""
        # Imported here, since the release's insides may differ.
        from anomaly_ot.detection.faults import shapes_for
        from anomaly_ot.detection.scores import Scan
        from anomaly_ot.fields.conditioning import precision_of

        scores, exact = [], []
        for one in tests:
            true = self.engine.healthy(one)
            shapes = shapes_for(one.r.values, one.theta.values, self.engine.annulus)
            scan, mean = Scan(shapes, precision_of(true.cov(), True), 1e6), true.mean()
            readings = np.vstack(
                [one.values * mean.mean() / one.values.mean(), true.sample(20, self.rng)]
            )
            first, *others = scan.score(readings - mean, readings)
            scores.append(first)
            exact += others
        return np.asarray(scores > np.quantile(exact, 0.95))


def shares(alarms: np.ndarray) -> np.ndarray:
    """Among the healthy tests, and then among those with each kind of fault."""
    return np.r_[alarms[:HEALTHY].mean(), alarms[HEALTHY:].reshape(-1, FAULTY).mean(axis=1)]


def standard(make: Callable[..., Any], told: bool, seed: int, moving: bool) -> Rates:
    """Each way of training, on one design."""
    trial, rates = Trial(make, seed, moving), {}
    small, large = trial.tests(6, FAULTS), trial.tests(10, FAULTS[:3])
    result = ao.Detector().fit(trial.past).screen(small)
    rates["20 builds"] = shares(result.anomalous.values)
    rates["strict"] = (result.p_value.values[:HEALTHY] <= 0.01).mean(keepdims=True)
    other = make(seed + 50_000, moving, 1.25 ** (-1) ** (seed // 3), seed).fleet(8)
    older = ao.Detector().fit(other)
    for name, count, like in [
        ("3 builds, like", 3, older),
        ("1 build, like", 1, older),
        ("1 build", 1, None),
    ]:
        with warnings.catch_warnings(record=True) as warned:
            warnings.simplefilter("always")
            rates[name] = shares(ao.Detector().fit(trial.past[:count], like=like).predict(large))
        rates[f"warned: {name}"] = np.array([bool(warned)])
    if make is package_engine:
        if told:
            rates["20 builds, told the truth"] = shares(trial.told_the_truth(small))
        rates |= diagnoses(trial, small, result)
        if seed // 3 % 4 == 0:  # the paper's rule fits a field to every test, which is slow
            model = ao.FieldModel(range(1, 12), trial.engine.noise**2)
            paper = ao.Detector(model, "pairwise")
            rates["20 builds, the paper's rule"] = shares(paper.fit(trial.past).predict(small))
            rates["1 build, like, the paper's rule"] = shares(
                paper.fit(trial.past[0], like=other).predict(large)
            )
    return rates


def diagnoses(trial: Trial, tests: xr.DataArray, result: ao.Screening) -> Rates:
    """Counts of faults found, named rightly, and sized within one standard error."""
    counts = np.zeros((3, len(FAULTS)))
    for row in HEALTHY + np.flatnonzero(result.anomalous[HEALTHY:]):
        kind, build = divmod(row - HEALTHY, FAULTY)
        found, change = result.isel(row).findings.iloc[0], (tests[row] - tests[build]).values
        size = abs(change).max() * (1 if FAULTS[kind] == "crossed" else np.sign(change.sum()))
        named = found["kind"] == FAULTS[kind]
        counts[:, kind] += 1, named, named and abs(found["size"] - size) < found["size_std"]
    return {"diagnoses": counts}


HARD = [
    "8 builds",
    "20 builds, 2 with a fault of 25 deviations",
    "10 builds, 3 with one same fault of 12 deviations",
    "20 builds of 5 extracts",
    "3 builds of 5 extracts that repeat to a tenth of the noise",
    "20 builds, heavy-tailed and uneven noise",
    "3 builds, like a design 3 times as noisy",
    "3 builds, like a design a third as noisy",
    "1 build, like a design 3 times as noisy",
    "1 build, like a design a third as noisy",
]


def hard(seed: int, moving: bool) -> np.ndarray:
    """For each of `HARD`: false alarms, 8-deviation sensor faults found, and whether it warned."""
    trial, rows = Trial(package_engine, seed, moving), []
    engine, past, rng = trial.engine, trial.past, trial.rng
    dirty, plain = past.copy(), trial.tests(8, FAULTS[:1])
    for row in rng.choice(20, 2, replace=False):
        dirty[row] = trial.spoil(past[row], FAULTS[rng.integers(3)], 25)
    repeated = past[:10].copy()
    repeated[:3, rng.integers(past.sizes["sensor"])] += 12 * engine.noise
    uneven = 0.6 * engine.noise * rng.lognormal(0, 0.5, past.sizes["sensor"])
    spiky, spiky_tests = (x + uneven * rng.standard_t(3, x.shape) for x in (past, plain))
    builds = np.arange(3).repeat(5)
    quiet = past[builds].assign_coords(test=np.arange(15).astype(str), group=("test", builds))
    quiet = quiet + np.random.default_rng(seed).normal(0, engine.noise / 10, quiet.shape)
    bad = [
        ao.Detector().fit(package_engine(seed + 50_000, moving, k, seed).fleet(8))
        for k in (3, 1 / 3)
    ]
    for training, tests, like in [
        *((each, plain, None) for each in (past[:8], dirty, repeated)),
        (engine.fleet(20, extracts=5), plain, None),
        (quiet, plain, None),
        (spiky, spiky_tests, None),
        *((past[:count], plain, older) for count in (3, 1) for older in bad),
    ]:
        with warnings.catch_warnings(record=True) as warned:
            warnings.simplefilter("always")
            rows.append(
                [*shares(ao.Detector().fit(training, like=like).predict(tests)), bool(warned)]
            )
    return np.array(rows)


def _each(seeds: range, work: Callable[..., Any], *before: Any) -> dict[str, list[Any]]:
    return {
        layout: Parallel(-1)(delayed(work)(*before, seed, moving) for seed in seeds)
        for layout, moving in LAYOUTS.items()
    }


def _rate_rows(layouts: dict[str, list[Rates]]) -> Iterator[list[str]]:
    names = dict.fromkeys(name for fleets in layouts.values() for fleet in fleets for name in fleet)
    for name in (each for each in names if "build" in each and "warned" not in each):
        for layout, fleets in layouts.items():
            rates = np.array([fleet[name] for fleet in fleets if name in fleet])
            cells = [interval(each) for each in rates.T]
            spread = f"{100 * np.quantile(rates[:, 0], 0.95):.0f}"
            yield [name, layout, cells[0], spread, *cells[1:], *[""] * (5 - len(cells))]


def report(seeds: range, told: bool) -> None:
    header = ["Training", "Rakes", "False alarms", "19 fleets in 20 under", *FAULTS]
    layouts = _each(seeds, standard, package_engine, told)
    show(f"Alarms (%), {len(seeds)} designs", header, _rate_rows(layouts))
    fleets = [fleet for each in layouts.values() for fleet in each]
    found, named, held = np.sum([fleet["diagnoses"] for fleet in fleets], axis=0)
    rows = {"named rightly": named / found, "of those, ± holds the size": held / named}
    show("Faults found (%)", ["", *FAULTS], ([k, *(100 * v).round()] for k, v in rows.items()))
    warned = np.mean(
        [f[f"warned: {name}"] for f in fleets for name in ("3 builds, like", "1 build, like")]
    )
    print(f"\nSound borrowed priors that were warned of: {warned:.0%}.")

    print(f"False alarms at a rate of 1%, 20 builds: {interval([f['strict'] for f in fleets])}%.")

    fewer = seeds[: max(2, len(seeds) // 2)]
    show(
        f"Harder training sets (%), {len(fewer)} designs",
        ["Training", "Rakes", "False alarms", "8-deviation sensor faults found", "Warned"],
        (
            [name, layout, interval(false), interval(hits), f"{100 * warned.mean():.0f}"]
            for layout, each in _each(fewer, hard).items()
            for name, (false, hits, warned) in zip(HARD, np.transpose(each, (1, 2, 0)), strict=True)
        ),
    )
    show(
        f"Alarms (%), {len(fewer)} designs of the second simulator",
        header,
        _rate_rows(_each(fewer, standard, WaveRig, False)),
    )
