"""Numbers as people type them."""

from dataclasses import dataclass

import numpy as np
import pytest

import yorklab as yl
from yorklab.dashboards.frame import controls as c
from yorklab.dashboards.frame.export import links
from yorklab.dashboards.frame.typed import typed

READ = {
    "0,15": 0.15,
    "0,150": 0.15,
    ",5": 0.5,
    "2,5": 2.5,
    " −28,68 ": -28.68,
    "1.500": 1.5,
    "1,5e-3": 0.0015,
    "1900,125": 1900.125,
    "1,234.5": 1234.5,
    "1.234,5": 1234.5,
    "1,000,000": 1e6,
}


@pytest.mark.parametrize("text", READ)
def test_a_comma_or_a_point(text):
    assert typed(text) == READ[text]


@pytest.mark.parametrize("text", ["", "five", "1,2,3", "1.2,3", "nan", "1e999", "0.15 ‰"])
def test_what_is_no_number_is_refused(text):
    with pytest.raises(ValueError, match="is not a number"):
        typed(text)


def test_thousands_are_read_in_a_count_and_asked_about_elsewhere():
    assert typed("5,000", whole=True) == typed("5.000", whole=True) == 5000
    with pytest.raises(ValueError, match="1,900 could mean 1.9 or 1900"):
        typed("1,900")
    with pytest.raises(ValueError, match="whole number, not 2.5"):
        typed("2,5", whole=True)


def test_a_number_is_never_read_as_another():
    rng = np.random.default_rng(0)
    for value, places in zip(10 ** rng.uniform(-3, 7, 500), rng.integers(1, 6, 500), strict=True):
        english = f"{value:,.{places}f}"
        for text in english, english.translate(str.maketrans(",.", ".,")):
            try:
                assert typed(text) == float(english.replace(",", ""))
            except ValueError as error:
                assert "could mean" in str(error) and places == 3


def test_a_box_reads_a_comma_and_refuses_text_beside_itself():
    board = yl.dashboards.explore()
    board._editor.flip(print)
    box = board.controls["figure_width"]
    box.set_state({"value": "90,5"})
    assert board.state.figure_width == 90.5 and box.get_state()["value"] == "90.5"
    for text, said in ("wide", "is not a number"), ("", "needs a number"):
        box.set_state({"value": text})
        assert said in board._messages["figure_width"].value and box.value == 90.5
    board.controls["figure_xmin"].value = "0,5"
    assert board.state.figure_xmin == "0.5"


def test_a_box_with_no_default_may_be_empty_in_a_link_too():
    @dataclass(frozen=True)
    class State:
        ratio: float | None = c.box(None, "Ratio", 0, 10)

    for value in None, 2.5:
        assert links.parse(State(), links.query(State(value))) == ({"ratio": value}, [])
