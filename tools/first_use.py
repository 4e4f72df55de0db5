"""What a new user does first. `install_check` runs this file in each environment that it makes."""

import subprocess
import sys
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

import anomaly_ot as ao


def use_the_library(tests: xr.DataArray) -> None:
    "Train, save and load a detector, and find a fault with it."
    detector = ao.Detector().fit(tests)
    detector.save("detector.nc")
    faulty = ao.inject_fault(tests[0], "sensor", 10.0, r=0.5, theta=90)
    result = ao.load("detector.nc").screen(faulty)
    assert result.anomalous.all()
    np.testing.assert_allclose(result.score, detector.screen(faulty).score)
    for name in dir(ao):
        getattr(ao, name)


def use_the_command(workbook: str) -> None:
    "Screen the workbook against the saved detector, with every output."
    command = [str(Path(sys.executable).with_name("anomaly-ot")), "screen", workbook]
    outputs = ["--report", "report.html", "--csv", "table.csv", "--json"]
    subprocess.run(
        [*command, "--baseline", "detector.nc", *outputs], check=True, stdout=subprocess.DEVNULL
    )


def use_the_extras(tests: xr.DataArray, workbook: str) -> None:
    "Read the same table from each binary format, and open an explorer."
    from nptdms import ChannelObject, TdmsWriter

    table = pd.read_excel(workbook, engine="calamine")
    table.to_parquet("tests.parquet")
    with TdmsWriter("tests.tdms") as writer:
        writer.write_segment([ChannelObject("run", name, table[name].tolist()) for name in table])
    for name in ("tests.parquet", "tests.tdms"):
        np.testing.assert_allclose(ao.read_surveys(name), tests)
    assert ao.explore_field(tests).error is None


if __name__ == "__main__":
    workbook, *with_extras = sys.argv[1:]
    unwanted = ["nbdev", "fastcore"] + ([] if with_extras else ["ipywidgets", "pyarrow"])
    assert not any(map(find_spec, unwanted)), "more was installed than was asked for"
    tests = ao.read_surveys(workbook)
    assert tests.sizes["test"] == 8
    use_the_library(tests)
    use_the_command(workbook)
    if with_extras:
        use_the_extras(tests, workbook)
    libraries = (f"{name} {metadata.version(name)}" for name in ("numpy", "pandas", "xarray"))
    print(f"Python {sys.version.split()[0]}", *libraries, sep=", ")
