"""Questions above the result and remarks below it."""

import pytest

from yorklab.dashboards.frame import Question, Remark
from yorklab.dashboards.pages.explore.page import Explore


class Asking(Explore):
    def questions(self):
        if self.state.reveal:
            return []
        return [Question("Show <the> lines?", {"Yes": {"reveal": True}}, ["view"])]

    def remarks(self):
        reseed = {"Reseed": lambda: self.update(seed=7)}
        return [] if self.state.seed else ["No seed.", "Plain.", Remark("No seed.", reseed)]


@pytest.fixture
def board():
    return Asking()


def test_a_question_stands_above_the_result_with_its_answers_until_it_is_answered(
    board, html, press
):
    order = board._results.children.index
    assert order(board._questions) < order(board._sentence) < order(board._fold)
    (line,) = board._questions.children
    assert line.children[1] is board.controls["view"] and "Show &lt;the&gt;" in html(board)
    press(board, "Yes")
    assert board.state.reveal and "Show &lt;the&gt;" not in html(board)


def test_remarks_are_folded_under_a_count_and_a_remedy_has_a_button(board, press):
    assert board._fold._lines.layout.display == "none"
    press(board, "Show 2 remarks")
    assert board._fold._lines.layout.display is None
    press(board, "Reseed")
    assert board.state.seed == 7 and board._fold.layout.display == "none"


def test_remarks_unfold_when_there_is_no_result(board):
    board.update(x=(1, 2, 3))
    assert board.wait() is None and board._fold._lines.layout.display is None


@pytest.mark.slow
def test_a_report_carries_questions_and_the_remarks_of_the_result():
    board = Asking(preset="An outlier")
    notes = [remark.text for remark in board.view.remarks]
    assert notes and board.cautions() == ["Show <the> lines?", *notes, "No seed.", "Plain."]
    assert b"No seed." in board.report()
