"""The browser's drawing against Agg's, which draws the figures for a paper and a report."""

import io
import json
from base64 import b64decode, b64encode
from functools import partial
from pathlib import Path

import driving
import numpy as np
import pytest
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection
from matplotlib.font_manager import findfont
from PIL import Image
from scipy.ndimage import gaussian_filter, maximum_filter, minimum_filter

import yorklab as yl
from yorklab.dashboards.catalogue import DASHBOARDS
from yorklab.dashboards.frame.browser import static
from yorklab.dashboards.frame.picture.kept_figure import Canvas
from yorklab.plots.dressing import dress

VIEWS = {name: (name, {}) for name in DASHBOARDS} | {
    "repeats": ("explore", {"view": "repeat"}),
    "nights": ("keeling", {"mode": "data"}),
    "zoomed": ("explore", {"reveal": True, "figure_xmin": 3.59, "figure_xmax": 3.61}),
    "crowd": ("line", {"data": yl.examples.aerosol(8000)}),
    "ellipses": ("clumped", {"picture": "ellipses"}),
    "temperatures": ("clumped", {"picture": "temperatures"}),
}
PAINT = """(async (layers, width, height, scale) => {
  %s
  const bytes = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  const marks = await Promise.all(layers.map((layer) => readLayer(bytes(layer))));
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  paint(canvas, marks.flat(), scale, 0);
  return canvas.toDataURL();
})(...%s)"""
FONT = """(async (text) => {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  document.fonts.add(await new FontFace("DejaVu Sans", bytes).load());
})("%s")"""
SCALE = 2
ALIKE = 20  # of 255


def with_font(browser):
    """Matplotlib's own, which not every machine has."""
    browser.evaluate(FONT % b64encode(Path(findfont("DejaVu Sans")).read_bytes()).decode())
    return browser


@pytest.fixture(scope="module")
def chromium(browser):
    return with_font(browser.new_page())


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB").reduce(SCALE), np.float32)


def painted(browser, canvas):
    layers = [b64encode(layer).decode() for layer in canvas.record(SCALE).values()]
    arguments = json.dumps([layers, *(side * SCALE for side in canvas.size), SCALE])
    address = browser.evaluate(PAINT % (static("painter.js"), arguments))
    return pixels(b64decode(address.partition(",")[2]))


def by_agg(kept, draw):
    """On new and ordinary Axes, with the kept figure's limits."""
    fresh = Canvas(kept.panels, Axes)
    draw(fresh.axes, False)
    for name, ax in kept.axes.items():
        fresh.axes[name].set(xlim=ax.get_xlim(), ylim=ax.get_ylim())
    with rc_context({"text.hinting": "no_hinting"}):  # which would move letters to whole pixels
        return pixels(fresh.paint(SCALE))


def difference(ours, agg):
    """How far a colour is from any within a pixel of it in the other picture.

    Agg moves each marker to a whole pixel, where the browser leaves it in its place.
    """
    first, second = (gaussian_filter(picture, (2, 2, 0)) for picture in (ours, agg))
    above = first - maximum_filter(second, (3, 3, 1))
    below = minimum_filter(second, (3, 3, 1)) - first
    return float(max(above.max(), below.max()))


@pytest.mark.parametrize("view", VIEWS)
def test_every_page_looks_as_agg_draws_it(view, chromium):
    name, settings = VIEWS[view]
    board = getattr(yl.dashboards, name)(**settings)
    if "seed" in vars(board.state):  # so that the figure has been used before
        board.update(seed=1)
    board.wait()
    assert (
        difference(painted(chromium, board.canvas), by_agg(board.canvas, board.view.draw)) < ALIKE
    )


def oddities(axes, legend, level=3):
    ax = axes["one"]
    ax.plot([1, 10, np.nan, 100, 1e3], [1, 5, 2, 6, 1e9], "--s", markeredgecolor="red")
    ax.plot([1, 1000], [level, level], ":k")
    ax.scatter([3, 30], [4, 2], [200, 400], ["#0072B280", "#E69F00"])
    places = {"offsets": [[300, 2], [200, 1]], "offset_transform": ax.transData}
    ax.add_collection(EllipseCollection([0.4, 0.3], [0.2, 0.1], [0, 45], units="inches", **places))
    ax.text(2, 7, "δ¹³C $x^2$\n<b>two lines</b>", rotation=20)
    dress(ax, xlim=(0.5, 2000), ylim=(0, 10))
    ax.set_xscale("log")  # whose labels are formulas


def test_gaps_formulas_and_mixed_collections_in_both_browsers(chromium, firefox):
    canvas = Canvas({"one": (0, 0, 500, 350)})
    canvas.draw(oddities)
    agg = by_agg(canvas, oddities)
    for browser in chromium, with_font(firefox):
        assert difference(painted(browser, canvas), agg) < ALIKE
    canvas.draw(partial(oddities, level=3.15))  # a thin line, four pixels off, does not pass
    assert difference(painted(chromium, canvas), agg) > ALIKE


COLOURS = """(() => {
  const canvas = document.querySelector(".yl-voila .yl-picture");
  const image = canvas?.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  return image && new Set(new Uint32Array(image.data.buffer)).size;
})()"""


def test_firefox_shows_all_six_pages_and_follows_a_key(server, firefox):
    for name in reversed(DASHBOARDS):
        firefox.goto(f"{server.url}/voila/render/{name}.ipynb")
        assert driving.eventually(lambda: (firefox.evaluate(COLOURS) or 0) > 100), name
    said = "document.querySelector('.yl-picture').ariaLabel"
    before = firefox.evaluate(said)
    firefox.evaluate("document.querySelector('.yl-square-handle').focus()")
    keys = [{"type": kind, "value": "\ue015"} for kind in ("keyDown", "keyUp")]  # the down arrow
    typing = {"type": "key", "id": "keyboard", "actions": keys}
    firefox.ask("input.performActions", **firefox.tab, actions=[typing])
    assert "χ²" in before and driving.eventually(lambda: firefox.evaluate(said) != before)
