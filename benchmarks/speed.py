"""Measure speed and memory, each row beside its peer and on one thread: `make bench`."""

import argparse
import os
import platform
from importlib import import_module

# Set before NumPy loads, and inherited by the commands that are timed.
os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1")
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

from tables import show
from timing import Row

PARTS = ["fields", "transport", "detector", "command", "explorers"]


def cells(row: Row) -> list[str]:
    if row.ours < row.theirs:
        ratio = f"1/{row.theirs / row.ours:.1f}"
    else:
        ratio = f"{row.ours / row.theirs:.1f}"
    ours, theirs = (f"{float(f'{value:.3g}'):g} {row.unit}" for value in (row.ours, row.theirs))
    return [row.work, ours, row.peer, theirs, ratio, row.note]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS, help="parts to measure")
    parts = parser.parse_args().only
    show(
        f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}",
        ["Work", "Ours", "Beside", "Theirs", "Ours / theirs", "Note"],
        (cells(row) for part in parts for row in import_module(f"speed_{part}").rows()),
    )
