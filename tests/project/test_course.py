"""The course keeps its form."""

import re

import pytest

from tools import ROOT, chapters
from tools.notebooks import figures_in, is_movable, read

each_chapter = pytest.mark.parametrize("chapter", chapters())


def cells_of(chapter):
    return read(ROOT / "nbs" / chapter).cells


@each_chapter
def test_it_has_a_title_a_summary_and_a_figure(chapter):
    cells = cells_of(chapter)
    assert re.match(r"# .+\n\n> .+", cells[0].source)
    assert any(map(figures_in, cells))


@each_chapter
def test_it_has_two_to_four_exercises_with_folded_answers_that_are_checked(chapter):
    cells = cells_of(chapter)
    assert any(re.search(r"^## Exercises$", cell.source, re.MULTILINE) for cell in cells)
    asked = [
        (int(number), place)
        for place, cell in enumerate(cells)
        for number in re.findall(r"^\*\*Exercise (\d+)\.\*\*", cell.source, re.MULTILINE)
    ]
    assert [number for number, _ in asked] in ([1, 2], [1, 2, 3], [1, 2, 3, 4])
    for _, place in asked:
        answer = cells[place + 1]
        assert answer.source.startswith('#| code-fold: true\n#| code-summary: "Answer"\n')
        assert "assert" in answer.source
        assert not answer.outputs, "an output would give the answer away"


def test_eight_chapters_have_a_movable_figure():
    assert sum(any(map(is_movable, cells_of(chapter))) for chapter in chapters()) >= 8
