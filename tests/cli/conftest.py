import json
from dataclasses import dataclass

import pandas as pd
import pytest

import anomaly_ot as ao
from anomaly_ot.cli import main


@dataclass
class Run:
    status: int
    out: str
    err: str

    @property
    def tests(self):
        assert self.status == 0, self.err
        return json.loads(self.out)["tests"]

    def refused(self, *words):
        "Whether it ended as bad input should, with all these words in its one message."
        assert (self.status, self.out) == (2, "")
        assert self.err.splitlines()[-1].startswith("error: ")
        assert "Traceback" not in self.err
        return all(word in self.err for word in words)


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    "Run the command in this process, in an empty folder."
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        status = main([str(each) for each in arguments])
        return Run(status, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def engine():
    return ao.SimulatedEngine("compressor", rakes=6, probes=4)


@pytest.fixture(scope="session")
def as_table():
    def as_table(surveys):
        return pd.concat(
            pd.DataFrame({"test": one.test.item(), "span": one.r, "theta": one.theta, "T [K]": one})
            for one in surveys
        )

    return as_table


@pytest.fixture(scope="session")
def files(tmp_path_factory, engine, as_table):
    "Simulated healthy tests, three new ones of which `bad` has a hot sensor, and detectors."
    folder = tmp_path_factory.mktemp("files")
    healthy = engine.fleet(20, rng=1)
    bad = ao.inject_fault(engine.build("bad", rng=2).survey, "sensor", 8, r=0.625, theta=100)
    tables = {
        "healthy": healthy,
        "few": healthy[:4],
        "one": healthy[:1],
        "new": [*engine.fleet(2, prefix="new", rng=3), bad],
    }
    paths = {name: folder / f"{name}.csv" for name in tables}
    for name, surveys in tables.items():
        as_table(surveys).to_csv(paths[name], index=False)
    paths |= {name: folder / f"{name}.nc" for name in ("fleet", "pairwise", "field")}
    ao.Detector().fit(ao.read_surveys(paths["healthy"])).save(paths["fleet"])
    ao.Detector(method="pairwise").fit(ao.read_surveys(paths["few"])).save(paths["pairwise"])
    ao.FieldModel().fit(ao.read_surveys(paths["one"])).save(paths["field"])
    return paths
