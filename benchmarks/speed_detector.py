"""The fleet method's speed, beside the last release."""

import time
from collections.abc import Iterator

import numpy as np
import release
import xarray as xr
from timing import Row

import anomaly_ot as ao


def seconds(work: str, past: xr.DataArray, new: xr.DataArray | None = None) -> float:
    """Processor time to "fit" or "audit" `past`; or to "screen" `new` after a fit."""
    detector = ao.Detector().fit(
        past[:20] if work == "screen" else past[:5, :42]
    )  # pays for imports
    times = []
    for _ in range(3 if len(past) <= 40 and past.shape[1] < 100 else 1):
        start = time.process_time()
        if work == "screen":
            detector.screen(new)
        else:
            ao.audit(past) if work == "audit" else ao.Detector().fit(past)
        times.append(time.process_time() - start)
    return min(times)


def beside_release(label: str, *arguments: object) -> Row:
    ours, theirs = seconds(*arguments), release.call(seconds, *arguments)
    return Row(label, release.RELEASE, ours, theirs)


def rows() -> Iterator[Row]:
    fixed, moving = (ao.SimulatedEngine("turbine", moving_rakes=each) for each in (False, True))
    past, many = fixed.fleet(20), moving.fleet(2000)
    yield beside_release("Training on 20 builds, fixed rakes", "fit", past)
    yield beside_release("Training on 20 builds, moving rakes", "fit", many[:20])
    yield beside_release("Audit of 40 tests, moving rakes", "audit", many[:40])
    yield beside_release("Training on 2,000 tests, moving rakes", "fit", many)

    yield beside_release("Screening 1,000 tests, fixed rakes", "screen", past, fixed.fleet(1000))
    yield beside_release("Screening 200 tests, moving rakes", "screen", many[:20], many[-200:])

    dense = ao.SimulatedEngine("turbine", moving_rakes=True, rakes=21, probes=20).fleet(20)
    pair = seconds("fit", dense), seconds("fit", many[:20])
    work = "Training on 420 sensors, moving rakes"
    yield Row(work, "42 sensors", *pair)

    new = fixed.fleet(1000)
    jitter = np.random.default_rng(0).normal(0, 0.05, new.shape)
    pair = tuple(
        seconds("screen", past, x) for x in (new.assign_coords(theta=new.theta + jitter), new)
    )
    work = "Screening 1,000 tests whose angles jitter by 0.05°"
    yield Row(work, "no jitter", *pair)
