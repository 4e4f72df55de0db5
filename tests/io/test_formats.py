"Each format is read as its specification says, or is refused for its true cause."

import io
from pathlib import Path

import h5py
import netCDF4
import nptdms
import numpy as np
import pandas as pd
import pytest
import scipy.io
from numpy.testing import assert_allclose

import anomaly_ot as ao

pytestmark = pytest.mark.filterwarnings("error::anomaly_ot.AnomalyOTWarning")
SAMPLES = Path(__file__).parent / "inputs"
R, THETA = np.repeat([0.2, 0.8], 6), np.tile(10.0 + 60 * np.arange(6), 2)
T = np.random.default_rng(3).normal(500, 4, (4, 12)).round(2)
PLACES = {"r": R, "theta": THETA}


@pytest.mark.parametrize(
    ("name", "options", "tests", "counts"),
    [
        ("packed_gap.nc", {}, "1,2,3,4", None),
        ("unsigned.nc", {}, "1,2,3,4", [18] * 4),
        ("bounds_first.nc", {}, "bounds_first", [18]),
        ("two_structs.mat", {"each_column": "test"}, "buildA,buildB", [18] * 2),
        ("mean_and_std.mat", {"value": "mean.T"}, "1,2,3,4", [18] * 4),
        ("empty_v73.mat", {}, "1,2", [18] * 2),
        ("matlab_object.mat", {}, "1,2,3,4,5,6,7,8", [12] * 8),
        ("struct_array_v73.mat", {}, "B0,B1,B2,B3", [18, 17, 16, 15]),
        ("tecplot_text.dat", {}, "build A,build B", [18] * 2),
        ("tecplot_repeats.dat", {}, "tecplot_repeats", [18]),
    ],
)
def test_a_sample_is_read(name, options, tests, counts):
    many = ao.read_surveys(SAMPLES / name, **options)
    assert ",".join(many.test.values) == tests
    assert many.min() > 495
    assert many.count("sensor").values.tolist() == counts if counts else many.missing_readings


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("two_structs.mat", "any of 'buildA.T'.* 'buildB.T'"),
        ("mean_and_std.mat", "--value mean.T"),
        ("unknown_scale.tdms", "raw counts, with a scale that is not supported"),
    ],
)
def test_a_sample_is_refused(name, message):
    with pytest.raises(ao.InputError, match=message):
        ao.read_surveys(SAMPLES / name)


@pytest.fixture
def netcdf(tmp_path):
    with netCDF4.Dataset(tmp_path / "a.nc", "w") as file:
        file.createDimension("test", 4)
        file.createDimension("probe", 12)
        for key, values in PLACES.items():
            file.createVariable(key, "f8", "probe")[:] = values
        yield file


def closed(file):
    file.sync()
    return Path(file.filepath())


@pytest.mark.parametrize(
    ("kind", "attrs"),
    [
        ("f4", {}),
        ("i4", {"scale_factor": 0.01}),
        ("u2", {"scale_factor": 0.01}),
        ("i2", {"scale_factor": 0.01, "add_offset": 500.0, "missing_value": np.int16([7, 9999])}),
        ("i2", {"scale_factor": 0.01, "add_offset": 500.0, "valid_range": [100.0, 900.0]}),
        ("f4", {"valid_min": 0.1}),
    ],
)
def test_a_netcdf_value_that_was_never_written_is_missing(netcdf, kind, attrs):
    variable = netcdf.createVariable("T", kind, ("test", "probe"))
    variable.setncatts(attrs)
    variable[:3], variable[3, 1:] = T[:3], T[3, 1:]
    assert_allclose(ao.read_surveys(closed(netcdf)), np.where(T[3, 0] == T, np.nan, T), atol=0.01)


def test_other_netcdf_variables_are_listed_and_left(netcdf):
    netcdf.createDimension("other", 12)
    netcdf.createVariable("covariance", "f8", ("probe", "other"))[:] = np.eye(12)
    netcdf.createVariable("spectrum", "f8", ("test", "other"))[:] = T
    netcdf.createVariable("pairs", netcdf.createCompoundType(np.dtype("f8,f8"), "pair"), "test")
    netcdf.createVariable("ragged", netcdf.createVLType("i4", "list"), "test")
    netcdf.createGroup("calibration")
    netcdf.createVariable("T", "f8", ("test", "probe"))[:] = T
    many = ao.read_surveys(closed(netcdf))
    assert_allclose(many, T)
    assert all(
        k in many.notes for k in ["covariance", "spectrum", "pairs", "ragged", "calibration"]
    )


def test_netcdf_groups_are_not_damage(tmp_path):
    with netCDF4.Dataset(tmp_path / "a.nc", "w") as file:
        file.createGroup("build A")
    with pytest.raises(ao.InputError, match=r"groups \('build A'\), which are not supported"):
        ao.read_surveys(tmp_path / "a.nc")


def version_7_3(file, variables):
    def put(group, key, value):
        if isinstance(value, dict):
            node = group.create_group(key)
            for field, each in value.items():
                put(node, field, each)
        elif isinstance(value, list):
            node = group.create_group(key)
            for field in value[0]:
                refs = [[put(pool, str(len(pool)), each[field]).ref] for each in value]
                node.create_dataset(field, data=refs, dtype=h5py.ref_dtype)
        else:
            text = isinstance(value, str)
            array = np.atleast_2d(np.uint16([*map(ord, value)]) if text else value)
            node = group.create_dataset(key, data=array.T if array.size else [0, 0])
            node.attrs["MATLAB_class"] = "char" if text else "double"
            if not array.size:
                node.attrs["MATLAB_empty"] = 1
        return node

    with h5py.File(file, "w", userblock_size=512) as saved:
        pool = saved.create_group("#refs#")
        for key, value in variables.items():
            put(saved, key, value)
    file.seek(0)
    file.write(b"MATLAB 7.3 MAT-file")


NOTHING, TURNED = np.empty((0, 0)), {"r": R[::-1], "theta": THETA[::-1]}
STRUCTURES = {
    "a scalar of the same name": ({"rig": PLACES | {"T": T}, "room": {"T": 288.0}}, {}),
    "positions of the same name": ({"rig": PLACES | {"T": T}, "spare": TURNED}, {}),
    "positions apart": ({"probes": PLACES, "data": {"hot": {"T": T}}, "test": NOTHING}, {}),
    "own positions": ({"a": PLACES | {"T": T}, "b": TURNED | {"T": T + 9}}, {"value": "a.T"}),
    "named positions": ({"a": PLACES, "b": TURNED, "T": T}, {"r": "a.r", "theta": "a.theta"}),
    "the outer field": (PLACES | {"T": T, "std": {"T": T / 99}}, {"value": "T"}),
    "a structure each": (
        PLACES | {f"b{k}": {"T": each} for k, each in enumerate(T)},
        {"each_column": "test"},
    ),
    "structures in structures": (
        {"rig": PLACES | {"runs": [{"note": NOTHING, "data": {"T": each}} for each in T]}},
        {},
    ),
    "two arrays of structures": (
        PLACES | {"raw": [{"T": each + 9} for each in T], "fixed": [{"T": each} for each in T]},
        {"value": "fixed.T"},
    ),
    "settings in structures": (PLACES | {"T": T, "cal": [{"gain": 1.0}, {"gain": 2.0}]}, {}),
    "a structure for each probe": (
        {"p": [{"name": f"K{k}", "r": R[k], "theta": THETA[k], "T": T[:, k]} for k in range(12)]},
        {},
    ),
}


@pytest.mark.parametrize("save", [scipy.io.savemat, version_7_3])
@pytest.mark.parametrize("kind", STRUCTURES)
def test_no_matlab_field_replaces_another(kind, save):
    variables, options = STRUCTURES[kind]
    save(file := io.BytesIO(), variables)
    many = ao.read_surveys(file, **options)
    assert_allclose(many, T)
    assert_allclose([many.r[0], many.theta[0]], [R, THETA])
    if options:
        with pytest.raises(ao.InputError, match=r"--value|--r"):
            ao.read_surveys(file)


def tdms(**unusual):
    "A ramp, sampled by each channel on its own clock."
    channels = []
    for k in range(6):
        properties = {"wf_increment": 1.0, "wf_start_offset": 0.0, "unit_string": "K"}
        properties |= {"wf_start_time": np.datetime64("2025-03-14T10:00:00")}
        properties |= unusual if k == 0 else {}
        late = (properties["wf_start_time"] - np.datetime64("2025-03-14T10:00:00")).item().seconds
        times = np.arange(late + properties["wf_start_offset"], 20, properties["wf_increment"])
        channels.append(nptdms.ChannelObject("g", f"K{k}", 500 + times + k / 10, properties))
    with nptdms.TdmsWriter(file := io.BytesIO()) as writer:
        writer.write_segment(channels)
    places = pd.DataFrame({"channel": [f"K{k}" for k in range(6)], "r": 0.5, "theta": THETA[:6]})
    return ao.read_surveys(file, channels=places)


@pytest.mark.parametrize(
    ("clock", "count"),
    [
        ({"wf_increment": 2.0}, 10),
        ({"wf_increment": 0.25}, 20),
        ({"wf_start_offset": 3.0}, 17),
        ({"wf_start_time": np.datetime64("2025-03-14T10:00:05")}, 15),
    ],
)
def test_tdms_channels_are_lined_up_in_time(clock, count):
    with pytest.warns(ao.AnomalyOTWarning, match="another rate or start"):
        many = tdms(**clock)
    assert (len(many), many[:, 0].count()) == (20, count)
    assert abs(many[:, 0] - many[:, 1]).max() == pytest.approx(0.1)


def test_a_tdms_scale_is_applied_or_refused():
    assert tdms(wf_start_offset=0.01).count() == 120  # as a multiplexer delays a channel
    scale = {"NI_Scale[0]_Linear_Slope": 1.0, "NI_Scale[0]_Linear_Y_Intercept": 2.0}
    assert tdms(**scale, **{"NI_Scale[0]_Scale_Type": "Linear"})[0, 0] == 502
    unknown = {"NI_Scale[0]_Scale_Type": "Map"}
    assert tdms(**unknown, NI_Scaling_Status="scaled")[0, 0] == 500
    with pytest.raises(ao.InputError, match="raw counts"):
        tdms(**unknown)
    with pytest.warns(ao.AnomalyOTWarning, match="raw counts"):
        assert tdms(**unknown, unit_string="rpm").shape == (20, 5)


@pytest.mark.parametrize(
    "record",
    [
        'AUXDATA T="300"\nAUXDATA N="9000", AUXDATA F="BLOCK"',
        'TEXT\nX=10, Y=90, F=HELV\nT="Looking \\"aft\\""',
        "GEOMETRY X=1, Y=2, T=LINE, F=POINT\n1\n2\n0 0\n1 1",
        'DATASETAUXDATA I="3"\nVARAUXDATA 3 T="hot"\nCUSTOMLABELS "a", "b"',
        'TITLE="again"\nVARIABLES = r theta T',
    ],
)
def test_other_tecplot_records_do_not_leak(record):
    inside, outside = (record, "") if record.startswith("AUX") else ("", record)
    text = f'VARIABLES = "r" "theta"\n"T"\n{outside}\n'
    for k, values in enumerate(T):
        rows = "".join(f"{r} {t} {v}\n" for r, t, v in zip(R, THETA, values, strict=True))
        text += f'ZONE T="B{k}", I=12, F=POINT\n{inside}\n{rows}{outside}\n'
    many = ao.read_surveys(io.StringIO(text))
    assert_allclose(many, T)
    assert many.test.values.tolist() == ["B0", "B1", "B2", "B3"]
    with pytest.raises(ao.InputError, match="several lists of VARIABLES"):
        ao.read_surveys(io.StringIO(text + text.replace('"r" "theta"', '"theta" "r"')))


def test_a_tecplot_repeat_is_measured_before_it_is_unpacked():
    with pytest.raises(ao.InputError, match="too large"):
        ao.read_surveys(io.StringIO("VARIABLES = r theta T\nZONE I=2\n99999999999*1\n"))
