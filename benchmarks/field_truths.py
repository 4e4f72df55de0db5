"""Fields whose truth is known, each read with a few rakes: simulated ones, and real polar maps."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

import anomaly_ot as ao
from anomaly_ot.fields.annulus import angle_between
from anomaly_ot.fields.grid import gauss_legendre

PROBES = (np.arange(6) + 0.5) / 6
BETWEEN = np.linspace(PROBES[0], PROBES[-1], 11)
ANGLES = np.arange(0, 360, 2.5)


@dataclass
class Case:
    "A survey; the truth at `BETWEEN` × `ANGLES`; its area average; and the noise's deviation."

    survey: xr.DataArray
    truth: np.ndarray
    average: float
    noise: float | None


def averaged(truth: Callable, annulus: ao.Annulus) -> float:
    spans, weights = gauss_legendre(40)
    rings = np.asarray(truth(spans, ANGLES)).mean(axis=1)
    return float(rings @ (weights * annulus.area_density(spans)))


def engine(kind: str, seed: int) -> Case:
    "A build of the package's own simulator, with 6 to 8 rakes."
    design = ao.SimulatedEngine(kind, rakes=6 + seed % 3, rng=seed)
    build = design.build()
    truth = build.truth(BETWEEN, ANGLES).values
    return Case(build.survey, truth, averaged(build.truth, design.annulus), design.noise)


def rakes(count: int, rng: np.random.Generator) -> np.ndarray:
    return (np.arange(count) + rng.uniform(-0.35, 0.35, count) + rng.random()) * 360 / count % 360


def read(truth: Callable, rng: np.random.Generator) -> Case:
    "`truth`, a function of spans and angles, read with 6 to 8 rakes and a noise of 0.1."
    angles, annulus = rakes(rng.integers(6, 9), rng), ao.Annulus()
    readings = truth(PROBES, angles) + rng.normal(0, 0.1, (len(PROBES), len(angles)))
    one = ao.survey(*np.meshgrid(PROBES, angles, indexing="ij"), readings)
    return Case(one, truth(BETWEEN, ANGLES), averaged(truth, annulus), 0.1)


def rough(seed: int) -> Case:
    "A Matérn random field in the plane, which knows nothing of rings or walls."
    rng = np.random.default_rng(seed)
    freedom, length = rng.choice([3, 5]), rng.uniform(0.3, 1)
    ripples = rng.standard_normal((2, 300)) / np.sqrt(rng.chisquare(freedom, 300) / freedom)
    phases = rng.uniform(0, 2 * np.pi, 300)

    def truth(r, theta):
        points = np.stack(ao.Annulus().to_xy(r[:, None], theta), axis=-1)
        return np.cos(points @ ripples / length + phases).sum(axis=-1) / np.sqrt(150)

    return read(truth, rng)


def inlet(seed: int) -> Case:
    "One or two sharp-edged sectors of loss that twist with span, and a layer at the casing."
    rng = np.random.default_rng(seed)
    sectors = rng.uniform([0, 20, 1, -30], [360, 60, 4, 30], (rng.integers(1, 3), 4))
    layer, thickness = rng.uniform([0, 0.02], [5, 0.12])

    def truth(r, theta):
        r = r[:, None]
        loss = layer * np.exp((r - 1) / thickness)
        for centre, half_width, depth, twist in sectors:
            outside = abs(angle_between(theta, centre + twist * r)) - half_width
            loss = loss + depth * (0.4 + 0.6 * r) / (1 + np.exp(outside / 6))
        return -loss

    return read(truth, rng)


def vanes(seed: int) -> Case:
    "The leaning wakes of 12 to 40 vanes, over an eccentric flow with a power-law profile."
    rng = np.random.default_rng(seed)
    count, (wake, lean, turn) = rng.integers(12, 41), rng.uniform([0.3, -5, 0], [2, 5, 360])
    eccentric, bow = rng.uniform([0.3, 0], [1.5, 10])

    def truth(r, theta):
        r, angle = r[:, None], np.radians(theta + turn + lean * r[:, None])
        wakes = wake * np.exp(2 * (np.cos(count * angle) - 1))
        return bow * (4 * r * (1 - r)) ** (1 / 7) + eccentric * (0.5 + r) * np.sin(angle) - wakes

    return read(truth, rng)


@cache
def polar_maps(folder: Path) -> np.ndarray:
    "Heights in metres, shaped (map, 13 spans, 144 angles)."
    table = pd.read_csv(folder / "polar" / "north.csv").sort_values(["test", "r", "theta"])
    return table["value"].to_numpy().reshape(-1, 13, len(ANGLES))


def polar(folder: Path, seed: int) -> Case:
    "A real map, read with seven virtual rakes on every other ring."
    maps, annulus, spans = polar_maps(folder), ao.Annulus(1, 7), np.linspace(0, 1, 13)
    heights = maps[seed % len(maps)]
    columns = (rakes(7, np.random.default_rng(seed)) // 2.5).astype(int)
    places = np.meshgrid(PROBES, ANGLES[columns], indexing="ij")
    one = ao.survey(*places, heights[1::2, columns], annulus=annulus, units="m")
    average = np.trapezoid(heights.mean(axis=1) * annulus.area_density(spans), spans)
    return Case(one, heights[1:-1], float(average), None)
