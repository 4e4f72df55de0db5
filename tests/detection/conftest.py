import pytest

import anomaly_ot as ao


@pytest.fixture(scope="package", params=[False, True], ids=["fixed rakes", "moving rakes"])
def engine(request):
    return ao.SimulatedEngine(moving_rakes=request.param, rng=5)


@pytest.fixture(scope="package")
def past(engine):
    return engine.fleet(20, rng=0)


@pytest.fixture(scope="package")
def new(engine):
    return engine.fleet(6, prefix="new", rng=1)


@pytest.fixture(scope="package")
def detector(past):
    return ao.Detector().fit(past)
