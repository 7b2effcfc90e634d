"""What all dashboards share: links, mistakes and the worker."""

import json
import threading
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import pytest

import yorklab as yl
from yorklab.dashboards.frame.worker import Worker

STORED = json.loads(Path(__file__).with_name("links-v1.json").read_text("utf-8"))


@pytest.mark.slow
@pytest.mark.parametrize("name", STORED)
def test_links_of_version_1_keep_their_meaning(name, html):
    stored = STORED[name]
    board = getattr(yl.dashboards, name)(stored["link"])
    state = json.loads(json.dumps(vars(board.state)))
    assert {key: state[key] for key in stored["settings"]} == stored["settings"]
    assert "Using the default" not in html(board) and board.result is not None
    assert getattr(yl.dashboards, name)(board.link).state == board.state


@pytest.mark.parametrize(
    "query", ["eps=-1", "eps=NaN", "eps=1e999", "n_trials=1e12", "form=x", "methods=[]", "seed=[[["]
)
def test_a_bad_value_in_a_link_falls_back_with_a_message(query, html):
    board = yl.dashboards.keeling(f"?v=1&dc=30&{query}")
    assert board.state == type(board.state)(dc=30)
    assert f"Using the default for {query.partition('=')[0]}" in html(board)


def test_links_that_cannot_be_used_say_so(html):
    assert "needs a newer yorklab" in html(yl.dashboards.weighting("?v=2&slope=1"))
    assert "characters long" in html(yl.dashboards.weighting("?v=1&x=" + "a" * 30_000))
    assert "no column" in html(yl.dashboards.line("?v=1&x=absent"))
    too_much = yl.dashboards.keeling("?v=1&n_points=5000&n_trials=100000")
    assert "more than a dashboard runs" in html(too_much) and too_much.result is None


def test_a_link_leaves_uploaded_data_out_and_says_so(html, press):
    board = yl.dashboards.line(data=b"secret,y\n1,2\n2,3.1\n3,4\n", origin=True)
    press(board, "Copy link")
    assert "secret" not in board.link and "not included" in html(board)
    received = yl.dashboards.line(board.link)
    assert received.state.origin and "not in the link" in html(received)


def test_on_binder_the_link_launches_a_new_server(monkeypatch):
    monkeypatch.setenv("BINDER_LAUNCH_HOST", "https://binder.example/")
    monkeypatch.setenv("BINDER_PERSISTENT_REQUEST", "v2/gh/owner/repo/abc123")
    link = yl.dashboards.keeling(dc=42.0).link
    assert link.startswith("https://binder.example/v2/gh/owner/repo/abc123?urlpath=")
    (path,) = parse_qs(urlsplit(link).query)["urlpath"]
    assert path.startswith("voila/render/widgets/keeling.ipynb?v=1&")
    assert yl.dashboards.keeling(link).state.dc == 42


def test_a_refused_value_shows_beside_its_control_and_changes_nothing(html):
    board = yl.dashboards.keeling(mode="data")
    board.controls["eps_value"].value = -3
    assert board.state.eps_value == board.controls["eps_value"].value == 0.1
    assert "must be between 0" in board._messages["eps_value"].value
    with pytest.raises(ValueError, match="'epsilon' is no setting"):
        board.update(epsilon=1)


def test_the_newest_job_wins_and_no_first_result_is_thrown_away():
    shown, started, go = [], threading.Event(), threading.Event()

    def job(name):
        def run():
            started.set()
            go.wait()
            yield name
            yield f"{name}, refined"

        return run

    worker = Worker(shown.append, shown.append, lambda: None)
    worker.submit(job("running"))
    started.wait()
    worker.submit(job("passed over"))
    worker.submit(job("newest"))
    go.set()
    assert worker.idle.wait(30) and shown == ["running", "newest", "newest, refined"]


def test_a_drag_skips_words_but_never_the_last(monkeypatch):
    monkeypatch.setattr("yorklab.dashboards.frame.worker.READABLE", 600)
    shown, told = [], []

    def job(k):
        if k < 5:  # the next move comes while this one is being computed
            worker.submit(lambda: job(k + 1))
        yield k

    worker = Worker(shown.append, shown.append, lambda: None, told.append)
    worker.pace.watched = True
    worker.submit(lambda: job(1))
    assert worker.idle.wait(30) and shown == [1, 2, 3, 4, 5] and told == [1, 5]


def test_a_move_is_held_only_while_an_earlier_one_is_being_drawn(monkeypatch):
    monkeypatch.setattr("yorklab.dashboards.frame.worker.HOLD", 600)
    shown, started, go = [], threading.Event(), threading.Event()

    def slow():
        started.set()
        go.wait()
        yield "first"

    worker = Worker(shown.append, shown.append, lambda: None)
    worker.submit(slow)
    started.wait()
    worker.hold()  # on a slow link each move finds the worker free, and is answered at once
    worker.submit(lambda: iter(["second"]))
    threading.Timer(0.05, go.set).start()
    worker.hold()
    assert "first" in shown and worker.idle.wait(30)


def test_stop_keeps_the_first_trials_and_the_code_gives_those(html, run_code):
    board = yl.dashboards.keeling(n_points=500, n_trials=100_000)
    board._worker.stop()
    study = board.wait().study
    assert study.n_trials < 100_000 and f"first {study.n_trials:,} of 100,000" in html(board)
    assert run_code(board)["result"].equals(study.summary())
