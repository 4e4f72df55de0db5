"""The command as a user meets it: whole processes, from the first import to the last line."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import release
from timing import Row

import anomaly_ot as ao

COMMAND = [sys.executable, "-m", "anomaly_ot"]

# A child's peak memory starts at its parent's, so a small parent stands in between.
STOPWATCH = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(time.perf_counter() - start, peak * (1 if sys.platform == "darwin" else 1024) / 1e6)
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def costs(*commands: list, repeats: int) -> list[Cost]:
    "Each command's quickest run. They take turns, so that a busy spell slows them all."

    def once(command: list) -> Cost:
        said = subprocess.check_output([sys.executable, "-c", STOPWATCH, *command])
        return Cost(*map(float, said.split()))

    rounds = [[once(command) for command in commands] for _ in range(repeats)]
    return [min(runs) for runs in zip(*rounds, strict=True)]


def write_campaign(engine: ao.SimulatedEngine, extracts: int, path: Path) -> Path:
    "A long table of healthy simulated extracts, with a row for each reading."
    one, rng = engine.build().survey, np.random.default_rng(extracts)
    healthy = engine.healthy(one)
    values = rng.multivariate_normal(healthy.mean(), healthy.cov(), extracts)
    values *= rng.normal(1, 0.015, (extracts, 1))
    table = {
        "test": np.repeat([f"extract-{number:06}" for number in range(extracts)], one.size),
        "span": np.tile(one.r.values.round(4), extracts),
        "theta": np.tile(one.theta.values, extracts),
        "T0 [K]": values.ravel().round(3),
    }
    pd.DataFrame(table).to_csv(path, index=False)
    return path


def help_row() -> Row:
    ours, theirs = costs([*COMMAND, "--help"], [sys.executable, "-c", "import xarray"], repeats=5)
    return Row("`anomaly-ot --help`", "importing xarray", ours.seconds, theirs.seconds)


def screening_rows(folder: Path) -> Iterator[Row]:
    engine, detector = ao.SimulatedEngine("compressor"), folder / "detector.nc"
    ao.Detector().fit(ao.read_surveys(write_campaign(engine, 200, folder / "old.csv"))).save(
        detector
    )
    screen = [*COMMAND, "screen", "--baseline", detector]
    read = [sys.executable, "-c", "import sys, pandas; pandas.read_csv(sys.argv[1])"]

    campaign = write_campaign(engine, 10_000, folder / "campaign.csv")
    small, pandas = costs([*screen, campaign], [*read, campaign], repeats=5)
    yield Row(
        "`anomaly-ot screen` on 10,000 extracts of 42 sensors, with a saved detector",
        "a process that reads the file with pandas",
        small.seconds,
        pandas.seconds,
    )

    (large,) = costs([*screen, write_campaign(engine, 100_000, campaign)], repeats=2)
    work, peer = "`anomaly-ot screen` on 100,000 extracts", "the same on 10,000"
    yield Row(
        work,
        peer,
        large.seconds,
        small.seconds,
    )
    yield Row(
        f"Peak memory of {work}",
        peer,
        large.megabytes,
        small.megabytes,
        unit="MB",
    )


def reading_seconds(path: Path) -> float:
    "The least CPU time of three readings of a file."
    times = []
    for _ in range(3):
        start = time.process_time()
        ao.read_surveys(path)
        times.append(time.process_time() - start)
    return min(times)


def reading_row(folder: Path) -> Row:
    campaign = write_campaign(ao.SimulatedEngine("compressor"), 20_000, folder / "long.csv")
    ours, theirs = reading_seconds(campaign), release.call(reading_seconds, campaign)
    work, peer = "`read_surveys` on 20,000 extracts of 42 sensors", f"release {release.RELEASE}"
    return Row(work, peer, ours, theirs)


def rows() -> Iterator[Row]:
    yield help_row()
    with tempfile.TemporaryDirectory() as folder:
        yield reading_row(Path(folder))
        yield from screening_rows(Path(folder))
