"""Measure `place_rakes` on simulated engines: `make bench-planning`."""

import argparse
import warnings
from itertools import combinations

import numpy as np
from pysensors import SSPOR
from pysensors.basis import Identity
from tables import show
from timing import best_time

import anomaly_ot as ao
from anomaly_ot.planning.goals import GOALS, Search

KINDS, PORTS = ("compressor", "turbine", "fan"), np.arange(0, 360, 5.0)
ANGLES, SPANS = np.arange(0.5, 360, 2.0), np.arange(0.5, 40) / 40


def trained(kind, seed):
    engine = ao.SimulatedEngine(kind, moving_rakes=True, rng=100 + seed)
    return engine, ao.Detector().fit(engine.fleet(20))


def brute_force(designs):
    "Four rakes among 20 random ports are too many for the planner to try in full."
    worst, slowest = dict.fromkeys(GOALS, 0.0), dict.fromkeys(GOALS, 0.0)
    for seed in range(designs):
        detector = trained(KINDS[seed % 3], seed)[1]
        ports = np.random.default_rng(seed).uniform(0, 360, 20)
        for goal in GOALS:
            plan = ao.place_rakes(detector, 4, existing=[], ports=ports, goal=goal)
            search = Search(plan._criterion, plan.existing, plan.ports)
            best = min(search.with_one_more(list(held))[0] for held in combinations(range(19), 3))
            worst[goal] = max(worst[goal], plan.error / best - 1)
            options = {"existing": [], "ports": PORTS, "goal": goal}
            seconds = best_time(lambda d=detector, o=options: ao.place_rakes(d, 8, **o), 2)
            slowest[goal] = max(slowest[goal], seconds)
    show(
        f"The worst of {designs} designs",
        ["Goal", "Above brute force, 4 rakes in 20 ports", "Time, 8 rakes in 72 ports"],
        ((goal, f"{worst[goal]:.2%}", f"{slowest[goal]:.2f} s") for goal in GOALS),
    )


def by_python_sensors(detector, spans, count, rng):
    "It ranks single probes, so each rake goes to the next port that its ranking reaches."
    draws = detector.baseline.sample(200, rng, r=spans, theta=PORTS)
    snapshots = (draws - draws.mean("sample")).values.reshape(200, -1)
    ranked = SSPOR(Identity()).fit(snapshots, quiet=True, seed=0).get_all_sensors()
    return PORTS[list(dict.fromkeys(ranked % len(PORTS)))[:count]]


def squared_errors(engine, fit, rakes, seed):
    "Of one build's field between its probes, and of its area average, in noise variances."
    build = engine.build(rakes=rakes, rng=seed)
    field, between = fit(build.survey), np.linspace(engine.spans[0], engine.spans[-1], 11)
    error = (field.mean(between, ANGLES) - build.truth(between, ANGLES)).values
    rings = build.truth(SPANS, ANGLES).values.mean(axis=1)
    average = ao.area_average(field).mean() - np.mean(rings * engine.annulus.area_density(SPANS))
    field_error = np.average((error**2).mean(axis=1), weights=engine.annulus.radius(between))
    return np.array([field_error, average**2]) / engine.noise**2


def against_truth(designs, builds=5):
    def row(kind, alone):
        errors = []
        for seed in range(designs):
            engine, detector = trained(kind, seed)
            model = ao.FieldModel([1, 2, 3, 4, 16])
            fit = model.fit if alone else detector.reconstruct
            known = model.fit(engine.build().survey) if alone else detector
            layouts = [
                *(ao.place_rakes(known, 8, existing=[], goal=g).theta for g in list(GOALS)[:2]),
                np.arange(8) * 45.0,
                by_python_sensors(detector, engine.spans, 8, seed),
            ]
            errors += [
                [squared_errors(engine, fit, each, n) for each in layouts]
                for n in range(100 * seed, 100 * seed + builds)
            ]
        cells = ["{:.2f} / {:.2f}".format(*pair) for pair in np.sqrt(np.mean(errors, axis=0))]
        return kind, "fitted alone" if alone else "reconstructed", *cells

    show(
        f"Error of the field / area average, in noise deviations: 8 rakes, {designs} designs",
        ["Engine", "Field", "Plan for the field", "Plan for the average", "Even", "python-sensors"],
        (
            row(*each)
            for each in [
                ("turbine", False),
                ("turbine", True),
                ("compressor", False),
                ("fan", False),
            ]
        ),
    )


TABLES = {each.__name__: each for each in (brute_force, against_truth)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=f"any of {', '.join(TABLES)}")
    parser.add_argument("--designs", type=int, default=6)
    args = parser.parse_args()
    warnings.simplefilter("ignore", ao.AliasingWarning)
    for table in args.tables or TABLES:
        TABLES[table](args.designs)
