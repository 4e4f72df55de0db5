"""What the speed benchmarks share: a row of results, and a stopwatch."""

import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass
class Row:
    "One piece of work, measured beside its peer in the same run."

    work: str
    peer: str
    ours: float
    theirs: float
    unit: str = "s"
    note: str = ""


def best_time(function: Callable, repeats: int = 5, setup: Callable | None = None) -> float:
    "The shortest of `repeats` calls, in seconds. `setup` runs untimed, and makes the argument."
    times = []
    for _ in range(repeats):
        arguments = [setup()] if setup else []
        start = time.perf_counter()
        function(*arguments)
        times.append(time.perf_counter() - start)
    return min(times)
