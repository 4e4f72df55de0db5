"""Fitting beside GPy, the paper's threshold beside its fits, and training beside itself."""

import time
import tracemalloc
import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np
import xarray as xr
from timing import Row, best_time

import anomaly_ot as ao
from anomaly_ot.fields.grid import fourier_features

WAVES = np.arange(1, 12)


def gpy_fit(one: xr.DataArray) -> None:
    "The same kernel and noise, optimised once from GPy's own start, on readings of unit spread."
    import GPy

    features = fourier_features(one.theta.values, WAVES)
    kernel = GPy.kern.RBF(1, active_dims=[0]) * GPy.kern.Linear(
        features.shape[1], ARD=True, active_dims=range(1, features.shape[1] + 1)
    )
    inputs = np.column_stack([one.r, features])
    model = GPy.models.GPRegression(
        inputs, ((one - one.mean()) / one.std()).values[:, None], kernel
    )
    model.likelihood.variance.fix(0.04 / float(one.var()))
    model.optimize()
    model.predict_noiseless(inputs)


def our_fit(model: ao.FieldModel, one: xr.DataArray) -> None:
    field = model.fit(one)
    field.mean(one.r, one.theta)
    field.std(one.r, one.theta)


def default_fit() -> Iterator[Row]:
    models = {"1 to 11": WAVES, "1 to 24, the default": None}
    ours, theirs = dict.fromkeys(models, 0.0), 0.0
    for one in ao.SimulatedEngine(moving_rakes=True).fleet(10):  # in turn, so that load hits both
        for name, waves in models.items():
            ours[name] += best_time(partial(our_fit, ao.FieldModel(waves, 0.04), one)) / 10
        with warnings.catch_warnings(action="ignore"):
            theirs += best_time(partial(gpy_fit, one), 2) / 10
    for name, seconds in ours.items():
        work = f"A fit, with mean and deviation at its 42 sensors, wave numbers {name}"
        peer = "GPy, one start, 1 to 11"
        yield Row(work, peer, seconds, theirs)


def paper_threshold() -> Row:
    fleet = ao.SimulatedEngine(moving_rakes=True).fleet(200)
    model = ao.FieldModel(noise_variance=0.04)
    ours = best_time(lambda: ao.pairwise_threshold(fleet, model), 3)
    theirs = best_time(lambda: model.fit_each(fleet), 3)
    work = "The paper's threshold over 200 tests, moving rakes"
    return Row(work, "fitting them", ours, theirs)


def dense_traverse() -> Row:
    engine = ao.SimulatedEngine(rakes=100, probes=20)
    one, model = engine.build().survey, ao.FieldModel()
    square = np.cov(np.random.default_rng(0).standard_normal((2000, 4000)))
    ours, theirs = best_time(lambda: model.fit(one), 2), best_time(lambda: np.linalg.inv(square), 2)
    return Row("Default fit, 2,000 points", "one 2,000 × 2,000 inverse", ours, theirs)


def training(moving: bool) -> Iterator[Row]:
    fleet, seconds, megabytes = ao.SimulatedEngine(moving_rakes=moving).fleet(2000), [], []
    ao.Detector().fit(fleet[:10])  # so that neither pays for imports
    for part in (fleet, fleet[:200]):
        start = time.perf_counter()
        ao.Detector().fit(part)
        seconds.append(time.perf_counter() - start)
        tracemalloc.start()  # which slows the work, so it has a run of its own
        ao.Detector().fit(part)
        megabytes.append(tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()
    work = f"Training on 2,000 tests, {'moving' if moving else 'fixed'} rakes"
    yield Row(work, "200 tests", *seconds)
    yield Row(f"{work}: peak allocation", "200 tests", *megabytes, unit="MB")


def rows() -> Iterator[Row]:
    yield from default_fit()
    yield paper_threshold()
    yield dense_traverse()
    yield from training(moving=False)
    yield from training(moving=True)
