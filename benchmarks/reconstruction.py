"""The error and coverage of a build's reconstructed field: `make bench-reconstruction`."""

import argparse
import os
from collections.abc import Callable
from pathlib import Path

import numpy as np
import xarray as xr
from joblib import Parallel, delayed
from tables import interval, show

import anomaly_ot as ao
from anomaly_ot.support.errors import Array

POLAR = ao.Annulus(1, 7)


def scores(
    detector: ao.Detector, one: xr.DataArray, truth: xr.DataArray, average: float
) -> list[float]:
    """Errors of the reconstruction, the fit alone and straight lines; then the two coverages."""
    field, at = detector.reconstruct(one), (truth.r.values, truth.theta.values)
    error, alone = field.mean(*at) - truth, ao.FieldModel().fit(one).mean(*at) - truth
    spans = np.unique(one.r)
    rings = [np.interp(at[1], one.theta[one.r == r], one[one.r == r], period=360) for r in spans]
    lines = np.transpose([np.interp(at[0], spans, ray) for ray in np.transpose(rings)]) - truth
    level = ao.area_average(field)
    held = (
        (abs(error) < 1.96 * field.std(*at)).mean(),
        abs(level.mean() - average) < 1.96 * level.std(),
    )
    return [*(float((each**2).mean() ** 0.5) for each in (error, alone, lines)), *map(float, held)]


def engine_scores(kind: str, seed: int) -> Array:
    engine = ao.SimulatedEngine(kind, moving_rakes=True, rng=seed)
    detector, rows = ao.Detector().fit(engine.fleet(20)), []
    spans, angles = np.linspace(engine.spans[0], engine.spans[-1], 15), np.arange(0, 360, 2.0)
    nodes, weights = np.polynomial.legendre.leggauss(40)
    weights = weights / 2 * engine.annulus.area_density((nodes + 1) / 2)
    for build in (engine.build() for _ in range(5)):
        average = weights @ build.truth((nodes + 1) / 2, angles).mean("theta").values
        rows.append(scores(detector, build.survey, build.truth(spans, angles), average))
    return np.mean(rows, axis=0)


def polar_scores(folder: Path, seed: int) -> Array:
    """Fourteen of the maps train, each read by seven rakes of seven probes; seven are scored."""
    rng = np.random.default_rng(seed)
    maps = ao.read_surveys(folder / "polar" / "north.csv", annulus=POLAR)
    maps, surveys, truths = maps[rng.permutation(len(maps))], [], []
    for one in maps:
        truths.append(
            truth := one.set_index(sensor=["r", "theta"]).unstack().sortby(["r", "theta"])
        )
        rakes = ((np.arange(7) + rng.uniform(-0.35, 0.35, 7) + rng.uniform(0, 7)) * 144 / 7).astype(
            int
        ) % 144
        read = truth[::2, np.sort(rakes)].stack(sensor=["r", "theta"])
        surveys.append(ao.survey(read.r.values, read.theta.values, read.values, annulus=POLAR))
    detector, rows = ao.Detector().fit(surveys[:14]), []
    for one, truth in zip(surveys[14:], truths[14:], strict=True):
        average = np.trapezoid(truth.mean("theta") * POLAR.area_density(truth.r), truth.r)
        rows.append(scores(detector, one, truth, float(average)))
    return np.mean(rows, axis=0)


def row(name: str, work: Callable[..., Array], subject: object, seeds: range) -> list[str]:
    *errors, field, average = np.transpose(Parallel(-1)(delayed(work)(subject, s) for s in seeds))
    return [
        name,
        *(f"{each.mean():.3g}" for each in errors),
        interval(field),
        interval(average, digits=0),
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--designs", type=int, default=16, help="of each kind; and splits of the maps"
    )
    parser.add_argument("--seed", type=int, default=7000, help="the first seed")
    options = parser.parse_args()
    seeds = range(options.seed, options.seed + options.designs)
    units = {"compressor": "K", "turbine": "K", "fan": "Pa"}
    cases: list[tuple] = [(f"{kind} ({unit})", engine_scores, kind) for kind, unit in units.items()]
    if folder := os.environ.get("ANOMALY_OT_DATA"):
        cases.append(("polar maps (m)", polar_scores, Path(folder)))
    header = [
        "",
        "Reconstruction",
        "Fit alone",
        "Straight lines",
        "Field held (%)",
        "Area average held (%)",
    ]
    show(
        "Root mean square error, and coverage of the 95% bands",
        header,
        (row(*c, seeds) for c in cases),
    )
