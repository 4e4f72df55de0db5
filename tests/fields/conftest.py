import pytest

import anomaly_ot as ao


@pytest.fixture(scope="package")
def one():
    "A simulated compressor exit: 7 uneven rakes of 6 probes, noise variance 0.04."
    return ao.SimulatedEngine(rng=1).build("A-348").survey


@pytest.fixture(scope="package")
def field(one):
    return ao.FieldModel(noise_variance=0.04).fit(one)
