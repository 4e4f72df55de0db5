"""A simulated fleet, written in any layout and format, is read back exactly.

The columns come in any order, among harmless extras. A table that is not plain may be refused, but
then an option that the message names must settle it. Set ROUND_TRIPS for more seeds.
"""

import io
import os
import re
from dataclasses import dataclass, field

import nptdms
import numpy as np
import pandas as pd
import pytest
import scipy.io
import xarray as xr

import anomaly_ot as ao

pytestmark = pytest.mark.filterwarnings("ignore::anomaly_ot.AnomalyOTWarning")
SEEDS = int(os.environ.get("ROUND_TRIPS", 2))
ANNULUS = ao.Annulus(300, 500)
WORDS = [
    "dev engine",
    "spare",
    "long range",
    "Max",
    "limit run",
    "April",
    "rebuilt",
    "hot day",
    "B",
]


@dataclass
class Table:
    "Columns to write, the options that they need, and the true setting of any other."

    columns: pd.DataFrame
    given: dict = field(default_factory=dict)
    truth: dict = field(default_factory=dict)
    above: list = field(default_factory=list)  # rows that stand above the headings
    plain: bool = False


class Fleet:
    "Random tests, as a long table, and the headings that a rig might give its columns."

    def __init__(self, rng):
        self.rng = rng
        count, rakes, rings = rng.integers([2, 3, 2], [9, 13, 7])
        spans = np.sort(rng.choice(np.arange(0, 101, 5), rings, replace=False)) / 100
        angles = (
            np.arange(rakes) * (360 // rakes) + rng.integers(0, 30, rakes) * self.pick(0, 1)
        ).astype(float)
        form = self.pick("{}", "TC{:02}", "10{}", "T{}")
        self.sensors = pd.DataFrame(
            {
                "sensor": [form.format(k + 1) for k in range(rakes * rings)],
                "r": np.tile(spans, rakes),
                "theta": np.repeat(angles, rings),
                "rake": np.repeat(np.arange(rakes) + 1, rings),
                "ring": np.tile(np.arange(rings) + 1, rakes),
            }
        )
        form = self.pick("{}", "run {}", "B{:02}", "2025-03-0{}", None)
        self.names = [form.format(k + 1) for k in range(count)] if form else WORDS[:count]
        pattern = 20 * self.sensors.r + 4 * np.sin(np.radians(self.sensors.theta))
        values = pattern.values + rng.normal(0, 2, (count, 1)) + self.pick(0, 20, 600, 101_000)
        self.values = (values + rng.normal(0, 0.5, values.shape)).round(self.pick(0, 2, 4))
        self.long = pd.concat(
            [
                self.sensors.assign(test=k, value=v)
                for k, v in zip(self.names, self.values, strict=True)
            ],
            ignore_index=True,
        )
        self.headings = {
            "test": self.pick("test", "Run", "Build no"),
            "sensor": self.pick("sensor", "Channel", "probe"),
            "r": self.pick("r", "span", "Span"),
            "theta": self.pick("theta", "Angle (deg)", "theta_deg"),
            "value": self.pick("value", "T0 [K]", "Pt", "Temperature", "Cp"),
        }

    def pick(self, *choices):
        return choices[self.rng.integers(len(choices))]

    def some(self, *choices):
        return [each for each in choices if self.rng.random() < 0.4]

    def dressed(self, table, *, extras=True):
        "The table under the rig's headings, with some extras, and its columns in any order."
        count = len(table)
        harmless = {
            "flag": self.rng.integers(0, 2, count),
            "Valid": True,
            "notes": self.rng.choice(["fine", "fine", "seen by JS", "new seal"], count),
            "N1 [rpm]": 9000,
            "Tamb": 15.5,
            "cell": 3,
            "operator": "JS",
            "date": "2025-03-14",
            "empty": "",
            "index": np.arange(count),
        }
        table = table.assign(**{k: harmless[k] for k in self.some(*harmless) if extras})
        order = self.rng.permutation(table.shape[1]) if self.pick(0, 1, 1) else slice(None)
        return table.iloc[:, order].rename(columns=self.headings)

    def places(self):
        return self.dressed(self.sensors[["sensor", "r", "theta", *self.some("rake", "ring")]])

    def rows(self):
        "The long table, by test, by sensor or in no order."
        by_sensor = self.long.sort_values(["theta", "r"], kind="stable")
        return self.pick(self.long, self.long, by_sensor, self.long.sample(frac=1, random_state=0))

    def wide(self):
        return pd.DataFrame(self.values, columns=self.sensors.sensor).assign(test=self.names)


def long(fleet):
    columns = ["test", *fleet.some("sensor", "rake", "ring"), "r", "theta", "value"]
    return Table(fleet.dressed(fleet.rows()[columns]), plain=True)


def x_and_y(fleet):
    rows = fleet.rows()
    x, y = ANNULUS.to_xy(rows.r, rows.theta)
    rows = rows[["test", *fleet.some("sensor", "rake", "ring"), "value"]]
    rows = rows.assign(x=x.round(6), y=y.round(6), **dict.fromkeys(fleet.some("z"), 1.5))
    return Table(fleet.dressed(rows), {"annulus": ANNULUS}, plain=True)


def listed_channels(fleet):
    rows = fleet.rows()[["test", "sensor", *fleet.some("rake", "ring"), "value"]]
    return Table(fleet.dressed(rows), {"channels": fleet.places()}, plain=True)


def wide(fleet):
    return Table(fleet.dressed(fleet.wide()), {"channels": fleet.places()}, plain=True)


def channels_above(fleet):
    places = fleet.places()
    return Table(fleet.dressed(fleet.wide()), above=[list(places), *places.values.tolist(), []])


def header_rows(fleet):
    table, by_name = fleet.dressed(fleet.wide()), fleet.sensors.set_index("sensor")
    roles = fleet.rng.permutation(["r", "theta", *fleet.some("rake", "ring")])
    rows = [{fleet.headings["test"]: fleet.headings.get(k, k), **by_name[k]} for k in roles]
    return Table(table, above=[[row.get(k, "") for k in table] for row in rows])


def column_per_test(fleet):
    table = fleet.sensors[[*fleet.some("sensor", "rake", "ring"), "r", "theta"]]
    table = table.assign(**dict(zip(fleet.names, fleet.values, strict=True)))
    return Table(fleet.dressed(table), truth={"each_column": "test"})


def matrix(fleet):
    side, top = fleet.pick(("r", "theta"), ("theta", "r"))
    table = fleet.long.pivot(index=["test", side], columns=top, values="value")
    return Table(fleet.dressed(table.rename(columns=str).reset_index()))


def written(write, *arguments, **settings):
    write(file := io.BytesIO(), *arguments, **settings)
    return file.getvalue()


def grid(table):
    return pd.DataFrame(
        [*table.above, list(table.columns), *table.columns.values.tolist()], dtype=object
    )


def text(table, separator=",", mark="."):
    rows = [*table.above, list(table.columns), *table.columns.values.tolist()]
    cells = [[str(c).replace(".", mark) for c in row] for row in rows]
    if separator == " ":
        cells = [[f'"{c}"' if " " in c or not c else c for c in row] for row in cells]
    return "".join(separator.join(row) + "\n" for row in cells).encode()


def tecplot(table):
    lines = []
    (test,) = [k for k in table.columns if k in ("test", "Run", "Build no")]
    for name, zone in table.columns.groupby(test, sort=False):
        numbers = zone.select_dtypes("number")
        lines.append(f'ZONE T="{name}", I={len(zone)}, F=POINT')
        lines += [" ".join(map(str, row)) for row in numbers.values]
    return "\n".join(["VARIABLES = " + " ".join(f'"{k}"' for k in numbers), *lines, ""]).encode()


def arrays(table):
    return {k: np.array(column.tolist()) for k, column in table.columns.items()}


def netcdf(table):
    variables = {k: ("row", each) for k, each in arrays(table).items()}
    return bytes(xr.Dataset(variables).to_netcdf(engine="scipy"))


def matlab(table):
    names = {k: re.sub(r"\W+", "_", k).strip("_") for k in table.columns}
    return written(scipy.io.savemat, {names[k]: each for k, each in arrays(table).items()})


def tdms(table):
    with nptdms.TdmsWriter(file := io.BytesIO()) as writer:
        writer.write_segment([nptdms.ChannelObject("g", *each) for each in arrays(table).items()])
    return file.getvalue()


GRIDS = {
    "commas": text,
    "semicolons": lambda table: text(table, ";", ","),
    "tabs": lambda table: text(table, "\t"),
    "spaces": lambda table: text(table, " "),
    "workbook": lambda table: written(grid(table).to_excel, index=False, header=False),
}
COLUMNS = {
    "DataFrame": lambda table: table.columns,
    "Parquet": lambda table: written(table.columns.to_parquet, index=False),
    "Feather": lambda table: written(table.columns.reset_index(drop=True).to_feather),
    "TDMS": tdms,
}
ARRAYS = {"Tecplot": tecplot, "netCDF": netcdf, "MATLAB": matlab}
FORMATS = GRIDS | COLUMNS | ARRAYS
LAYOUTS = {
    **dict.fromkeys([long, x_and_y], FORMATS),
    **dict.fromkeys([listed_channels, wide, column_per_test, matrix], GRIDS | COLUMNS),
    **dict.fromkeys([channels_above, header_rows], GRIDS),
}


def read(source, table):
    "The tests, once any advice has been followed by somebody who knows the file."
    options, truth = dict(table.given), dict(table.truth)
    while True:
        try:
            file = io.BytesIO(source) if isinstance(source, bytes) else source
            return ao.read_surveys(file, **options)
        except ao.InputError as error:
            advised = [name for name in truth if f"{name}=" in str(error)]
            if table.plain or not advised:
                raise
            options[advised[0]] = truth.pop(advised[0])


def round_trip(layout, form, seed):
    fleet = Fleet(np.random.default_rng([seed, *f"{layout.__name__} {form}".encode()]))
    table = layout(fleet)
    many = read(FORMATS[form](table), table)
    assert sorted(many.test.values) == sorted(fleet.names)
    many = many.sel(test=fleet.names)
    found = np.array([many.values, many.r.values, many.theta.values.round(4) % 360])
    order = np.lexsort(found[1:].round(4))
    values, r, theta = np.take_along_axis(found, order[None], axis=2).reshape(3, -1)
    np.testing.assert_allclose(values, fleet.long.value, rtol=1e-12)
    np.testing.assert_allclose([r, theta], fleet.long[["r", "theta"]].T, atol=1e-6)
    account = many.read_as + many.notes
    for extra in {"flag", "rake", "ring", "Tamb", "cell", "index"} & set(table.columns):
        assert f"'{extra}'" in account


@pytest.mark.parametrize("layout", LAYOUTS, ids=lambda layout: layout.__name__)
@pytest.mark.parametrize("seed", range(SEEDS))
def test_a_fleet_comes_back(layout, seed):
    for form in LAYOUTS[layout]:
        round_trip(layout, form, seed)
