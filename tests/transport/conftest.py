import warnings

import numpy as np
import pytest

import anomaly_ot as ao


def _fit(seed, waves=(1, 2, 3), *, annulus=None, units="K", bend=3.0, **options):
    "A field from seven rakes at random angles. `bend` shortens the length scale."
    rng = np.random.default_rng(seed)
    rakes = (np.arange(7) + rng.uniform(0, 0.8, 7)) * 360 / 7
    r, theta = np.meshgrid(np.linspace(0.08, 0.92, 6), rakes)
    values = 700 + 3 * np.sin(bend * r) + 2 * r * np.sin(np.radians(2 * theta) + rng.normal())
    one = ao.survey(r, theta, values + rng.normal(0, 0.2, r.shape), units=units)
    model = ao.FieldModel(wave_numbers=waves, noise_variance=0.04, annulus=annulus, **options)
    with warnings.catch_warnings(action="ignore", category=ao.AliasingWarning):
        return model.fit(one)


def _on_mesh(field, annuli=None):
    "A field as a plain Gaussian, by quadrature through its public methods alone."
    nodes, weights = np.polynomial.legendre.leggauss(30)
    r, theta = (nodes + 1) / 2, np.arange(11) * 360 / 11 + 7  # exact for waves up to 5
    density = np.mean([each.area_density(r) for each in annuli or [field.annulus]], axis=0)
    scale = np.sqrt(np.repeat(weights / 2 * density / len(theta), len(theta)))
    cov = field.cov(r, theta).values * np.outer(scale, scale)
    return ao.Gaussian(field.mean(r, theta).values.ravel() * scale, cov)


@pytest.fixture(scope="session")
def fit():
    return _fit


@pytest.fixture(scope="session")
def on_mesh():
    return _on_mesh


@pytest.fixture(scope="session")
def fields():
    "Fields that differ in rakes, wave numbers and length scale."
    return [_fit(0), _fit(1, (1, 2, 3, 4, 5)), _fit(2, (2, 4), bend=8), _fit(3, bend=1)]


@pytest.fixture(scope="session")
def gaussians():
    def draw(seed, size, ranks, scale=1.0):
        rng = np.random.default_rng(seed)
        factors = [scale * rng.normal(size=(size, rank)) for rank in ranks]
        return [ao.Gaussian(scale * rng.normal(size=size), a @ a.T) for a in factors]

    return draw


@pytest.fixture(scope="session")
def gap():
    "The relative difference between two arrays."
    return lambda value, truth: np.linalg.norm(value - truth) / (np.linalg.norm(truth) or 1)
