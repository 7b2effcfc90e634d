"""A kept figure, which reuses artists and their marks, against new and ordinary Axes."""

import json
import zlib

import numpy as np
import pandas as pd
import pytest
from matplotlib.axes import Axes
from numpy.testing import assert_allclose

import yorklab as yl
from yorklab.dashboards.frame.picture.kept_figure import Canvas
from yorklab.dashboards.frame.picture.recorder import Recorder
from yorklab.plots import marks
from yorklab.plots.dressing import dress

PANEL = {"one": (0, 0, 400, 300)}


def assert_as_if_new(kept, draw, **look):
    """Each panel's data, and its x axis with the label, are as Matplotlib's own Axes draw them."""
    fresh, layers, recorder = Canvas(kept.panels, Axes), kept.record(), Recorder(*kept.size)
    draw(fresh.axes, False)
    for name, ax in fresh.axes.items():
        ours = kept.axes[name]
        assert_allclose(ours.dataLim.extents, ax.dataLim.extents, rtol=1e-9, atol=1e-12)
        ax.set(xlim=ours.get_xlim(), ylim=ours.get_ylim())
        dress(ax, **look)
        data = {*ax.collections, *ax.patches, *ax.lines, *ax.texts}
        data = sorted((one for one in ax.get_children() if one in data), key=lambda a: a.zorder)
        for part, artists in ("data", data), ("x", [ax.xaxis]):
            wanted = [mark for one in artists for mark in json.loads(f"[{recorder.marks(one)}]")]
            assert json.loads(zlib.decompress(layers[f"{name} {part}"])) == wanted, (name, part)


def scribble(rng):
    """A few artists in any order. Styles and places are few, so that they often come again."""

    def place(*shape):
        return rng.choice([1.0, 2.0, 5.0], shape)

    def one():
        colour, x, y, at = str(rng.choice(["red", "blue"])), place(2), place(2), place()
        return rng.choice(
            [
                lambda ax: ax.plot(x, y, color=colour),
                lambda ax: ax.plot(pd.Series(x), [y[0], np.nan], "o", color=colour),
                lambda ax: ax.plot(at, 2, "s", color=colour),
                lambda ax: ax.plot(x, np.column_stack([x, y]), color=colour),
                lambda ax: ax.plot([1, 2], np.ma.masked_equal([1.0, 2.0], at), "^k"),
                lambda ax: ax.text(x[0], 2, "text", color=colour),
                lambda ax: ax.annotate("name", (x[0], 2), (4, 2), textcoords="offset points"),
                lambda ax: marks.upright(x[0], ax, color=colour),
                lambda ax: marks.polygons([[(at, 1), (2, 3), (4, 1)]], ax, color=colour),
                lambda ax: ax.axhspan(1, 1 + at, color=colour),
            ]
        )

    parts, reach = [one() for _ in range(8)], rng.choice([6, 6, 6, 40])

    def draw(axes, legend):
        axes["one"].plot([0.5, reach], [0.5, reach], ":k")
        axes["one"].set_xlabel("x")
        for part in parts:
            part(axes["one"])

    return draw


@pytest.mark.parametrize("look", [{}, {"xlog": True, "xlim": (0.4, 9)}])
def test_nothing_of_an_earlier_picture_stays(look):
    rng, canvas = np.random.default_rng(0), Canvas(PANEL)
    for _ in range(25):
        for _ in range(rng.integers(1, 3)):  # a browser that is behind misses some pictures
            canvas.draw(draw := scribble(rng))
            if rng.random() < 0.1:
                canvas.paint()
        if look:
            canvas.axes["one"].set_xlim(look["xlim"])
        dress(canvas.axes["one"], **look)
        assert_as_if_new(canvas, draw, **look)


def test_only_what_has_moved_is_laid_out_again(monkeypatch):
    def draw(height):
        def on(axes, legend):
            axes["one"].plot([0, 1], [0, 1], "ok")
            axes["one"].plot([0, 1], [0.5, height], "-r")
            axes["one"].text(0.5, 0.5, "still")

        return on

    canvas, drawn = Canvas(PANEL), []
    canvas.draw(draw(0.5))
    canvas.record()
    _, line = canvas.axes["one"].lines
    monkeypatch.setattr(Recorder, "marks", lambda _, artist: drawn.append(artist))
    canvas.draw(draw(0.6))
    canvas.record()
    assert drawn == [line]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "setting", "values"),
    [
        ("keeling", "eps", [0.2, 0.21, 3]),
        ("keeling", "dc", [4, 4.1, 300]),
        ("weighting", "slope", [4.1, 7, 0.1]),
        ("weighting", "methods", [("york",), ("ols", "gmr", "york")]),
        ("anchors", "repeatability", [11, 12, 35]),
    ],
)
def test_a_page_after_some_moves(name, setting, values):
    board = getattr(yl.dashboards, name)(n_trials=500)
    for value in values:
        board.update(**{setting: value})
        board.wait()
        assert_as_if_new(board.canvas, board.view.draw)
