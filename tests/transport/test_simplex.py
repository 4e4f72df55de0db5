import joblib
import numpy as np
import pytest

import anomaly_ot as ao

CORNERS = [ao.Gaussian(corner, 1) for corner in np.eye(3)]  # a sample's mean is its weights


@pytest.mark.parametrize("concentration", [0.3, 1, [6, 1, 1]])
def test_weights_have_the_dirichlet_moments(concentration):
    samples = ao.sample_simplex(CORNERS, 1500, concentration=concentration)
    weights, c = np.array([each.mean() for each in samples]), np.full(3, concentration)
    mean = c / c.sum()
    assert weights.mean(axis=0) == pytest.approx(mean, abs=0.025)
    assert weights.var(axis=0) == pytest.approx(mean * (1 - mean) / (c.sum() + 1), rel=0.15)


def test_seeds():
    def first(rng):
        return ao.sample_simplex(CORNERS, 1, rng)[0].mean().tolist()

    assert first(3) == first(np.random.default_rng(3)) != first(4)
    assert ao.sample_simplex(CORNERS, 0) == []


def test_workers_give_the_serial_result(fields, gaussians):
    for items in (fields, gaussians(0, 6, [6, 3, 6])):
        serial, shared = (ao.sample_simplex(items, 3, n_jobs=n_jobs) for n_jobs in (1, 2))
        assert all(np.array_equal(a.std(), b.std()) for a, b in zip(serial, shared, strict=True))


def test_a_dask_cluster_gives_the_serial_result(fields):
    distributed = pytest.importorskip("distributed")
    serial = ao.sample_simplex(fields, 3)
    cluster = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1"}
    with (
        distributed.Client(dashboard_address=None, **cluster),
        joblib.parallel_config(backend="dask"),
    ):
        shared = ao.sample_simplex(fields, 3, n_jobs=-1)
    assert all(a.dataset.identical(b.dataset) for a, b in zip(serial, shared, strict=True))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"n": -1}, "n must"),
        ({"concentration": 0}, "positive"),
        ({"concentration": [1, 2]}, "one number or 3"),
        ({"rng": "seed"}, "rng"),
        ({"n_jobs": 0}, "n_jobs"),
    ],
)
def test_bad_input_is_refused(options, cause):
    with pytest.raises(ao.InputError, match=cause):
        ao.sample_simplex(CORNERS, **{"n": 2} | options)
