"""The scorecard's data. Each situation gives the arguments of one of the `trials`, from a seed."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

import anomaly_ot as ao
from anomaly_ot.case_studies.programme import SPEEDS, Programme
from anomaly_ot.fields.survey import as_surveys

KINDS = ("compressor", "turbine", "fan")
DISC, WAFER, POLAR = ao.Annulus(0, 1), ao.Annulus(0, 1e5), ao.Annulus(1, 7)
ROTOR, BLADES = ao.Annulus(0.375, 1), 22
# The known anomalies of each real set. All but the tilt in c1_d000 are model-labelled.
KNOWN = {
    "wafers": ["2024-08-01_07", "2024-07-09_02"],
    "film": ["film_10"],
    "post": ["post_03", "post_06"],
    "reactor 1": ["c1_d000", "c1_d007"],
    "exhaust": ["f67", "f93"],
}
FLEETS = (
    "wafers",
    "native oxide",
    "film",
    "pre",
    "post",
    "reactor 1",
    "reactor 2",
    "exhaust",
    "polar",
)
LARGE, SITE, BROAD = 8, 3, 2  # faults in a real set, in units of its own scatter
BROAD_WIDTH = 0.4  # a broad fault's standard deviation, in spans
EXHAUST_SITE = 30  # °F
Screen = tuple[xr.DataArray, dict[str, xr.DataArray]]
Map = tuple[xr.DataArray | None, xr.DataArray, list[xr.DataArray]]


def spoiled(
    tests: xr.DataArray, size: float, rng: np.random.Generator, width: float = 1e-6
) -> xr.DataArray:
    "Each test with a bell of either sign on a random site. By default it covers that site alone."
    places = tests["r"].values * np.exp(1j * np.radians(tests["theta"].values))
    sites = np.where(np.isnan(tests.values), -1, rng.random(tests.shape)).argmax(axis=1)
    apart = abs(places - np.take_along_axis(places, sites[:, None], axis=1))
    bell = rng.choice([-size, size], (len(tests), 1)) * np.exp(-((apart / width) ** 2) / 2)
    return tests.copy(data=tests.values + bell)


def rake_angles(count: int, rng: np.random.Generator) -> np.ndarray:
    return (
        np.sort((np.arange(count) + rng.uniform(-0.35, 0.35, count) + rng.random()) / count % 1)
        * 360
    )


def faulty_baseline(seed: int, deviations: float, moving: bool = False) -> Screen:
    "Twenty builds, of which three have a sensor, a rake and a leak; and new sensor faults of 6."
    engine = ao.SimulatedEngine(KINDS[seed % 3], moving_rakes=moving, rng=seed)
    past, new, rng = engine.fleet(20), engine.fleet(30), np.random.default_rng([seed, 1])
    for row, kind in zip(
        rng.choice(20, 3, replace=False), ("sensor", "rake", "region"), strict=True
    ):
        at = past[row, rng.integers(past.sizes["sensor"])]
        size = rng.choice([-1, 1]) * deviations * engine.noise
        past[row] = ao.inject_fault(past[row], kind, size, r=at.r.item(), theta=at.theta.item())
    return past, {"healthy": new, "faulty": spoiled(new, 6 * engine.noise, rng)}


def one_build(seed: int, moving: bool = False) -> Screen:
    "One build, and new sensor faults of 10 deviations."
    engine = ao.SimulatedEngine(KINDS[seed % 3], moving_rakes=moving, rng=seed)
    past, new, rng = engine.fleet(1), engine.fleet(20), np.random.default_rng([seed, 1])
    return past, {"healthy": new, "faulty": spoiled(new, 10 * engine.noise, rng)}


def power_curve(seed: int, station: str, speeds: Sequence[float] = SPEEDS) -> Screen:
    "Eight builds at every speed; 20 new ones at `speeds`; and sensor faults of 8 deviations."
    programme, rng = Programme([station], rng=seed), np.random.default_rng([seed, 1])
    past, new = programme.builds(8), programme.builds(20, speeds=speeds, prefix="new")
    size = 8 * programme.stations[station].noise
    return past, {"healthy": new, "faulty": spoiled(new[: len(new) // 4], size, rng)}


def without_condition(past: xr.DataArray, new: dict[str, xr.DataArray]) -> Screen:
    return past.drop_vars("condition"), {k: v.drop_vars("condition") for k, v in new.items()}


def two_lobes(seed: int, moving: bool, new: int = 2) -> Map:
    "Twelve builds of a two-lobed pattern on a profile, read with six to eight rakes."
    rng, spans = np.random.default_rng(seed), np.linspace(0.08, 0.92, 6)
    grid = {"r": np.linspace(0.08, 0.92, 11), "theta": np.arange(0, 360, 3.0)}
    turn, rakes = rng.uniform(0, 360), rake_angles(6 + seed % 3, rng)

    def field(r: np.ndarray, theta: np.ndarray, own: np.ndarray) -> np.ndarray:
        r, angle = r[:, None], np.radians(theta + turn)
        lobes = 2 * np.cos(2 * angle + np.pi / 6) + (1 + own[0]) * np.cos(angle)
        return 720 + 20 * own[1] + 6 * (r - 0.5) ** 2 + own[2] * r + lobes + own[3] * np.sin(angle)

    tests, truths = [], []
    for own in rng.normal(0, 0.2, (12 + new, 4)):
        angles = rake_angles(len(rakes), rng) if moving else rakes
        values = rng.normal(field(spans, angles, own), 0.2)
        tests.append(ao.survey(*np.meshgrid(spans, angles, indexing="ij"), values, units="K"))
        truths.append(xr.DataArray(field(*grid.values(), own), grid))
    many = as_surveys(tests)
    return many[:12], many[12:], truths[12:]


@cache
def dense_maps(path: Path) -> dict[str, xr.DataArray]:
    "Each test of a file whose points lie on a grid, over (`r`, `theta`)."
    table = pd.read_csv(path).set_index(["r", "theta"])
    return {name: one["value"].sort_index().to_xarray() for name, one in table.groupby("test")}


def _polar_survey(truth: xr.DataArray, angles: np.ndarray, name: str) -> xr.DataArray:
    read = truth[1::2].sel(theta=angles, method="nearest")
    places = np.meshgrid(read["r"], read["theta"], indexing="ij")
    return ao.survey(*places, read.values, name, "m", annulus=POLAR)


def polar_maps(folder: Path, seed: int, moving: bool, new: int = 2) -> Map:
    "Fourteen real maps, and some more, each read with seven virtual rakes."
    rng, maps = np.random.default_rng(seed), dense_maps(folder / "polar" / "north.csv")
    names, rakes = rng.permutation(list(maps))[: 14 + new], rake_angles(7, rng)
    many = as_surveys(
        _polar_survey(maps[name], rake_angles(7, rng) if moving else rakes, name) for name in names
    )
    return many[:14], many[14:], [maps[name][1:-1] for name in names[14:]]


def rotor_planes(folder: Path) -> list[str]:
    "The axial velocities, but for the plane with a wild reading."
    planes = dense_maps(folder / "rotor67" / "velocities.csv")
    return [name for name in planes if name.endswith("vz") and name != "pe_up10_vz"]


def _rotor(folder: Path, plane: str, count: int, seed: int) -> tuple[xr.DataArray, xr.DataArray]:
    "Tests of one measured passage, repeated for each blade, with seven moving rakes; the truth."
    rng, passage = (
        np.random.default_rng(seed),
        dense_maps(folder / "rotor67" / "velocities.csv")[plane],
    )

    def rings(angles: np.ndarray) -> np.ndarray:
        pitch = passage["theta"].values
        return np.array([np.interp(BLADES * angles, pitch, v, period=360) for v in passage.values])

    tests = []
    for angles in (rake_angles(7, rng) for _ in range(count)):
        places = np.meshgrid(passage["r"], angles, indexing="ij")
        values = rng.normal(rings(angles), 0.5)  # about the published uncertainty
        tests.append(ao.survey(*places, values, units="m/s", annulus=ROTOR))
    angles = np.arange(0, 360, 0.7)
    return as_surveys(tests), xr.DataArray(rings(angles), {"r": passage["r"], "theta": angles})


def rotor_fleet(folder: Path, plane: str, seed: int) -> Screen:
    tests, _ = _rotor(folder, plane, 60, seed)
    return tests[:20], {"healthy": tests[20:]}


def rotor_alone(folder: Path, plane: str, seed: int, count: int = 3) -> Map:
    tests, truth = _rotor(folder, plane, count, seed)
    return None, tests, [truth] * count


@cache
def real_set(folder: Path, name: str) -> xr.DataArray:
    "All the tests of one of `FLEETS`. The polar maps are read with seven fixed virtual rakes."
    if name == "wafers":
        path = folder / "wafers" / "Si_Oxide_etch_89_points.csv"
        columns = {"test": "experiment_key", "x": "X", "y": "Y", "value": "stepheight"}
        return ao.read_surveys(path, **columns, annulus=WAFER, units="µm")
    if name == "polar":
        maps, rakes = (
            dense_maps(folder / "polar" / "north.csv"),
            rake_angles(7, np.random.default_rng(0)),
        )
        return as_surveys(_polar_survey(truth, rakes, month) for month, truth in maps.items())
    if name == "exhaust":
        table = pd.read_csv(folder / "exhaust" / "flights.csv")
        return ao.read_surveys(table[["test", "r", "theta", "value"]], units="°F")
    if name.startswith("reactor"):
        return ao.read_surveys(folder / "reactor" / f"cycle_{name[-1]}.csv", annulus=DISC)
    table = pd.read_csv(folder / "film" / "thickness.csv")
    family = table[table.pop("family") == name.replace(" ", "_")]
    return ao.read_surveys(family, annulus=DISC)


def healthy_set(folder: Path, name: str) -> xr.DataArray:
    return real_set(folder, name).drop_sel(test=KNOWN.get(name, []))


def levelled(tests: xr.DataArray) -> pd.DataFrame:
    "Each reading over its test's mean, with a row for each test and a column for each site."
    rows = np.indices(tests.shape)[0]
    columns = {"row": rows, "r": tests["r"], "theta": tests["theta"]}
    columns["value"] = tests / tests.mean("sensor")
    table = pd.DataFrame({name: np.ravel(each) for name, each in columns.items()}).dropna()
    return table.pivot_table("value", "row", ["r", "theta"])


@cache
def scatter(folder: Path, name: str) -> float:
    "The root mean square of the sites' standard deviations, with every test at the mean level."
    tests = healthy_set(folder, name)
    return float(np.sqrt(levelled(tests).var().mean()) * tests.mean())


def real_split(folder: Path, name: str, count: int, seed: int, new: int = 20) -> Screen:
    "`count` healthy tests drawn at random; and up to `new` others, as they are and with faults."
    rng, tests, unit = np.random.default_rng(seed), healthy_set(folder, name), scatter(folder, name)
    tests = tests[rng.permutation(len(tests))]
    rest = tests[count:][-new:]
    return tests[:count], {
        "healthy": rest,
        "large": spoiled(rest, LARGE * unit, rng),
        "site": spoiled(rest, EXHAUST_SITE if name == "exhaust" else SITE * unit, rng),
        "broad": spoiled(rest, BROAD * unit, rng, BROAD_WIDTH),
    }


def second_cycle(folder: Path) -> Screen:
    return real_set(folder, "reactor 1"), {"cycle 2": real_set(folder, "reactor 2")}


def first_cycle_with_no_annulus(folder: Path) -> tuple[xr.DataArray]:
    return (ao.read_surveys(folder / "reactor" / "cycle_1.csv"),)


def ledoit_wolf(past: xr.DataArray, new: dict[str, xr.DataArray]) -> dict[str, np.ndarray]:
    "The peer's scores: Mahalanobis distances, with a missing reading at its site's mean."
    from sklearn.covariance import LedoitWolf

    known = levelled(past)
    shrunk = LedoitWolf().fit(known.fillna(known.mean()).values)
    return {
        name: shrunk.mahalanobis(
            levelled(tests).reindex(columns=known.columns).fillna(known.mean()).values
        )
        for name, tests in new.items()
    }


def auc(healthy: np.ndarray, faulty: np.ndarray) -> float:
    "The chance that a faulty test scores above a healthy one."
    return float(np.sign(np.subtract.outer(np.asarray(faulty), np.asarray(healthy))).mean() + 1) / 2
