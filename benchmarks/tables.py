"""Markdown tables, and the intervals that go in them."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike


def show(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a table, each row as soon as it is known."""
    print(f"\n{title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def interval(values: ArrayLike, scale: float = 100, digits: int = 1) -> str:
    """The mean of independent values, with the half-width of its 95% interval."""
    kept = scale * np.asarray(values, dtype=float)
    kept = kept[~np.isnan(kept)]
    half_width = 1.96 * kept.std(ddof=1) / np.sqrt(len(kept))
    return f"{kept.mean():.{digits}f} ± {half_width:.{digits}f}"
