"""Measure how often the indices' 95% intervals hold the truth of simulated engines."""

import argparse
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import xarray as xr
from tables import interval, show

import anomaly_ot as ao
from anomaly_ot.fields.grid import Grid

FINE = Grid(36, 75)  # holds the sharpest wake and the thinnest wall layer
INLET, DYNAMIC_PRESSURE = 700.0, 2e4  # these only scale the indices
BASELINE_BUILDS, BUILDS_PER_DESIGN, DRAWS = 20, 3, 200


def indices(x: xr.DataArray | ao.Field, engine: ao.SimulatedEngine, draws: int) -> xr.Dataset:
    "The fan's distortion, or the others' pattern factors."
    rings = engine.spans if isinstance(x, ao.Field) else None
    if engine.kind == "fan":
        return ao.distortion(x, DYNAMIC_PRESSURE, spans=rings, draws=draws)
    probed = None if rings is None else np.linspace(rings[0], rings[-1], 21)
    factors = ao.pattern_factors(x, INLET, draws=draws)
    for name, index in ao.pattern_factors(x, INLET, spans=probed, draws=draws).items():
        factors[f"probed {name}"] = index.assign_attrs(long_name=f"{index.long_name}, probed spans")
    return factors


def one_design(kind: str, seed: int) -> Iterator[tuple[str, str, list[float]]]:
    "For each build, source and index: the share of intervals that hold, and the relative error."
    engine = ao.SimulatedEngine(kind, moving_rakes=True, rakes=6 + seed % 3, rng=seed)
    detector = ao.Detector().fit(engine.fleet(BASELINE_BUILDS))
    for _ in range(BUILDS_PER_DESIGN):
        build = engine.build()
        values = build.truth(FINE.r, FINE.theta).values
        exact = ao.Field(values, np.zeros((*values.shape, 0)), annulus=engine.annulus)
        truth = indices(exact, engine, 1).isel(draw=0)
        sources = {
            "readings": build.survey,
            "fit": ao.FieldModel().fit(build.survey),
            "reconstruction": detector.reconstruct(build.survey),
        }
        for source, x in sources.items():
            for name, found in indices(x, engine, DRAWS).items():
                true, draws = truth[name].values, found.values.reshape(-1, *truth[name].shape)
                low, median, high = np.quantile(draws, [0.025, 0.5, 0.975], axis=0)
                held = np.mean((low <= true) & (true <= high))
                yield found.long_name, source, [held, np.mean(median - true) / np.mean(abs(true))]


def rows(kinds: list[str], seeds: range) -> Iterator[list[str]]:
    for kind in kinds:
        results: dict = defaultdict(lambda: defaultdict(list))
        for seed in seeds:
            for name, source, result in one_design(kind, seed):
                results[name][source].append(result)
        for name, sources in results.items():
            # Builds of one design are related, so each design counts once.
            held, bias = np.reshape(list(sources.values()), (3, len(seeds), -1, 2)).mean(axis=2).T
            coverage = [interval(each, digits=0) for each in held.T[1:]]
            yield [kind, name, *coverage, *(f"{100 * each:+.0f}" for each in bias.mean(axis=0))]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--designs", type=int, default=12, help="simulated designs of each kind")
    parser.add_argument("--seed", type=int, default=7000, help="the first seed")
    parser.add_argument("--kinds", nargs="+", default=["fan", "turbine"])
    options = parser.parse_args()
    show(
        f"Indices against the truth: {options.designs} designs, {BUILDS_PER_DESIGN} builds of each",
        [
            *["Engine", "Index", "Held, fit (%)", "Held, reconstruction (%)"],
            *["Bias, readings (%)", "Bias, fit (%)", "Bias, reconstruction (%)"],
        ],
        rows(options.kinds, range(options.seed, options.seed + options.designs)),
    )
