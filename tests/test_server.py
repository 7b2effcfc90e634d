"""`yorklab` as a class meets it, through visitors that need no browser."""

import json
import os
import re
import signal
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import driving
import psutil
import pytest
from driving import eventually
from jupyter_client import BlockingKernelClient
from visiting import Visitor

from yorklab.commands.server import capacity, reception
from yorklab.dashboards.catalogue import DASHBOARDS

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux", reason="looks at forked processes"),
]


@contextmanager
def serving(*options, files="-S -n 256", mishap="none"):
    """In a folder of hazards, and with as few open files as macOS allows by default."""
    with tempfile.TemporaryDirectory() as name:  # pytest's are too long for a socket's path
        folder = Path(name)
        hostile = {"Voila": {"port": 1}, "VoilaConfiguration": {"file_allowlist": [".*"]}}
        hostile["VoilaConfiguration"]["file_denylist"] = []
        (folder / "voila.json").write_text(json.dumps(hostile))
        (folder / "matplotlib.py").write_text("raise SystemExit('not the real one')")
        mishaps = driving.Mishaps(folder)
        environment = os.environ | mishaps.environment | {"TMPDIR": name}
        environment["JUPYTER_CONFIG_DIR"] = name
        command = "sh", "-c", f'ulimit {files} && exec "$@"', "sh", *driving.YORKLAB, *options
        with (
            mishaps.during(mishap),
            driving.serving(*command, cwd=folder, env=environment) as server,
        ):
            server.mishaps = mishaps
            yield server


def remarks(server):
    return [line for line in server.said().splitlines() if "compiling" not in line]


@pytest.fixture(scope="module")
def plain():
    with serving("--ready=0", "--threads=1") as server:
        yield server


@pytest.fixture
def visitor(plain):
    visitor = Visitor(plain.url, timeout=120)
    yield visitor
    if hasattr(visitor, "kernel"):
        visitor.leave()


def test_it_listens_on_this_machine_only(plain):
    connections = [c for process in plain.family() for c in process.net_connections()]
    assert {c.laddr.ip for c in connections if c.status == "LISTEN"} == {"127.0.0.1"}


def test_the_home_page_needs_no_kernel(plain, visitor):
    for path in "", "voila/render/home.ipynb":
        response = visitor.get(path)
        html = response.read().decode()
        assert response.url.endswith("/voila/render/home.ipynb") and "kernelId" not in html
        assert "fits straight lines" in html and "begin with" in html
        assert all(f'href="{name}.ipynb"' in html for name in DASHBOARDS)


def test_no_file_is_served_whatever_voila_json_says(visitor):
    for path in "voila/files/line.ipynb", "files/line.ipynb", "api/contents", "api/kernels":
        assert visitor.get(path).status in (403, 404), path
    for path in "absent.ipynb", "./line.ipynb", "line":
        assert visitor.get(f"voila/render/{path}").status == 404, path


def test_a_page_whose_kernel_is_gone_leaves_no_traceback(plain, visitor):
    for path in "api/kernels/a-b-c-d-e/channels", "site/absent.html":
        response = visitor.get(path)
        assert response.status == 404 and b"The home page" in response.read()
    assert "Traceback" not in plain.said()


def test_twenty_arrive_at_once_and_their_kernels_leave_with_them(plain):
    def visit(k):
        return Visitor(plain.url).open(list(DASHBOARDS)[k % len(DASHBOARDS)])

    assert eventually(lambda: plain.url in plain.said() and not plain.kernels())
    said = remarks(plain)
    with ThreadPoolExecutor(20) as pool:
        visitors = list(pool.map(visit, range(20)))
    assert len({visitor.kernel for visitor in visitors}) == len(plain.kernels()) == 20
    assert {kernel.environ()["YORKLAB_THREADS"] for kernel in plain.kernels()} == {"1"}
    assert plain.process.num_fds() <= capacity.FILES_OF_SERVER + 20 * capacity.FILES_PER_VISITOR
    assert {visitor.leave() for visitor in visitors} == {204}
    assert eventually(lambda: not plain.kernels())
    assert eventually(lambda: plain.process.num_fds() < 40)
    assert remarks(plain) == said


@pytest.mark.parametrize("mishap", ["late-output", "lost-once", "ports-taken"])
def test_a_mishap_leaves_no_blank_page(plain, visitor, mishap):
    with plain.mishaps.during(mishap):
        assert visitor.open("anchors").move() > 0


def test_a_page_says_that_it_waits_and_one_that_is_left_keeps_no_kernel(plain, visitor):
    assert eventually(lambda: not plain.kernels())
    with plain.mishaps.during("held-output"):
        response = visitor.get("voila/render/anchors.ipynb")
        assert b"please wait" in response.read(1500)
        assert eventually(plain.kernels)
        response.close()
    assert eventually(lambda: not plain.kernels(), timeout=reception.LOADING)


@pytest.mark.parametrize("legacy", [False, True])
def test_either_protocol_moves_sliders_and_runs_no_code(visitor, tmp_path, legacy):
    visitor.fetch("anchors").connect(legacy)
    visitor.send("execute_request", {"code": f"open({str(tmp_path / 'ran')!r}, 'w')"})
    assert visitor.move() > 0
    assert not (tmp_path / "ran").exists()


def evaluate(server, visitor, expression):
    """In a visitor's kernel, as only the server's own account can."""
    client = BlockingKernelClient()
    client.load_connection_file(str(next(server.mishaps.folder.glob(f"*/*{visitor.kernel}.json"))))
    client.start_channels()
    try:
        reply = client.execute(
            "import numpy, random, uuid", user_expressions={"": expression}, reply=True, timeout=60
        )
        return json.loads(reply["content"]["user_expressions"][""]["data"]["text/plain"])
    finally:
        client.stop_channels()


def test_forked_kernels_share_no_state(plain):
    key = "hash(get_ipython().kernel.session.key)"
    own = f"[numpy.random.rand(), random.random(), uuid.uuid4().int, {key}]"
    visitors = [Visitor(plain.url).open("anchors") for _ in range(2)]
    first, second = (evaluate(plain, visitor, own) for visitor in visitors)
    assert all(a != b for a, b in zip(first, second, strict=True))
    assert not visitors[0].widgets.keys() & visitors[1].widgets.keys()
    (warm,) = {kernel.parent() for kernel in plain.kernels()}
    assert warm != plain.process and warm.num_threads() == 1
    assert evaluate(plain, visitors[0], "int('voila' in __import__('sys').modules)") == 0
    for visitor in visitors:
        visitor.leave()


def test_a_kernel_that_dies_is_not_replaced_by_an_empty_one(plain, visitor):
    assert eventually(lambda: not plain.kernels())
    visitor.open("anchors")
    plain.kernels()[0].kill()
    visitor.until(lambda message: message["content"].get("execution_state") == "dead")
    assert eventually(lambda: visitor.get(f"api/kernels/{visitor.kernel}").status == 404)
    assert "a kernel died" in plain.said()


def test_a_warm_process_that_dies_is_replaced(plain, visitor):
    (warm,) = (p for p in plain.process.children() if "forkserver" in " ".join(p.cmdline()))
    warm.kill()
    assert eventually(lambda: warm.status() == psutil.STATUS_ZOMBIE)
    assert visitor.open("anchors").move() > 0


def test_it_stops_quietly_while_pages_are_starting():
    with serving(mishap="held-output") as server:
        waiting = Visitor(server.url).get("voila/render/anchors.ipynb")
        assert eventually(server.kernels, timeout=180)
        server.settle()
        family = server.family()
        server.process.send_signal(signal.SIGINT)
        assert server.process.wait(60) == 0 and not psutil.wait_procs(family, timeout=60)[1]
        assert len(remarks(server)) == 1 and not list(server.mishaps.folder.glob("voila_*"))
        waiting.close()


class TestAClassWithATokenAndTwoSeats:
    @pytest.fixture(scope="class")
    @staticmethod
    def server():
        options = "--token=a&b", "--max-visitors=2", "--idle=2", "--ready=1"
        with serving(*options, mishap="lost-once") as server:
            yield server

    @pytest.fixture
    def student(self, server):
        """Makes visitors who have the token, and sends them home at the end."""
        visitors = []

        def arrive():
            visitors.append(Visitor(server.url))
            assert visitors[-1].get("?token=a%26b").status == 200
            return visitors[-1]

        yield arrive
        for visitor in visitors:
            if hasattr(visitor, "kernel"):
                visitor.leave()

    @staticmethod
    def abandon(visitor):
        """Returns once the server has ended this visitor's kernel, so that `--idle` has passed."""
        visitor.drop()
        assert eventually(lambda: visitor.get(f"api/kernels/{visitor.kernel}").status == 404)

    def test_ready_pages_are_whole_and_outlast_idle(self, server, student):
        assert eventually(lambda: len(server.kernels()) == len(DASHBOARDS), timeout=180)
        server.settle()
        ready = set(server.kernels())
        visitor = student().fetch(next(iter(DASHBOARDS)))  # the one that was lost once
        self.abandon(student().open("anchors"))  # while the first one's browser is slow to load
        assert len(ready - set(server.kernels())) <= 1  # the one that was abandoned
        assert visitor.connect().leave() == 204

    def test_a_ready_kernel_that_died_is_not_handed_out(self, server, student):
        server.settle()
        for kernel in server.kernels():
            kernel.kill()
        assert eventually(lambda: not server.kernels())
        assert student().open("anchors").leave() == 204

    def test_strangers_are_kept_out(self, server, student):
        assert f"{server.url}/?token=a%26b" in server.said()
        member, stranger = student().fetch("anchors"), Visitor(server.url)
        paths = "", "?token=a", "voila/render/anchors.ipynb", "site/", "voila/api/contents"
        for path in *paths, f"api/kernels/{member.kernel}":
            assert stranger.get(path).status == 403, path
        stranger.kernel = member.kernel
        with pytest.raises(Exception, match="403"):
            stranger.connect()
        assert stranger.leave() == 403 and member.connect().leave() == 204

    def test_a_third_is_asked_to_wait_until_a_seat_is_free(self, server, student):
        first, second = (student().open("anchors") for _ in range(2))
        third = student()
        response = third.get("voila/render/anchors.ipynb")
        assert response.status == 503 and b"full" in response.read()
        assert third.get("voila/render/home.ipynb").status == 200
        first.drop()  # for a moment
        assert first.connect().move() > 0
        self.abandon(first)  # and the second, which rests as long, keeps its seat
        assert third.open("anchors").move() > 0 and second.move() > 0
        assert "places are taken" in server.said() and "GET" not in server.said()


def test_nothing_outlives_a_server_that_is_killed():
    with serving("--ready=0") as server:
        Visitor(server.url).open("anchors")
        children = server.family()[1:]
        assert server.kernels()
        server.process.kill()
        assert not psutil.wait_procs(children, timeout=60)[1]


def test_it_serves_with_what_is_known_to_differ_on_windows():
    with serving("--ready=0", "--no-fork", mishap="windows") as server:
        visitor = Visitor(server.url)
        html = visitor.get("voila/render/anchors.ipynb").read().decode()
        script = re.search(r'"load": "(static/remoteEntry[^"]*)"[^}]*"name": "([^"]*)"', html)
        response = visitor.get(f"voila/labextensions/{script[2]}/{script[1]}")
        assert response.status == 200 and response.headers["Content-Type"] == "text/javascript"


def test_without_a_warm_process_or_files_to_spare_it_still_serves():
    with serving("--ready=0", files="-n 100", mishap="no-warm-process") as server:
        visitor = Visitor(server.url).open("anchors")
        assert visitor.move() > 0 and server.kernels()[0].parent() == server.process
        assert visitor.get("voila/render/anchors.ipynb").status == 503
        assert "start afresh" in server.said() and "open files" in server.said()
