"""Measure the errors and coverage of a field fitted to one test alone: `make bench-fields`."""

import argparse
import os
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import field_truths as truths
import numpy as np
from field_truths import ANGLES, BETWEEN, Case
from tables import interval, show

import anomaly_ot as ao

MODELS = {
    "default": lambda case: ao.FieldModel(),
    "waves 1 to 11": lambda case: ao.FieldModel(range(1, 12)),
    "paper": lambda case: ao.FieldModel(None, case.noise and case.noise**2, inference="paper"),
}
# The turbine has 16 burners, which its engineer would know.
WITH_BURNERS = {"waves 1 to 4 and 16": lambda case: ao.FieldModel([1, 2, 3, 4, 16])}


def sources() -> dict[str, Callable[[int], Case]]:
    "What makes a case of each kind from a seed."
    found = {kind: partial(truths.engine, kind) for kind in ("compressor", "fan", "turbine")}
    if folder := os.environ.get("ANOMALY_OT_DATA"):
        found["polar maps"] = partial(truths.polar, Path(folder))
    else:
        print("The polar maps are left out: set ANOMALY_OT_DATA to the folder of real data.")
    return found | {"Matérn": truths.rough, "inlet sectors": truths.inlet, "vanes": truths.vanes}


def scores(case: Case, model: ao.FieldModel) -> tuple[float, float, bool]:
    "The band's coverage, the RMS error, and whether the area average is held."
    with warnings.catch_warnings(action="ignore", category=ao.AliasingWarning):
        field = model.fit(case.survey)
    error, average = field.mean(BETWEEN, ANGLES).values - case.truth, ao.area_average(field)
    inside = np.mean(abs(error) <= 1.96 * field.std(BETWEEN, ANGLES).values)
    held = abs(average.mean() - case.average) <= 1.96 * average.std()
    return inside, np.sqrt(np.mean(error**2)), held


def rows(seeds: range, only: list[str] | None) -> Iterator[list[str]]:
    for kind, make in sources().items():
        cases = [make(seed) for seed in seeds]
        for name, model in (MODELS | (WITH_BURNERS if kind == "turbine" else {})).items():
            if only is None or name in only:
                inside, error, held = np.transpose([scores(case, model(case)) for case in cases])
                yield [
                    kind,
                    name,
                    interval(inside),
                    f"{error.mean():.3g}",
                    interval(held, digits=0),
                ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--builds", type=int, default=126, help="tests of each kind")
    parser.add_argument("--seed", type=int, default=3000, help="the first seed")
    parser.add_argument("--only", nargs="+", choices=[*MODELS, *WITH_BURNERS], help="these fits")
    options = parser.parse_args()
    show(
        f"95% intervals against the truth, {options.builds} tests of each kind",
        ["Field", "Fit", "Field held (%)", "RMS error", "Area average held (%)"],
        rows(range(options.seed, options.seed + options.builds), options.only),
    )
