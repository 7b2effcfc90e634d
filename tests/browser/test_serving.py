"""What a server for a class allows its visitors."""

import time

import driving
import pytest

# Ask the page's own kernel to run code, and then for its name, which is allowed.
EXECUTE = """(code) => new Promise((resolve) => {
  const { kernelId } = JSON.parse(document.getElementById("jupyter-config-data").textContent);
  const socket = new WebSocket(`ws://${location.host}/api/kernels/${kernelId}/channels`);
  const send = (msg_type, content) => socket.send(JSON.stringify({
    channel: "shell", content, metadata: {}, parent_header: {},
    header: { msg_type, msg_id: msg_type, session: "test", username: "", version: "5.3" },
  }));
  socket.onopen = () => { send("execute_request", { code }); send("kernel_info_request", {}); };
  socket.onmessage = ({ data }) => String(data).includes("kernel_info_reply") && resolve(true);
})"""


@pytest.fixture(scope="module")
def server(browser):
    with driving.serving(*driving.YORKLAB, "--ready=0", "--idle=2", "--threads=1") as server:
        yield server


def test_it_listens_on_this_machine_only(server):
    listening = [c for c in server.process.net_connections() if c.status == "LISTEN"]
    assert {connection.laddr.ip for connection in listening} == {"127.0.0.1"}


def test_a_visitor_cannot_run_code_or_read_files(server, page, tmp_path):
    driving.visit(page, server.url, "anchors")
    assert page.evaluate(EXECUTE, f"open({str(tmp_path / 'ran')!r}, 'w')")
    assert not (tmp_path / "ran").exists()
    for path in "voila/files/line.ipynb", "files/line.ipynb", "api/contents", "api/kernels":
        assert page.request.get(f"{server.url}/{path}").status in (403, 404), path
    assert {kernel.environ()["YORKLAB_THREADS"] for kernel in server.kernels()} == {"1"}


def test_only_an_abandoned_kernel_is_ended(server, page):
    # A laptop that is closed does not say goodbye, as a closed tab does.
    page.add_init_script("addEventListener('beforeunload', (e) => e.stopImmediatePropagation())")
    driving.visit(page, server.url, "anchors")
    time.sleep(5)
    driving.handle(page, "ETH-1").press("ArrowRight")
    page.get_by_text("With 41 analyses").wait_for()
    assert len(server.kernels()) == 1
    page.context.close()
    deadline = time.monotonic() + 60
    while server.kernels() and time.monotonic() < deadline:
        time.sleep(0.5)
    assert not server.kernels()
