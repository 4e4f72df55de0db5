"""A simulator of another make than the package's, so that the detector is not fitted to one.

Its pattern and variation are sums of waves with random phases, where the package's are bumps.
Its rakes stand at ports every 5°, as unevenly as chance puts them, and its streaks differ from
one design to the next.
"""

import numpy as np
import xarray as xr

import anomaly_ot as ao


class WaveRig:
    """One design. Designs of a `family` share their counts of probes and their rough sizes."""

    annulus = ao.Annulus(0.55, 1)

    def __init__(self, seed: int, moving: bool, scale: float = 1.0, family: int | None = None):
        own = self._rng = np.random.default_rng([seed, 7])
        shared = np.random.default_rng([seed if family is None else family, 8])
        self._moving, self.noise, self._count = moving, 0.5 * scale, shared.integers(6, 10)
        self._spans, size = np.linspace(0.08, 0.92, shared.integers(4, 8)), shared.uniform(3, 12)
        self._waves = np.array([1, 2, 3, 4, own.integers(9, 25)])
        heights = np.outer([1, 0.6, 0.4, 0.25, shared.uniform(0, 0.6)], [1, 0.7, 0.4])
        self._pattern = 0.4 * size * heights * own.normal(size=heights.shape)
        self._phases = own.uniform(0, 2 * np.pi, heights.shape)
        self._profile, self._rakes = 0.6 * size * own.normal(size=3), self._ports()
        self._bias = 0.3 * own.normal(size=self._count * len(self._spans))
        self._variation, self._gain = shared.uniform(0.6, 1.4), shared.uniform(0, 0.04)

    def fleet(self, count: int) -> xr.DataArray:
        r, theta, values = np.transpose([self._build() for _ in range(count)], (1, 0, 2))
        both = ("test", "sensor")
        coords = {"test": np.arange(count), "r": (both, r), "theta": (both, theta)}
        return xr.DataArray(values, coords, both, attrs={"hub": 0.55, "casing": 1.0})

    def _ports(self) -> np.ndarray:
        return np.sort(5.0 * self._rng.choice(72, self._count, replace=False))

    def _build(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        rng, rakes = self._rng, self._ports() if self._moving else self._rakes
        r, theta = (each.ravel() for each in np.meshgrid(self._spans, rakes))

        def waves(numbers: np.ndarray, heights: np.ndarray, phases: np.ndarray) -> np.ndarray:
            around = np.cos(np.radians(theta)[:, None, None] * numbers[:, None] + phases)
            return (around * heights * np.cos(np.pi * np.outer(r, range(3)))[:, None]).sum((1, 2))

        tilt, bow, layer = self._profile
        pattern = waves(self._waves, self._pattern, self._phases) + tilt * (2 * r - 1)
        pattern += bow * np.sin(np.pi * r) - abs(layer) * np.exp((r - 1) / 0.08)
        heights = np.outer([1, 1.2, 0.7, 0.4], [1, 0.6, 0.2]) * rng.normal(size=(4, 3))
        variation = self._variation * waves(np.arange(4), heights, rng.uniform(0, 7, (4, 3)))
        bias = 0.3 * rng.normal(size=r.size) if self._moving else self._bias
        level, strength = rng.normal(1, 0.02), rng.normal(1, self._gain)
        errors = self.noise * (variation + bias + rng.normal(size=r.size))
        return r, theta, level * (600 + strength * pattern) + errors
