"""No name or unit can spoil an SVG file."""

import io
from xml.etree import ElementTree

import matplotlib
import pytest
from matplotlib.figure import Figure

import anomaly_ot as ao

ODD = "run\x00\x07\x1b\ufffe$7$"


@pytest.mark.parametrize("font", ["path", "none"])
def test_a_control_character_never_reaches_the_file(font):
    one = ao.survey([0.2, 0.8, 0.5], [0, 120, 240], [1.0, 2.0, 4.0], name=ODD, units=ODD)
    field, figure, file = ao.FieldModel([1], 0.01).fit(one), Figure(), io.BytesIO()
    axes = figure.subplots(1, 4)
    ao.plot_sensors(one, ax=axes[0])
    ao.plot_field(field, ax=axes[1])
    ao.plot_radial_profile(field, 0, labels=[ODD], ax=axes[2])
    ao.plot_distances(one, threshold=2, ax=axes[3])
    with matplotlib.rc_context({"svg.fonttype": font}):
        figure.savefig(file, format="svg")
    words = "".join(ElementTree.fromstring(file.getvalue()).itertext())
    assert ("run    $7$" in words) == (font == "none")
