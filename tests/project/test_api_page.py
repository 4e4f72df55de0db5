"""The API page gives each public name its arguments, an example and a chapter."""

import inspect
from itertools import pairwise

import pytest

import anomaly_ot as ao
from tools import ROOT, api, notebooks, signatures


def test_each_public_name_has_one_entry_with_an_example_that_uses_it():
    cells = notebooks.read(ROOT / "nbs" / api.PAGE).cells
    entries = [(name, b) for a, b in pairwise(cells) for name in api.ENTRY.findall(a.source)]
    assert sorted(name for name, _ in entries) == sorted(ao.__all__)
    for name, example in entries:
        assert example.cell_type == "code"
        assert f"ao.{name}" in example.source


def test_an_entry_has_a_signature_members_and_a_chapter():
    assert "ao.Annulus(hub: float = 0.5, casing: float = 1.0)" in api.with_entries("### `Annulus`")
    entry = api.with_entries("### `Field`")
    assert "Field.mean(" in entry
    assert "(../course/04_random_field.ipynb)" in entry


@pytest.mark.parametrize("name", [name for name in ao.__all__ if not name.startswith("_")])
def test_a_public_name_is_documented_with_its_true_signature(name):
    value = getattr(ao, name)
    members = signatures.members_of(value).values()
    assert all(map(inspect.getdoc, [value, *members]))
    if callable(value) and not (inspect.isclass(value) and issubclass(value, Exception)):
        shown = signatures.signature(name, value)
        assert [key for key in inspect.signature(value).parameters if key not in shown] == []


def test_only_names_in_running_prose_are_linked():
    untouched = "## `ao.load`\n[`ao.load`](a.ipynb) `ao.unknown`\n```\n`ao.load`\n```\n"
    linked = api.with_links(f"{untouched}See `ao.load(path)`.", "inside/io/saved/loading.ipynb")
    assert linked == f"{untouched}See [`ao.load(path)`](../../../reference/api.ipynb#ao-load)."
