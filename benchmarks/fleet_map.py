"""Measure whether like builds lie together on the fleet map, and what its short cut costs."""

import argparse
import os
import time
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from scipy.spatial.distance import pdist, squareform
from tables import interval, show

import anomaly_ot as ao

FAMILY_SIZE, DEVIATIONS = 6, 10  # builds of each family; its mark, in noise deviations
FAMILIES = np.repeat([0, 1, 2], FAMILY_SIZE)
KINDS = ["compressor", "fan", "turbine"]


def three_families(engine: ao.SimulatedEngine) -> list[xr.DataArray]:
    "Plain builds, builds with a tilt across the annulus, and builds with a changed profile."
    size = DEVIATIONS * engine.noise
    return [
        ao.inject_fault(one, kind, share * size)
        for kind, share in [("tilt", 0), ("tilt", 1), ("profile", 1)]
        for one in engine.fleet(FAMILY_SIZE)
    ]


def neighbours_alike(chart: xr.Dataset, family: np.ndarray = FAMILIES) -> float:
    "The share of builds whose nearest neighbour on the map is of their own family."
    apart = squareform(pdist(np.column_stack([chart.x, chart.y])))
    np.fill_diagonal(apart, np.inf)
    return float(np.mean(family[apart.argmin(axis=1)] == family))


def one_design(seed: int, moving_rakes: bool) -> tuple[list[float], list[float]]:
    "The score of each map, and the relative errors of some of its distances."
    engine = ao.SimulatedEngine(KINDS[seed % 3], moving_rakes=moving_rakes, rng=seed)
    tests = three_families(engine)
    fits, detector = ao.FieldModel().fit_each(tests), ao.Detector().fit(tests)
    scores, errors = [neighbours_alike(ao.fleet_map(fits, remove_level=False))], []
    for fields in (fits, [detector.reconstruct(one) for one in tests]):
        chart = ao.fleet_map(fields)
        scores.append(neighbours_alike(chart))
        for i, j in [(0, 1), (2, 3), (4, -1)]:
            exact = ao.wasserstein(fields[i], fields[j], remove_level=True)
            errors.append(float(chart.distance[i, j]) / exact - 1)
    return scores, errors


def rows(seeds: range) -> Iterator[list[str]]:
    for rakes in ("fixed", "moving"):
        scores, errors = zip(*(one_design(seed, rakes == "moving") for seed in seeds), strict=True)
        alike = [interval(each, digits=0) for each in np.transpose(scores)]
        yield [rakes, *alike, f"{100 * np.min(errors):+.1f} to {100 * np.max(errors):+.1f}"]


def real_films(folder: Path) -> list[str]:
    "Film thickness on wafers of four families, which differ in level and in shape."
    table = pd.read_csv(folder / "film" / "thickness.csv")
    family = table.groupby("test", sort=False)["family"].first()
    with warnings.catch_warnings(action="ignore"):  # that their levels are far apart
        wafers = ao.read_surveys(table, test="test", value="value", annulus=ao.Annulus(0, 150))
    chart, counts = ao.fleet_map(wafers.sel(test=family.index.to_numpy(str))), family.value_counts()
    chance = (counts * (counts - 1)).sum() / (len(family) * (len(family) - 1))
    return [str(len(family)), f"{neighbours_alike(chart, family.to_numpy()):.0%}", f"{chance:.0%}"]


def timed(seed: int, builds: int = 100, pairs: int = 10) -> list[str]:
    engine = ao.SimulatedEngine(moving_rakes=True, rng=seed)
    fields = ao.FieldModel().fit_each(engine.fleet(builds))
    start = time.process_time()
    ao.fleet_map(fields)
    quick = time.process_time() - start
    for other in fields[1 : pairs + 1]:
        ao.wasserstein(fields[0], other, remove_level=True)
    each_pair = (time.process_time() - start - quick) / pairs * builds * (builds - 1) / 2
    return [str(builds), f"{quick:.1f}", f"{each_pair:.0f}", f"{each_pair / quick:.0f}"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--designs", type=int, default=6, help="simulated designs")
    parser.add_argument("--seed", type=int, default=8000, help="the first seed")
    options = parser.parse_args()
    chance = (FAMILY_SIZE - 1) / (3 * FAMILY_SIZE - 1)
    show(
        f"Builds whose nearest neighbour is of their own family (%); chance gives {chance:.0%}",
        ["Rakes", "Fits, with the level", "Fits", "Reconstructions", "Error of a distance (%)"],
        rows(range(options.seed, options.seed + options.designs)),
    )
    show(
        "CPU seconds",
        ["Fields", "fleet_map", "wasserstein on every pair, from a sample", "Ratio"],
        [timed(options.seed)],
    )
    if folder := os.environ.get("ANOMALY_OT_DATA"):
        show(
            "Real films, by shape alone",
            ["Wafers", "Own family", "Chance"],
            [real_films(Path(folder))],
        )
