"""What the scorecard asks of the package.

Only public names are used, and only arrays and tables are returned, so the same trials run on the
last release.
"""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from joblib import Parallel, delayed

import anomaly_ot as ao

Tables = dict[str, pd.DataFrame]


def _verdicts(result: ao.Screening) -> pd.DataFrame:
    names = "anomalous", "score", "area_average", "area_average_std"
    table = pd.DataFrame({name: getattr(result, name).values for name in names})
    suspect = np.asarray(getattr(result, "suspect", False))  # the release has none
    table["noticed"] = table["anomalous"] | suspect
    return table.set_index(result.score["test"].values)


def screened(
    past: xr.DataArray, new: dict[str, xr.DataArray], like: xr.DataArray | None = None
) -> Tables:
    "The verdicts on each set of `new` tests. `noticed` means anomalous or suspect."
    detector = ao.Detector().fit(past, like=like)
    return {name: _verdicts(detector.screen(tests)) for name, tests in new.items()}


def audited(tests: xr.DataArray) -> pd.DataFrame:
    "The verdict on each test against the rest, with its strongest finding."
    result = ao.audit(tests)
    return _verdicts(result).assign(finding=result.findings.groupby("test")["sentence"].first())


def mapped(
    past: xr.DataArray | None, new: xr.DataArray, truths: list[xr.DataArray]
) -> pd.DataFrame:
    "The root mean square error and the 95% band's coverage, of lone fits and of reconstructions."
    ways = {"lone": ao.FieldModel().fit}
    if past is not None:
        ways["fleet"] = ao.Detector().fit(past).reconstruct
    rows = []
    for one, truth in zip(new, truths, strict=True):
        rows.append(row := {})
        for way, fit in ways.items():
            field, at = fit(one), (truth["r"].values, truth["theta"].values)
            error = field.mean(*at).values - truth.values
            row[f"{way} error"] = np.sqrt(np.mean(error**2))
            row[f"{way} held"] = np.mean(abs(error) < 1.96 * field.std(*at).values)
    return pd.DataFrame(rows)


def quietly(trial: Callable[..., Any], *arguments: Any) -> Any:
    with warnings.catch_warnings(action="ignore", category=ao.AnomalyOTWarning):
        return trial(*arguments)


def each(trial: Callable[..., Any], cases: list[tuple]) -> list[Any]:
    "The outcome of `trial` for each case's arguments, on every core."
    return Parallel(-1)(delayed(quietly)(trial, *case) for case in cases)
