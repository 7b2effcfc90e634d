"""Undo and Redo, for settings, masks and drags."""

import numpy as np
import pytest

import yorklab as yl

PEARSON = yl.examples.pearson_york()


@pytest.mark.slow
def test_any_run_of_changes_goes_back_and_forth(press):
    board, rng = yl.dashboards.explore(), np.random.default_rng(0)
    assert board._undo.disabled and board._redo.disabled
    states = [board.state]
    for k in range(8):
        changes = [{"seed": k + 1}, {"figure_title": str(k)}, {"sy": rng.uniform(0.1, 1, 12)}]
        board.update(**changes[rng.integers(3)])
        states.append(board.state)
    for label, order in ("Undo", states[-2::-1]), ("Redo", states[1:]):
        for state in order:
            press(board, label)
            assert board.state == state and board.wait().state.sy == state.sy
    board.redo()
    assert board.state == states[-1] and board._redo.disabled
    board.undo()
    board.update(reveal=True)
    assert board._redo.disabled


def test_a_whole_drag_is_one_step_and_choosing_its_point_is_none():
    board = yl.dashboards.explore()
    start = board.state

    def drag(*heights):
        board._hear({"event": "press"})
        board._event({"event": "grab", "name": "point 3"})
        for y in heights:
            moved = {"name": "point 3", "panel": "points", "to": [200, y], "move": y}
            board._event({"event": "drag"} | moved)
        return board.state

    first = drag(200, 190, 180)
    drag(170, 160)
    for value in 0.7, 0.8, 0.9:
        board.sliders["sx"].value = value
    board.undo()
    assert board.state.sx == start.sx and board.sliders["sx"].value == 0.6
    board.undo()
    assert board.state == first
    board.undo()
    assert board.state.y == start.y and board._undo.disabled


@pytest.mark.slow
def test_masks_are_undone_one_by_one_but_never_onto_another_table():
    board = yl.dashboards.line(data=PEARSON)
    for row in 2, 5:
        board.mask(np.array([row]), True)
    board.undo()
    assert board.state.masked == "2" and board.wait().first.n == 9
    board.load(b"a,b\n1,2\n2,3.1\n3,3.9\n")
    state = board.state
    board.undo()
    board.redo()
    assert board.state == state and board._undo.disabled and board._redo.disabled


@pytest.mark.slow
def test_a_label_comes_back_with_its_column():
    board = yl.dashboards.line(data=PEARSON.assign(z=100 * PEARSON["x"]), figure_xlabel="Age")
    board.update(x="z")
    board.wait()
    assert not board.state.figure_xlabel
    board.undo()
    board.wait()
    assert (board.state.x, board.state.figure_xlabel) == ("x", "Age") and board._undo.disabled


@pytest.mark.slow
def test_an_exclusion_is_undone():
    board = yl.dashboards.clumped()
    count = len(board.wait().out.analyses)
    board.mask(board.result.out.analyses.index[:1].to_numpy(), True)
    assert len(board.wait().out.analyses) == count - 1
    board.undo()
    assert len(board.wait().out.analyses) == count
