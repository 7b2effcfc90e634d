"""What the kernel sends to a browser, and when."""

import json
import zlib

import pytest
from driving import eventually

import yorklab as yl
from yorklab.dashboards.catalogue import DASHBOARDS
from yorklab.dashboards.frame.picture import pace


class Browser:
    """Stands in for `picture.js`, and acknowledges only when it is told to."""

    def __init__(self, board):
        self.board, self.scenes, self.messages = board, [], []
        board.wait()
        board._picture.observe(lambda change: self.scenes.append(change["new"]), "scene")
        board._picture.send = lambda message, buffers=(): self.messages.append((message, buffers))
        self.resize(910, first=True)

    def resize(self, width, first=False):
        self.board._event({"event": "screen", "screen": {"width": width}, "first": first})

    def draw(self):
        self.board._event({"event": "drawn", "serial": self.scenes[-1]["serial"]})


@pytest.fixture
def browser(monkeypatch):
    monkeypatch.setattr(pace, "PATIENCE", 600)
    browser = Browser(yl.dashboards.explore())
    yield browser
    browser.board.wait()


def test_only_the_layers_that_changed_are_sent(browser):
    everything = set(browser.board.canvas.record())
    assert set(browser.scenes[0]["layers"]) == everything
    browser.board.drag("line 0", -0.4, 3.05)
    browser.board.wait()
    assert set(browser.scenes[1]["layers"]) == {"points data", "chi2 data"}
    browser.draw()
    browser.board.update(figure_xlabel="Age")
    assert set(browser.scenes[2]["layers"]) == {"points x"}
    browser.board._picture.send_state()  # as after a lost connection
    assert set(browser.scenes[3]["layers"]) == everything


@pytest.mark.parametrize("moved", ["handle", "label", "window"])
def test_nothing_outruns_the_browser_and_the_last_state_arrives(browser, moved):
    board = browser.board
    move = {
        "handle": lambda k: (board.drag("line 0", 0, k), board.wait()),
        "label": lambda k: board.update(figure_title=f"Title {k}"),
        "window": lambda k: browser.resize(910 + 26 * k),
    }[moved]
    for k in range(1, 5):
        move(k)
    assert len(browser.scenes) == pace.AHEAD
    browser.draw()
    *_, last = browser.scenes
    assert len(browser.scenes) == pace.AHEAD + 1 and last["size"] == board.canvas.size
    assert board.view.sentence in last["alt"] and board.state.figure_title in last["alt"]
    kept = {name: layer for scene in browser.scenes for name, layer in scene["layers"].items()}
    assert kept == board.canvas.record()


def test_nothing_is_computed_for_a_browser_that_is_behind(browser):
    board = browser.board
    board.drag("line 0", 0, 1)
    behind = board.wait()
    board.drag("line 0", 0, 2)
    board.drag("line 0", 0, 3)
    assert board.result is behind
    browser.draw()
    assert eventually(board._worker.idle.is_set)
    assert board.result.state.line[1] == 3 and len(browser.scenes) == 3


def test_each_move_of_a_drag_acknowledges_what_came_before_the_last_answer(browser):
    board, event = browser.board, {"event": "drag", "name": "line 0", "panel": "points"}
    for k in range(1, 7):
        board._event(event | {"to": [100, 100 + 10 * k], "move": k})
        assert eventually(lambda: len(browser.scenes) == 1 + k)  # noqa: B023
    for title in "Not", "a", "move":
        board.update(figure_title=title)
    assert len(browser.scenes) <= 7 + pace.AHEAD - 1


def test_a_lost_acknowledgement_does_not_stop_the_page(browser, monkeypatch):
    monkeypatch.setattr(pace, "PATIENCE", 0.05)
    for height in 1, 2, 3:
        browser.board.drag("line 0", 0, height)
        assert eventually(browser.board._worker.idle.is_set)
    assert len(browser.scenes) == 4


@pytest.mark.slow
def test_the_readout_of_a_large_table_waits_for_the_pointer():
    browser = Browser(yl.dashboards.line(data=yl.examples.aerosol(6000)))
    for pointing in False, True, True:
        browser.board._event({"event": "rested", "pointing": pointing})
    assert [bool(buffers) for _, buffers in browser.messages] == [True, False]  # sent once


@pytest.mark.slow
@pytest.mark.parametrize("name", DASHBOARDS)
def test_an_opening_picture_is_ten_kilobytes_at_most(name):
    scene = dict(Browser(getattr(yl.dashboards, name)()).scenes[0])
    layers = scene.pop("layers").values()
    assert sum(len(json.loads(zlib.decompress(layer))) for layer in layers) > 30  # marks
    assert len(json.dumps(scene)) + sum(map(len, layers)) < 10_000
