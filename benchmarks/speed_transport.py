"""Barycenters and distances beside pyRiemann and POT, at equal accuracy and on one thread.

The peers get the fields' covariances ready-made on a 10 × 36 grid, weighted by area, with the
least jitter that lets them run. They take only the steps that they need to reach the accuracy
asked for. Our times start from the fields, and nothing is kept from one call to the next.
"""

import contextlib
import io
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import ot
from pyriemann.geometry.distance import distance_wasserstein
from pyriemann.geometry.mean import mean_wasserstein
from timing import Row, best_time

import anomaly_ot as ao
from anomaly_ot.fields.grid import gauss_legendre
from anomaly_ot.support.compute import one_thread

SPANS, SPAN_WEIGHTS = gauss_legendre(10)
ANGLES = np.arange(0, 360, 10.0)
JITTERS = 10.0 ** np.arange(-9, -2)  # of the mean variance
MOST_STEPS = 20


def fitted_fields(count: int) -> list[ao.Field]:
    "Simulated builds of 42 sensors with moving rakes, fitted with wave numbers 1 to 11."
    engine = ao.SimulatedEngine(moving_rakes=True, rng=0)
    model = ao.FieldModel(wave_numbers=range(1, 12), noise_variance=0.04)
    with warnings.catch_warnings(action="ignore", category=ao.AliasingWarning):
        return [model.fit(engine.build().survey) for _ in range(count)]


def on_grid(field: ao.Field) -> tuple[np.ndarray, np.ndarray]:
    "The mean and covariance on the peers' grid, scaled so that a length is an area-weighted RMS."
    shares = SPAN_WEIGHTS * field.annulus.area_density(SPANS) / len(ANGLES)
    scale = np.sqrt(np.repeat(shares, len(ANGLES)))
    mean, cov = field.mean(SPANS, ANGLES).values.ravel(), field.cov(SPANS, ANGLES).values
    return scale * mean, np.outer(scale, scale) * cov


def error(value: np.ndarray, truth: np.ndarray) -> float:
    return float(np.linalg.norm(value - truth) / np.linalg.norm(truth))


@contextlib.contextmanager
def quietly() -> Iterator[None]:
    "The peers print and warn when they are stopped early, or meet a singular matrix."
    with warnings.catch_warnings(action="ignore"), contextlib.redirect_stdout(io.StringIO()):
        yield


def with_least_jitter(covs: np.ndarray, run: Callable) -> np.ndarray:
    "`covs`, with the smallest jitter for which `run` gives numbers."
    identity = np.eye(covs.shape[1]) * np.mean([cov.diagonal() for cov in covs])
    for jitter in JITTERS:
        with contextlib.suppress(ValueError, np.linalg.LinAlgError):
            if np.isfinite(run(covs + jitter * identity)).all():
                return covs + jitter * identity
    raise RuntimeError("the peer fails at every jitter")


def pyriemann_barycenter(covs: np.ndarray, steps: int) -> np.ndarray:
    return mean_wasserstein(covs, tol=0, maxiter=steps)


def pot_barycenter(covs: np.ndarray, steps: int) -> np.ndarray:
    return ot.gaussian.bures_barycenter_fixpoint(covs, num_iter=steps, eps=0)


def fastest_barycenter(
    covs: np.ndarray, truth: np.ndarray, accuracy: float, *, singular: bool
) -> tuple[str, float, str]:
    "The name and time of the first peer to come within `accuracy`, and a note on both."
    best, notes = ("neither peer", np.inf), []
    # POT's other method, gradient descent, takes far longer a step than either of these.
    for name, peer in [("pyRiemann", pyriemann_barycenter), ("POT", pot_barycenter)]:
        given = with_least_jitter(covs, partial(peer, steps=2)) if singular else covs
        for steps in range(1, MOST_STEPS + 1):
            start = time.perf_counter()
            miss = error(peer(given, steps), truth)
            if miss <= accuracy or time.perf_counter() - start > 1.5 * best[1]:
                break
        seconds = best_time(partial(peer, given, steps), repeats=2)
        notes.append(f"{name}'s {miss:.0e} after {steps} steps and {seconds:.2g} s")
        if miss <= accuracy and seconds < best[1]:
            best = name, seconds
    if np.isinf(best[1]):
        raise RuntimeError(f"no peer agrees with the reference: {'; '.join(notes)}")
    return *best, "; ".join(notes)


def field_barycenter(fields: list[ao.Field]) -> Row:
    covs = np.array([on_grid(field)[1] for field in fields])
    truth = on_grid(ao.barycenter(fields, tolerance=1e-9))[1]
    miss = error(on_grid(ao.barycenter(fields))[1], truth)
    ours = best_time(lambda: ao.barycenter(fields), 15)
    # The peers are not charged for their grid: they need only find the barycenter of what it holds.
    # That they do so checks our reference, too.
    held = ao.barycenter([ao.Gaussian(np.zeros(len(c)), c) for c in covs], tolerance=1e-6).cov()
    with quietly():
        peer, theirs, note = fastest_barycenter(covs, held, 1e-4, singular=True)
    return Row(
        "Barycenter of 5 fields, covariance error under 1e-4",
        peer,
        ours,
        theirs,
        note=f"our error {miss:.0e}; {note}",
    )


def field_distance(a: ao.Field, b: ao.Field) -> Row:
    means, covs = map(np.array, zip(on_grid(a), on_grid(b), strict=True))
    # The truth: the textbook formula on factors, over a mesh that integrates both fields exactly.
    spans, weights = gauss_legendre(max(field.dataset.sizes["r"] for field in (a, b)))
    scale = np.sqrt(weights * a.annulus.area_density(spans) / len(ANGLES))[:, None]
    first, second = (
        (scale[..., None] * field._grid.on_mesh(field._modes, spans, ANGLES)).reshape(
            -1, field._modes.shape[2]
        )
        for field in (a, b)
    )
    shift = scale * (a.mean(spans, ANGLES).values - b.mean(spans, ANGLES).values)
    squares = sum(np.sum(each**2) for each in (shift, first, second))
    truth = np.sqrt(squares - 2 * np.linalg.norm(first.T @ second, "nuc"))

    peers = {
        "pyRiemann": lambda c: np.hypot(
            np.linalg.norm(means[0] - means[1]), distance_wasserstein(*c)
        ),
        "POT": lambda c: ot.gaussian.bures_wasserstein_distance(*means, *c),
    }
    results = {}
    with quietly():
        for name, peer in peers.items():
            given = with_least_jitter(covs, peer)
            results[name] = best_time(partial(peer, given), 15), error(peer(given), truth)
    peer = min(results, key=results.get)
    theirs, their_miss = results[peer]
    ours, miss = best_time(lambda: ao.wasserstein(a, b), 100), error(ao.wasserstein(a, b), truth)
    return Row(
        "W2 between two fields",
        peer,
        ours,
        theirs,
        note=f"our error {miss:.0e}, {peer}'s {their_miss:.0e}",
    )


def gaussian_barycenter() -> Row:
    draws = np.random.default_rng(0).standard_normal((10, 200, 400))
    covs = draws @ draws.mT / 400
    with quietly():
        truth = pyriemann_barycenter(covs, 25)
        peer, theirs, note = fastest_barycenter(covs, truth, 1e-10, singular=False)
    gaussians = [ao.Gaussian(np.zeros(200), cov) for cov in covs]
    building = best_time(lambda: [ao.Gaussian(np.zeros(200), cov) for cov in covs])
    ours, miss = (
        best_time(lambda: ao.barycenter(gaussians)),
        error(ao.barycenter(gaussians).cov(), truth),
    )
    return Row(
        "Barycenter of 10 Gaussians in 200 dimensions, error under 1e-10",
        peer,
        building + ours,
        theirs,
        note=f"our error {miss:.0e}, with {building:.2g} s to check and factor the inputs; {note}",
    )


def rows() -> Iterator[Row]:
    fields = fitted_fields(5)
    for measure in (
        partial(field_barycenter, fields),
        partial(field_distance, *fields[:2]),
        gaussian_barycenter,
    ):
        with one_thread():
            row = measure()
        yield row
