"""Measure the errors and coverage of fitted fields on simulated engines: `make bench-fields`."""

import argparse
import warnings
from collections.abc import Iterator

import numpy as np
from joblib import Parallel, delayed
from tables import interval, show

import anomaly_ot as ao
from anomaly_ot.fields.grid import gauss_legendre

ANGLES = np.arange(0.5, 360, 1.5)
MODELS = {
    "default": lambda noise: ao.FieldModel(),
    "paper, noise given": lambda noise: ao.FieldModel(noise_variance=noise, inference="paper"),
}
# The turbine has 16 burners, a wave number beyond the default's 1 to 11.
WITH_BURNERS = {"default, waves 1 to 4 and 16": lambda noise: ao.FieldModel([1, 2, 3, 4, 16])}


def one_build(kind: str, seed: int, models: dict) -> list[list[float]]:
    "For each model: the band's coverage, the RMS error, and whether the area average is held."
    engine = ao.SimulatedEngine(kind, rakes=6 + seed % 3, rng=seed)
    build, between = engine.build(), np.linspace(engine.spans[0], engine.spans[-1], 21)
    truth, (spans, weights) = build.truth(between, ANGLES), gauss_legendre(80)
    rings = build.truth(spans, ANGLES).values.mean(axis=1)
    true_average = rings @ (weights * engine.annulus.area_density(spans))
    results = []
    for make in models.values():
        with warnings.catch_warnings(action="ignore", category=ao.AliasingWarning):
            field = make(engine.noise**2).fit(build.survey)
        error, average = field.mean(between, ANGLES) - truth, ao.area_average(field)
        inside = float((abs(error) <= 1.96 * field.std(between, ANGLES)).mean())
        held = abs(average.mean() - true_average) <= 1.96 * average.std()
        results.append([inside, float(np.sqrt((error**2).mean())) / engine.noise, held])
    return results


def summarised(kind: str, models: dict, results: np.ndarray) -> Iterator[list[str]]:
    for name, (inside, error, held) in zip(models, results.transpose(1, 2, 0), strict=True):
        yield [kind, name, interval(inside), interval(error, 1), interval(held, digits=0)]


def rows(seeds: range) -> Iterator[list[str]]:
    pooled = []
    for kind in ("compressor", "fan", "turbine"):
        models = MODELS | (WITH_BURNERS if kind == "turbine" else {})
        results = np.array(Parallel(-1)(delayed(one_build)(kind, seed, models) for seed in seeds))
        pooled.append(results[:, : len(MODELS)])
        yield from summarised(kind, models, results)
    yield from summarised("all three", MODELS, np.concatenate(pooled))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--builds", type=int, default=90, help="simulated builds of each kind")
    parser.add_argument("--seed", type=int, default=3000, help="the first seed")
    options = parser.parse_args()
    show(
        f"95% intervals against the truth, {options.builds} builds of 6 to 8 rakes",
        ["Engine", "Inference", "Field held (%)", "RMS error / noise", "Area average held (%)"],
        rows(range(options.seed, options.seed + options.builds)),
    )
