"""Whatever the controls are set to, there is a result or a message meant for the user."""

import ipywidgets as w
import numpy as np
import pytest

import yorklab as yl
from yorklab.dashboards.catalogue import DASHBOARDS
from yorklab.dashboards.frame.controls import Checkboxes
from yorklab.dashboards.frame.typed import NumberBox

STEPS = 30
TEXTS = ["", "", "1", "2-4", "ETH-1", "Coral", "summer", "<b>", "$x_{", '"', "1e999"]


def anything(widget, rng):
    if isinstance(widget, Checkboxes):
        return tuple(name for name in widget._boxes if rng.random() < 0.4)
    if isinstance(widget, w.Checkbox):
        return not widget.value
    if isinstance(widget, NumberBox):
        return [0.0, 0.1, 5.0, 1e6, -1.0, None, "<b>"][rng.integers(7)]
    if isinstance(widget, w.Text):
        return TEXTS[rng.integers(len(TEXTS))]
    if isinstance(widget, w.FloatSlider | w.IntSlider | w.FloatLogSlider):
        value = rng.choice([widget.min, widget.max, rng.uniform(widget.min, widget.max)]).item()
        return 10**value if isinstance(widget, w.FloatLogSlider) else type(widget.value)(value)
    options = getattr(widget, "_options_values", ())
    options = options[:3] if isinstance(widget, w.SelectionSlider) else options  # the quick sizes
    return options[rng.integers(len(options))] if options else widget.value


@pytest.mark.slow
@pytest.mark.parametrize("name", DASHBOARDS)
def test_random_settings(name, html):
    rng, results = np.random.default_rng(0), 0
    board = getattr(yl.dashboards, name)()
    start = vars(board.state) | ({"n_trials": 500} if "n_trials" in board.controls else {})
    for step in range(STEPS):
        if step % 5 == 0 or board.result is None:  # or one refusal would hide all that follows
            board.update(**start)
        for field in rng.choice(list(board.controls), 3):
            board.controls[field].value = anything(board.controls[field], rng)
        if step % 10 == 9 and board.wait():  # what a browser gets once the controls rest
            board._event({"event": "rested", "pointing": True})
            assert board.figure("svg")
        assert "could not do this" not in html(board), board.link
        assert board.result is not None or "yl-error" in html(board)
        results += board.result is not None
    assert results > STEPS / 4
