import pytest

import anomaly_ot as ao
from anomaly_ot.support.files import atomic_write


def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path):
    def interrupted():
        with atomic_write(tmp_path / "kept.txt") as draft:
            draft.write_text("half of the n")
            raise KeyboardInterrupt

    (tmp_path / "kept.txt").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"kept.txt": "old"}


@pytest.mark.parametrize("link", [None, "symlink_to", "hardlink_to"])
def test_a_file_of_readings_is_never_replaced(tmp_path, link):
    text, source = "r,theta,value\n0.2,0,700\n0.8,90,701\n", tmp_path / "readings.csv"
    source.write_text(text)
    field, target = ao.FieldModel().fit(ao.read_surveys(source)), source
    if link:
        getattr(target := tmp_path / "other.nc", link)(source)
    with pytest.raises(ao.InputError, match="input file"):
        field.save(target)
    assert source.read_text() == text


@pytest.mark.parametrize(("name", "cause"), [("absent/a.nc", "does not exist"), (".", "folder")])
def test_a_bad_place_is_named(tmp_path, name, cause):
    with pytest.raises(ao.InputError, match=cause), atomic_write(tmp_path / name):
        pass
