"""One glossary serves the pages, the lessons and the manual."""

import re
import runpy
from collections import Counter
from pathlib import Path

import nbformat
import pytest

from yorklab.glossary import TERMS, found_in
from yorklab.lines.methods import LABELS

ROOT = Path(__file__).parent.parent
WRITINGS = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("notebooks/*.ipynb")]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("Residuals, ±2σ", ["residual", "standard deviation", "standard error"]),
        ("σx and δ47", ["measured deltas", "stated errors"]),  # and neither σ nor δ
        ("Δ47", ["clumped isotopes"]),
        ("the spine width", ["spine width"]),
        ("WODR", ["WODR"]),
        ("a sloped SECOND pen", []),
    ],
)
def test_a_term_is_found_as_a_whole_word_and_the_longest_wins(text, names):
    assert [term.name for term in found_in(text)] == names


def test_each_spelling_leads_to_its_own_term_and_each_name_can_be_linked():
    for term in TERMS:
        assert re.fullmatch(r"[A-Za-z0-9-]+", term.anchor)
        for spelling in term.name, *term.also:
            assert found_in(spelling) == [term]
    assert max(Counter(term.anchor.lower() for term in TERMS).values()) == 1


def test_every_method_can_be_looked_up():
    assert [label for label in LABELS.values() if not found_in(label)] == []


def test_the_courses_copy_is_up_to_date():
    fresh = runpy.run_path(ROOT / "docs" / "lessons.py")["glossary"]()
    stored = nbformat.read(ROOT / "notebooks" / "glossary.ipynb", 4)
    assert stored.cells == fresh.cells, "run: python docs/lessons.py glossary"


def test_links_to_the_glossary_lead_to_a_term():
    anchors = {term.anchor for term in TERMS}
    broken = [
        (file.name, anchor)
        for file in WRITINGS
        for anchor in re.findall(r"glossary\.ipynb#([^)]*)\)", file.read_text("utf-8"))
        if anchor not in anchors
    ]
    assert broken == []
